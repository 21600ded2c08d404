// A frame is a 4-byte big-endian length and then that many bytes. An empty one is a heartbeat.
import { checkLimit } from "../internal/shape.ts";

/** A frame's content in two parts, so that a large body is copied only once. */
export type Parts = readonly [head: ArrayLike<number>, body: Uint8Array];

export function framedLength([head, body]: Parts): number {
  return 4 + head.length + body.length;
}

/** Leaves `offset` bytes free at the start. With `space`, the result is a view of it. */
export function joinFrames(frames: readonly Parts[], offset = 0, space?: Uint8Array): Uint8Array {
  const length = frames.reduce((sum, frame) => sum + framedLength(frame), offset);
  const bytes = space?.subarray(0, length) ?? new Uint8Array(length);
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  for (const [head, body] of frames) {
    view.setUint32(offset, head.length + body.length);
    bytes.set(head, offset + 4);
    bytes.set(body, offset + 4 + head.length);
    offset += 4 + head.length + body.length;
  }
  return bytes;
}

// Keeping a read costs far more than a few bytes, so small ones are copied together.
const [SMALL_READ_BYTES, MERGED_BYTES] = [512, 8_192];

/** Cuts frames out of a stream, however its reads are split. It holds only bytes that have arrived. */
export class FrameReader {
  buffered = 0;
  readonly chunks: Uint8Array[] = [];
  /** The unused end of the buffer that small reads are copied into. */
  #spare?: Uint8Array;
  #length?: number;

  push(chunk: Uint8Array): void {
    if (chunk.length === 0) return;
    if (this.buffered > 0 && chunk.length < SMALL_READ_BYTES) this.#merge(chunk);
    else this.chunks.push(chunk);
    this.buffered += chunk.length;
  }

  next(limit: number): Uint8Array | undefined {
    if (this.#length === undefined) {
      if (this.buffered < 4) return;
      const [a, b, c, d] = this.#take(4);
      checkLimit(this.#length = (a << 24 | b << 16 | c << 8 | d) >>> 0, limit, "bytes in a frame");
    }
    if (this.buffered < this.#length) return;
    const frame = this.#take(this.#length);
    this.#length = undefined;
    return frame;
  }

  #merge(chunk: Uint8Array): void {
    const spare = this.#spare && this.#spare.length >= chunk.length
      ? this.#spare
      : new Uint8Array(MERGED_BYTES);
    spare.set(chunk);
    this.#spare = spare.subarray(chunk.length);
    const start = this.chunks.at(-1)!.buffer === spare.buffer
      ? this.chunks.pop()!.byteOffset
      : spare.byteOffset;
    this.chunks.push(new Uint8Array(spare.buffer, start, spare.byteOffset + chunk.length - start));
  }

  #take(length: number): Uint8Array {
    this.buffered -= length;
    const [first] = this.chunks;
    if (first && first.length > length) {
      this.chunks[0] = first.subarray(length);
      return first.subarray(0, length);
    }
    if (first?.length === length) return this.chunks.shift()!;
    const bytes = new Uint8Array(length);
    let used = 0;
    for (let at = 0; at < length; used++) {
      const chunk = this.chunks[used];
      const part = chunk.subarray(0, length - at);
      bytes.set(part, at);
      at += part.length;
      if (part.length < chunk.length) this.chunks[used--] = chunk.subarray(part.length);
    }
    this.chunks.splice(0, used);
    return bytes;
  }
}
