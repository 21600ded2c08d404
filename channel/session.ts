// One end of a channel, from its first handshake message to its end.
import { concatBytes, encodeUtf8, equalBytes, randomId } from "../internal/bytes.ts";
import { hasCode, ParsimonyError } from "../internal/errors.ts";
import { canonicalBytes, type Json, parseJson } from "../internal/json.ts";
import { MAX_ADMISSION_BYTES, MAX_BACKLOG_BYTES, MAX_UNACKNOWLEDGED_BYTES } from "../internal/limits.ts";
import { Queue } from "../internal/queue.ts";
import { checkLimit } from "../internal/shape.ts";
import { type Deferred, deferred } from "../internal/waiting.ts";
import { isUnpaced } from "../routing/backlog.ts";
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
import { platformCipher } from "./ciphers.ts";
import { andThen, Lane } from "./lane.ts";
import { Handshake } from "./noise.ts";
import { Records } from "./records.ts";
import { Stream } from "./stream.ts";
import type { CommonChannelOptions } from "./types.ts";

// A frame's first byte: the protocol's version, and the kind.
export const [FIRST, SECOND, THIRD, RECORD] = [0x11, 0x12, 0x13, 0x14];
// Routed messages start with their version, 1.
const ADMISSION = 0;
const PROBES_PER_TIMEOUT = 6;
const MOST_EARLY_MESSAGES = 8;
// A window of the smallest records, with their nonces and tags, stays below this.
const MOST_UNOPENED_BYTES = 4 * MAX_UNACKNOWLEDGED_BYTES;
/** The listener's last admission message. */
export const ADMITTED = "admitted";

/** The frame that started a responder's handshake, and the way to pace its costly steps. */
export interface Opening {
  first: Uint8Array;
  inTurn<T>(step: () => Promise<T>): Promise<T>;
}

export class Session {
  /** Its address takes plaintext, and only from this node. */
  readonly border: Border;
  /** Resolves once its last frame is on its way. */
  readonly closed = deferred<Error>();
  readonly #router: Router;
  readonly #options: CommonChannelOptions;
  /** Takes the peer's frames. */
  readonly #address = randomId();
  readonly #handshakeFrames = new Queue<Envelope>(Infinity);
  readonly #admissionMessages = new Queue<Uint8Array>(Infinity);
  readonly #stream: Stream;
  readonly #sealing = new Lane((error) => this.#lose(error));
  readonly #unsealing = new Lane((error) => this.end(error));
  #unopened = 0;
  /** Holds back what follows the last admission message, until this side has acted on that. */
  #held?: Deferred<void>;
  #route: Route;
  #unwatch?: () => void;
  #records?: Records;
  #admitted?: { entry: string; peer: Peer };
  #timer?: ReturnType<typeof setInterval>;
  #silentProbes = 0;
  #ending?: Error;

  constructor(router: Router, route: Route, options: CommonChannelOptions) {
    this.#router = router;
    this.#options = options;
    this.#route = route;
    this.border = new Border(router);
    this.#stream = new Stream({
      emit: (plaintext) => this.#sendRecord(plaintext),
      message: (bytes) => this.#takeMessage(bytes),
      largestMessage: () => this.#admitted ? LARGEST_WIRE_MESSAGE : MAX_ADMISSION_BYTES + 1,
      ended: (error) =>
        this.end(error ?? new ParsimonyError("closed", "The peer closed the channel"), error !== undefined),
    });
    router.add(this.#address, { accept: (envelope) => this.#takeFrame(envelope), close: () => this.close() });
    this.#follow(route);
  }

  /** Runs Noise XX, as the responder if it has an `opening`, and gives the handshake hash. */
  async handshake(opening?: Opening): Promise<Uint8Array> {
    const { vault = createVault(), cipher = platformCipher(), idleTimeout = 30_000 } = this.#options;
    const noise = new Handshake(
      vault,
      opening ? "responder" : "initiator",
      encodeUtf8("parsimony/channel/1"),
    );
    try {
      const third = await (opening ? this.#respond(noise, opening) : this.#initiate(noise));
      const records = new Records(await noise.split(), cipher);
      if (this.#ending) {
        records.destroy();
        throw this.#ending;
      }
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
    if (this.#admissionMessages.items.length === 0) this.#held?.resolve();
    return parseJson(await this.#admissionMessages.take(), "The peer's message");
  }

  /** Lets routed messages through, both ways. */
  admit(entry: string, peer: Peer): void {
    if (this.#ending) throw this.#ending;
    this.#admitted = { entry, peer: Object.freeze(peer) };
    this.#router.add(this.border.address, {
      accept: (envelope) => {
        if (isUnpaced(envelope) && this.#stream.backlog > MAX_BACKLOG_BYTES) {
          return this.end(new ParsimonyError("closed", "The channel's peer does not read"));
        }
        const message = this.border.outgoing(envelope);
        const wait = this.#stream.send([encodeHead(message), message.payload]);
        if (!envelope.impatient) return wait;
      },
      close: () => this.close(),
    });
    this.#held?.resolve();
  }

  async close(): Promise<void> {
    this.end(new ParsimonyError("closed", "The channel was closed"));
    await this.closed.promise;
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
    this.#held?.resolve();
    // Until then it keeps its address, by which a node that stops finds it and waits.
    const busy = this.#sealing.busy || this.#unsealing.busy;
    andThen(busy && Promise.all([this.#sealing.busy, this.#unsealing.busy]), () => {
      this.#router.remove(this.#address, reason);
      this.closed.resolve(reason);
    });
  }

  /** Ends it for want of a way to the peer, after the records that had already arrived. */
  #lose(reason: Error): void {
    this.#unsealing.run(() => this.end(reason, false));
  }

  /** Gives the third message, which is sent once there are keys for its answer. */
  async #initiate(noise: Handshake): Promise<Uint8Array> {
    this.#sendFrame(FIRST, [await noise.write()]);
    const { payload, back } = await this.#nextHandshakeFrame(SECOND);
    await noise.read(payload.subarray(2));
    if (this.#ending) throw this.#ending;
    this.#follow(back);
    return noise.write();
  }

  async #respond(noise: Handshake, { first, inTurn }: Opening): Promise<undefined> {
    await noise.read(first);
    const second = await inTurn(() => noise.write());
    if (this.#ending) throw this.#ending;
    this.#sendFrame(SECOND, [second]);
    const { payload } = await this.#nextHandshakeFrame(THIRD);
    await inTurn(() => noise.read(payload.subarray(2)));
  }

  /** The route is fixed by the handshake, so that a replayed frame cannot redirect the channel. */
  #follow(route: Route): void {
    this.#route = route;
    this.#unwatch?.();
    this.#unwatch = this.#router.watch(route[0], (reason) => this.#lose(reason));
  }

  async #nextHandshakeFrame(kind: number): Promise<Envelope> {
    for (;;) {
      const frame = await this.#handshakeFrames.take();
      if (frame.payload[1] === kind) return frame;
    }
  }

  #sendRecord(plaintext: Uint8Array): void {
    try {
      // It is sealed now, since the plaintext's buffer is reused, and sent in its turn.
      const sealed = this.#records!.seal(plaintext);
      if (sealed instanceof Promise) sealed.catch(() => {});
      this.#sealing.run(() => andThen(sealed, (pieces) => this.#sendFrame(RECORD, pieces)));
    } catch (error) {
      this.#lose(error as Error);
    }
  }

  #sendFrame(kind: number, pieces: Uint8Array[]): void {
    const fail = (error: unknown): void => this.#lose(error as Error);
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
    if (this.#ending) return;
    if (payload[0] === NOTICE) return this.#takeNotice(payload);
    if (!this.#records) {
      if (payload.length < 1_024 && this.#handshakeFrames.items.length < MOST_EARLY_MESSAGES) {
        this.#handshakeFrames.push(envelope);
      }
      return;
    }
    if (payload[0] !== BYTES || payload[1] !== RECORD || this.#unopened > MOST_UNOPENED_BYTES) return;
    // Too short a record to be real still takes memory while it waits.
    const weight = Math.max(payload.length, 32);
    this.#unopened += weight;
    this.#unsealing.run(() =>
      andThen(this.#records!.open(payload.subarray(2)), (plaintext) => {
        this.#unopened -= weight;
        if (!plaintext) return;
        this.#silentProbes = 0;
        this.#stream.receive(plaintext);
      })
    );
  }

  /** A notice is not authenticated, but whoever can send one could as well drop every frame. */
  #takeNotice(payload: Uint8Array): void {
    try {
      decodeBody(payload);
    } catch (cause) {
      if (!hasCode(cause, "unknown_address", "unreachable", "limit_exceeded")) return;
      const why = cause.code === "limit_exceeded"
        ? "A hop had no room for this channel"
        : "The peer no longer knows this channel";
      this.#lose(this.#records ? new ParsimonyError("closed", `${why}; open a new one`, { cause }) : cause);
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
    // Routed messages may follow in the same read, and would be dropped.
    if (equalBytes(bytes.subarray(1), canonicalBytes(ADMITTED))) return (this.#held = deferred()).promise;
  }
}
