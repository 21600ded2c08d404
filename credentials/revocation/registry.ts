// Statuses in a registry. Each claim carries only the revocations that the claims before it lack.
import type { Claim, Entity, JsonObject } from "../../entity/mod.ts";
import type { RegistryClient } from "../../entity/registry/mod.ts";
import { hasCode, ParsimonyError } from "../../internal/errors.ts";
import { readInteger } from "../../internal/shape.ts";
import { type IssuerDefinition, readDefinition } from "../definition.ts";
import { checkStatus, readStatus, type Revocation, type Status, valueAfter } from "./status.ts";

const CLAIM_TYPE = "StatusClaim";
// About 560 kB, which fits a registry's entry.
const PER_CLAIM = 4_096;

/** Submits a status as claims by `entity`, for `fetchStatus` to find. Harmless to repeat. */
export async function publishStatus(
  entity: Entity,
  status: Status,
  { registry }: { registry: RegistryClient },
): Promise<void> {
  const { revoked, ...heading } = readStatus(status);
  const latest = await newestPublished(registry, entity.did, heading.issuer);
  if (latest && latest.number >= heading.number) return;
  const known = latest?.revoked ?? [];
  let from = valueAfter(known, known.length) === valueAfter(revoked, known.length) ? known.length : 0;
  do {
    const part = { ...heading, revoked: revoked.slice(from, from + PER_CLAIM) };
    const data = { status: part, from, count: revoked.length } as unknown as JsonObject;
    await registry.submit(await entity.signClaim(data, { type: CLAIM_TYPE }));
  } while ((from += PER_CLAIM) < revoked.length);
}

/** The newest status of `issuer` that the entity `did` has published, checked; or `not_found`. */
export async function fetchStatus(
  did: string,
  issuer: IssuerDefinition,
  { registry }: { registry: RegistryClient },
): Promise<Status> {
  const definition = readDefinition(issuer);
  const status = await newestPublished(registry, did, definition.id);
  if (!status) {
    throw new ParsimonyError("not_found", `${did} has published no status of issuer ${definition.id}`);
  }
  checkStatus(status, [definition], "here");
  return status;
}

async function newestPublished(
  registry: RegistryClient,
  did: string,
  issuer: string,
): Promise<Status | undefined> {
  const revoked: Revocation[] = [];
  let newest: { status: Status; count: number } | undefined;
  for (let from: number | undefined = 0; from !== undefined;) {
    const page: { claims: Claim[]; next?: number } = await registry.listClaims({ issuer: did, from });
    for (const part of page.claims.flatMap(partsOf)) {
      if (part.status.issuer !== issuer || part.from > revoked.length) continue;
      part.status.revoked.forEach((revocation, i) => revoked[part.from + i] = revocation);
      if (revoked.length >= part.count && part.status.number > (newest?.status.number ?? -1)) newest = part;
    }
    from = page.next;
  }
  return newest && { ...newest.status, revoked: revoked.slice(0, newest.count) };
}

function partsOf(
  { type, credentialSubject: data }: Claim,
): { status: Status; from: number; count: number }[] {
  if (!type.includes(CLAIM_TYPE)) return [];
  try {
    const [from, count] = [data.from, data.count].map((value) => readInteger(value, "A position", 0));
    return [{ status: readStatus(data.status), from, count }];
  } catch (error) {
    // One bad claim stays in the log for ever, and must not hide the others.
    if (hasCode(error, "malformed", "limit_exceeded")) return [];
    throw error;
  }
}
