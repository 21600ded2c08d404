/// <reference lib="dom" />
// Answers the page's calls, off its thread.
import { ParsimonyError } from "../../../credentials/mod.ts";
import type { Call, Reply } from "../messages.ts";
import { calls } from "./parties.ts";

async function answer({ id, name, args }: Call): Promise<Reply> {
  const run = calls[name] as (...args: unknown[]) => Promise<unknown>;
  try {
    // Tabs take turns, so that none starts over while another is half way through a call.
    return { id, value: await navigator.locks.request("parsimony-playground", () => run(...args)) };
  } catch (error) {
    // An error would lose its code on the way to the page.
    const code = error instanceof ParsimonyError ? error.code : undefined;
    return { id, error: { message: (error as Error).message, code } };
  }
}

self.onmessage = async ({ data }: MessageEvent<Call>) => self.postMessage(await answer(data));
