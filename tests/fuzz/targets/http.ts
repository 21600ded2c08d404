import { issuerHandler, verifierHandler } from "../../../credentials/http/mod.ts";
import { canonicalBytes } from "../../../internal/json.ts";
import { memoryStore } from "../../../mod.ts";
import { audience, holder, values } from "../../credentials/support.ts";
import { assert } from "../../support/harness.ts";
import { inFields, mutateJsonBytes } from "../mutate.ts";

export const httpTargets = {
  async "bodies for the HTTP handlers"() {
    const { issuer, id, answer, issuing: { clock } } = await holder({ revocable: true });
    const [token, store, onError] = ["t".repeat(16), memoryStore({ clock }), assert.ifError];
    const status = await issuer.status();
    const issuing = issuerHandler(issuer, { token, onError });
    const verifying = verifierHandler({
      audience,
      clock,
      onError,
      credentials: [{ issuer: issuer.definition, reveal: ["town"], showExpiry: true }],
      statuses: () => [status],
      // The challenge stays open for the next input.
      store: { ...store, take: store.get },
    });
    async function use({ path, body }) {
      const init = { method: "POST", headers: { authorization: `Bearer ${token}` }, body };
      const request = new Request(`http://service.invalid/${path}`, init);
      const response = await issuing(request) ?? await verifying(request);
      const result = await response.json();
      return response.ok && result;
    }
    const bodies = {
      offers: { attributes: values, expires: "2040-01-01", lifetime: 1_000 },
      proofs: await answer(await use({ path: "requests" })),
      revocations: { id },
    };
    return {
      runs: 60,
      samples: Object.entries(bodies).map(([path, body]) => ({ path, body: canonicalBytes(body) })),
      mutate: inFields({ body: mutateJsonBytes }),
      use,
      check(_, { path, body }) {
        if (path !== "offers") assert.deepEqual(JSON.parse(new TextDecoder().decode(body)), bodies[path]);
      },
    };
  },
};
