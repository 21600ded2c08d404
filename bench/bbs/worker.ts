// Runs in workerd. It only verifies, so that its first call is truly the first.
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { createVerifier, memoryStore, type ProofRequest } from "../../mod.ts";

export default {
  async test(
    _: unknown,
    { SAMPLES }: {
      SAMPLES: {
        key: string;
        digest: number[];
        proof: unknown;
        request: ProofRequest;
      }[];
    },
  ): Promise<void> {
    const [store, times] = [memoryStore(), [] as number[]];
    for (const { key, digest } of SAMPLES) {
      await store.set(key, Uint8Array.from(digest));
    }
    const verifier = createVerifier({
      audience: SAMPLES[0].request.audience,
      store,
    });
    for (const { proof, request } of SAMPLES) {
      const start = performance.now();
      await verifier.verify(proof, request);
      times.push(performance.now() - start);
    }
    console.log(`times ${JSON.stringify([pairingTime(), ...times])}`);
  },
};

/** noble's product of two pairings with cached lines, which no verification can do without. */
function pairingTime(): number {
  const { G1, G2, fields, utils, millerLoopBatch } = bls12_381;
  const [lines, { x, y }] = [utils.calcPairingPrecomputes(G2.Point.BASE), G1.Point.BASE.toAffine()];
  const start = performance.now();
  for (let i = 0; i < 100; i++) {
    fields.Fp12.finalExponentiate(millerLoopBatch([[lines, x, y], [lines, x, y]]));
  }
  return (performance.now() - start) / 100;
}
