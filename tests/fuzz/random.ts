import { sha256 } from "@noble/hashes/sha2.js";
import { encodeUtf8 } from "../../internal/bytes.ts";

/** A repeatable generator (sfc32), named by any JSON values. */
export function seeded(...seed) {
  let [a, b, c, d] = new Uint32Array(sha256(encodeUtf8(JSON.stringify(seed))).buffer);
  function below(limit) {
    const sum = (a + b + d++) >>> 0;
    [a, b, c] = [b ^ b >>> 9, (c + (c << 3)) | 0, ((c << 21 | c >>> 11) + sum) | 0];
    return Math.floor(sum / 2 ** 32 * limit);
  }
  return {
    below,
    pick: (items) => items[below(items.length)],
    bytes: (length) => Uint8Array.from({ length }, () => below(256)),
  };
}

/** Keys and nonces come from the seed too, or a fault in a signed sample could not be met again. */
export async function withSeededCrypto(random, use) {
  crypto.getRandomValues = (array) => {
    new Uint8Array(array.buffer, array.byteOffset, array.byteLength).set(random.bytes(array.byteLength));
    return array;
  };
  try {
    return await use();
  } finally {
    delete crypto.getRandomValues;
  }
}
