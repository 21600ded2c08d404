// The vault's operations on BLS12-381, loaded on first use.
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { assertAllBytes, EMPTY } from "../bbs/arguments.ts";
import { signBlind } from "../bbs/blind.ts";
import { settingFor, sign } from "../bbs/engine.ts";
import { decodeScalar, encodePoints, encodeScalar, Fr, randomScalar, respondWith } from "../bbs/group.ts";
import { sumSecret } from "../bbs/msm.ts";
import { derivePublicKey } from "../bbs/pairing.ts";
import { createGenerators, IETF_SHA_256, PLUS } from "../bbs/suite.ts";
import type { LinkSecretCommitment, Vault } from "./types.ts";

export function isScalar(bytes: Uint8Array): boolean {
  return Fr.isValidNot0(bytesToNumberBE(bytes));
}

export function publicKeyOf(secretKey: Uint8Array): Uint8Array {
  return derivePublicKey(bytesToNumberBE(secretKey));
}

export function signMessages(
  secretKey: Uint8Array,
  publicKey: Uint8Array,
  { scheme = "bbs+", header, messages }: Parameters<Vault["bbsSign"]>[0],
): Uint8Array {
  if (scheme !== "bbs+" && scheme !== "ietf") throw new TypeError('scheme must be "bbs+" or "ietf"');
  return sign(scheme === "ietf" ? IETF_SHA_256 : PLUS, { secretKey, publicKey, header, messages });
}

export function signHidden(
  secretKey: Uint8Array,
  publicKey: Uint8Array,
  { header = EMPTY, scalars, context, nonce }: Parameters<Vault["bbsBlindSign"]>[0],
): Uint8Array {
  assertAllBytes({ header, context, nonce });
  const setting = settingFor(PLUS, publicKey, header, scalars.length);
  const known = new Map<number, bigint>();
  for (const [i, scalar] of scalars.entries()) {
    if (scalar === null) continue;
    assertAllBytes({ scalar });
    known.set(i + 1, decodeScalar(scalar, `Message ${i}`));
  }
  return signBlind(setting, bytesToNumberBE(secretKey), context, known, nonce);
}

/** The mask lives only in `respond`, so no other operation of the vault can reach it. */
export function commitLinkSecret(
  secretBytes: Uint8Array,
): Omit<LinkSecretCommitment, "mask"> & { respond(challenge: Uint8Array): Uint8Array } {
  const [secret, mask] = [bytesToNumberBE(secretBytes), randomScalar()];
  // After Q1 and the generator of s.
  const base = createGenerators(PLUS, 3).points[2];
  return {
    secretPoint: encodePoints([sumSecret([[base, secret]])]),
    maskPoint: encodePoints([sumSecret([[base, mask]])]),
    respond(challenge) {
      assertAllBytes({ challenge });
      // A challenge of zero would give the mask itself; decoding refuses it.
      return encodeScalar(respondWith(mask, decodeScalar(challenge, "The challenge"), secret));
    },
  };
}
