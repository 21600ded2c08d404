// All scalar multiplication in G1: Straus's shared doublings, halved by the curve's endomorphism.
//
// With z the curve's parameter, z²·(x, y) = (βx, −y). A scalar k is written as
// Σ (dᵢ + z²·d′ᵢ)·2^(w·i), where each digit is 2u − (2^w − 1) for a w-bit window u. Every digit is odd, so
// none is zero, and 0 and 1 take the same additions as any other scalar. The windows are those of the two
// base-z² halves of t = (k + (2^128 − 1)(1 + z²)) / 2.
import { Fp, Fr, G1, type Point } from "./group.ts";
import { type Table, tableFor } from "./tables.ts";

/** A point and its multiplier. */
export type Term = readonly [Point, bigint];

const Z_SQUARED = 0xd201000000010000n ** 2n;
const BETA = 0x5f19672fdf76ce51ba69c6076a0f77eaddb3a93be6f89688de17d813620a00022e01fffffffefffen;
const HALF_BITS = 128;
const OFFSET = (2n ** 128n - 1n) * (1n + Z_SQUARED);
const ONE_HALF = (Fr.ORDER + 1n) / 2n;
// Every table's width is a multiple of this.
const STEP = 4;

/** Σ scalar·point, with the same operations and table reads whatever the scalars are. */
export function sumSecret(terms: readonly Term[]): Point {
  return sum(terms, scanTable);
}

/** Σ scalar·point, for public scalars only: it skips zeros and reads tables by index. */
export function sumPublic(terms: readonly Term[]): Point {
  return sum(terms.filter(([, scalar]) => scalar !== 0n), indexTable);
}

function sum(terms: readonly Term[], select: (table: Table, window: number) => Point): Point {
  const rows = terms.map(([point, scalar]) => {
    const t = Fr.mul(scalar + OFFSET, ONE_HALF);
    return { table: tableFor(point), low: limbs(t % Z_SQUARED), high: limbs(t / Z_SQUARED) };
  });
  let total = G1.ZERO;
  for (let bit = HALF_BITS - STEP; bit >= 0; bit -= STEP) {
    for (let i = 0; i < STEP; i++) total = total.double();
    let upper: Point | undefined;
    for (const { table, low, high } of rows) {
      if (bit % table.width !== 0) continue;
      const mask = (1 << table.width) - 1;
      total = total.add(select(table, (low[bit >> 4] >> (bit & 15)) & mask));
      const next = select(table, (high[bit >> 4] >> (bit & 15)) & mask);
      upper = upper ? upper.add(next) : next;
    }
    if (upper) total = total.add(new G1(Fp.mul(upper.X, BETA), Fp.neg(upper.Y), upper.Z));
  }
  return total;
}

function limbs(half: bigint): number[] {
  return Array.from({ length: HALF_BITS / 16 }, (_, i) => Number((half >> BigInt(16 * i)) & 0xffffn));
}

function scanTable({ width, multiples }: Table, window: number): Point {
  const positive = window >> (width - 1);
  const index = (window ^ (positive - 1)) & (multiples.length - 1);
  const slots = [G1.ZERO, G1.ZERO];
  for (let i = 0; i < multiples.length; i++) slots[((i ^ index) - 1) >>> 31] = multiples[i];
  slots[0] = slots[1].negate();
  return slots[positive];
}

function indexTable({ multiples }: Table, window: number): Point {
  const half = multiples.length;
  return window >= half ? multiples[window - half] : multiples[half - 1 - window].negate();
}
