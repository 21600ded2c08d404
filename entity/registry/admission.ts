// Which entries may join the log. The registry applies these rules, and so does an audit.
import { encodeUtf8 } from "../../internal/bytes.ts";
import { ParsimonyError } from "../../internal/errors.ts";
import { canonicalJson } from "../../internal/json.ts";
import { MAX_ENTRY_BYTES, MAX_ENTRY_DEPTH } from "../../internal/limits.ts";
import { checkLimit, readObject } from "../../internal/shape.ts";
import { checkSignature, type Claim, readClaim, retiredKey } from "../claim.ts";
import { depthOf } from "../depth.ts";
import { extendsHistory, type History, replay, verifyHistory } from "../history.ts";
import { leafHash } from "../merkle.ts";
import { resolveKey } from "../resolver.ts";
import type { LogRow } from "./store.ts";

export type Candidate =
  & Omit<LogRow, "position">
  & ({ history: History; claim?: never } | { claim: Claim; history?: never });

export function readCandidate(value: unknown): Candidate {
  const body = canonicalJson(readObject(value, "The entry"), "The entry");
  const bytes = encodeUtf8(body);
  checkLimit(bytes.length, MAX_ENTRY_BYTES, "bytes in an entry");
  checkLimit(depthOf(value), MAX_ENTRY_DEPTH, "levels of nesting in an entry");
  const row = { body, leaf: leafHash(bytes) };
  if ((value as History).type === "parsimony/history") {
    const { document, history } = verifyHistory(value);
    return { ...row, name: document.id, issuer: "", subject: "", history };
  }
  const claim = readClaim(value);
  return { ...row, name: claim.id, issuer: claim.issuer, subject: claim.credentialSubject.id, claim };
}

/** `latest` gives the newest entry that the log has under a name. */
export async function admit(
  { name, history, claim }: Candidate,
  latest: (name: string) => Promise<unknown>,
): Promise<void> {
  const earlier = await latest(name);
  if (history) {
    if (!earlier || extendsHistory(history, earlier as History)) return;
    throw new ParsimonyError("conflict", `The registry has a later or competing history of ${name}`);
  }
  if (earlier) throw new ParsimonyError("conflict", `Another claim has the id ${name}`);
  const isKey = claim.issuer.startsWith("did:key:");
  const issuer = isKey ? undefined : await latest(claim.issuer);
  if (!isKey && !issuer) {
    throw new ParsimonyError("not_found", `The claim's issuer ${claim.issuer} is not registered`);
  }
  if (checkSignature(claim, isKey ? resolveKey(claim.issuer) : replay(issuer, () => true))) {
    throw retiredKey();
  }
}
