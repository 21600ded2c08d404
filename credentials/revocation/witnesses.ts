// The wallet's side of revocation: the newest status of each issuer, and each credential's witness for it.
import { advanceWitness, isWitness, rewindWitness } from "../../bbs/accumulator.ts";
import { decodePoint, encodePoints, encodeScalar, type Point, POINT_BYTES } from "../../bbs/group.ts";
import { encodeBase64Url } from "../../internal/bytes.ts";
import { ParsimonyError } from "../../internal/errors.ts";
import { canonicalBytes, parseJson } from "../../internal/json.ts";
import { readBytes, readDocument, readInteger, readString } from "../../internal/shape.ts";
import { quote } from "../../internal/text.ts";
import type { Store } from "../../vault/store.ts";
import { elementOf } from "../encoding.ts";
import type { Held } from "../issuance.ts";
import {
  accumulatorOf,
  readStatus,
  removalOf,
  type Revocation,
  type Status,
  type StatusSummary,
  valueAfter,
} from "./status.ts";

/** Hears, while a credential catches up, how many revocations it has been through, and of how many. */
export type Progress = (done: number, total: number) => void;

// About 60 ms of work between turns of the event loop.
const STEP = 128;

const witnessKey = (id: string): string => `witness/${id}`;
const revokedKey = ({ credential }: Held): string => `revoked/${credential.id}`;

/** `held` are the issuer's credentials. Nothing is stored unless the status gives each a good witness. */
export async function learnStatus(
  store: Store,
  held: readonly Held[],
  status: Status,
  onProgress?: Progress,
): Promise<void> {
  const known = await loadStatus(store, status.issuer);
  if (known && known.number >= status.number) return;
  const records: [string, Uint8Array][] = [];
  for (const one of held) {
    if (isListed(one, status.revoked)) {
      records.push([revokedKey(one), canonicalBytes({ type: "parsimony/revoked", version: 1 })]);
    } else if (!await store.get(revokedKey(one))) {
      const witness = await derive(store, one, status.revoked, status.revoked.length, onProgress);
      records.push([
        witnessKey(one.credential.id),
        witnessRecord(witness, status.revoked, status.revoked.length),
      ]);
    }
  }
  for (const [key, record] of records) await store.set(key, record);
  await store.set(`status/${status.issuer}`, canonicalBytes(status));
}

export async function isRevoked(store: Store, held: Held): Promise<boolean> {
  if (!held.witness) return false;
  return await store.get(revokedKey(held)) !== undefined ||
    isListed(held, (await loadStatus(store, held.credential.issuer.id))?.revoked ?? []);
}

/** For a credential that is not revoked. */
export async function witnessFor(store: Store, held: Held, wanted: StatusSummary): Promise<Point> {
  const revoked = (await loadStatus(store, wanted.issuer))?.revoked ?? [];
  if (valueAfter(revoked, wanted.count) !== wanted.accumulator) {
    throw new ParsimonyError(
      "stale_status",
      `The request needs status ${wanted.number} of the ${
        quote(held.credential.issuer.schema.name)
      } issuer, or ` +
        "a later one, and this wallet has not been given it",
    );
  }
  const witness = await derive(store, held, revoked, wanted.count);
  // A credential that came after the status has not caught up yet.
  if (wanted.count > 0 && !await store.get(witnessKey(held.credential.id))) {
    await store.set(witnessKey(held.credential.id), witnessRecord(witness, revoked, wanted.count));
  }
  return witness;
}

/** The mark of a revocation stays, in case the credential is put back. */
export async function forgetWitness(store: Store, id: string): Promise<void> {
  await store.take(witnessKey(id));
}

/** A proof with a wrong witness would show the element to a dishonest issuer, so each one is checked. */
export function checkWitness({ credential }: Held, witness: Point, value: string): Point {
  if (isWitness(accumulatorOf(credential.issuer, value), elementOf(credential.id), witness)) return witness;
  throw new ParsimonyError(
    "bad_signature",
    "The issuer's accumulator gives this credential no valid witness",
  );
}

export function decodeWitness(text: unknown): Point {
  return decodePoint(readBytes(text, "The witness", POINT_BYTES), "The witness");
}

async function loadStatus(store: Store, issuer: string): Promise<Status | undefined> {
  const record = await store.get(`status/${issuer}`);
  return record && readStatus(parseJson(record, "The stored status"));
}

function isListed({ credential }: Held, revoked: readonly Revocation[]): boolean {
  const own = encodeBase64Url(encodeScalar(elementOf(credential.id)));
  return revoked.some(({ element }) => element === own);
}

function witnessRecord(witness: Point, revoked: readonly Revocation[], count: number): Uint8Array {
  return canonicalBytes({
    type: "parsimony/witness",
    version: 1,
    count,
    accumulator: valueAfter(revoked, count),
    witness: encodeBase64Url(encodePoints([witness])),
  });
}

/** The stored witness if it belongs to this list and is the nearer to `target`; else the issued one. */
async function startingPoint(
  store: Store,
  held: Held,
  revoked: readonly Revocation[],
  target: number,
): Promise<[number, Point]> {
  const record = await store.get(witnessKey(held.credential.id));
  if (record) {
    const fields = readDocument(parseJson(record, "The witness"), "witness", [
      "count",
      "accumulator",
      "witness",
    ]);
    const count = readInteger(fields.count, "The witness's count", 0);
    const belongs =
      readString(fields.accumulator, "The witness's accumulator") === valueAfter(revoked, count);
    if (belongs && count < 2 * target) return [count, decodeWitness(fields.witness)];
  }
  return [0, decodeWitness(held.witness)];
}

async function derive(
  store: Store,
  held: Held,
  revoked: readonly Revocation[],
  target: number,
  onProgress?: Progress,
): Promise<Point> {
  const [start, first] = await startingPoint(store, held, revoked, target);
  if (start === target) return first;
  const element = elementOf(held.credential.id);
  let witness = first;
  for (let at = start; at !== target;) {
    if (at !== start) await new Promise((resolve) => setTimeout(resolve));
    const next = at < target ? Math.min(at + STEP, target) : Math.max(at - STEP, target);
    const removals = revoked.slice(Math.min(at, next), Math.max(at, next)).map(removalOf);
    witness = (at < target ? advanceWitness : rewindWitness)(witness, element, removals);
    at = next;
    onProgress?.(Math.abs(at - start), Math.abs(target - start));
  }
  return checkWitness(held, witness, valueAfter(revoked, target));
}
