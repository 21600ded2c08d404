// The proof document, and the one challenge that covers it.
import { SCALAR_BYTES } from "../bbs/group.ts";
import { proofLength } from "../bbs/proof.ts";
import { hashToScalar, PLUS } from "../bbs/suite.ts";
import { concatBytes, encodeUint64 } from "../internal/bytes.ts";
import { canonicalBytes } from "../internal/json.ts";
import { slotCount } from "./encoding.ts";
import type { CheckedRequest } from "./request.ts";
import type { AttributeValue } from "./schema.ts";

/** From holder to verifier. Nothing in it counts until `Verifier.verify` returns it. Plain JSON. */
export interface Proof {
  /** The kind of document. */
  readonly type: "parsimony/proof";
  /** Its format. */
  readonly version: 1;
  /** The request's audience. */
  readonly audience: string;
  /** The request's challenge. */
  readonly challenge: string;
  /** What it shows of each credential. `null` stands for an absent optional value. */
  readonly credentials: readonly {
    readonly issuer: string;
    readonly revealed: { readonly [name: string]: AttributeValue | null };
    readonly expires: string;
  }[];
  /** The zero-knowledge proof, in base64url. */
  readonly proof: string;
}

/** The request alone fixes it, so it tells nothing about the holder. */
export function proofBytesFor({ credentials }: CheckedRequest): number {
  const hiddenCounts = credentials.map(({ issuer, reveal }) => slotCount(issuer.schema) - reveal.length - 1);
  return hiddenCounts.reduce((sum, hidden) => sum + proofLength(hidden), SCALAR_BYTES);
}

/** Names the option by which a gate ties a proof to its handshake hash. No entry point exports it. */
export const HANDSHAKE: unique symbol = Symbol("handshake");

export interface Bound {
  [HANDSHAKE]?: Uint8Array;
}

/** A proof made inside a channel has a tag of its own, so no other can stand in for it. */
export function challengeFor(
  request: CheckedRequest,
  statements: readonly Uint8Array[],
  handshake?: Uint8Array,
): bigint {
  const parts = [canonicalBytes(request), ...statements, ...handshake ? [handshake] : []];
  const input = concatBytes(...parts.flatMap((part) => [encodeUint64(part.length), part]));
  return hashToScalar(PLUS, input, handshake ? "PARSIMONY_CHANNEL_PROOF_V1_" : "PARSIMONY_PROOF_V1_");
}
