// Tables of a point's odd multiples, and the bounded cache of those for long-lived public bases.
import { normalize, type Point } from "./group.ts";

/** `multiples[i]` is (2i + 1) times the base, for digits of `width` bits. */
export interface Table {
  width: number;
  multiples: Point[];
}

const NARROW = 4;
const WIDE = 8;
// A wide table costs 128 additions and saves 40 in each sum.
const USES_BEFORE_WIDE = 4;
// About 23 kB each. The first bases to earn one keep it, so that strangers cannot churn the cache.
const MOST_WIDE_TABLES = 640;

const fixedBases = new WeakMap<Point, { uses: number; table?: Table }>();
let wideTables = 0;

/** Marks a public point that lives as long as the process, so that reuse earns it a wide table. */
export function fixedBase(point: Point): Point {
  fixedBases.set(point, { uses: 0 });
  return point;
}

/** Builds the wide tables of fixed bases now. */
export function warmTables(points: readonly Point[]): void {
  for (const point of points) if (fixedBases.has(point)) tableFor(point, USES_BEFORE_WIDE);
}

export function tableFor(point: Point, uses = 1): Table {
  const fixed = fixedBases.get(point);
  if (fixed && !fixed.table && (fixed.uses += uses) >= USES_BEFORE_WIDE && wideTables < MOST_WIDE_TABLES) {
    fixed.table = { width: WIDE, multiples: normalize(oddMultiples(point, WIDE)) };
    wideTables++;
  }
  return fixed?.table ?? { width: NARROW, multiples: oddMultiples(point, NARROW) };
}

function oddMultiples(point: Point, width: number): Point[] {
  const twice = point.double();
  const multiples = [point];
  while (multiples.length < 2 ** (width - 1)) multiples.push(multiples.at(-1)!.add(twice));
  return multiples;
}
