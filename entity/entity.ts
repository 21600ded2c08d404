import { encodeBase64Url, randomId } from "../internal/bytes.ts";
import { hasCode, ignoring, ParsimonyError } from "../internal/errors.ts";
import { canonicalBytes, digestOf, type JsonObject, parseJson } from "../internal/json.ts";
import { malformed, readDocument, readObject, readString } from "../internal/shape.ts";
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
} from "./history.ts";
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
  /** Changes to a new key and publishes that. After a failure, running it again finishes the same rotation. */
  rotate(registry: RotationRegistry): Promise<void>;
  /** Ends the entity, and all its claims, for good. */
  revoke(): Promise<void>;
}

interface Step {
  event: History["events"][number];
  /** The key in force after the event. */
  key: SecretHandle;
}

/** Opens the entity in a vault and store, and makes it on first use. With neither, it lives in memory. */
export async function openEntity(options: EntityOptions = {}): Promise<Entity> {
  const { alias = "host", attributes = {}, zones = [], create = true } = options;
  const { vault, store } = await openStorage(options, "entity");
  const prefix = digestOf(readString(alias, "The alias"));
  const multikeyOf = async (key: SecretHandle): Promise<string> =>
    encodeMultikey("ed25519", await vault.getPublicKey(key));
  const historyOf = (steps: Step[]): History => ({
    type: "parsimony/history",
    version: 1,
    events: steps.map(({ event }) => event),
  });
  // Each event was checked before it was stored, and the store is sealed.
  const stateOf = (steps: Step[]): Required<Resolution> => replay(historyOf(steps), () => true);

  async function load(): Promise<Step[]> {
    const steps: Step[] = [];
    for (let record; (record = await store.get(`${prefix}/${steps.length}`));) {
      steps.push(
        readDocument(parseJson(record, "The entity"), "entity-event", ["event", "key"]) as unknown as Step,
      );
    }
    return steps;
  }

  async function loadActive(): Promise<Step[]> {
    const steps = await load();
    if (stateOf(steps).revoked) throw new ParsimonyError("entity_revoked", `${did} is revoked`);
    return steps;
  }

  /** Each event has a numbered slot that only one writer can fill. */
  async function append(steps: Step[], change: Change, newKey?: SecretHandle): Promise<void> {
    const last = steps.at(-1);
    const signers = [last?.key, newKey].filter((key) => key !== undefined);
    const body = { previous: last ? digestOf(last.event) : null, change };
    const signatures = await Promise.all(signers.map((key) => vault.sign(key, tagged("event", body))));
    const step = { event: { ...body, signatures: signatures.map(encodeBase64Url) }, key: signers.at(-1)! };
    replay(historyOf([...steps, step]));
    if (
      !await store.create(
        `${prefix}/${steps.length}`,
        canonicalBytes({ type: "parsimony/entity-event", version: 1, ...step }),
      )
    ) {
      throw new ParsimonyError("conflict", "The entity was changed elsewhere at the same moment; try again");
    }
  }

  async function appendWithNewKey(steps: Step[], changeFor: (key: string) => Change): Promise<void> {
    const key = await vault.generateSecret({ type: "ed25519", persistent: true });
    try {
      await append(steps, changeFor(await multikeyOf(key)), key);
    } catch (error) {
      // After any other failure, the event may have been stored, and would need its key.
      if (hasCode(error, "conflict", "malformed", "limit_exceeded")) await vault.destroySecret(key);
      throw error;
    }
  }

  /** The old key stays until the registry has confirmed a rotation, and so marks one as unfinished. */
  async function keyAwaitingRetirement(): Promise<SecretHandle | undefined> {
    const steps = await load();
    const old = steps.findLast(({ key }) => key !== steps.at(-1)!.key)?.key;
    return old && await vault.getAttributes(old).then(() => old, ignoring("unknown_secret"));
  }

  if ((await load()).length === 0) {
    if (!create) {
      throw new ParsimonyError("not_found", `There is no entity ${quote(alias)} here; register it first`);
    }
    await appendWithNewKey([], (key) => ({ kind: "create", key, zones, attributes })).catch(
      ignoring("conflict"),
    );
  }
  const did = stateOf(await load()).document.id;

  const entity: Entity = {
    did,
    describe: async () => stateOf(await load()),
    setAttributes: async (attributes) => append(await loadActive(), { kind: "set-attributes", attributes }),
    addAssertionKey: async (key) => append(await loadActive(), { kind: "add-key", key }),
    removeAssertionKey: async (key) => append(await loadActive(), { kind: "remove-key", key }),

    async signClaim(data, { subject = did, type, validFrom, validUntil, nonce = randomId() } = {}) {
      if ((readObject(data, "A claim's data").id ?? subject) !== subject) {
        throw malformed(
          `The data has an "id", which is the subject's place; rename it, or give it as the subject`,
        );
      }
      const steps = await loadActive();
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
      const steps = await loadActive();
      const signature = await vault.sign(steps.at(-1)!.key, tagged("channel", { role, hash }));
      return { history: historyOf(steps), signature: encodeBase64Url(signature) };
    },

    async rotate(registry) {
      const steps = await loadActive();
      // Signing the root of a log that does not know the entity would void all its claims.
      await registry.fetchEntity(did);
      let old = await keyAwaitingRetirement();
      if (!old) {
        await registry.publish(entity);
        const checkpoint = readCheckpoint(await registry.sync());
        await appendWithNewKey(steps, (key) => ({ kind: "rotate", key, checkpoint }));
        old = steps.at(-1)!.key;
      }
      await registry.publish(entity);
      await vault.destroySecret(old).catch(ignoring("unknown_secret"));
    },

    async revoke() {
      const steps = await load();
      if (!stateOf(steps).revoked) await append(steps, { kind: "revoke" });
    },
  };
  return entity;
}
