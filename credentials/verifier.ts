import { decodePublicKey } from "../bbs/pairing.ts";
import { decodeBase64Url, equalBytes, hexToBytes, randomId } from "../internal/bytes.ts";
import type { Clock } from "../internal/clock.ts";
import { ParsimonyError } from "../internal/errors.ts";
import { readObject } from "../internal/shape.ts";
import { quote } from "../internal/text.ts";
import { memoryStore } from "../vault/memory_store.ts";
import type { Store } from "../vault/store.ts";
import { proofHolds, readProof } from "./check_proof.ts";
import { dayOf } from "../internal/day.ts";
import { digestOf } from "../internal/json.ts";
import { timeAfter } from "./lifetime.ts";
import { type Bound, HANDSHAKE } from "./proof.ts";
import {
  type CheckedQueries,
  checkRequest,
  type CredentialQuery,
  type ProofRequest,
  readAudience,
} from "./request.ts";
import type { Attributes } from "./schema.ts";

const CHALLENGE_LIFETIME_MS = 900_000;

/** Options of `createVerifier`. */
export interface VerifierOptions {
  /** The name by which holders know this verifier, such as its origin. */
  audience: string;
  /** Holds open challenges, which are not secret. Servers may share it. In memory by default. */
  store?: Store;
  /** `Date.now` by default. */
  clock?: Clock;
}

/** What was proved of the credential that `Q` asked for. */
export interface VerifiedCredential<Q extends CredentialQuery = CredentialQuery> {
  /** The id of its issuer definition. */
  issuer: string;
  /** The revealed attributes. One that is proved absent is left out. */
  claims: Pick<
    Attributes<Q["issuer"]["schema"]>,
    & ("reveal" extends keyof Q ? NonNullable<Q["reveal"]>[number] : never)
    & keyof Attributes<Q["issuer"]["schema"]>
  >;
  /** The last day on which it is valid. */
  expires: string;
}

/** Asks for proofs and checks them. */
export interface Verifier {
  /** Makes a request with a fresh challenge, which lapses after `lifetime` milliseconds (15 minutes). */
  request<const Q extends readonly CredentialQuery[]>(
    options: { credentials: Q & CheckedQueries<Q>; lifetime?: number },
  ): Promise<ProofRequest<Q>>;
  /**
   * Checks everything about a proof, and returns only what it proved. Only a success uses up the challenge.
   * Fails with `malformed`, `wrong_audience`, `unknown_issuer`, `wrong_challenge`, `missing_claim`,
   * `expired` or `bad_proof`.
   */
  verify<Q extends readonly CredentialQuery[]>(
    proof: unknown,
    request: ProofRequest<Q>,
  ): Promise<{ credentials: { [I in keyof Q]: VerifiedCredential<Q[I]> } }>;
}

/** Makes a verifier. It has no secrets, and so needs no vault. */
export function createVerifier(options: VerifierOptions): Verifier {
  const audience = readAudience(options.audience);
  const { clock = Date.now, store = memoryStore({ clock }) } = options;
  const keyOf = ({ challenge }: ProofRequest): string => `verifier/1/${challenge}`;
  const spent = (): ParsimonyError =>
    new ParsimonyError(
      "wrong_challenge",
      "The challenge was used already, has lapsed or was not made here; make a new request",
    );

  return {
    async request(wanted) {
      // An option that we ignored would look like a check that was made.
      readObject(wanted, "The request's options", ["credentials", "lifetime"]);
      const { credentials, lifetime = CHALLENGE_LIFETIME_MS } = wanted;
      const request = checkRequest({
        type: "parsimony/proof-request",
        version: 1,
        audience,
        challenge: randomId(),
        validUntil: timeAfter(clock(), lifetime),
        credentials,
      });
      for (const { issuer } of request.credentials) {
        decodePublicKey(decodeBase64Url(issuer.publicKey, "The key"));
      }
      await store.set(keyOf(request), hexToBytes(digestOf(request)), { expireIn: lifetime });
      return request as never;
    },

    async verify(proof, given) {
      const request = checkRequest(given);
      if (request.audience !== audience) {
        throw new ParsimonyError(
          "wrong_audience",
          `The request is for ${quote(request.audience)}, not ${quote(audience)}`,
        );
      }
      const { shown, bytes } = readProof(proof, request);
      const expired = shown.find(({ expires }) => expires < dayOf(clock()));
      if (expired) throw new ParsimonyError("expired", `The credential expired after ${expired.expires}`);
      const digest = await store.get(keyOf(request));
      if (!digest || Date.parse(request.validUntil) <= clock()) throw spent();
      if (!equalBytes(digest, hexToBytes(digestOf(request)))) {
        throw new ParsimonyError("wrong_challenge", "The request was changed after it was made");
      }
      if (!proofHolds(request, shown, bytes, (options as Bound)[HANDSHAKE])) {
        throw new ParsimonyError(
          "bad_proof",
          "The proof does not hold: it was altered, or its claims were never signed",
        );
      }
      if (!await store.take(keyOf(request))) throw spent();
      return { credentials: shown as never };
    },
  };
}
