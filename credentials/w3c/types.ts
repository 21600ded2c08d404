import type { Resolver } from "../../entity/resolver.ts";
import type { Clock } from "../../internal/clock.ts";
import type { Json, JsonObject } from "../../internal/json.ts";
import type { SecretHandle, Vault } from "../../vault/types.ts";

/** A W3C Verifiable Credential. Plain JSON. */
export type W3cCredential = JsonObject & {
  /** Its issuer's DID, alone or as the `id` of an object. */
  readonly issuer: string | (JsonObject & { readonly id: string });
};

/** Where JSON-LD contexts come from. None is ever fetched. */
export interface ContextOptions {
  /** Context documents, each `{ "@context": … }`, by URL. The standard ones are built in. */
  contexts?: Readonly<Record<string, unknown>>;
}

/** An issuer's signing key. */
export interface IssuerKey {
  /** The vault that holds it. */
  vault: Vault;
  /** A secret of type `"bbs"`, used for nothing but W3C credentials. */
  key: SecretHandle;
}

/** Options of `issueCredential`. */
export interface IssueOptions extends IssuerKey, ContextOptions {
  /** JSON pointers to what the holder can never hide. The issuer and the validity dates are always added. */
  mandatory?: readonly string[];
  /** The key's id in the issuer's DID document. By default `<issuer>#<Multikey>`. */
  verificationMethod?: string;
}

/** Options of `deriveCredential`. */
export interface DeriveOptions extends ContextOptions {
  /** JSON pointers to what is shown besides the mandatory fields. */
  reveal?: readonly string[];
  /** The verifier's fresh value. Without one, the result can be replayed. */
  presentationHeader?: Uint8Array;
}

/** What `deriveCredential` gives. */
export interface Derivation {
  /** What to send to the verifier. */
  credential: W3cCredential;
  /** The ids in it, other than the issuer's. Each can link presentations, so warn the holder. */
  disclosedIds: string[];
}

/** Options of `verifyCredential`. */
export interface VerifyOptions extends ContextOptions {
  /** The DIDs that you trust. No other is resolved. */
  issuers: readonly string[];
  /** The value that the proof must have been derived for. */
  presentationHeader?: Uint8Array;
  /** The exact `@context` that the credential must have. It fixes what each field's name means. */
  expectedContext?: Json;
  /** Asked before the built-in `did:key` and `did:web`. For `did:ockam`, pass a registry client. */
  resolver?: Resolver;
  /** Fetches `did:web` documents. The platform's by default. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** `Date.now` by default. */
  clock?: Clock;
}
