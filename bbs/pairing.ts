// Public keys in G2, and the pairing checks made against them.
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { bytesToHex, randomBytes } from "../internal/bytes.ts";
import { malformed } from "../internal/shape.ts";
import { Fp, normalize, type Point, reduceScalar } from "./group.ts";
import { sumPublic, type Term } from "./msm.ts";

export const PUBLIC_KEY_BYTES = 96;

/** A checked G2 point, as its Miller-loop line coefficients. */
export type PublicKey = ReturnType<typeof bls12_381.utils.calcPairingPrecomputes>;

/** The claim e(`left`, `key`) = e(`right`, g2). */
export interface PairingCheck {
  key: PublicKey;
  left: Point;
  right: Point;
}

// About 45 kB each; the least recently used goes first.
const MOST_CACHED_KEYS = 64;
const cachedKeys = new Map<string, PublicKey>();
let baseLines: PublicKey | undefined;

export function derivePublicKey(secret: bigint): Uint8Array {
  // A copy of the base point, because noble would build a large table for the original.
  const { Point: G2 } = bls12_381.G2;
  return G2.fromAffine(G2.BASE.toAffine()).multiply(secret).toBytes();
}

export function decodePublicKey(bytes: Uint8Array): PublicKey {
  if (bytes.length !== PUBLIC_KEY_BYTES) {
    throw malformed(`A public key must be 96 bytes, not ${bytes.length}`);
  }
  const name = bytesToHex(bytes);
  const key = cachedKeys.get(name) ?? prepareKey(bytes);
  cachedKeys.delete(name);
  cachedKeys.set(name, key);
  if (cachedKeys.size > MOST_CACHED_KEYS) cachedKeys.delete(cachedKeys.keys().next().value!);
  return key;
}

function prepareKey(bytes: Uint8Array): PublicKey {
  let point;
  try {
    point = bls12_381.G2.Point.fromBytes(bytes);
  } catch (cause) {
    throw malformed("The public key is not a point of G2", { cause });
  }
  if (point.is0()) throw malformed("The public key is the identity point");
  return bls12_381.utils.calcPairingPrecomputes(point);
}

/** Settles every check with one pairing product. Fresh 128-bit weights keep errors from cancelling. */
export function pairingsHold(checks: readonly PairingCheck[]): boolean {
  if (checks.length === 1) return productIsOne([checks[0].key], [checks[0].left], checks[0].right);
  const lefts = new Map<PublicKey, Term[]>();
  const rights: Term[] = [];
  for (const { key, left, right } of checks) {
    const weight = reduceScalar(randomBytes(16)) + 1n;
    if (!lefts.has(key)) lefts.set(key, []);
    lefts.get(key)!.push([left, weight]);
    rights.push([right, weight]);
  }
  return productIsOne([...lefts.keys()], [...lefts.values()].map(sumPublic), sumPublic(rights));
}

/** Says for each group of checks whether all of it holds, halving the list to find those that do not. */
export function eachHolds(groups: readonly (readonly PairingCheck[])[]): boolean[] {
  if (pairingsHold(groups.flat())) return groups.map(() => true);
  if (groups.length === 1) return [false];
  const middle = groups.length >> 1;
  return [...eachHolds(groups.slice(0, middle)), ...eachHolds(groups.slice(middle))];
}

function productIsOne(keys: PublicKey[], lefts: Point[], right: Point): boolean {
  baseLines ??= bls12_381.utils.calcPairingPrecomputes(bls12_381.G2.Point.BASE);
  const lines = [...keys, baseLines];
  const pairs = normalize([...lefts, right.negate()]).flatMap((
    { X, Y, Z },
    i,
  ): [PublicKey, bigint, bigint][] => Fp.is0(Z) ? [] : [[lines[i], X, Y]]);
  const { Fp12 } = bls12_381.fields;
  return Fp12.eql(Fp12.finalExponentiate(bls12_381.millerLoopBatch(pairs)), Fp12.ONE);
}
