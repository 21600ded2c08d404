import { encodeBase64Url, randomId } from "../internal/bytes.ts";
import { hasCode, ignoring, ParsimonyError } from "../internal/errors.ts";
import { digestOf, type JsonObject } from "../internal/json.ts";
import { malformed, readId, readObject, readString } from "../internal/shape.ts";
import { quote } from "../internal/text.ts";
import { openStorage, type StorageOptions } from "../vault/storage.ts";
import type { SecretHandle } from "../vault/types.ts";
import { type Claim, hashData, readClaim, VC_CONTEXT } from "./claim.ts";
import {
  type Change,
  type Checkpoint,
  type History,
  readCheckpoint,
  replay,
  type Resolution,
  verifyHistory,
} from "./history.ts";
import { openJournal, type Snapshot, type Step } from "./journal.ts";
import { encodeMultibase, encodeMultikey, tagged } from "./keys.ts";

/** Options of `openEntity`. */
export interface EntityOptions extends Omit<StorageOptions, "clock"> {
  /** Tells apart the entities in one store. `"host"` by default. */
  alias?: string;
  /** The attributes of a new entity. They are public. */
  attributes?: JsonObject;
  /** The zones in a new entity's DID. */
  zones?: string[];
  /** With `false`, a missing entity gives `not_found` and is not made. */
  create?: boolean;
}

/** Options of `Entity.signClaim`. */
export interface ClaimOptions {
  /** Whom or what the claim is about, as a URI. By default the entity itself. */
  subject?: string;
  /** A type besides `"VerifiableCredential"`. */
  type?: string;
  /** When it starts to hold, such as `"2030-01-31T12:00:00Z"`. */
  validFrom?: string;
  /** When it ends. */
  validUntil?: string;
  /** Ends the claim's id, and is random by default. The same nonce and content give the same claim. */
  nonce?: string;
}

/** What a rotation needs of a registry client. */
export interface RotationRegistry {
  /** The log as it stands. */
  sync(): Promise<Checkpoint>;
  /** The entity as the registry has it. */
  fetchEntity(did: string): Promise<Resolution>;
  /** Sends the entity's history. */
  publish(entity: Entity): Promise<unknown>;
}

/** An identity whose keys you hold. Changes are stored at once; `publish` on a registry client sends them. */
export interface Entity {
  /** Stays the same for life. */
  readonly did: string;
  /** Its document and history as they now stand. */
  describe(): Promise<Required<Resolution>>;
  /** Signs `data` as a claim. */
  signClaim(data: JsonObject, options?: ClaimOptions): Promise<Claim>;
  /** Signs a channel's handshake hash, as one side of it. Channels call this. */
  signHandshake(
    role: "initiator" | "responder",
    hash: string,
  ): Promise<{ history: History; signature: string }>;
  /** Replaces all attributes. */
  setAttributes(attributes: JsonObject): Promise<void>;
  /** Lets another key, given as a Multikey, make assertions. */
  addAssertionKey(key: string): Promise<void>;
  /** Withdraws such a key, and with it all that it signed. */
  removeAssertionKey(key: string): Promise<void>;
  /**
   * Changes to a new key and publishes that. After a failure, running it again finishes the same rotation.
   * It voids the old key's claims in every other log, so if the key was published in one, it fails with
   * `consent_refused` unless `abandonOtherLogs` is set.
   */
  rotate(registry: RotationRegistry, options?: { abandonOtherLogs?: boolean }): Promise<void>;
  /** The history, to be published in this log, which `rotate` then knows of. Registry clients call this. */
  historyForLog(chainId: string): Promise<History>;
  /**
   * Resolves if this copy of the entity has all of `history`, a registry's. If not, and the vault holds the
   * key in force there, it adopts that history in place of its own competing changes and fails with
   * `conflict`, so that the caller can make them again. Without that key it fails with `stale_history`.
   */
  reconcile(history: History): Promise<void>;
  /** Ends the entity, and all its claims, for good. */
  revoke(): Promise<void>;
}

/** Opens the entity in a vault and store, and makes it on first use. With neither, it lives in memory. */
export async function openEntity(options: EntityOptions = {}): Promise<Entity> {
  const { alias = "host", attributes = {}, zones = [], create = true } = options;
  const { vault, store } = await openStorage(options, "entity");
  const journal = openJournal(store, readString(alias, "The alias"));
  const multikeyOf = async (key: SecretHandle): Promise<string> =>
    encodeMultikey("ed25519", await vault.getPublicKey(key));
  const historyOf = (steps: Step[]): History => ({
    type: "parsimony/history",
    version: 1,
    events: steps.map(({ event }) => event),
  });
  // Each event was checked before it was stored, and the store is sealed.
  const stateOf = (steps: Step[]): Required<Resolution> => replay(historyOf(steps), () => true);

  const holds = (key: SecretHandle): Promise<boolean | undefined> =>
    vault.getAttributes(key).then(() => true, ignoring("unknown_secret"));

  async function loadActive(): Promise<Snapshot> {
    const snapshot = await journal.load();
    if (stateOf(snapshot.steps).revoked) throw new ParsimonyError("entity_revoked", `${did} is revoked`);
    return snapshot;
  }

  async function nextStep(steps: Step[], change: Change, newKey?: SecretHandle): Promise<Step> {
    const last = steps.at(-1);
    const signers = [last?.key, newKey].filter((key) => key !== undefined);
    const body = { previous: last ? digestOf(last.event) : null, change };
    const signatures = await Promise.all(signers.map((key) => vault.sign(key, tagged("event", body))));
    const step = { event: { ...body, signatures: signatures.map(encodeBase64Url) }, key: signers.at(-1)! };
    replay(historyOf([...steps, step]));
    return step;
  }

  async function append(from: Snapshot, change: Change, newKey?: SecretHandle): Promise<void> {
    await journal.write(from, from.steps.length, [await nextStep(from.steps, change, newKey)]);
  }

  async function appendWithNewKey(from: Snapshot, changeFor: (key: string) => Change): Promise<void> {
    const key = await vault.generateSecret({ type: "ed25519", persistent: true });
    try {
      await append(from, changeFor(await multikeyOf(key)), key);
    } catch (error) {
      // After any other failure, the event may have been stored, and would need its key.
      if (hasCode(error, "conflict", "malformed", "limit_exceeded")) await vault.destroySecret(key);
      throw error;
    }
  }

  /** The old key stays until the registry has confirmed a rotation, and so marks one as unfinished. */
  async function keyAwaitingRetirement(steps: Step[]): Promise<SecretHandle | undefined> {
    const old = steps.findLast(({ key }) => key !== steps.at(-1)!.key)?.key;
    return old && await holds(old) ? old : undefined;
  }

  async function checkNoOtherLog(steps: Step[], chainId: string): Promise<void> {
    const others = (await journal.logs(stateOf(steps).retired.length)).filter((id) => id !== chainId);
    if (others.length === 0) return;
    throw new ParsimonyError(
      "consent_refused",
      `Rotating here would void the claims of ${did} in each other log that it was published in: ${
        others.join(", ")
      }`,
    );
  }

  const stored = await journal.load();
  if (stored.steps.length === 0) {
    if (!create) {
      throw new ParsimonyError("not_found", `There is no entity ${quote(alias)} here; register it first`);
    }
    await appendWithNewKey(stored, (key) => ({ kind: "create", key, zones, attributes })).catch(
      ignoring("conflict"),
    );
  }
  const did = stateOf((await journal.load()).steps).document.id;

  const entity: Entity = {
    did,
    describe: async () => stateOf((await journal.load()).steps),
    setAttributes: async (attributes) => append(await loadActive(), { kind: "set-attributes", attributes }),
    addAssertionKey: async (key) => append(await loadActive(), { kind: "add-key", key }),
    removeAssertionKey: async (key) => append(await loadActive(), { kind: "remove-key", key }),

    async signClaim(data, { subject = did, type, validFrom, validUntil, nonce = randomId() } = {}) {
      if ((readObject(data, "A claim's data").id ?? subject) !== subject) {
        throw malformed(
          `The data has an "id", which is the subject's place; rename it, or give it as the subject`,
        );
      }
      const { steps } = await loadActive();
      const context = [VC_CONTEXT, "https://www.w3.org/ns/credentials/undefined-terms/v2"];
      const claim = readClaim({
        "@context": context,
        id: `${did}/claim/${nonce}`,
        type: type === undefined ? ["VerifiableCredential"] : ["VerifiableCredential", type],
        issuer: did,
        ...validFrom !== undefined && { validFrom },
        ...validUntil !== undefined && { validUntil },
        credentialSubject: { ...data, id: subject },
        proof: {
          "@context": [...context],
          type: "DataIntegrityProof",
          cryptosuite: "eddsa-jcs-2022",
          verificationMethod: stateOf(steps).document.authentication[0],
          proofPurpose: "assertionMethod",
        },
      });
      const proofValue = encodeMultibase(await vault.sign(steps.at(-1)!.key, hashData(claim)));
      return { ...claim, proof: { ...claim.proof, proofValue } };
    },

    async signHandshake(role, hash) {
      const { steps } = await loadActive();
      const signature = await vault.sign(steps.at(-1)!.key, tagged("channel", { role, hash }));
      return { history: historyOf(steps), signature: encodeBase64Url(signature) };
    },

    async rotate(registry, { abandonOtherLogs = false } = {}) {
      const from = await loadActive();
      // Signing the root of a log that does not know the entity would void all its claims.
      const { history } = await registry.fetchEntity(did);
      if (history) await entity.reconcile(history);
      let old = await keyAwaitingRetirement(from.steps);
      if (!old) {
        await registry.publish(entity);
        const checkpoint = readCheckpoint(await registry.sync());
        if (!abandonOtherLogs) await checkNoOtherLog(from.steps, checkpoint.chainId);
        await appendWithNewKey(from, (key) => ({ kind: "rotate", key, checkpoint }));
        old = from.steps.at(-1)!.key;
      }
      await registry.publish(entity);
      await vault.destroySecret(old).catch(ignoring("unknown_secret"));
    },

    async historyForLog(chainId) {
      const { history, retired } = stateOf((await journal.load()).steps);
      await journal.addLog(retired.length, readId(chainId, "The chain id", 64));
      return history;
    },

    async reconcile(history) {
      const { revoked } = verifyHistory(history, { did });
      const from = await journal.load();
      const { steps } = from;
      const kept = history.events.findIndex((event, i) =>
        !steps[i] || digestOf(event) !== digestOf(steps[i].event)
      );
      if (kept === -1) return;
      // The DID fixes the first key. A confirmed rotation destroys the old key, so no fork can undo one.
      const { key } = steps[Math.max(0, kept - 1)];
      const theirs = history.events.slice(kept).map((event) => ({ event, key }));
      if (theirs.some(({ event }) => event.change.kind === "rotate") || !await holds(key)) {
        throw new ParsimonyError(
          "stale_history",
          `This copy of ${did} is outdated: the registry has another history, whose key this vault does not hold; ` +
            "use the copy that made that history",
        );
      }
      const dropped = steps.slice(kept).map(({ event }) => event.change.kind).filter((kind) =>
        kind !== "revoke"
      );
      if (stateOf(steps).revoked && !revoked) {
        theirs.push(await nextStep([...steps.slice(0, kept), ...theirs], { kind: "revoke" }));
      }
      await journal.write(from, kept, theirs);
      throw new ParsimonyError(
        "conflict",
        `${did} was changed elsewhere, so this copy adopted the registry's history` +
          `${
            dropped.length > 0 ? ` and dropped its own changes (${dropped.join(", ")})` : ""
          }; check it, and try again`,
      );
    },

    async revoke() {
      const from = await journal.load();
      if (!stateOf(from.steps).revoked) await append(from, { kind: "revoke" });
    },
  };
  return entity;
}
