// Messages that await a worker or the program. When full, it slows senders that can wait and caps the rest.
import { MAX_MAILBOX_MESSAGES } from "../internal/limits.ts";
import { Queue } from "../internal/queue.ts";
import type { WaitOptions } from "../internal/waiting.ts";
import { Backlog, isUnpaced, weightOf } from "./backlog.ts";
import type { Envelope } from "./router.ts";

export class Mailbox<T> {
  readonly #queue = new Queue<{ item: T; source?: string; weight: number }>(MAX_MAILBOX_MESSAGES);
  /** Counts only what came while it was full. */
  readonly #backlog = new Backlog();

  push(envelope: Envelope, item: T): Promise<void> | undefined {
    const { source, payload } = envelope;
    if (this.#queue.items.length < MAX_MAILBOX_MESSAGES) return this.#queue.push({ item, weight: 0 });
    if (isUnpaced(envelope)) this.#backlog.checkRoom(source);
    // A small view would keep alive the whole read that it came in.
    if (payload.buffer.byteLength > 2 * payload.length) envelope.payload = new Uint8Array(payload);
    const weight = weightOf(envelope);
    this.#backlog.add(source, weight);
    return this.#queue.push({ item, source, weight });
  }

  async take(options?: WaitOptions): Promise<T> {
    const { item, source, weight } = await this.#queue.take(options);
    if (weight > 0) this.#backlog.add(source, -weight);
    return item;
  }

  clear(): void {
    for (const { source, weight } of this.#queue.items.splice(0)) this.#backlog.add(source, -weight);
  }

  end(reason: Error): void {
    this.#queue.end(reason);
  }
}
