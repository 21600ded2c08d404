// The verifier's checks that need no state.
import { Reader } from "../bbs/group.ts";
import { pairingsHold } from "../bbs/pairing.ts";
import { openProof } from "../bbs/proof.ts";
import { ParsimonyError } from "../internal/errors.ts";
import { MAX_REQUEST_CREDENTIALS } from "../internal/limits.ts";
import { malformed, readArray, readBytes, readDocument, readId, readObject } from "../internal/shape.ts";
import { quote } from "../internal/text.ts";
import { readAttributes } from "./attributes.ts";
import { readDay } from "../internal/day.ts";
import { LINK_SLOT, scalarsBySlot, settingOf } from "./encoding.ts";
import { challengeFor, proofBytesFor } from "./proof.ts";
import { type CheckedRequest, type CredentialQuery, readAudience } from "./request.ts";
import type { Attributes } from "./schema.ts";

export interface Shown {
  issuer: string;
  claims: Attributes;
  expires: string;
}

/** Reads a proof as an answer to `request`. What it shows is not yet proved. */
export function readProof(value: unknown, request: CheckedRequest): { shown: Shown[]; bytes: Uint8Array } {
  const fields = readDocument(value, "proof", ["audience", "challenge", "credentials", "proof"]);
  const audience = readAudience(fields.audience);
  if (audience !== request.audience) {
    throw new ParsimonyError(
      "wrong_audience",
      `The proof is for ${quote(audience)}, not ${quote(request.audience)}`,
    );
  }
  const entries = readArray(fields.credentials, `the proof's "credentials"`, MAX_REQUEST_CREDENTIALS)
    .map((entry) => readObject(entry, "A credential in the proof", ["issuer", "revealed", "expires"]));
  for (const [i, entry] of entries.entries()) {
    const issuer = readId(entry.issuer, `The proof's "issuer"`, 64);
    if (issuer !== request.credentials[i]?.issuer.id) {
      throw new ParsimonyError("unknown_issuer", `The request does not trust issuer ${issuer}`);
    }
  }
  if (readId(fields.challenge, "The challenge") !== request.challenge) {
    throw new ParsimonyError("wrong_challenge", "The proof answers another request");
  }
  return {
    shown: request.credentials.map((query, i) => readShown(entries[i], query)),
    bytes: readBytes(fields.proof, `The "proof" field`, proofBytesFor(request)),
  };
}

function readShown(
  entry: Record<string, unknown> | undefined,
  { issuer, reveal }: Required<CredentialQuery>,
): Shown {
  if (!entry) {
    throw new ParsimonyError("missing_claim", `The proof lacks the ${quote(issuer.schema.name)} credential`);
  }
  const revealed = readObject(entry.revealed, `The proof's "revealed"`);
  const missing = reveal.find((name) => !Object.hasOwn(revealed, name));
  if (missing !== undefined) {
    throw new ParsimonyError("missing_claim", `The proof does not reveal ${quote(missing)}`);
  }
  if (Object.keys(revealed).length > reveal.length) {
    throw malformed("The proof reveals an attribute that was not asked for");
  }
  return {
    issuer: issuer.id,
    claims: readAttributes(issuer.schema, revealed, reveal),
    expires: readDay(entry.expires, "The expiry"),
  };
}

/** Tells whether one holder has the issuers' signatures on all that is shown. */
export function proofHolds(
  request: CheckedRequest,
  shown: readonly Shown[],
  bytes: Uint8Array,
  handshake?: Uint8Array,
): boolean {
  const reader = new Reader(bytes, proofBytesFor(request), "The proof");
  const challenge = reader.scalar();
  const openings = request.credentials.map(({ issuer, reveal }, i) => {
    const disclosed = scalarsBySlot(
      issuer.schema,
      { attributes: shown[i].claims, expires: shown[i].expires },
      reveal,
    );
    return openProof(settingOf(issuer), reader, disclosed, challenge);
  });
  return challengeFor(request, openings.map(({ statement }) => statement), handshake) === challenge &&
    new Set(openings.map(({ responses }) => responses.get(LINK_SLOT))).size === 1 &&
    pairingsHold(openings.map(({ pairing }) => pairing));
}
