import { fileStore } from "../../vault/file.ts";
import { memoryStore } from "../../vault/mod.ts";
import { postgresStore } from "../../vault/postgres.ts";
import { assert, assertCode, inFolder, test } from "../support/harness.ts";
import { inPostgres, withoutPostgres } from "../support/postgres.ts";

const backends = {
  memory: (options, use) => use(memoryStore(options)),
  file: (options, use) => inFolder((folder) => use(fileStore(folder, options))),
  postgres: (options, use) =>
    inPostgres(async (url) => {
      const store = await postgresStore(url, options);
      await use(store).finally(store.close);
    }),
};

for (const [name, withStore] of Object.entries(backends)) {
  const skip = name === "postgres" && withoutPostgres;

  test(`store (${name}): of racing calls, one creates and one takes`, () =>
    withStore({}, async (store) => {
      const created = await Promise.all([0, 1, 2, 3].map((n) => store.create("a/b", Uint8Array.of(n))));
      assert.equal(created.filter(Boolean).length, 1);
      assert.deepEqual([await store.list("a/"), await store.list("b")], [["a/b"], []]);
      const taken = await Promise.all(created.map(() => store.take("a/b")));
      assert.deepEqual(taken.filter(Boolean), [Uint8Array.of(created.indexOf(true))]);
      assert.equal(await store.get("a/b"), undefined);
    }), { skip });

  test(`store (${name}): entries lapse and are dropped`, () => {
    let now = 0;
    return withStore({ clock: () => now }, async (store) => {
      await store.set("kept", Uint8Array.of(1));
      await store.set("brief", Uint8Array.of(2), { expireIn: 100_000 });
      now = 99_999;
      assert.deepEqual(await store.get("brief"), Uint8Array.of(2));
      now++;
      assert.equal(await store.get("brief"), undefined);
      await store.set("next", Uint8Array.of(3), { expireIn: 1 });
      assert.deepEqual((await store.list("")).sort(), ["kept", "next"]);
    });
  }, { skip });
}

test("store (file): files are private, and a key cannot leave the folder", () =>
  inFolder(async (folder) => {
    const store = fileStore(`${folder}/store`);
    await store.set("a", new Uint8Array());
    if (Deno.build.os !== "windows") {
      for (const path of ["store", "store/a"]) {
        assert.equal(Deno.statSync(`${folder}/${path}`).mode & 0o077, 0);
      }
    }
    await assertCode(store.set("../x", new Uint8Array()), "malformed", /"\.\.\/x"/);
  }));
