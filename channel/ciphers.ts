// The AES-GCM that every platform can run.
import { gcm } from "@noble/ciphers/aes.js";
import type { Cipher } from "./types.ts";

/** A `Cipher` that may answer later. It must have read its key and plaintext by the time that it returns. */
export interface AnyCipher {
  encrypt(key: Uint8Array, iv: Uint8Array, plaintext: Uint8Array): Uint8Array[] | Promise<Uint8Array[]>;
  decrypt(key: Uint8Array, iv: Uint8Array, sealed: Uint8Array): Uint8Array | Promise<Uint8Array>;
}

/** Below this, a call to WebCrypto costs more than noble takes for the whole record. */
const WEB_CRYPTO_FROM_BYTES = 8_192;

export const nobleCipher: Cipher = {
  encrypt: (key, iv, plaintext) => [gcm(key, iv).encrypt(plaintext)],
  decrypt: (key, iv, sealed) => gcm(key, iv).decrypt(sealed),
};

/** WebCrypto for records of `from` bytes or more, and noble for the rest. A page without HTTPS has no WebCrypto. */
export function platformCipher(from: number = WEB_CRYPTO_FROM_BYTES): AnyCipher {
  const subtle = globalThis.crypto?.subtle;
  if (!subtle) return nobleCipher;
  const imported = new WeakMap<Uint8Array, ReturnType<typeof subtle.importKey>>();

  async function run(
    use: "encrypt" | "decrypt",
    key: Uint8Array,
    iv: Uint8Array,
    data: Uint8Array,
  ): Promise<Uint8Array> {
    if (!imported.has(key)) {
      const copy = key.slice();
      imported.set(
        key,
        subtle.importKey("raw", copy, "AES-GCM", false, ["encrypt", "decrypt"]).finally(() => copy.fill(0)),
      );
    }
    const algorithm = { name: "AES-GCM", iv: iv as Uint8Array<ArrayBuffer> };
    return new Uint8Array(
      await subtle[use](algorithm, await imported.get(key)!, data as Uint8Array<ArrayBuffer>),
    );
  }

  return {
    encrypt: (key, iv, plaintext) =>
      plaintext.length < from
        ? nobleCipher.encrypt(key, iv, plaintext)
        : run("encrypt", key, iv, plaintext.slice()).then((sealed) => [sealed]),
    decrypt: (key, iv, sealed) =>
      sealed.length < from ? nobleCipher.decrypt(key, iv, sealed) : run("decrypt", key, iv, sealed),
  };
}
