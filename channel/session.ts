// One end of a channel, from its first handshake message to its end.
import { concatBytes, encodeUtf8, randomId } from "../internal/bytes.ts";
import { ParsimonyError } from "../internal/errors.ts";
import { canonicalBytes, type Json, parseJson } from "../internal/json.ts";
import { MAX_ADMISSION_BYTES, MAX_BACKLOG_BYTES } from "../internal/limits.ts";
import { Queue } from "../internal/queue.ts";
import { checkLimit } from "../internal/shape.ts";
import { deferred } from "../internal/waiting.ts";
import { Border } from "../routing/border.ts";
import type { Envelope, Router } from "../routing/router.ts";
import type { Peer, Route } from "../routing/types.ts";
import {
  BYTES,
  decodeBody,
  decodeMessage,
  encodeHead,
  LARGEST_WIRE_MESSAGE,
  NOTICE,
} from "../routing/wire.ts";
import { createVault } from "../vault/vault.ts";
import { Handshake, type Role } from "./noise.ts";
import { nobleCipher, Records } from "./records.ts";
import { Stream } from "./stream.ts";
import type { CommonOptions } from "./types.ts";

// A frame's first byte: the protocol's version, and the kind.
export const [FIRST, SECOND, THIRD, RECORD] = [0x11, 0x12, 0x13, 0x14];
// Routed messages start with their version, 1.
const ADMISSION = 0;
const PROBES_PER_TIMEOUT = 6;
const MOST_EARLY_MESSAGES = 8;

export class Session {
  /** Its address takes plaintext, and only from this node. */
  readonly border: Border;
  readonly closed = deferred<Error>();
  readonly #router: Router;
  readonly #options: CommonOptions;
  /** Takes the peer's frames. */
  readonly #address = randomId();
  readonly #handshakeFrames = new Queue<Envelope>(Infinity);
  readonly #admissionMessages = new Queue<Uint8Array>(Infinity);
  readonly #stream: Stream;
  #route: Route;
  #unwatch?: () => void;
  #records?: Records;
  #admitted?: { entry: string; peer: Peer };
  #timer?: ReturnType<typeof setInterval>;
  #silentProbes = 0;
  #ending?: Error;

  constructor(router: Router, route: Route, options: CommonOptions) {
    this.#router = router;
    this.#options = options;
    this.#route = route;
    this.border = new Border(router);
    this.#stream = new Stream({
      emit: (plaintext) => this.#sendFrame(RECORD, this.#records!.seal(plaintext)),
      message: (bytes) => this.#takeMessage(bytes),
      largestMessage: () => this.#admitted ? LARGEST_WIRE_MESSAGE : MAX_ADMISSION_BYTES + 1,
      ended: (error) =>
        this.end(error ?? new ParsimonyError("closed", "The peer closed the channel"), error !== undefined),
    });
    router.add(this.#address, { accept: (envelope) => this.#takeFrame(envelope), close: () => this.close() });
    this.#follow(route);
  }

  /** Runs Noise XX, and gives the handshake hash. A responder passes the frame that started it. */
  async handshake(role: Role, first?: Uint8Array): Promise<Uint8Array> {
    const { vault = createVault(), cipher = nobleCipher, idleTimeout = 30_000 } = this.#options;
    const noise = new Handshake(vault, role, encodeUtf8("parsimony/channel/1"));
    try {
      if (first) await noise.read(first);
      else this.#sendFrame(FIRST, [await noise.write()]);
      if (first) this.#sendFrame(SECOND, [await noise.write()]);
      const answer = await this.#nextHandshakeFrame(first ? THIRD : SECOND);
      await noise.read(answer.payload.subarray(2));
      if (!first) this.#follow(answer.back);
      const third = first ? undefined : await noise.write();
      const records = new Records(await noise.split(), cipher);
      if (this.#ending) throw this.#ending;
      this.#records = records;
      this.#timer = setInterval(() => {
        if (++this.#silentProbes <= PROBES_PER_TIMEOUT) this.#stream.probe();
        else {this.end(
            new ParsimonyError(
              "timeout",
              `The channel's peer was silent for ${idleTimeout} ms; open a new channel`,
            ),
          );}
      }, idleTimeout / PROBES_PER_TIMEOUT);
      if (third) this.#sendFrame(THIRD, [third]);
      for (const early of this.#handshakeFrames.items.splice(0)) this.#takeFrame(early);
      return noise.hash;
    } catch (cause) {
      throw this.#ending ??
        new ParsimonyError("handshake_failed", `The handshake failed: ${(cause as Error).message}`, {
          cause,
        });
    } finally {
      await noise.destroy();
    }
  }

  say(value: unknown): void {
    const bytes = canonicalBytes(value);
    checkLimit(bytes.length, MAX_ADMISSION_BYTES, "bytes in an admission message");
    this.#stream.send([[ADMISSION], bytes]);
  }

  async hear(): Promise<Json> {
    return parseJson(await this.#admissionMessages.take(), "The peer's message");
  }

  /** Lets routed messages through, both ways. */
  admit(entry: string, peer: Peer): void {
    if (this.#ending) throw this.#ending;
    this.#admitted = { entry, peer: Object.freeze(peer) };
    this.#router.add(this.border.address, {
      accept: (envelope) => {
        if ((envelope.impatient || envelope.hops) && this.#stream.backlog > MAX_BACKLOG_BYTES) {
          return this.end(new ParsimonyError("closed", "The channel's peer does not read"));
        }
        const message = this.border.outgoing(envelope);
        const wait = this.#stream.send([encodeHead(message), message.payload]);
        if (!envelope.impatient) return wait;
      },
      close: () => this.close(),
    });
  }

  close(): void {
    this.end(new ParsimonyError("closed", "The channel was closed"));
  }

  end(reason: Error, tellPeer = true): void {
    if (this.#ending) return;
    this.#ending = reason;
    // Channels inside this one end first.
    this.border.close(reason);
    this.#stream.close(tellPeer && this.#records !== undefined);
    this.#records?.destroy();
    clearInterval(this.#timer);
    this.#unwatch?.();
    this.#handshakeFrames.end(reason);
    this.#admissionMessages.end(reason);
    this.#router.remove(this.#address, reason);
    this.closed.resolve(reason);
  }

  /** The route is fixed by the handshake, so that a replayed frame cannot redirect the channel. */
  #follow(route: Route): void {
    this.#route = route;
    this.#unwatch?.();
    this.#unwatch = this.#router.watch(route[0], (reason) => this.end(reason, false));
  }

  async #nextHandshakeFrame(kind: number): Promise<Envelope> {
    for (;;) {
      const frame = await this.#handshakeFrames.take();
      if (frame.payload[1] === kind) return frame;
    }
  }

  #sendFrame(kind: number, pieces: Uint8Array[]): void {
    const fail = (error: unknown): void => this.end(error as Error, false);
    try {
      // The window bounds what is in flight, so frames need not wait for the connection.
      const payload = concatBytes(Uint8Array.of(BYTES, kind), ...pieces);
      this.#router.deliver({
        onward: this.#route,
        back: [this.#address],
        payload,
        impatient: true,
        bounded: true,
      })?.catch(
        fail,
      );
    } catch (error) {
      fail(error);
    }
  }

  #takeFrame(envelope: Envelope): void {
    const { payload } = envelope;
    if (payload[0] === NOTICE) return this.#takeNotice(payload);
    if (!this.#records) {
      if (payload.length < 1_024 && this.#handshakeFrames.items.length < MOST_EARLY_MESSAGES) {
        this.#handshakeFrames.push(envelope);
      }
      return;
    }
    const plaintext = payload[0] === BYTES && payload[1] === RECORD
      ? this.#records.open(payload.subarray(2))
      : undefined;
    if (!plaintext) return;
    this.#silentProbes = 0;
    this.#stream.receive(plaintext);
  }

  /** A notice is not authenticated, but whoever can send one could as well drop every frame. */
  #takeNotice(payload: Uint8Array): void {
    try {
      decodeBody(payload);
    } catch (cause) {
      if ((cause as ParsimonyError).code === "malformed") return;
      const lost = new ParsimonyError("closed", "The peer no longer knows this channel; open a new one", {
        cause,
      });
      this.end(this.#records ? lost : cause as Error, false);
    }
  }

  #takeMessage(bytes: Uint8Array): Promise<void> | void {
    if (this.#admitted) {
      return bytes[0] === ADMISSION
        ? undefined
        : this.border.incoming(decodeMessage(bytes), this.#admitted.entry, this.#admitted.peer);
    }
    if (bytes[0] !== ADMISSION) return;
    checkLimit(this.#admissionMessages.items.length + 1, 2, "unanswered admission messages");
    this.#admissionMessages.push(bytes.subarray(1));
  }
}
