/**
 * Where bytes are kept: a vault's sealed secrets, a wallet, an issuer's offers, a verifier's challenges.
 * Several processes may share one store, so each call is atomic, and a write is durable once it resolves.
 * Keys are text of at most 200 UTF-8 bytes. A call that finds nothing says so; one that fails throws.
 */
export interface Store {
  /** The value under `key`, or `undefined`. */
  get(key: string): Promise<Uint8Array | undefined>;
  /** Writes `value`, replacing any other. With `expireIn` (milliseconds) the entry lapses and is dropped. */
  set(key: string, value: Uint8Array, options?: { expireIn?: number }): Promise<void>;
  /** Writes `value` only if `key` is free. Of several racing calls, exactly one answers `true`. */
  create(key: string, value: Uint8Array): Promise<boolean>;
  /** Removes the entry and returns its value. Of several racing calls, exactly one gets it. */
  take(key: string): Promise<Uint8Array | undefined>;
  /** The keys that start with `prefix`, in any order. */
  list(prefix: string): Promise<string[]>;
}
