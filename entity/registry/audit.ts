import { hasCode, ParsimonyError } from "../../internal/errors.ts";
import { malformed } from "../../internal/shape.ts";
import { type History, verifyHistory } from "../history.ts";
import { admit, readCandidate } from "./admission.ts";
import type { Connection } from "./connection.ts";
import type { Head } from "./head.ts";
import { entryCall, pageCall } from "./reads.ts";

/** Replays every entry under `head`, then asks for each entity and holds the answer against the replay. */
export async function auditLog(connection: Connection, head: Head): Promise<void> {
  // Of a claim, only its being there matters later.
  const latest = new Map<string, History | true>();
  try {
    for (let position = 1; position < head.size;) {
      const { entries } = await connection.call(pageCall({}, position, readCandidate));
      if (entries.length === 0 || entries.some((found, i) => found.position !== position + i)) {
        throw malformed(`An entry from ${position} on is withheld`);
      }
      for (const { entry } of entries) {
        await admit(entry, (name) => Promise.resolve(latest.get(name)));
        latest.set(entry.name, entry.history ?? true);
      }
      position += entries.length;
    }
    for (const [did, known] of latest) {
      if (known !== true) {
        await connection.call(entryCall(did, (entry) => verifyHistory(entry, { did, known })));
      }
    }
  } catch (cause) {
    if (
      !(cause instanceof ParsimonyError) ||
      hasCode(cause, "unreachable", "registry_misbehaved", "storage_failed")
    ) throw cause;
    throw new ParsimonyError("registry_misbehaved", `The registry fails its audit: ${cause.message}`, {
      cause,
    });
  }
}
