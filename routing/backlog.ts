// Shares out a queue's room among senders that cannot be made to wait.
import { ParsimonyError } from "../internal/errors.ts";
import { MAX_BACKLOG_BYTES } from "../internal/limits.ts";
import type { Envelope } from "./router.ts";

// Covers the longest address, so that empty messages are not free.
const BYTES_PER_ADDRESS = 256;

/** Whether back-pressure cannot be relied on to stop its sender. */
export function isUnpaced({ impatient, hops }: Envelope): boolean {
  return Boolean(impatient || hops);
}

/** Roughly the memory that a queued message takes. */
export function weightOf({ onward, back, payload }: Envelope): number {
  return payload.length + BYTES_PER_ADDRESS * (1 + onward.length + back.length);
}

export class Backlog {
  readonly #bySource = new Map<string | undefined, number>();
  #total = 0;

  /** A source's own bytes count twice, so it gets half of what the others leave and cannot shut them out. */
  checkRoom(source?: string): void {
    if (this.#total + (this.#bySource.get(source) ?? 0) > MAX_BACKLOG_BYTES) {
      throw new ParsimonyError("limit_exceeded", "Too many bytes already wait for that destination");
    }
  }

  /** Negative `bytes` give room back. */
  add(source: string | undefined, bytes: number): void {
    const own = (this.#bySource.get(source) ?? 0) + bytes;
    this.#total += bytes;
    if (own > 0) this.#bySource.set(source, own);
    else this.#bySource.delete(source);
  }
}
