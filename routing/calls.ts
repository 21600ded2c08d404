// Requests whose answer is a result or one of our errors.
import { type ErrorCode, ParsimonyError } from "../internal/errors.ts";
import { readObject } from "../internal/shape.ts";
import { printable } from "../internal/text.ts";
import type { WaitOptions } from "../internal/waiting.ts";
import type { Context, Message, Route } from "./types.ts";

/** Other errors may tell too much, so the caller hears only `refused`, and they go on to the log. */
export async function answerCall(
  message: Message,
  context: Context,
  run: () => Promise<unknown>,
): Promise<void> {
  try {
    await context.reply(message, { result: await run() });
  } catch (error) {
    const ours = error instanceof ParsimonyError;
    await context.reply(
      message,
      ours
        ? { code: error.code, message: error.message }
        : { code: "refused", message: "The worker could not do that" },
    );
    if (!ours) throw error;
  }
}

export async function call(
  context: Context,
  route: Route,
  body: unknown,
  options?: WaitOptions,
): Promise<unknown> {
  const { result, code, message } = readObject(
    await context.request(route, body, options),
    "The worker's answer",
  );
  if (code === undefined) return result;
  throw new ParsimonyError(
    typeof code === "string" && /^[a-z_]{1,32}$/.test(code) ? code as ErrorCode : "refused",
    typeof message === "string" ? printable(message) : "The worker gave no reason",
  );
}
