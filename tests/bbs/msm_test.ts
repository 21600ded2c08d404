import fc from "fast-check";
import { encodePoints, Fr, G1 } from "../../bbs/group.ts";
import { sumPublic, sumSecret } from "../../bbs/msm.ts";
import { fixedBase, tableFor, warmTables } from "../../bbs/tables.ts";
import { assert, test } from "../support/harness.ts";

const loose = G1.BASE.multiply(5n);
const wide = fixedBase(G1.BASE.multiply(7n));
warmTables([wide]);
const edges = [0n, 1n, 2n, Fr.ORDER - 1n, 2n ** 128n - 1n, 2n ** 128n, 0xd201000000010000n ** 2n];
const scalar = fc.oneof(fc.constantFrom(...edges), fc.bigInt(0n, Fr.ORDER - 1n));

test("msm: both sums, and the point encoding, agree with noble's", () => {
  const terms = fc.array(fc.tuple(fc.constantFrom(loose, loose.negate(), wide, G1.ZERO), scalar), {
    maxLength: 4,
  });
  const agrees = (terms) => {
    const plain = terms.reduce((sum, [point, k]) => sum.add(point.multiplyUnsafe(k)), G1.ZERO);
    assert.ok(sumSecret(terms).equals(plain) && sumPublic(terms).equals(plain));
    assert.deepEqual(encodePoints([plain]), (plain.is0() ? G1.ZERO : plain).toBytes());
  };
  const examples = edges.map((k) => [[[loose, k], [wide, k]]]);
  fc.assert(fc.property(terms, agrees), { seed: 1, numRuns: 60, examples });
});

test("msm: a secret sum reads the same table entries in the same order for any scalar", () => {
  const table = tableFor(wide);
  const { multiples } = table;
  const readsOf = (sum, k) => {
    const reads = [];
    table.multiples = new Proxy(multiples, { get: (target, key) => (reads.push(key), target[key]) });
    sum([[wide, k]]);
    table.multiples = multiples;
    return reads.join();
  };
  const scalars = [...edges, ...fc.sample(scalar, { seed: 1, numRuns: 8 })];
  assert.equal(new Set(scalars.map((k) => readsOf(sumSecret, k))).size, 1);
  assert.notEqual(readsOf(sumPublic, 1n), readsOf(sumPublic, 2n ** 100n));
});
