import { readIdentifier } from "../../entity/claim.ts";
import { type DidDocument, documentFor, parseDid } from "../../entity/did.ts";
import { encodeMultikey } from "../../entity/keys.ts";
import { encodeUtf8, randomBytes } from "../../internal/bytes.ts";
import { ParsimonyError } from "../../internal/errors.ts";
import { malformed } from "../../internal/shape.ts";
import { quote } from "../../internal/text.ts";
import { copyDocument, datesOf, issuerOf, readCredential } from "./credential.ts";
import { webAddressOf } from "./did_web.ts";
import { openGraphReader } from "./graph.ts";
import { readPointers } from "./pointers.ts";
import { writeBaseProof } from "./proof_value.ts";
import { sealFor } from "./terms.ts";
import { transform } from "./transform.ts";
import type { IssueOptions, IssuerKey, W3cCredential } from "./types.ts";

async function keyOf({ vault, key }: IssuerKey): Promise<{ publicKey: Uint8Array; multikey: string }> {
  if ((await vault.getAttributes(key)).type !== "bbs") {
    throw new ParsimonyError("wrong_secret_type", 'A W3C credential needs a key of type "bbs"');
  }
  const publicKey = await vault.getPublicKey(key);
  return { publicKey, multikey: encodeMultikey("bbs", publicKey) };
}

/** Refuses an issuer for which no verifier could find this key. */
function checkIssuer(did: string, multikey: string): void {
  if (!/^did:[a-z0-9]+:[\w.:%-]+$/.test(did)) {
    throw malformed(`The issuer must be a DID, not ${quote(did)}; leave it out to use the key's did:key`);
  }
  if (did.startsWith("did:web:")) webAddressOf(did);
  if (did.startsWith("did:ockam:")) parseDid(did);
  if (did.startsWith("did:key:") && did !== `did:key:${multikey}`) {
    throw new ParsimonyError(
      "unknown_key",
      `The issuer ${quote(did)} is another key's; leave it out to use yours`,
    );
  }
}

/** The DID document that lists a key: for a `did:web`, the `did.json` to host. By default, its `did:key`'s. */
export async function issuerDocument(options: IssuerKey & { did?: string }): Promise<DidDocument> {
  const { multikey } = await keyOf(options);
  const did = readIdentifier(options.did ?? `did:key:${multikey}`, "The DID");
  checkIssuer(did, multikey);
  return { ...documentFor(did, [multikey]), authentication: [] };
}

/**
 * Signs a credential with a `bbs-2023` base proof, for its holder alone. With no `issuer`, it gets the key's
 * `did:key`. Whatever the signature would not cover is refused by name.
 */
export async function issueCredential(unsigned: unknown, options: IssueOptions): Promise<W3cCredential> {
  const given = copyDocument(unsigned);
  if ("proof" in given) throw malformed('The credential already has a "proof"');
  if (!("credentialSubject" in given)) throw malformed('The credential has no "credentialSubject"');
  const chosen = readPointers(options.mandatory ?? [], "the mandatory pointers");
  const { publicKey, multikey } = await keyOf(options);
  const document = readCredential("issuer" in given ? given : { ...given, issuer: `did:key:${multikey}` });
  for (const [old, name] of [["issuanceDate", "validFrom"], ["expirationDate", "validUntil"]]) {
    if (old in document && !datesOf(document).includes(old)) {
      throw malformed(`No verifier checks "${old}" in a credential of version 2.0; write "${name}"`);
    }
  }
  const issuer = issuerOf(document);
  checkIssuer(issuer, multikey);
  const { vault, key, verificationMethod = `${issuer}#${multikey}` } = options;
  if (!readIdentifier(verificationMethod, "verificationMethod").startsWith(`${issuer}#`)) {
    throw malformed("verificationMethod must be the issuer's DID, then # and the key's name");
  }

  // No `created`: it would be shown with every presentation, and link them.
  const proof = {
    type: "DataIntegrityProof",
    cryptosuite: "bbs-2023",
    verificationMethod,
    proofPurpose: "assertionMethod",
    nonce: sealFor(document["@context"]),
  };
  const mandatory = [...new Set(["/issuer", ...datesOf(document).map((name) => `/${name}`), ...chosen])];
  const hmacKey = randomBytes(32);
  const { header, optional, unsigned: gaps } = await transform(
    await openGraphReader(options),
    document,
    proof,
    {
      mandatory,
      hmacKey,
    },
  );
  if (gaps.length > 0) throw malformed(gaps[0]);
  const signature = await vault.bbsSign({ key, scheme: "ietf", header, messages: optional.map(encodeUtf8) });
  const proofValue = writeBaseProof({ signature, header, publicKey, hmacKey, mandatory });
  // The proof counts towards the limits that holders apply.
  return copyDocument({ ...document, proof: { ...proof, proofValue } }) as W3cCredential;
}
