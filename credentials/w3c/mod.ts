/**
 * W3C Verifiable Credentials with selective disclosure: the baseline of the `bbs-2023` cryptosuite, for exchange
 * with other wallets and verifiers.
 *
 * ```ts
 * import { deriveCredential, issueCredential, verifyCredential } from "@parsimony/core/credentials/w3c";
 * import { createVault } from "@parsimony/core/vault";
 *
 * const vault = createVault();
 * const issued = await issueCredential({
 *   "@context": ["https://www.w3.org/ns/credentials/v2", { "@vocab": "https://town.example/terms#" }],
 *   type: ["VerifiableCredential"],
 *   credentialSubject: { name: "Ada", town: "Oslo" },
 * }, { vault, key: await vault.ensureSecret("w3c", { type: "bbs" }) });
 *
 * const { credential } = await deriveCredential(issued, { reveal: ["/credentialSubject/town"] });
 * const proved = await verifyCredential(credential, { issuers: [issued.issuer as string] });
 * console.log(proved.credentialSubject);
 * ```
 *
 * @module
 */
export { type ErrorCode, ParsimonyError } from "../../internal/errors.ts";
export { deriveCredential } from "./derive.ts";
export { issueCredential, issuerDocument } from "./issue.ts";
export type {
  ContextOptions,
  Derivation,
  DeriveOptions,
  IssueOptions,
  IssuerKey,
  VerifyOptions,
  W3cCredential,
} from "./types.ts";
export { verifyCredential } from "./verify.ts";
