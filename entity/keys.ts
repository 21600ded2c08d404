// Public keys as Multikey text, and Ed25519 signatures over tagged JSON.
import { ed25519 } from "@noble/curves/ed25519.js";
import { p256 } from "@noble/curves/nist.js";
import { decodeBase58, encodeBase58 } from "@std/encoding/base58";
import { concatBytes, encodeUtf8 } from "../internal/bytes.ts";
import { ParsimonyError } from "../internal/errors.ts";
import { canonicalJson } from "../internal/json.ts";
import { malformed, readString } from "../internal/shape.ts";

/** The kinds of public key that a DID document can hold, named as the vault names their secrets. */
export type KeyType = "ed25519" | "p-256" | "bbs";

const CODECS: { type: KeyType; prefix: number[]; length: number }[] = [
  { type: "ed25519", prefix: [0xed, 0x01], length: 32 },
  { type: "p-256", prefix: [0x80, 0x24], length: 33 },
  { type: "bbs", prefix: [0xeb, 0x01], length: 96 },
];

/** Writes a public key, as a vault gives it, in Multikey form. */
export function encodeMultikey(type: KeyType, publicKey: Uint8Array): string {
  const bytes = type === "p-256" && publicKey.length === 65
    ? p256.Point.fromBytes(publicKey).toBytes(true)
    : publicKey;
  const codec = CODECS.find((codec) => codec.type === type && codec.length === bytes.length);
  if (!codec) throw malformed(`A public key of type ${type} cannot have ${bytes.length} bytes`);
  return encodeMultibase(concatBytes(Uint8Array.from(codec.prefix), bytes));
}

/** Checks type and length. Whoever verifies with the key checks the point. */
export function decodeMultikey(value: unknown): { type: KeyType; bytes: Uint8Array } {
  const bytes = decodeMultibase(value, "A Multikey");
  const codec = CODECS.find(({ prefix }) => prefix.every((byte, i) => byte === bytes[i]));
  if (!codec) throw new ParsimonyError("unsupported", "The key is not Ed25519, P-256 or BLS12-381 G2");
  if (bytes.length !== 2 + codec.length) {
    throw malformed(`A key of type ${codec.type} must have ${codec.length} bytes`);
  }
  return { type: codec.type, bytes: bytes.subarray(2) };
}

export function encodeMultibase(bytes: Uint8Array): string {
  return `z${encodeBase58(bytes.slice())}`;
}

export function decodeMultibase(value: unknown, what: string): Uint8Array {
  // Decoding is quadratic, so the length comes first.
  const text = readString(value, what, 256);
  if (!/^z[1-9A-HJ-NP-Za-km-z]+$/.test(text)) throw malformed(`${what} must be "z" and then base58`);
  return decodeBase58(text.slice(1));
}

/** The tag keeps a signature made for one purpose from serving another. */
export function tagged(tag: string, value: unknown): Uint8Array {
  return encodeUtf8(`parsimony/${tag}/1:${canonicalJson(value)}`);
}

/** Strict RFC 8032, which refuses keys of small order. */
export function isSignedBy(multikey: string, message: Uint8Array, signature: Uint8Array): boolean {
  const { type, bytes } = decodeMultikey(multikey);
  return type === "ed25519" && signature.length === 64 &&
    ed25519.verify(signature, message, bytes, { zip215: false });
}
