/**
 * Identities that outlive their keys, and the public claims that they sign.
 *
 * ```ts
 * import { openEntity, verifyHistory } from "@parsimony/core/entity";
 *
 * const sensor = await openEntity({ attributes: { name: "Temperature Sensor" } });
 * const { history } = await sensor.describe();
 * console.log(verifyHistory(history, { did: sensor.did }).document);
 * ```
 *
 * @module
 */
export { type ErrorCode, ParsimonyError } from "../internal/errors.ts";
export type { Json, JsonObject } from "../internal/json.ts";
export { type Claim, verifyClaim } from "./claim.ts";
export { type DidDocument, parseDid } from "./did.ts";
export {
  type ClaimOptions,
  type Entity,
  type EntityOptions,
  openEntity,
  type RotationRegistry,
} from "./entity.ts";
export { type Change, type Checkpoint, type History, type Resolution, verifyHistory } from "./history.ts";
export { encodeMultikey, type KeyType } from "./keys.ts";
export { keyResolver, type Resolver } from "./resolver.ts";
