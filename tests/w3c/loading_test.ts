import { readFileSync } from "node:fs";
import { join } from "node:path";
import { assert, test } from "../support/harness.ts";
import { deno, root } from "../support/process.ts";

test("w3c: importing it needs no permission, WebAssembly, timer or fetch", async () => {
  const input = `
    for (const name of ["WebAssembly", "fetch", "setTimeout", "setInterval", "setImmediate", "MessageChannel"]) {
      Object.defineProperty(globalThis, name, { get() { throw new Error(name); } });
    }
    console.log(Object.keys(await import("./credentials/w3c/mod.ts")).join());`;
  const { stdout, stderr } = await deno(["run", "-"], { input });
  assert.equal(
    stdout,
    "ParsimonyError,deriveCredential,issueCredential,issuerDocument,verifyCredential\n",
    stderr,
  );
});

test("w3c: no other entry point imports it", () => {
  const { exports } = JSON.parse(readFileSync(join(root, "deno.json"), "utf8"));
  const folder = join(root, "credentials", "w3c");
  const reached = new Set(
    Object.values(exports).map((path) => join(root, path)).filter((p) => !p.startsWith(folder)),
  );
  for (const file of reached) {
    assert.ok(!file.startsWith(folder), file);
    for (
      const [, path] of readFileSync(file, "utf8").matchAll(/^(?:import|export) (?!type )[^;]*?"([^"]+)";$/gm)
    ) {
      assert.doesNotMatch(path, /^(jsonld|rdf-canonize)/, file);
      if (/^\..*\.ts$/.test(path)) reached.add(join(file, "..", path));
    }
  }
  assert.ok(reached.has(join(root, "cli", "w3c.ts")));
});
