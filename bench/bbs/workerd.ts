// Verification in a local workerd, whose clock counts whole milliseconds: so the warm figure is a mean.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { memoryStore } from "../../mod.ts";
import { AUDIENCE, parties } from "./parties.ts";
import { figure, printTable } from "./timing.ts";

const [WARMING, TIMED] = [50, 200];
const out = join(import.meta.dirname!, "dist");
writeFileSync(
  join(out, "worker.capnp"),
  `using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (services = [(name = "main", worker = (
    modules = [(name = "worker.js", esModule = embed "worker.js")],
    bindings = [(name = "SAMPLES", json = embed "samples.json")],
    compatibilityDate = "2025-01-01"))]);`,
);

const rows = [["Expiry", "First call", "Warm", "The pairing alone"]];
for (const showExpiry of [true, false]) {
  const [store, samples] = [memoryStore(), [] as object[]];
  const { wallet, ask } = await parties({ store });
  while (samples.length < WARMING + TIMED) {
    const request = await ask({ showExpiry });
    const [[key], proof] = [
      await store.list(""),
      await wallet.present(request, { audience: AUDIENCE }),
    ];
    samples.push({
      key,
      digest: [...(await store.take(key))!],
      request,
      proof,
    });
  }
  writeFileSync(join(out, "samples.json"), JSON.stringify(samples));
  const { stdout, stderr } = spawnSync(
    join(out, "../node_modules/.bin/workerd"),
    ["test", "worker.capnp"],
    { cwd: out, encoding: "utf8" },
  );
  const [, json] = /times (\[.*\])/.exec(stdout + stderr) ?? [];
  if (!json) throw new Error(stderr);
  const [pairing, ...times]: number[] = JSON.parse(json);
  rows.push([
    showExpiry ? "Shown" : "Hidden",
    figure(times[0]),
    figure(times.slice(WARMING).reduce((a, b) => a + b) / TIMED),
    figure(pairing),
  ]);
}
printTable("Verifying ten attributes in workerd, ms", rows);
