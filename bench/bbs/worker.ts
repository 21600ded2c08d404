// Runs in workerd. It only verifies, so that its first call is truly the first.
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
    console.log(`times ${JSON.stringify(times)}`);
  },
};
