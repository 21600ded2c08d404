import { test } from "../support/harness.ts";
import { fuzz, show } from "./engine.ts";
import { targets } from "./targets.ts";

function report({ index, input, fault }) {
  if (fault) throw new Error(`Input ${index}: ${show(input)}`, { cause: fault });
}

for (const [name, open] of targets) {
  test(`fuzz: ${name}`, () => fuzz(name, open, { seed: 1, goOn: (count, { runs }) => count < runs, report }));
}
