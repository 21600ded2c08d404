// A target is a function that sets up a parser, and gives:
//   samples  valid inputs
//   mutate   (sample, random) => input
//   use      runs the parser, which refuses by `false` or ParsimonyError
//   check    (result, input, sample), for what was accepted; without it, only the sample may be
//   runs     how many inputs the short run tries
//   close    optional
import { isDeepStrictEqual } from "node:util";
import { ParsimonyError } from "../../internal/errors.ts";
import { assert } from "../support/harness.ts";
import { seeded, withSeededCrypto } from "./random.ts";

/** For a parser of data that nothing authenticates. */
export function anyResult() {}

export async function unlessRefused(action) {
  try {
    return await action();
  } catch (error) {
    if (error instanceof ParsimonyError) return false;
    throw error;
  }
}

function onlyTheSample(_, input, sample) {
  const plain = (value) => JSON.parse(JSON.stringify(value));
  assert.ok(isDeepStrictEqual(plain(input), plain(sample)), "An altered input was accepted");
}

/** Tries inputs while `goOn(count, target)` holds, and tells `report` how each went. */
export function fuzz(name, open, { seed, goOn, report }) {
  return withSeededCrypto(seeded(seed, name), async () => {
    const target = await open();
    const { samples, mutate, use, check = onlyTheSample } = target;
    async function checkSamples() {
      for (const sample of samples) assert.notEqual(await use(sample), false, `${name} refuses its sample`);
    }
    try {
      await checkSamples();
      for (let index = 0; goOn(index, target); index++) {
        const random = seeded(seed, name, index);
        const sample = random.pick(samples);
        const input = await mutate(sample, random);
        const start = performance.now();
        let [result, fault] = [false, undefined];
        try {
          result = await unlessRefused(() => use(input));
          if (result !== false) await check(result, input, sample);
        } catch (error) {
          fault = error ?? new Error(`It threw ${error}`);
        }
        report({ index, input, fault, accepted: result !== false, ms: performance.now() - start });
      }
      // Bad input must not have spoilt it for good input.
      await checkSamples();
    } finally {
      await target.close?.();
    }
  });
}

export function show(input) {
  const text = JSON.stringify(
    input,
    (_, value) => value instanceof Uint8Array ? `0x${value.toHex()}` : value,
  );
  // A mutation may repeat something thousands of times.
  return text.replace(/(.{1,16}?)\1{40,}/g, (run, part) => `${part}…(${run.length / part.length} times)`)
    .slice(0, 3_000);
}
