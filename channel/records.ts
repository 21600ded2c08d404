// Noise transport messages with explicit nonces, a replay window and rekeying.
import { gcm } from "@noble/ciphers/aes.js";

/** AES-256-GCM with no additional data. */
export interface Cipher {
  /** Gives the ciphertext and its 16-byte tag, in as many pieces as it likes. */
  encrypt(key: Uint8Array, iv: Uint8Array, plaintext: Uint8Array): Uint8Array[];
  /** Takes ciphertext ‖ tag, and throws if the tag is wrong. */
  decrypt(key: Uint8Array, iv: Uint8Array, sealed: Uint8Array): Uint8Array;
}

export const nobleCipher: Cipher = {
  encrypt: (key, iv, plaintext) => [gcm(key, iv).encrypt(plaintext)],
  decrypt: (key, iv, sealed) => gcm(key, iv).decrypt(sealed),
};

/** Noise's 65,535 bytes, less the tag. */
export const LARGEST_PLAINTEXT = 65_519;
export const RECORDS_PER_KEY = 4_096;
export const REPLAY_WINDOW = 1_024;
// A forged nonce can make us derive this many keys, and no more.
const MOST_KEYS_AHEAD = 4;

export class Records {
  readonly #cipher: Cipher;
  #sendKey: Uint8Array;
  #sent = 0;
  /** By epoch: the current key, and the one before it for late records. */
  readonly #receiveKeys: Map<number, Uint8Array>;
  #highest = 0;
  readonly #seen = new Float64Array(REPLAY_WINDOW).fill(-1);

  constructor({ send, receive }: { send: Uint8Array; receive: Uint8Array }, cipher: Cipher) {
    this.#cipher = cipher;
    this.#sendKey = send;
    this.#receiveKeys = new Map([[0, receive]]);
  }

  /** Gives the pieces of nonce ‖ ciphertext ‖ tag. */
  seal(plaintext: Uint8Array): Uint8Array[] {
    if (this.#sent >= Number.MAX_SAFE_INTEGER) throw new RangeError("The channel has used up its nonces");
    const iv = new Uint8Array(12);
    new DataView(iv.buffer).setBigUint64(4, BigInt(this.#sent));
    const pieces = this.#cipher.encrypt(this.#sendKey, iv, plaintext);
    if (++this.#sent % RECORDS_PER_KEY === 0) this.#sendKey = rekey(this.#sendKey);
    return [iv.subarray(4), ...pieces];
  }

  /** Gives `undefined`, and changes nothing, for a record that is forged, repeated or too old. */
  open(record: Uint8Array): Uint8Array | undefined {
    if (record.length < 24 || record.length > 24 + LARGEST_PLAINTEXT) return;
    const iv = new Uint8Array(12);
    iv.set(record.subarray(0, 8), 4);
    const nonce = Number(new DataView(iv.buffer).getBigUint64(4));
    const [epoch, current] = [nonce, this.#highest].map((n) => Math.floor(n / RECORDS_PER_KEY));
    if (
      nonce <= this.#highest - REPLAY_WINDOW || this.#seen[nonce % REPLAY_WINDOW] === nonce ||
      epoch > current + MOST_KEYS_AHEAD
    ) return;
    let key = this.#receiveKeys.get(Math.min(epoch, current))!;
    let previous = key;
    for (let at = current; at < epoch; at++) [previous, key] = [key, rekey(key)];
    let plaintext: Uint8Array;
    try {
      plaintext = this.#cipher.decrypt(key, iv, record.subarray(8));
    } catch {
      return;
    }
    if (epoch > current) {
      this.#receiveKeys.clear();
      this.#receiveKeys.set(epoch - 1, previous).set(epoch, key);
    }
    this.#seen[nonce % REPLAY_WINDOW] = nonce;
    this.#highest = Math.max(this.#highest, nonce);
    return plaintext;
  }

  destroy(): void {
    for (const key of [this.#sendKey, ...this.#receiveKeys.values()]) key.fill(0);
    // Nothing may be sealed under the zeroed key.
    this.#sent = Infinity;
  }
}

/** Noise's REKEY: 32 zero bytes, encrypted under the nonce 2^64 − 1. */
export function rekey(key: Uint8Array): Uint8Array {
  return gcm(key, new Uint8Array(12).fill(0xff, 4)).encrypt(new Uint8Array(32)).slice(0, 32);
}
