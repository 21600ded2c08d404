import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as limits from "../../internal/limits.ts";
import { assert, test } from "../support/harness.ts";
import { root } from "../support/process.ts";
import { cases, sizeOf, tryBothSides } from "./cases.ts";

const KILL_AFTER_MS = 600_000;

async function inChild(name, heapMb) {
  const { code, signal, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "-qA",
      `--v8-flags=--max-old-space-size=${heapMb}`,
      join(import.meta.dirname, "child.ts"),
      name,
    ],
    signal: AbortSignal.timeout(KILL_AFTER_MS),
  }).output();
  const [said, complaint] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  assert.deepEqual([code, said], [0, "held\n"], `${signal ?? code}: ${complaint}`);
}

for (const [name, one] of Object.entries(cases)) {
  test(`limit: ${name}`, () => one.heapMb ? inChild(name, one.heapMb) : tryBothSides(one));
}

test("limits: every constant has a case", () => {
  const tried = Object.values(cases).map(({ limit }) => limit);
  assert.deepEqual(Object.keys(limits).filter((name) => !tried.includes(name)), []);
});

test("limits: the manual states the figures that are tried, and no others", () => {
  const rows = readFileSync(join(root, "docs/errors.md"), "utf8").matchAll(/\| ([\d,]+) +\|$/gm);
  const stated = [...rows].map(([, figure]) => Number(figure.replaceAll(",", "")));
  const tried = new Map(Object.values(cases).map((one) => [one.limit, sizeOf(one)]));
  assert.deepEqual(stated.sort(), [...tried.values()].sort());
});
