// The light client's trust in a log: its pinned identity, its last head, and the way to reach it.
import { type ErrorCode, hasCode, ParsimonyError } from "../../internal/errors.ts";
import { canonicalBytes, canonicalJson, digestOf, parseJson } from "../../internal/json.ts";
import { MAX_REPLY_BYTES } from "../../internal/limits.ts";
import { malformed, readArray, readId, readObject } from "../../internal/shape.ts";
import { printable, quote } from "../../internal/text.ts";
import type { Store } from "../../vault/store.ts";
import { isConsistent } from "../merkle.ts";
import { readBody } from "./body.ts";
import { type Head, readHead } from "./head.ts";

/** Says which registry to talk to, and how. */
export interface ConnectionOptions {
  /** Servers of one log, tried in order; or a function that finds them for each call. */
  urls: string | readonly string[] | (() => readonly string[] | Promise<readonly string[]>);
  /** The registry's Multikey. Without it, the first one seen is pinned. */
  key?: string;
  /** Remembers pins, heads and histories, none of them secret. In memory by default. */
  store?: Store;
  /** The platform's `fetch` by default. A registry's handler serves too. */
  fetch?: (request: Request) => Promise<Response>;
  /** Milliseconds to wait for each URL. 10 seconds by default. */
  timeout?: number;
}

export interface Call<T> {
  path: string;
  query?: Record<string, string>;
  body?: unknown;
  /** Checks the reply against its head, which is by then trusted. */
  read(reply: Record<string, unknown>, head: Head): T;
}

// What a registry may give as its reason for a refusal.
const REFUSALS: readonly ErrorCode[] = [
  "malformed",
  "unsupported",
  "unsupported_version",
  "limit_exceeded",
  "not_found",
  "conflict",
  "bad_history",
  "bad_signature",
  "unknown_key",
  "retired_key",
  "entity_revoked",
];

export function readPath(value: unknown): string[] {
  return readArray(value, "a Merkle proof", 64).map((hash) => readId(hash, "A hash", 64));
}

export class Connection {
  readonly #options: ConnectionOptions;
  readonly #store: Store;

  constructor(options: ConnectionOptions, store: Store) {
    this.#options = options;
    this.#store = store;
  }

  /** Asks URLs in order until one answers; or, with `everywhere`, asks all and gives the last answer. */
  async call<T>(call: Call<T>, everywhere = false): Promise<T> {
    const { urls: given } = this.#options;
    const urls = typeof given === "function" ? await given() : [given].flat();
    const bad = urls.find((url) => !/^https?:\/\/[^@?#]+$/.test(url) || !URL.canParse(url));
    if (bad !== undefined) {
      throw malformed(
        `A registry's URL is http(s)://HOST[:PORT][/PATH], not ${quote(bad.replace(/\/\/.*@/, "//"))}`,
      );
    }
    // Discovered URLs may all be new next time, so they share one pin.
    const pins = (typeof given === "function" ? [""] : urls).map((url) =>
      `registry/pin/${digestOf(url.replace(/\/+$/, ""))}`
    );
    const failures: string[] = [];
    const answers: T[] = [];
    for (const url of urls) {
      try {
        answers.push(await this.#ask(url, pins, call));
        if (!everywhere) break;
      } catch (error) {
        if (!hasCode(error, "unreachable")) throw error;
        failures.push(error.message);
      }
    }
    if (answers.length === 0) {
      throw new ParsimonyError("unreachable", failures.join("; ") || "No registry URL was given or found");
    }
    return answers.at(-1)!;
  }

  async #remembered(key: string): Promise<Head | undefined> {
    const record = await this.#store.get(key);
    return record && readHead(parseJson(record, "The remembered head"));
  }

  async #ask<T>(url: string, pins: readonly string[], call: Call<T>): Promise<T> {
    const pinned = (await Promise.all(pins.map((pin) => this.#remembered(pin)))).filter((head) =>
      head !== undefined
    );
    const headKey = ({ chainId, key }: Head): string => `registry/head/${digestOf([chainId, key])}`;
    const known = pinned[0] && (await this.#remembered(headKey(pinned[0])) ?? pinned[0]);
    const { ok, bytes } = await this.#fetch(url, call, known?.size ?? 0);
    const blamed = <R>(check: () => R): R => {
      try {
        return check();
      } catch (cause) {
        if (!(cause instanceof ParsimonyError) || cause.code === "unsupported_version") throw cause;
        throw new ParsimonyError(
          "registry_misbehaved",
          `The registry at ${printable(url)} cannot be trusted: ${cause.message}`,
          { cause },
        );
      }
    };
    const reply = blamed(() => readObject(parseJson(bytes, "Its reply"), "Its reply"));
    if (!ok && reply.head === undefined) throw blamed(() => refusalIn(reply));
    const head = blamed(() => {
      const head = readHead(reply.head);
      if (
        head.key !== (this.#options.key ?? head.key) ||
        pinned.some(({ key, chainId }) => key !== head.key || chainId !== head.chainId)
      ) {
        throw malformed("Its key or chain id is not the one given, or seen before at this or another URL");
      }
      if (known && !isConsistent(known, head, readPath(reply.consistency))) {
        throw malformed(
          `Its log of ${head.size} entries contradicts the one of ${known.size} seen before, at this or another URL`,
        );
      }
      return head;
    });
    const latest = await this.#remembered(headKey(head));
    let lostRace = false;
    if (pinned.length < pins.length) {
      for (const pin of pins) lostRace = !await this.#store.create(pin, canonicalBytes(head)) || lostRace;
    }
    // This log may be known under another URL, and the reply was not held against that.
    if (!known && (latest || lostRace)) return this.#ask(url, pins, call);
    if (!latest || head.size > latest.size) await this.#store.set(headKey(head), canonicalBytes(head));
    if (!ok) throw blamed(() => refusalIn(reply));
    return blamed(() => call.read(reply, head));
  }

  async #fetch(
    url: string,
    { path, query, body }: Call<unknown>,
    since: number,
  ): Promise<{ ok: boolean; bytes: Uint8Array }> {
    const { fetch = (request: Request): Promise<Response> => globalThis.fetch(request), timeout = 10_000 } =
      this.#options;
    const controller = new AbortController();
    const request = new Request(
      `${url.replace(/\/+$/, "")}${path}?${new URLSearchParams({ ...query, since: String(since) })}`,
      {
        ...body !== undefined &&
          { method: "POST", body: canonicalJson(body), headers: { "content-type": "application/json" } },
        redirect: "manual",
        signal: controller.signal,
      },
    );
    const timer = setTimeout(() => controller.abort(new Error(`no answer in ${timeout} ms`)), timeout);
    try {
      const response = await fetch(request);
      const bytes = await readBody(response, MAX_REPLY_BYTES);
      // A proxy's error page means that the registry behind it is down, not that it lied.
      const isOurs = response.ok ||
        (response.status < 500 && response.headers.get("content-type")?.includes("json"));
      if (!isOurs) throw new Error(`HTTP ${response.status}`);
      return { ok: response.ok, bytes };
    } catch (cause) {
      throw new ParsimonyError(
        "unreachable",
        printable(`Cannot reach the registry at ${url}: ${(cause as Error).message}`),
        { cause },
      );
    } finally {
      clearTimeout(timer);
    }
  }
}

function refusalIn(reply: Record<string, unknown>): ParsimonyError {
  const { code, message } = readObject(reply.error, "Its error");
  if (!REFUSALS.includes(code as ErrorCode) || typeof message !== "string") {
    throw malformed("Its error is of no known kind");
  }
  return new ParsimonyError(code as ErrorCode, printable(message.slice(0, 1_000)));
}
