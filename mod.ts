/**
 * Parsimony: prove what you must, and nothing more. These are the everyday exports; signatures alone are in
 * `@parsimony/core/bbs`, and a store on disk is in `@parsimony/core/vault/file`.
 *
 * ```ts
 * import { createIssuer, createVerifier, openWallet } from "@parsimony/core";
 *
 * const issuer = await createIssuer({ schema: { name: "permit", attributes: { name: "string", town: "string" } } });
 * const wallet = await openWallet();
 * const offer = await issuer.offer({ name: "Ada", town: "Oslo" });
 * await wallet.accept(await issuer.issue(await wallet.request(offer)));
 *
 * const verifier = createVerifier({ audience: "pool.example" });
 * const request = await verifier.request({ credentials: [{ issuer: issuer.definition, reveal: ["town"] }] });
 * const proof = await wallet.present(request, { audience: "pool.example" });
 * console.log(await verifier.verify(proof, request));
 * ```
 *
 * @module
 */
export {
  type Attributes,
  createIssuer,
  createVerifier,
  type Credential,
  defineSchema,
  type ErrorCode,
  type Issuer,
  type IssuerDefinition,
  openIssuer,
  openWallet,
  ParsimonyError,
  type Proof,
  type ProofRequest,
  readDefinition,
  type Schema,
  type Status,
  type Verifier,
  type Wallet,
} from "./credentials/mod.ts";
export { type Claim, type Entity, openEntity, verifyClaim } from "./entity/mod.ts";
export { createRegistryClient, type RegistryClient } from "./entity/registry/mod.ts";
export { createVault, memoryStore, openVault, type Store, type Vault } from "./vault/mod.ts";
export { type Channel, createChannel, createChannelListener } from "./channel/mod.ts";
export { createGate, enterGate } from "./credentials/mod.ts";
export { createNode, echoWorker, hopWorker, type Node, type Worker } from "./routing/mod.ts";
