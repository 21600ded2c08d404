// What a verifier asks for.
import { MAX_ATTRIBUTES, MAX_AUDIENCE_LENGTH, MAX_REQUEST_CREDENTIALS } from "../internal/limits.ts";
import {
  checkLimit,
  malformed,
  readArray,
  readDocument,
  readId,
  readObject,
  readString,
} from "../internal/shape.ts";
import { quote } from "../internal/text.ts";
import { type IssuerDefinition, readDefinition } from "./definition.ts";
import { readTime } from "./lifetime.ts";
import { typeOf } from "./schema.ts";

/** Asks for one credential. */
export interface CredentialQuery {
  /** The issuer that the verifier trusts for it. */
  readonly issuer: IssuerDefinition;
  /** The attributes to show. All others stay hidden. */
  readonly reveal?: readonly string[];
}

/** Holds each query to the attribute names of its own schema. */
export type CheckedQueries<Q extends readonly CredentialQuery[]> = {
  readonly [I in keyof Q]: {
    readonly issuer: IssuerDefinition;
    readonly reveal?: readonly (keyof Q[I]["issuer"]["schema"]["attributes"])[];
  };
};

/** From verifier to holder. Plain JSON. */
export interface ProofRequest<Q extends readonly CredentialQuery[] = readonly CredentialQuery[]> {
  /** The kind of document. */
  readonly type: "parsimony/proof-request";
  /** Its format. */
  readonly version: 1;
  /** Whom the proof is for. */
  readonly audience: string;
  /** Random, and good for one proof. */
  readonly challenge: string;
  /** When the challenge lapses. */
  readonly validUntil: string;
  /** What is asked for. One holder must have them all. */
  readonly credentials: Q;
}

export type CheckedRequest = ProofRequest<Required<CredentialQuery>[]>;

/** Checks the form of a request that came as JSON. */
export function readRequest(value: unknown): ProofRequest {
  return checkRequest(value);
}

export function checkRequest(value: unknown): CheckedRequest {
  const fields = readDocument(value, "proof-request", ["audience", "challenge", "validUntil", "credentials"]);
  const credentials = readArray(fields.credentials, `the request's "credentials"`, MAX_REQUEST_CREDENTIALS)
    .map(readQuery);
  if (credentials.length === 0) throw malformed("A request must ask for at least one credential");
  if (new Set(credentials.map(({ issuer }) => issuer.id)).size < credentials.length) {
    throw malformed("A request names an issuer twice, and one credential could answer for both");
  }
  const attributes = credentials.flatMap(({ issuer }) => Object.keys(issuer.schema.attributes));
  checkLimit(attributes.length, MAX_ATTRIBUTES, "attributes in the request's schemas");
  return {
    type: "parsimony/proof-request",
    version: 1,
    audience: readAudience(fields.audience),
    challenge: readId(fields.challenge, "The challenge"),
    validUntil: readTime(fields.validUntil, `The request's "validUntil"`),
    credentials,
  };
}

export function readAudience(value: unknown): string {
  const audience = readString(value, "The audience", MAX_AUDIENCE_LENGTH);
  if (audience === "") throw malformed("The audience is empty");
  return audience;
}

function readQuery(value: unknown): Required<CredentialQuery> {
  const fields = readObject(value, "A requested credential", ["issuer", "reveal"]);
  const issuer = readDefinition(fields.issuer);
  const reveal = new Set<string>();
  for (const entry of readArray(fields.reveal ?? [], '"reveal"', MAX_ATTRIBUTES)) {
    const name = readString(entry, "A name to reveal");
    typeOf(issuer.schema, name);
    if (reveal.has(name)) throw malformed(`${quote(name)} is to be revealed twice`);
    reveal.add(name);
  }
  return { issuer, reveal: [...reveal] };
}
