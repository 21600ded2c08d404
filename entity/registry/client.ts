import type { Clock } from "../../internal/clock.ts";
import { ignoring } from "../../internal/errors.ts";
import { canonicalBytes, digestOf, parseJson } from "../../internal/json.ts";
import { MAX_ENTRY_BYTES } from "../../internal/limits.ts";
import { checkLimit, malformed, readInteger } from "../../internal/shape.ts";
import { memoryStore } from "../../vault/memory_store.ts";
import { type Claim, readClaim, readIdentifier, verifyClaim } from "../claim.ts";
import { parseDid } from "../did.ts";
import type { Entity } from "../entity.ts";
import { checkExtends, type History, type Resolution, verifyHistory } from "../history.ts";
import { keyResolver, type Resolver } from "../resolver.ts";
import { auditLog } from "./audit.ts";
import { Connection, type ConnectionOptions, readPath } from "./connection.ts";
import type { Head } from "./head.ts";
import { entryCall, pageCall, provedPosition } from "./reads.ts";

/**
 * A light client, which checks each head against the last and each answer against its head. Any call may
 * fail with `unreachable` or `registry_misbehaved`. As a resolver it knows `did:ockam` and `did:key`.
 */
export interface RegistryClient extends Required<Resolver> {
  /** Asks every URL, and gives the chain id with the latest height (`size`) and hash (`root`). */
  sync(): Promise<Head>;
  /** Publishes the entity, and submits its `EntityRegistrationClaim`. Harmless to repeat. */
  register(entity: Entity): Promise<Claim>;
  /** Sends the entity's history as it now stands. */
  publish(entity: Entity): Promise<{ position: number }>;
  /** Sends a claim, and resolves once it is provably in the log. A repeat gives the same position. */
  submit(claim: Claim): Promise<{ position: number }>;
  /** The entity, which must equal or extend what this client saw of it before. */
  fetchEntity(did: string): Promise<Required<Resolution>>;
  /** The claim, checked as `verifyClaim` checks it. */
  fetchClaim(id: string): Promise<Claim>;
  /** A page of claims, oldest first, less those that no longer verify. Pass `next` as `from` for more. */
  listClaims(
    query: ({ issuer: string } | { subject: string }) & { from?: number; limit?: number },
  ): Promise<{ claims: Claim[]; next?: number }>;
  /** Replays the whole log, and fails if it breaks a rule or an entity's latest history is withheld. */
  audit(): Promise<Head>;
}

/** Makes a light client. It connects on first use. */
export function createRegistryClient(options: ConnectionOptions & { clock?: Clock }): RegistryClient {
  const { store = memoryStore(), clock } = options;
  const connection = new Connection(options, store);

  async function send(entry: Claim | History): Promise<{ position: number }> {
    checkLimit(canonicalBytes(entry).length, MAX_ENTRY_BYTES, "bytes in an entry");
    return {
      position: await connection.call({
        path: "/v1/entries",
        body: entry,
        read: (reply, head) => provedPosition(entry, reply, head),
      }),
    };
  }

  async function remember({ document, history }: Required<Resolution>): Promise<void> {
    const key = `registry/history/${digestOf(document.id)}`;
    const record = await store.get(key);
    const known = record && parseJson(record, "The remembered history") as History;
    if (known) checkExtends(history, known, document.id);
    if (history.events.length !== known?.events.length) await store.set(key, canonicalBytes(history));
  }

  const client: RegistryClient = {
    sync: () => connection.call({ path: "/v1/head", read: (_, head) => head }, true),
    submit: async (claim) => await send(readClaim(claim)),

    async publish(entity) {
      const resolution = await entity.describe();
      const receipt = await send(resolution.history);
      await remember(resolution);
      return receipt;
    },

    async register(entity) {
      const { document, history } = await entity.describe();
      const claim = await entity.signClaim({ document }, {
        type: "EntityRegistrationClaim",
        nonce: digestOf(history).slice(0, 32),
      });
      await client.publish(entity);
      await send(claim);
      return claim;
    },

    async fetchEntity(did) {
      parseDid(did);
      const resolution = await connection.call(entryCall(did, (entry) => verifyHistory(entry, { did })));
      await remember(resolution);
      return resolution;
    },

    async fetchClaim(id) {
      if (!readIdentifier(id, "A claim's id").includes("/claim/")) {
        throw malformed("A claim's id is <issuer>/claim/<nonce>");
      }
      const claim = await connection.call(entryCall(id, matching((claim) => claim.id === id)));
      return verifyClaim(claim, { resolver: client, clock });
    },

    async listClaims({ from = 0, limit, ...by }) {
      const matches = matching((claim) =>
        "issuer" in by ? claim.issuer === by.issuer : claim.credentialSubject.id === by.subject
      );
      if (Object.keys(by).length !== 1) throw new TypeError("Give either issuer or subject");
      const { entries, next } = await connection.call(
        pageCall({ ...by, ...limit && { limit: String(limit) } }, from, matches),
      );
      const issuers = new Map<string, Promise<Resolution>>();
      const resolver: Resolver = {
        locate: client.locate,
        resolve: (did) => issuers.get(did) ?? issuers.set(did, client.resolve(did)).get(did)!,
      };
      const claims: Claim[] = [];
      for (const { entry } of entries) {
        const claim = await verifyClaim(entry, { resolver, clock })
          .catch(ignoring("entity_revoked", "retired_key", "unknown_key", "expired", "not_yet_valid"));
        if (claim) claims.push(claim);
      }
      return { claims, next };
    },

    resolve: (did) => did.startsWith("did:ockam:") ? client.fetchEntity(did) : keyResolver.resolve(did),

    locate: (leaf, { size }) =>
      connection.call({
        path: "/v1/inclusion",
        query: { leaf, size: String(size) },
        read: ({ position, path }) => ({
          position: readInteger(position, "The position", 0),
          path: readPath(path),
        }),
      }).catch(ignoring("not_found")),

    async audit() {
      const head = await client.sync();
      await auditLog(connection, head);
      return head;
    },
  };
  return client;
}

function matching(isWanted: (claim: Claim) => boolean): (entry: unknown) => Claim {
  return (entry) => {
    const claim = readClaim(entry);
    if (!isWanted(claim)) throw malformed("It answered with a claim that was not asked for");
    return claim;
  };
}
