// Maps handles to secrets: ephemeral ones in memory, persistent ones in a store.
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToHex, concatBytes, encodeUtf8, randomId } from "../internal/bytes.ts";
import { ParsimonyError } from "../internal/errors.ts";
import type { Secret } from "./secret.ts";
import type { Store } from "./store.ts";
import type { SecretHandle, SecretType } from "./types.ts";

const PERSISTENT = /^[np]-[0-9a-f]{32}$/;

export function isPersistent(handle: SecretHandle): boolean {
  return PERSISTENT.test(handle);
}

export function isNamed(handle: SecretHandle): boolean {
  return handle.startsWith("n-");
}

export function unknownSecret(): ParsimonyError {
  return new ParsimonyError(
    "unknown_secret",
    "This vault has no such secret: it was destroyed, or is another vault's",
  );
}

/** Persistent secrets are read afresh for each use, so that what another process destroyed is gone here too. */
export class Keyring {
  readonly #ephemeral = new Map<SecretHandle, Secret>();
  readonly #store: Store;

  constructor(store: Store) {
    this.#store = store;
  }

  async add(secret: Secret, persistent = false): Promise<SecretHandle> {
    const handle = `${persistent ? "p" : "e"}-${randomId()}`;
    await this.put(handle, secret);
    return handle;
  }

  async ensure(name: string, make: () => Promise<Secret>): Promise<SecretHandle> {
    const handle = `n-${bytesToHex(sha256(encodeUtf8(name))).slice(0, 32)}`;
    if (!await this.#store.get(handle)) await this.#store.create(handle, encodeSecret(await make()));
    return handle;
  }

  async put(handle: SecretHandle, secret: Secret): Promise<void> {
    if (isPersistent(handle)) await this.#store.set(handle, encodeSecret(secret));
    else this.#ephemeral.set(handle, secret);
  }

  /** A copy, so that a racing `remove` cannot zero a key that is in use. */
  async get(handle: SecretHandle): Promise<Secret> {
    if (typeof handle !== "string") throw new TypeError("A secret's handle must be a string");
    const held = this.#ephemeral.get(handle);
    if (held) return { type: held.type, bytes: held.bytes.slice() };
    const record = isPersistent(handle) ? await this.#store.get(handle) : undefined;
    if (!record) throw unknownSecret();
    const end = record.indexOf(0);
    return {
      type: String.fromCharCode(...record.subarray(0, end)) as SecretType,
      bytes: record.slice(end + 1),
    };
  }

  async remove(handle: SecretHandle): Promise<void> {
    const bytes = isPersistent(handle) ? await this.#store.take(handle) : this.#ephemeral.get(handle)?.bytes;
    if (!bytes) throw unknownSecret();
    bytes.fill(0);
    this.#ephemeral.delete(handle);
  }
}

function encodeSecret({ type, bytes }: Secret): Uint8Array {
  return concatBytes(encodeUtf8(`${type}\0`), bytes);
}
