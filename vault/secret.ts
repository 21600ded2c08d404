// What each type of secret is made of, and what may be done with it.
import { ed25519, x25519 } from "@noble/curves/ed25519.js";
import { p256 } from "@noble/curves/nist.js";
import { randomBytes } from "../internal/bytes.ts";
import { ParsimonyError } from "../internal/errors.ts";
import { MAX_SECRET_BYTES } from "../internal/limits.ts";
import { checkLimit, malformed, readInteger } from "../internal/shape.ts";
import { quote } from "../internal/text.ts";
import type { SecretOptions, SecretType } from "./types.ts";

export interface Secret {
  type: SecretType;
  bytes: Uint8Array;
}

export const SYMMETRIC: readonly SecretType[] = ["buffer", "aes-128", "aes-256"];
const PAIRING: readonly SecretType[] = ["bbs", "accumulator"];
const ASYMMETRIC: readonly SecretType[] = ["x25519", "p-256", "ed25519", ...PAIRING];
const TYPES: readonly SecretType[] = [...SYMMETRIC, ...ASYMMETRIC, "link-secret"];

/** BLS12-381 is large, and a vault that serves only channels never needs it. */
export function loadBbs(): Promise<typeof import("./bbs.ts")> {
  return import("./bbs.ts");
}

export function checkType(type: SecretType, allowed: readonly SecretType[], purpose: string): void {
  if (!allowed.includes(type)) {
    const needed = allowed.join(" or ");
    throw new ParsimonyError(
      "wrong_secret_type",
      `${purpose} needs a secret of type ${needed}, not ${quote(String(type))}`,
    );
  }
}

export function lengthOf({ type, length }: SecretOptions): number {
  checkType(type, TYPES, "The vault");
  if (type === "buffer") {
    checkLimit(readInteger(length ?? 32, "A buffer's length", 1), MAX_SECRET_BYTES, "bytes in a secret");
    return length ?? 32;
  }
  const fixed = type === "aes-128" ? 16 : 32;
  if ((length ?? fixed) !== fixed) {
    throw malformed(`A secret of type ${type} has ${fixed} bytes, not ${length}`);
  }
  return fixed;
}

async function isInRange({ type, bytes }: Secret): Promise<boolean> {
  if (type === "p-256") return p256.utils.isValidSecretKey(bytes);
  return PAIRING.includes(type) || type === "link-secret" ? (await loadBbs()).isScalar(bytes) : true;
}

export async function randomSecret(options: SecretOptions): Promise<Secret> {
  for (;;) {
    const secret = { type: options.type, bytes: randomBytes(lengthOf(options)) };
    if (await isInRange(secret)) return secret;
  }
}

export async function secretFrom(
  bytes: Uint8Array,
  { type, length = bytes.length }: SecretOptions,
): Promise<Secret> {
  if (lengthOf({ type, length }) !== bytes.length) {
    throw malformed(`Expected ${length} bytes, not ${bytes.length}`);
  }
  const secret = { type, bytes: new Uint8Array(bytes) };
  if (!await isInRange(secret)) throw malformed(`The bytes are zero or out of range for type ${type}`);
  return secret;
}

export async function publicKeyOf({ type, bytes }: Secret): Promise<Uint8Array> {
  checkType(type, ASYMMETRIC, "A public key");
  if (PAIRING.includes(type)) return (await loadBbs()).publicKeyOf(bytes);
  if (type === "p-256") return p256.getPublicKey(bytes, false);
  return (type === "x25519" ? x25519 : ed25519).getPublicKey(bytes);
}

export function agree({ type, bytes }: Secret, peer: Uint8Array): Uint8Array {
  checkType(type, ["x25519", "p-256"], "ECDH");
  try {
    return type === "x25519"
      ? x25519.getSharedSecret(bytes, peer)
      : p256.getSharedSecret(bytes, peer).slice(1);
  } catch (cause) {
    throw malformed(`The peer's public key is not a usable ${type} key`, { cause });
  }
}

export function signWith({ type, bytes }: Secret, message: Uint8Array): Uint8Array {
  checkType(type, ["ed25519", "p-256"], "Signing");
  return type === "ed25519"
    ? ed25519.sign(message, bytes)
    : p256.sign(message, bytes, { extraEntropy: true });
}
