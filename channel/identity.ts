// Each side's first message in the channel: its history, and its signature on the handshake.
import { checkExtends, verifyHistory } from "../entity/history.ts";
import { isSignedBy, tagged } from "../entity/keys.ts";
import { bytesToHex } from "../internal/bytes.ts";
import { ParsimonyError } from "../internal/errors.ts";
import { readBoolean, readBytes, readDocument } from "../internal/shape.ts";
import type { Peer } from "../routing/types.ts";
import type { Role } from "./noise.ts";
import type { CommonChannelOptions, Trust } from "./types.ts";

export function checkTrust(trust: Trust): void {
  if (
    typeof trust !== "function" && ![trust].flat().every((entry) => entry === "anyone" || /^did:/.test(entry))
  ) {
    throw new TypeError('trust must be a DID, a list of DIDs, a function or "anyone"');
  }
}

export async function hello(
  role: Role,
  hash: Uint8Array,
  { entity, admission }: CommonChannelOptions,
): Promise<unknown> {
  return {
    type: "parsimony/hello",
    version: 1,
    admission: admission !== undefined,
    ...await entity?.signHandshake(role, bytesToHex(hash)),
  };
}

/** `role` is the peer's, so that our own proof cannot be played back to us. */
export async function authenticate(
  value: unknown,
  role: Role,
  hash: Uint8Array,
  options: CommonChannelOptions,
): Promise<Peer> {
  const fields = readDocument(value, "hello", ["admission", "history", "signature"]);
  let peer: Peer = {};
  if (fields.history !== undefined) {
    const { document: { id: did, verificationMethod: [key] }, history, revoked } = verifyHistory(
      fields.history,
    );
    if (revoked) throw new ParsimonyError("entity_revoked", `The peer ${did} is revoked`);
    if (
      !isSignedBy(
        key.publicKeyMultibase,
        tagged("channel", { role, hash: bytesToHex(hash) }),
        readBytes(fields.signature, "The signature", 64),
      )
    ) {
      throw new ParsimonyError("handshake_failed", `The peer did not prove that it is ${did}`);
    }
    const latest = await options.resolver?.resolve(did);
    if (latest?.revoked) throw new ParsimonyError("entity_revoked", `The peer ${did} is revoked`);
    if (latest?.history) checkExtends(history, latest.history, did);
    peer = { did };
  }
  const { trust } = options;
  const trusted = typeof trust === "function"
    ? await trust(peer) === true
    : [trust].flat().some((entry) => entry === "anyone" || entry === peer.did);
  if (!trusted) {
    throw new ParsimonyError(
      "untrusted_peer",
      `The peer is ${peer.did ?? "anonymous"}, whom this side does not trust`,
    );
  }
  if (readBoolean(fields.admission, "admission") !== (options.admission !== undefined)) {
    throw new ParsimonyError(
      "refused",
      fields.admission
        ? "The peer requires a credential or another admission step"
        : "The peer asks for, or offers, no credential",
    );
  }
  return peer;
}
