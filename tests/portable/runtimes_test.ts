// Deno runs the portable tests directly. Each other runtime gets them as one bundle.
import { join } from "node:path";
import { assert, inFolder, test } from "../support/harness.ts";
import { run } from "../support/process.ts";
import { bundle, configureWorkerd, tool, withoutChromium, withoutTools } from "../support/tools.ts";

const here = import.meta.dirname;
const ON_SERVER = [
  "--platform=node",
  '--banner:js=const require = process.getBuiltinModule("module").createRequire(import.meta.url);',
];
const ON_WEB = [`--alias:node:assert/strict=${join(here, "assert.cjs")}`, "--define:global=globalThis"];

const runtimes = {
  Node: ["server.ts", ON_SERVER, (file) => run("node", [file])],
  Bun: ["server.ts", ON_SERVER, (file) => run(tool("bun"), [file])],
  workerd: ["workerd.ts", ON_WEB, (_, folder) => {
    const config = configureWorkerd(folder, { binding: "SUITE", className: "Suite", date: "2025-01-01" });
    return run(tool("workerd"), ["test", config]);
  }],
  Chromium: ["browser.ts", ON_WEB, (file) => run("node", [join(here, "chromium.mjs"), file])],
};

for (const [name, [entry, flags, start]] of Object.entries(runtimes)) {
  test(`portable: the suite passes on ${name}`, () =>
    inFolder(async (folder) => {
      const file = join(folder, "worker.js");
      await Deno.writeTextFile(join(folder, "package.json"), '{"type":"module"}');
      await bundle(join(here, entry), file, flags);
      const { code, stdout, stderr } = await start(file, folder);
      const [summary] = /\d{3,} passed, 0 failed/.exec(stdout + stderr) ?? [];
      assert.ok(code === 0 && summary, stdout + stderr);
      console.log(`${name}: ${summary}`);
    }), { skip: name === "Chromium" ? withoutChromium : withoutTools });
}
