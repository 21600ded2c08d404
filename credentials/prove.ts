// The holder's arithmetic.
import { decodeSignature } from "../bbs/engine.ts";
import { encodeScalar } from "../bbs/group.ts";
import { commitProof, type ProofCommitment } from "../bbs/proof.ts";
import { type Setting, type Signature, signatureHolds, type Signed } from "../bbs/signature.ts";
import { PLUS } from "../bbs/suite.ts";
import { concatBytes, encodeBase64Url } from "../internal/bytes.ts";
import { valueOf } from "./attributes.ts";
import { scalarsBySlot, settingOf } from "./encoding.ts";
import type { Credential } from "./issuance.ts";
import type { LinkSecret } from "./link_secret.ts";
import { challengeFor, type Proof } from "./proof.ts";
import type { CheckedRequest } from "./request.ts";

export interface Held {
  credential: Credential;
  signature: Uint8Array;
}

function unpack({ credential, signature }: Held, link: Signed): [Setting, Signature, Signed[]] {
  const decoded = decodeSignature(PLUS, signature);
  const scalars = [
    ...decoded.blinding,
    link,
    ...scalarsBySlot(credential.issuer.schema, credential).values(),
  ];
  return [settingOf(credential.issuer), decoded, scalars];
}

export function isSigned(held: Held, link: Signed): boolean {
  return signatureHolds(...unpack(held, link));
}

export function commitCredential(held: Held, reveal: readonly string[], link: Signed): ProofCommitment {
  return commitProof(
    ...unpack(held, link),
    scalarsBySlot(held.credential.issuer.schema, held.credential, reveal),
  );
}

/** `chosen` has one credential for each of the request's. */
export async function prove(
  request: CheckedRequest,
  chosen: readonly Held[],
  link: LinkSecret,
  handshake?: Uint8Array,
): Promise<Proof> {
  const commitments = chosen.map((held, i) =>
    commitCredential(held, request.credentials[i].reveal, link.signed)
  );
  const challenge = challengeFor(request, commitments.map(({ statement }) => statement), handshake);
  const linkResponse = await link.respond(challenge);
  const parts = commitments.map(({ respond }) => respond(challenge, linkResponse));
  return {
    type: "parsimony/proof",
    version: 1,
    audience: request.audience,
    challenge: request.challenge,
    credentials: chosen.map(({ credential: { issuer, attributes, expires } }, i) => ({
      issuer: issuer.id,
      revealed: Object.fromEntries(
        request.credentials[i].reveal.map((name) => [name, valueOf(attributes, name) ?? null]),
      ),
      expires,
    })),
    proof: encodeBase64Url(concatBytes(encodeScalar(challenge), ...parts)),
  };
}
