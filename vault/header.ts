// A stored vault's header: its random master key, sealed under the passphrase or raw key.
import { scryptAsync } from "@noble/hashes/scrypt.js";
import { sha256 } from "@noble/hashes/sha2.js";
import { assertBytes, encodeBase64Url, encodeUtf8, randomBytes } from "../internal/bytes.ts";
import { hasCode, ParsimonyError } from "../internal/errors.ts";
import { canonicalBytes, parseJson } from "../internal/json.ts";
import { MAX_KDF_BYTES } from "../internal/limits.ts";
import {
  checkLimit,
  malformed,
  readBytes,
  readDocument,
  readInteger,
  readObject,
  readString,
} from "../internal/shape.ts";
import { seal, type SealingKey, unseal } from "./sealing.ts";
import { createVault } from "./vault.ts";

/** What opens a stored vault. */
export type VaultKey =
  | {
    /** Stretched with scrypt, after Unicode normalisation. */
    passphrase: string;
  }
  | {
    /** 32 random bytes, for places that cannot spare scrypt's time and memory. */
    key: Uint8Array;
  };

interface Scrypt {
  N: number;
  r: number;
  p: number;
  salt: string;
}

const LABEL = "vault/header";
const SEALED_KEY_BYTES = 81;

export async function sealingKeyFrom(bytes: Uint8Array): Promise<SealingKey> {
  const vault = createVault();
  return { vault, secret: await vault.importSecret(bytes, { type: "buffer" }) };
}

export async function writeHeader(masterKey: Uint8Array, vaultKey: VaultKey): Promise<Uint8Array> {
  const scrypt = "passphrase" in vaultKey
    ? { N: 2 ** 17, r: 8, p: 1, salt: encodeBase64Url(randomBytes(32)) }
    : undefined;
  const sealedKey = encodeBase64Url(await seal(await outerKey(vaultKey, scrypt), LABEL, masterKey));
  const body = { type: "parsimony/vault", version: 1, scrypt, sealedKey };
  return canonicalBytes({ ...body, checksum: checksumOf(body) });
}

/** Gives the master key. */
export async function openHeader(bytes: Uint8Array, vaultKey: VaultKey): Promise<Uint8Array> {
  const { scrypt, sealedKey } = readHeader(bytes);
  const kind = scrypt ? "passphrase" : "key";
  if (!(kind in vaultKey)) throw new ParsimonyError("wrong_passphrase", `This vault opens with a ${kind}`);
  try {
    return await unseal(await outerKey(vaultKey, scrypt), LABEL, sealedKey);
  } catch (error) {
    // The checksum has ruled out damage.
    if (hasCode(error, "damaged")) {
      throw new ParsimonyError("wrong_passphrase", `Wrong ${kind} for this vault`);
    }
    throw error;
  }
}

function checksumOf(body: unknown): string {
  return encodeBase64Url(sha256(canonicalBytes(body)));
}

function readHeader(bytes: Uint8Array): { scrypt?: Scrypt; sealedKey: Uint8Array } {
  try {
    const { checksum, ...body } = readDocument(parseJson(bytes, "The header"), "vault", [
      "scrypt",
      "sealedKey",
      "checksum",
    ]);
    if (checksum !== checksumOf(body)) throw malformed("Its checksum is wrong");
    return {
      scrypt: body.scrypt === undefined ? undefined : readScrypt(body.scrypt),
      sealedKey: readBytes(body.sealedKey, "The sealed key", SEALED_KEY_BYTES),
    };
  } catch (cause) {
    if (!hasCode(cause, "malformed")) throw cause;
    throw new ParsimonyError(
      "damaged",
      `The vault's header is damaged; restore it from a backup (${cause.message})`,
      { cause },
    );
  }
}

function readScrypt(value: unknown): Scrypt {
  const fields = readObject(value, "scrypt", ["N", "r", "p", "salt"]);
  const N = readInteger(fields.N, "scrypt's N", 2 ** 14);
  const r = readInteger(fields.r, "scrypt's r", 8, 32);
  const p = readInteger(fields.p, "scrypt's p", 1, 16);
  checkLimit(128 * N * r * p, MAX_KDF_BYTES, "bytes for the vault's passphrase KDF");
  if ((N & (N - 1)) !== 0) throw malformed("scrypt's N must be a power of two");
  return { N, r, p, salt: encodeBase64Url(readBytes(fields.salt, "scrypt's salt", 32)) };
}

async function outerKey(vaultKey: VaultKey, scrypt?: Scrypt): Promise<SealingKey> {
  if ("passphrase" in vaultKey === "key" in vaultKey) {
    throw new TypeError("Give either a passphrase or a key");
  }
  if ("key" in vaultKey) {
    assertBytes(vaultKey.key, "key");
    if (vaultKey.key.length !== 32) {
      throw malformed(`A vault's key must be 32 bytes, not ${vaultKey.key.length}`);
    }
    return sealingKeyFrom(vaultKey.key);
  }
  const passphrase = readString(vaultKey.passphrase, "The passphrase").normalize("NFKC");
  if (passphrase === "") throw malformed("The passphrase is empty");
  const { salt, ...cost } = scrypt!;
  return sealingKeyFrom(
    await scryptAsync(encodeUtf8(passphrase), readBytes(salt, "The salt", 32), { ...cost, dkLen: 32 }),
  );
}
