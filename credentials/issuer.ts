import { encodeScalar } from "../bbs/group.ts";
import { decodeBase64Url, encodeBase64Url, hexToBytes, randomId } from "../internal/bytes.ts";
import { ParsimonyError } from "../internal/errors.ts";
import { canonicalBytes, parseJson } from "../internal/json.ts";
import { readDocument, readId, readObject, readString } from "../internal/shape.ts";
import type { SecretHandle } from "../vault/types.ts";
import { readAttributes } from "./attributes.ts";
import { endOfMonthNextYear, readFutureDay } from "../internal/day.ts";
import { type IssuerDefinition, makeDefinition, readDefinition } from "./definition.ts";
import { scalarsBySlot } from "./encoding.ts";
import {
  type Credential,
  credentialOf,
  type IssuedCredential,
  type Offer,
  readCredentialRequest,
  readOffer,
} from "./issuance.ts";
import { timeAfter } from "./lifetime.ts";
import { type Attributes, readSchema, type Schema } from "./schema.ts";
import { openStorage, type StorageOptions } from "../vault/storage.ts";

const OFFER_LIFETIME_MS = 86_400_000;

/** Options of `Issuer.offer`. */
export interface OfferOptions {
  /** The credential's last day, `YYYY-MM-DD`. By default the end of the month a year ahead. */
  expires?: string;
  /** Milliseconds until the offer lapses. A day by default. */
  lifetime?: number;
}

/** Signs credentials of one schema with one key. */
export interface Issuer<S extends Schema = Schema> {
  /** Publish this: verifiers need it. */
  readonly definition: IssuerDefinition<S>;
  /** Offers a credential with these values, and remembers them. */
  offer(attributes: Attributes<S>, options?: OfferOptions): Promise<Offer<S>>;
  /**
   * Answers a holder's request by signing the values that were offered. Only a success uses up the offer.
   * Fails with `unknown_issuer`, `unknown_offer` (used or lapsed) or `bad_proof`.
   */
  issue(request: unknown): Promise<IssuedCredential<S>>;
}

/** Makes an issuer with a new key. */
export async function createIssuer<const S extends Schema>(
  options: { schema: S } & StorageOptions,
): Promise<Issuer<S>> {
  const schema = readSchema(options.schema) as S;
  const storage = await openStorage(options, "issuer");
  const key = await storage.vault.generateSecret({ type: "bbs", persistent: true });
  const definition = makeDefinition(schema, encodeBase64Url(await storage.vault.getPublicKey(key)));
  await storage.store.set(
    definition.id,
    canonicalBytes({ type: "parsimony/issuer", version: 1, definition, key }),
  );
  return issuerFor(definition, key, storage);
}

/** Opens an issuer made earlier with this vault and store, by its definition or the definition's id. */
export async function openIssuer<S extends Schema = Schema>(
  options: { definition: IssuerDefinition<S> | string } & StorageOptions,
): Promise<Issuer<S>> {
  const id = typeof options.definition === "string"
    ? readId(options.definition, "An issuer's id", 64)
    : readDefinition(options.definition).id;
  const storage = await openStorage(options, "issuer");
  const record = await storage.store.get(id);
  if (!record) throw new ParsimonyError("unknown_issuer", `The key of issuer ${id} is not in this vault`);
  const { definition, key } = readDocument(parseJson(record, "The issuer"), "issuer", ["definition", "key"]);
  return issuerFor(
    readDefinition(definition) as IssuerDefinition<S>,
    readString(key, "The key's handle"),
    storage,
  );
}

function issuerFor<S extends Schema>(
  definition: IssuerDefinition<S>,
  key: SecretHandle,
  { vault, store, clock }: Required<StorageOptions>,
): Issuer<S> {
  const offerKey = (id: string): string => `${definition.id}/offer/${id}`;
  const unknownOffer = (): ParsimonyError =>
    new ParsimonyError(
      "unknown_offer",
      "The offer was used already, has lapsed or was never made; ask for a new one",
    );

  return {
    definition,

    async offer(attributes, options = {}) {
      readObject(options, "The offer's options", ["expires", "lifetime"]);
      const now = clock();
      const { expires = endOfMonthNextYear(now), lifetime = OFFER_LIFETIME_MS } = options;
      const offer: Offer<S> = {
        type: "parsimony/offer",
        version: 1,
        id: randomId(),
        issuer: definition,
        attributes: readAttributes(definition.schema, attributes) as Attributes<S>,
        expires: readFutureDay(expires, "The expiry", now),
        validUntil: timeAfter(now, lifetime),
      };
      await store.set(offerKey(offer.id), canonicalBytes(offer), { expireIn: lifetime });
      return offer;
    },

    async issue(value) {
      const request = readCredentialRequest(value);
      if (request.issuer !== definition.id) {
        throw new ParsimonyError("unknown_issuer", `The request is for another issuer, ${request.issuer}`);
      }
      const record = await store.get(offerKey(request.offer));
      const offer = record && readOffer(parseJson(record, "The offer"));
      if (!offer || Date.parse(offer.validUntil) <= clock()) throw unknownOffer();
      const signature = await vault.bbsBlindSign({
        key,
        header: hexToBytes(definition.id),
        scalars: [null, ...Array.from(scalarsBySlot(definition.schema, offer).values(), encodeScalar)],
        context: decodeBase64Url(request.context, "The context"),
        nonce: hexToBytes(offer.id),
      });
      if (!await store.take(offerKey(offer.id))) throw unknownOffer();
      return {
        type: "parsimony/issued-credential",
        version: 1,
        ...credentialOf(offer) as unknown as Credential<S>,
        signature: encodeBase64Url(signature),
      };
    },
  };
}
