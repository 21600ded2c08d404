import { verifyProof } from "../../bbs/ietf.ts";
import { hashData, verifyClaim } from "../../entity/claim.ts";
import type { Resolution } from "../../entity/history.ts";
import { decodeMultibase, decodeMultikey, isSignedBy } from "../../entity/keys.ts";
import { keyResolver } from "../../entity/resolver.ts";
import { assertBytes, encodeUtf8, equalBytes } from "../../internal/bytes.ts";
import { ignoring, ParsimonyError } from "../../internal/errors.ts";
import { quote } from "../../internal/text.ts";
import { checkAgainstGraph, checkDates, issuerOf, type Proof, readSecured } from "./credential.ts";
import { webResolver } from "./did_web.ts";
import { openGraphReader } from "./graph.ts";
import { readDerivedProof } from "./proof_value.ts";
import { checkSpelling } from "./spelling.ts";
import { canonicalLabels, statementsOf } from "./statements.ts";
import { checkTerms, sealFor } from "./terms.ts";
import { headerFor } from "./transform.ts";
import type { VerifyOptions, W3cCredential } from "./types.ts";

/**
 * Checks a derived `bbs-2023` credential, or an `eddsa-jcs-2022` one: that you trust its issuer, that the key is
 * that issuer's for assertions, the proof, the validity dates, and the presentation header if you expect one.
 * Gives the credential with no proof, and with nothing that the proof does not cover.
 */
export async function verifyCredential(presented: unknown, options: VerifyOptions): Promise<W3cCredential> {
  const { issuers, presentationHeader, clock = Date.now } = options;
  if (!Array.isArray(issuers)) throw new TypeError("issuers must be an array of DIDs");
  if (presentationHeader !== undefined) assertBytes(presentationHeader, "presentationHeader");
  const { document, proof } = readSecured(presented, ["bbs-2023", "eddsa-jcs-2022"]);
  const issuer = issuerOf(document);
  if (!issuers.includes(issuer)) {
    throw new ParsimonyError(
      "unknown_issuer",
      `The credential's issuer ${quote(issuer)} is not a trusted one`,
    );
  }
  const proved = await (proof.cryptosuite === "bbs-2023" ? verifyBbs : verifyEddsa)(document, proof, options);
  checkDates(document, proof, clock);
  return proved;
}

async function resolveIssuer(document: W3cCredential, options: VerifyOptions): Promise<Resolution> {
  const did = issuerOf(document);
  const builtIn = did.startsWith("did:key:") ? keyResolver : webResolver(options);
  const resolution = await options.resolver?.resolve(did).catch(ignoring("unsupported")) ??
    await builtIn.resolve(did);
  if (resolution.revoked) throw new ParsimonyError("entity_revoked", `The issuer ${quote(did)} is revoked`);
  if (resolution.document.id !== did) {
    throw new ParsimonyError("unknown_key", `The document found for ${quote(did)} is another DID's`);
  }
  return resolution;
}

function assertionKey({ document }: Resolution, { verificationMethod }: Proof, type: string): string {
  const key = document.verificationMethod.find(({ id, controller }) =>
    id === verificationMethod && controller === document.id && document.assertionMethod.includes(id)
  )?.publicKeyMultibase;
  if (key && decodeMultikey(key).type === type) return key;
  throw new ParsimonyError(
    "unknown_key",
    `The issuer has no ${type} key ${quote(verificationMethod)} for assertions`,
  );
}

async function verifyBbs(
  document: W3cCredential,
  proof: Proof,
  options: VerifyOptions,
): Promise<W3cCredential> {
  const { labelMap, mandatoryIndexes, selectiveIndexes, ...derived } = readDerivedProof(proof.proofValue);
  if (options.presentationHeader && !equalBytes(options.presentationHeader, derived.presentationHeader)) {
    throw new ParsimonyError("wrong_challenge", "The proof was derived for another presentation header");
  }
  checkTerms(document, proof, options.expectedContext);
  const reader = await openGraphReader(options);
  const graph = await reader.read(document);
  checkAgainstGraph(document, graph);
  const key = assertionKey(await resolveIssuer(document, options), proof, "bbs");
  const refusal = new ParsimonyError(
    "bad_proof",
    "The credential was altered, or its issuer never signed it",
  );

  const canonical = await canonicalLabels(graph.quads);
  const labels = new Map([...canonical].map(([name, label]) => [name, labelMap.get(label)!]));
  // With one label for two objects, a holder could show one signed object as two.
  const distinct = new Set([...labels.values()].filter((label) => label !== undefined));
  if (distinct.size !== labels.size || labelMap.size !== labels.size) throw refusal;
  const statements = await statementsOf(graph.quads, labels);
  const isMandatory = new Set(mandatoryIndexes);
  const mandatory = statements.filter((_, i) => isMandatory.has(i));
  const chosen = statements.filter((_, i) => !isMandatory.has(i));
  if (mandatory.length !== mandatoryIndexes.length || chosen.length !== selectiveIndexes.length) {
    throw refusal;
  }
  const holds = verifyProof({
    publicKey: decodeMultikey(key).bytes,
    proof: derived.proof,
    header: await headerFor(reader, document, proof, mandatory),
    disclosed: new Map(selectiveIndexes.map((index, i) => [index, encodeUtf8(chosen[i])])),
    nonce: derived.presentationHeader,
  });
  if (!holds) throw refusal;
  return (await checkSpelling(document, graph, reader)).signed as W3cCredential;
}

/** This suite signs the JSON itself, context and all, so it needs no JSON-LD. */
async function verifyEddsa(
  document: W3cCredential,
  proof: Proof,
  options: VerifyOptions,
): Promise<W3cCredential> {
  const { presentationHeader, expectedContext, clock, resolver } = options;
  if (presentationHeader) {
    throw new ParsimonyError("wrong_challenge", "An eddsa-jcs-2022 proof has no presentation header");
  }
  if (expectedContext !== undefined && sealFor(expectedContext) !== sealFor(document["@context"])) {
    throw new ParsimonyError("bad_proof", `The credential's "@context" is not the expected one`);
  }
  const resolution = await resolveIssuer(document, options);
  const secured = { ...document, proof };
  if (resolution.retired.some(({ key }) => proof.verificationMethod === `${resolution.document.id}#${key}`)) {
    // A retired key counts only for the claims that the registry had before the rotation.
    await verifyClaim(secured, { resolver, clock });
    return document;
  }
  const signature = decodeMultibase(proof.proofValue, "The proof's value");
  if (!isSignedBy(assertionKey(resolution, proof, "ed25519"), hashData(secured), signature)) {
    throw new ParsimonyError("bad_signature", "The credential was altered, or its issuer never signed it");
  }
  return document;
}
