import { keyResolver, parseDid, verifyHistory } from "../../../entity/mod.ts";
import { openEntity, verifyClaim } from "../../../mod.ts";
import { looseKey, registered, registryOn, signedAs, withEvent } from "../../entity/support.ts";
import { assert } from "../../support/harness.ts";
import { anyResult, unlessRefused } from "../engine.ts";
import { mutateJson, mutateText } from "../mutate.ts";

/** A history with every kind of change, as pairs of a change and its signers. */
function changes() {
  const [first, second, extra] = [looseKey(), looseKey(), looseKey()];
  const checkpoint = { chainId: "a".repeat(64), size: 3, root: "b".repeat(64) };
  return [
    [{ kind: "create", key: first.key, zones: ["eu"], attributes: { a: [1] } }, first],
    [{ kind: "add-key", key: extra.key }, first],
    [{ kind: "rotate", key: second.key, checkpoint }, first, second],
    [{ kind: "set-attributes", attributes: {} }, second],
    [{ kind: "remove-key", key: extra.key }, second],
    [{ kind: "revoke" }, second],
  ];
}

const historyOf = (steps) => steps.reduce((history, step) => withEvent(history, ...step), {});

export const entityTargets = {
  "DIDs": async () => ({
    runs: 500,
    samples: [(await openEntity({ zones: ["us", "east"] })).did, `did:key:${looseKey().key}`],
    mutate: mutateText,
    use: (did) => did.startsWith("did:key") ? keyResolver.resolve(did) : parseDid(did),
    check: ({ document, zones, id }, did) =>
      assert.equal(document?.id ?? ["did:ockam", ...zones, id].join(":"), did),
  }),

  "histories"() {
    const known = historyOf(changes());
    return {
      runs: 40,
      samples: [known],
      mutate: mutateJson,
      use: (value) => verifyHistory(value, { known }),
    };
  },

  "histories that a dishonest entity signed"() {
    const steps = changes();
    return {
      runs: 20,
      samples: [historyOf(steps)],
      async mutate(sample, random) {
        const at = random.below(steps.length);
        const changed = steps.with(at, steps[at].with(0, mutateJson(steps[at][0], random))).slice(0, at + 2);
        return await unlessRefused(() => historyOf(changed)) || sample;
      },
      use: (history) => verifyHistory(history),
      check: ({ document }) => parseDid(document.id),
    };
  },

  async "claims"() {
    const { registry } = await registryOn();
    const entity = await registered(registry);
    const options = {
      type: "Reading",
      validFrom: "2020-01-01T00:00:00Z",
      validUntil: "2999-01-01T00:00:00Z",
    };
    return {
      runs: 60,
      samples: [await entity.signClaim({ celsius: 21.5, tags: ["a"] }, options)],
      mutate: mutateJson,
      use: (claim) => verifyClaim(claim, { resolver: registry }),
    };
  },

  async "claims that a dishonest issuer signed"() {
    const [{ registry }, key] = [await registryOn(), looseKey()];
    const issuer = `did:key:${key.key}`;
    const claim = await (await openEntity()).signClaim({ a: 1 }, { validUntil: "2999-01-01T00:00:00Z" });
    const numbered = (n) => ({ ...claim, issuer, id: `${issuer}/claim/${n}` });
    return {
      runs: 40,
      samples: [signedAs(numbered("sample"), key)],
      async mutate(_, random) {
        const changed = mutateJson(numbered(random.below(2 ** 32)), random);
        return await unlessRefused(() => signedAs({ ...changed }, key, issuer)) || changed;
      },
      use: (claim) => registry.submit(claim),
      // What the log took must not stop its readers.
      async check({ position }) {
        await registry.listClaims({ issuer, from: position }).catch((error) => assert.fail(error.message));
      },
    };
  },

  async "claim data and attributes"() {
    const entity = await openEntity();
    return {
      runs: 40,
      samples: [{ data: { a: [1, { b: "c" }] } }],
      mutate: ({ data }, random) => ({ data: mutateJson(data, random) }),
      use: async ({ data }) => await entity.signClaim(data) && openEntity({ attributes: data }),
      check: anyResult,
    };
  },
};
