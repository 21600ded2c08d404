import { cpSync } from "node:fs";
import { createRegistryClient, memoryStore, openEntity, openVault } from "../../mod.ts";
import { assert, assertCode, inFolder, test } from "../support/harness.ts";
import { commandIn } from "../support/process.ts";
import { serve } from "../support/server.ts";
import { copyOf, registered, registryOn, urls } from "./support.ts";

const homeIn = async (store) => ({ store, vault: await openVault({ store, key: new Uint8Array(32) }) });

/** One registered entity, in a home and in a copy of that home. */
async function twins() {
  const { registry, handler } = await registryOn();
  const store = memoryStore();
  const winner = await registered(registry, await homeIn(store));
  const home = await homeIn(await copyOf(store));
  const loser = await openEntity(home);
  const own = createRegistryClient({ urls, fetch: handler });
  /** Rotates the copy, while `interfere` gets to the registry first. */
  const lose = (interfere) => loser.rotate({ ...own, sync: () => own.sync().finally(interfere) });
  return { registry, winner, loser, home, own, lose };
}

test("rotation: it takes consent to void the claims in another log", async () => {
  const [{ registry: a }, { registry: b }] = [await registryOn(), await registryOn()];
  const home = await homeIn(memoryStore());
  await b.register(await registered(a, home));
  const entity = await openEntity(home);
  await assertCode(entity.rotate(a), "consent_refused", new RegExp((await b.sync()).chainId));
  assert.deepEqual((await entity.describe()).retired, []);
  await entity.rotate(a, { abandonOtherLogs: true });
  // The new key has nothing to lose in the other log, until it is published there.
  await entity.rotate(a);
  await b.publish(entity);
  await assertCode(entity.rotate(b), "consent_refused", new RegExp((await a.sync()).chainId));
});

test("rotation: a log counts even if its reply to the publication was lost", async () => {
  const [{ registry }, { handler }] = [await registryOn(), await registryOn()];
  const entity = await registered(registry);
  const fetch = async (request) => {
    const response = await handler(request);
    if (request.method === "POST") throw new Error("cut");
    return response;
  };
  await assertCode(createRegistryClient({ urls, fetch }).publish(entity), "unreachable");
  await assertCode(entity.rotate(registry), "consent_refused");
});

test("rotation: a copy that lost to another rotation is told so, each time", async () => {
  const { registry, winner, loser, own, lose } = await twins();
  await assertCode(lose(() => winner.rotate(registry)), "stale_history", /does not hold/);
  await assertCode(loser.rotate(own), "stale_history", /does not hold/);
  await assertCode(own.register(loser), "stale_history", /does not hold/);
});

test("rotation: a copy that lost to a change under its own key adopts that, and can go on", async () => {
  const { registry, winner, home, own, lose } = await twins();
  const rename = () => winner.setAttributes({ a: 1 }).then(() => registry.publish(winner));
  await assertCode(lose(rename), "conflict", /adopted.*dropped.*rotate/);
  const reopened = await openEntity(home);
  assert.deepEqual(await reopened.describe(), await winner.describe());
  await reopened.rotate(own);
  await own.submit(await reopened.signClaim({}));
  const { document, retired } = await registry.fetchEntity(winner.did);
  assert.deepEqual([document.attributes, retired.length], [{ a: 1 }, 1]);
});

test("rotation: a copy that is behind catches up, and adopting never undoes a revocation", async () => {
  const { registry, winner, loser, own } = await twins();
  await winner.setAttributes({ a: 1 }).then(() => registry.publish(winner));
  await assertCode(loser.rotate(own), "conflict", /adopted/);
  assert.deepEqual(await loser.describe(), await winner.describe());
  await winner.setAttributes({ a: 2 }).then(() => registry.publish(winner));
  await loser.revoke();
  await assertCode(own.publish(loser), "conflict", /adopted/);
  await own.publish(loser);
  assert.ok((await registry.fetchEntity(winner.did)).revoked);
});

test("rotation: a fork by a retired key, or a forged history, is never adopted", async () => {
  const { registry, winner, loser } = await twins();
  await winner.rotate(registry);
  const before = await winner.describe();
  await loser.setAttributes({ a: 1 });
  const { history } = await loser.describe();
  await assertCode(winner.reconcile(history), "stale_history");
  const forged = { ...before.history, events: [...before.history.events, history.events[1]] };
  await assertCode(winner.reconcile(forged), "bad_history");
  await assertCode(winner.reconcile((await (await openEntity()).describe()).history), "bad_history");
  assert.deepEqual(await winner.describe(), before);
});

test("cli: rotating asks for consent to abandon a log, and a copied home learns that it is outdated", () =>
  inFolder(async (folder) => {
    const server = await serve(`${folder}/server`);
    try {
      const parsimony = commandIn(folder);
      const remote = (args, input) => parsimony([...args, "--registry", server.url], input);
      await parsimony(["register"]);
      await remote(["register"]);
      cpSync(`${folder}/home`, `${folder}/copy`, { recursive: true });
      const refused = await remote(["entity", "rotate"]);
      assert.equal(refused.code, 1);
      assert.match(refused.stderr, /--abandon-other-logs/);
      assert.equal((await remote(["entity", "rotate", "--abandon-other-logs"])).code, 0);
      const outdated = await remote(["claim", "submit", "--data", "-", "--home", "copy"], "{}");
      assert.equal(outdated.code, 1);
      assert.match(outdated.stderr, /does not hold.*stale_history/);
    } finally {
      await server.stop();
    }
  }));
