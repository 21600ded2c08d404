import { ed25519 } from "@noble/curves/ed25519.js";
import { hashData } from "../../entity/claim.ts";
import { encodeMultibase, encodeMultikey, tagged } from "../../entity/keys.ts";
import { addLeaf } from "../../entity/merkle.ts";
import { readCandidate } from "../../entity/registry/admission.ts";
import { createRegistryClient, memoryLog, openRegistry } from "../../entity/registry/mod.ts";
import { encodeBase64Url } from "../../internal/bytes.ts";
import { digestOf } from "../../internal/json.ts";
import { createVault, memoryStore, openEntity } from "../../mod.ts";

export const urls = "http://registry.invalid";

export async function registryOn(log = memoryLog(), vault = createVault()) {
  const handler = await openRegistry({ log, vault });
  return { log, vault, handler, registry: createRegistryClient({ urls, fetch: handler }) };
}

/** A server with the same key, on the first `size` entries and then `extra`, unchecked. */
export async function branch({ log, vault }, size, ...extra) {
  const rows = [...await log.select({ from: 0, to: size, limit: size }), ...extra.map(readCandidate)];
  const [copy, peaks] = [memoryLog(), []];
  await copy.append(
    rows.map((row, position) => ({ ...row, position })),
    rows.flatMap(({ leaf }, i) => addLeaf(peaks, i, leaf)),
  );
  return registryOn(copy, vault);
}

export async function copyOf(store) {
  const copy = memoryStore();
  for (const key of await store.list("")) await copy.set(key, await store.get(key));
  return copy;
}

export async function registered(registry, options) {
  const entity = await openEntity(options);
  await registry.register(entity);
  return entity;
}

/** A key outside any vault, which signs whatever a test likes. */
export function looseKey() {
  const { secretKey, publicKey } = ed25519.keygen();
  return { key: encodeMultikey("ed25519", publicKey), sign: (message) => ed25519.sign(message, secretKey) };
}

export function withEvent({ events = [] }, change, ...signers) {
  const body = { previous: events.length > 0 ? digestOf(events.at(-1)) : null, change };
  const signatures = signers.map(({ sign }) => encodeBase64Url(sign(tagged("event", body))));
  return { type: "parsimony/history", version: 1, events: [...events, { ...body, signatures }] };
}

export function signedAs(claim, { key, sign }, controller = claim.issuer) {
  const proof = { ...claim.proof, verificationMethod: `${controller}#${key}` };
  return { ...claim, proof: { ...proof, proofValue: encodeMultibase(sign(hashData({ ...claim, proof }))) } };
}

/** An object that is `depth` levels deep. */
export const nested = (depth) => depth === 1 ? {} : { a: nested(depth - 1) };
