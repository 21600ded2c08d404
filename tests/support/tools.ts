// Runtimes and a browser driver, too heavy for the import map. `.ci/run` installs them.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { assert } from "./harness.ts";
import { run } from "./process.ts";

export const tools = Deno.env.get("PARSIMONY_TOOLS");
export const withoutTools = !tools && "PARSIMONY_TOOLS is not set";
export const withoutChromium = withoutTools ||
  (!Deno.env.get("PARSIMONY_CHROMIUM") && "PARSIMONY_CHROMIUM is not set");

export const tool = (name) => join(tools, "node_modules", ".bin", name);

export async function bundle(entry, outfile, flags = []) {
  const args = [entry, "--bundle", "--format=esm", "--target=es2023", `--outfile=${outfile}`, ...flags];
  const { code, stderr } = await run(tool("esbuild"), args, {
    env: { NODE_PATH: join(tools, "node_modules") },
  });
  assert.equal(code, 0, stderr);
}

/** Writes a configuration for `worker.js` in `folder`, with one Durable Object kept there, and no network. */
export function configureWorkerd(folder, { binding, className, date, settings = {} }) {
  const texts = Object.entries(settings).map(([name, text]) => `, (name = "${name}", text = "${text}")`).join(
    "",
  );
  writeFileSync(
    join(folder, "config.capnp"),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "main", worker = (
          modules = [(name = "worker.js", esModule = embed "worker.js")],
          compatibilityDate = "${date}",
          bindings = [(name = "${binding}", durableObjectNamespace = "${className}")${texts}],
          durableObjectNamespaces = [(className = "${className}", uniqueKey = "state", enableSql = true)],
          durableObjectStorage = (localDisk = "disk"))),
        (name = "disk", disk = (path = "${folder}", writable = true)),
        (name = "internet", network = (allow = []))],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]);`,
  );
  return join(folder, "config.capnp");
}
