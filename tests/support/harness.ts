// One way to declare a test on every runtime: Deno runs it itself, and elsewhere a launcher runs `declared`.
import assert from "node:assert/strict";
import { ParsimonyError } from "../../internal/errors.ts";

export { assert };

export const declared = [];

/** `skip` is the reason for skipping; it is shown beside the name. */
export function test(name, fn, { skip, ...options } = {}) {
  const title = skip ? `${name} (skipped: ${skip})` : name;
  if (globalThis.Deno) {
    Deno.test({
      name: title,
      fn: async () => void await fn(),
      ignore: !!skip,
      ...options,
    });
  } else declared.push({ name: title, fn, skip });
}

/** Asserts that a promise or function fails with our error and `code`, and returns the error. */
export async function assertCode(action, code, message = /./) {
  let result;
  try {
    result = await (typeof action === "function" ? action() : action);
  } catch (error) {
    if (!(error instanceof ParsimonyError)) throw error;
    assert.equal(error.code, code, `expected ${code}, got ${error.code}: ${error.message}`);
    assert.match(error.message, message);
    return error;
  }
  assert.fail(`expected ${code}, got a ${typeof result}`);
}
