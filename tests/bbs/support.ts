import * as bbs from "../../bbs/mod.ts";
import { encodeUtf8 } from "../../internal/bytes.ts";

export const keys = bbs.generateKeyPair({ seed: new Uint8Array(32).fill(7) });
export const [header, nonce, other] = ["header", "nonce", "other"].map(encodeUtf8);
export const messages = ["zero", "", "two", "three"].map(encodeUtf8);
export const pick = (indexes, from = messages) => new Map(indexes.map((i) => [i, from[i]]));

export function flip(bytes, at) {
  return bytes.map((byte, i) => i === at ? byte ^ 1 : byte);
}
