import { parseDid, verifyHistory } from "../../../entity/mod.ts";
import { canonicalBytes } from "../../../internal/json.ts";
import { MAX_ENTITY_ATTRIBUTE_BYTES } from "../../../internal/limits.ts";
import { createRegistryClient } from "../../../mod.ts";
import { looseKey, nested, registered, registryOn, urls, withEvent } from "../../entity/support.ts";
import { assert } from "../../support/harness.ts";
import { range } from "../support.ts";

const ofBytes = (n) => ({ a: "x".repeat(n - '{"a":""}'.length) });
const post = (handler, body) => handler(new Request(`${urls}/v1/entries`, { method: "POST", body }));

async function registers(attributes) {
  const { registry } = await registryOn();
  const { did } = await registered(registry, { attributes });
  assert.deepEqual((await registry.fetchEntity(did)).document.attributes, attributes);
  await registry.audit();
}

/** What the log takes must also come back, alone and in a page. */
async function submits(sign) {
  const { registry } = await registryOn();
  const claim = await sign(await registered(registry));
  await registry.submit(claim);
  assert.deepEqual(await registry.fetchClaim(claim.id), claim);
  assert.deepEqual((await registry.listClaims({ subject: claim.credentialSubject.id })).claims.at(-1), claim);
}

export const entityCases = {
  "events in a history, each with the largest attributes": {
    limit: "MAX_HISTORY_EVENTS",
    over: /history/,
    heapMb: 128,
    async probe(n) {
      const [signer, attributes] = [looseKey(), ofBytes(MAX_ENTITY_ATTRIBUTE_BYTES)];
      let history = withEvent({}, { kind: "create", key: signer.key, zones: [], attributes }, signer);
      for (let i = 1; i < n; i++) {
        history = withEvent(history, { kind: "set-attributes", attributes }, signer);
      }
      const { id } = verifyHistory(history).document;
      const { handler, registry } = await registryOn();
      await post(handler, canonicalBytes(withEvent(history, { kind: "revoke" }, signer)));
      assert.ok((await registry.fetchEntity(id)).revoked);
    },
  },
  "bytes in an entity's attributes": {
    limit: "MAX_ENTITY_ATTRIBUTE_BYTES",
    over: /bytes in an entity's/,
    probe: (n) => registers(ofBytes(n)),
  },
  "nesting in an entity's attributes": {
    limit: "MAX_ENTITY_ATTRIBUTE_DEPTH",
    over: /nesting in an entity's/,
    probe: (n) => registers(nested(n)),
  },
  "nesting in an entry": {
    limit: "MAX_ENTRY_DEPTH",
    over: /nesting in an entry/,
    probe: (n) => submits((entity) => entity.signClaim(nested(n - 1))),
  },
  "characters in a DID": {
    limit: "MAX_IDENTIFIER_LENGTH",
    over: /A DID/,
    probe: (n) => parseDid(`${"did:ockam:".padEnd(n - 30, "z")}:${"2".repeat(29)}`),
  },
  "characters in a claim's id": {
    limit: "MAX_IDENTIFIER_LENGTH",
    over: /claim's id/,
    probe: (n) =>
      submits((entity) => entity.signClaim({}, { nonce: "n".repeat(n - `${entity.did}/claim/`.length) })),
  },
  "characters in a claim's subject": {
    limit: "MAX_IDENTIFIER_LENGTH",
    over: /subject's id/,
    probe: (n) => submits((entity) => entity.signClaim({}, { subject: "urn:".padEnd(n, "語") })),
  },
  "bytes in an entry that a client sends": {
    limit: "MAX_ENTRY_BYTES",
    over: /bytes in an entry/,
    probe: (n) =>
      submits(async (entity) => {
        // A signature's base58 varies in length.
        for (let size = 0;;) {
          const claim = await entity.signClaim({ a: "x".repeat(size) });
          const missing = n - canonicalBytes(claim).length;
          if (missing === 0) return claim;
          size += missing;
        }
      }),
  },
  "bytes in an entry that a registry reads": {
    limit: "MAX_ENTRY_BYTES",
    async probe(n) {
      const { handler, registry } = await registryOn();
      const claim = await (await registered(registry)).signClaim({});
      const { status } = await post(handler, JSON.stringify(claim).padEnd(n));
      assert.ok([200, 413].includes(status));
      return status === 200;
    },
  },
  "entries in a page": {
    limit: "MAX_PAGE_LENGTH",
    over: /entries in a page/,
    async probe(limit) {
      const { registry } = await registryOn();
      const entity = await registered(registry);
      const page = () => registry.listClaims({ issuer: entity.did, limit });
      await page();
      for (const claim of await Promise.all(range(limit, () => entity.signClaim({})))) {
        await registry.submit(claim);
      }
      const { claims, next } = await page();
      assert.deepEqual([claims.length, typeof next], [limit, "number"]);
    },
  },
  "bytes in a registry's reply": {
    limit: "MAX_REPLY_BYTES",
    // The client goes on to its next URL.
    code: "unreachable",
    over: /Too many bytes in the body/,
    async probe(n) {
      const { handler } = await registryOn();
      const fetch = async (request) => new Response((await (await handler(request)).text()).padEnd(n));
      await createRegistryClient({ urls, fetch }).sync();
    },
  },
};
