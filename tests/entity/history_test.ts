import { generateKeyPair } from "../../bbs/mod.ts";
import { deriveDid } from "../../entity/did.ts";
import { encodeMultikey, openEntity, parseDid, verifyHistory } from "../../entity/mod.ts";
import { hexToBytes } from "../../internal/bytes.ts";
import { createVault, memoryStore } from "../../mod.ts";
import { assert, assertCode, test } from "../support/harness.ts";
import { looseKey, withEvent } from "./support.ts";

const [first, second, thief] = [looseKey(), looseKey(), looseKey()];
const create = ({ key }) => ({ kind: "create", key, zones: [], attributes: {} });
const rotate = ({ key }) => ({
  kind: "rotate",
  key,
  checkpoint: { chainId: "0".repeat(64), size: 1, root: "0".repeat(64) },
});
const rename = { kind: "set-attributes", attributes: { name: "x" } };
const created = withEvent({}, create(first), first);
const rotated = withEvent(created, rotate(second), first, second);

test("entities: the DID is the one that Ockam's code derived, with zones", async () => {
  const key = encodeMultikey(
    "ed25519",
    hexToBytes("3c93f446990ecd3ce64bcf9a5f949423d2e348948ee3aeb1c78924490f6b50f9"),
  );
  assert.equal(deriveDid(key, []), "did:ockam:2QyqWz4xWB5o4Pr9G9fcZjXTE2ej5");
  assert.deepEqual(parseDid(deriveDid(key, ["us", "east"])), {
    zones: ["us", "east"],
    id: "2QyqWz4xWB5o4Pr9G9fcZjXTE2ej5",
  });
  await assertCode(() => parseDid("did:ockam:US:2QyqWz4xWB5o4Pr9G9fcZjXTE2ej5"), "malformed");
});

test("entities: every kind of change is kept, and attributes cannot replace keys or id", async () => {
  const storage = { vault: createVault(), store: memoryStore() };
  const [entity, twin] = await Promise.all([openEntity(storage), openEntity(storage)]);
  assert.equal(twin.did, entity.did);
  const attributes = JSON.parse('{"id":"did:x:y","verificationMethod":[],"__proto__":1}');
  const key = encodeMultikey("bbs", generateKeyPair().publicKey);
  const state = async () => verifyHistory((await twin.describe()).history, { did: entity.did });
  await entity.setAttributes(attributes);
  await entity.addAssertionKey(key);
  const { document } = await state();
  assert.deepEqual([document.id, document.attributes, document.verificationMethod[1].publicKeyMultibase], [
    entity.did,
    attributes,
    key,
  ]);
  await entity.removeAssertionKey(key);
  assert.equal((await state()).document.assertionMethod.length, 1);
  await assertCode(entity.setAttributes({ big: "x".repeat(4_096) }), "limit_exceeded");
  await entity.revoke();
  assert.deepEqual((await state()).document.verificationMethod, []);
  await assertCode(entity.signClaim({}), "entity_revoked");
  await assertCode(openEntity({ ...storage, alias: "../x", create: false }), "not_found");
});

test("entities: a history that breaks any one rule is refused", async () => {
  assert.equal(verifyHistory(rotated).document.id, verifyHistory(created).document.id);
  const long = withEvent(withEvent(created, rename, first), { ...rename, attributes: {} }, first);
  for (
    const history of [
      withEvent({}, create(first), thief),
      withEvent(created, create(thief), thief),
      withEvent(created, rotate(thief), thief, thief),
      withEvent(created, rotate(second), first, first),
      withEvent(created, rotate(second), first),
      withEvent(created, rename, first, first),
      withEvent(rotated, rename, first),
      withEvent(rotated, rotate(first), second, first),
      withEvent(created, { kind: "remove-key", key: first.key }, first),
      withEvent(withEvent(created, { kind: "add-key", key: thief.key }, first), rename, thief),
      withEvent(withEvent(created, { kind: "revoke" }, first), rename, first),
      { ...long, events: [long.events[0], long.events[2], long.events[1]] },
      { ...long, events: long.events.with(2, { ...long.events[2], change: rename }) },
    ]
  ) await assertCode(() => verifyHistory(history), "bad_history");
  await assertCode(() => verifyHistory(rotated, { did: deriveDid(thief.key, []) }), "bad_history");
});

test("entities: a cut-off or forked history is refused against a known one", async () => {
  verifyHistory(rotated, { known: created });
  for (const history of [created, withEvent(created, rotate(thief), first, thief)]) {
    verifyHistory(history);
    await assertCode(() => verifyHistory(history, { known: rotated }), "stale_history");
  }
});
