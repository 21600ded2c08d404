import { readRequest, readStatus } from "../../../credentials/mod.ts";
import { createIssuer, createVerifier, openWallet } from "../../../mod.ts";
import { audience, issueTo, parties, permit, values } from "../../credentials/support.ts";
import { assert } from "../../support/harness.ts";
import { range } from "../support.ts";

const named = (count, value) => Object.fromEntries(range(count, (i) => [`a${i}`, value]));

/** Issues a credential for each query, and proves what the request asks. */
async function proves(queries, { audience = "pool", ...options } = {}) {
  const [wallet, verifier, credentials] = [await openWallet(), createVerifier({ audience }), []];
  const issuers = [];
  for (const { name = "permit", types, held: _, ...query } of queries) {
    issuers.push(await createIssuer({ schema: { name, attributes: types } }));
    credentials.push({ issuer: issuers.at(-1).definition, showExpiry: true, ...query });
  }
  const request = await verifier.request({ credentials, ...options });
  for (const [i, issuer] of issuers.entries()) await issueTo(wallet, issuer, queries[i].held);
  return verifier.verify(await wallet.present(request, { audience }), request);
}

const integers = (count) => ({ types: named(count, "integer"), held: named(count, 1) });

export const credentialCases = {
  "attributes in a schema": {
    limit: "MAX_ATTRIBUTES",
    over: /attributes in the schema/,
    heapMb: 256,
    probe: (n) => proves([{ ...integers(n), reveal: range(n - 1, (i) => `a${i}`) }]),
  },
  "attributes in a request's schemas": {
    limit: "MAX_ATTRIBUTES",
    over: /request's schemas/,
    async probe(n) {
      const issuers = [n - 1_000, 1_000].map((count) =>
        createIssuer({ schema: { name: "wide", attributes: named(count, "date") } })
      );
      const credentials = (await Promise.all(issuers)).map(({ definition }) => ({ issuer: definition }));
      await createVerifier({ audience }).request({ credentials });
    },
  },
  "characters in a schema's name": {
    limit: "MAX_NAME_LENGTH",
    over: /schema's "name"/,
    probe: (n) => proves([{ ...integers(1), name: "n".repeat(n) }]),
  },
  "characters in an attribute's name": {
    limit: "MAX_NAME_LENGTH",
    over: /attribute's name/,
    probe(n) {
      const name = "n".repeat(n);
      return proves([{ types: { [name]: "integer" }, held: { [name]: 1 }, reveal: [name] }]);
    },
  },
  "characters in a credential's strings": {
    limit: "MAX_ATTRIBUTE_TEXT",
    over: /characters in the attributes/,
    heapMb: 128,
    // JSON spells this character with six.
    probe: (n) =>
      proves([{
        types: named(2, "string"),
        held: { a0: "\0".repeat(n - 1), a1: "x" },
        reveal: ["a0", "a1"],
      }]),
  },
  "characters in an audience": {
    limit: "MAX_AUDIENCE_LENGTH",
    over: /audience/,
    probe: (n) => proves([integers(1)], { audience: "a".repeat(n), pseudonym: true }),
  },
  "credentials in a request": {
    limit: "MAX_REQUEST_CREDENTIALS",
    over: /"credentials"/,
    probe: (n) => proves(range(n, () => integers(1))),
  },
  "bounds in a request": {
    limit: "MAX_REQUEST_BOUNDS",
    over: /bounds/,
    heapMb: 256,
    probe: (n) =>
      proves(
        [n - 8, 8].map((count) => ({
          ...integers(count),
          where: named(count, { ">": 0 }),
          showExpiry: false,
        })),
      ),
  },
  "equalities in a request": {
    limit: "MAX_REQUEST_BOUNDS",
    over: /"equal"/,
    probe: (n) =>
      proves([integers(n + 1)], {
        equal: range(n, (i) => [i, i + 1].map((place) => ({ credential: 0, attribute: `a${place}` }))),
      }),
  },
  "revocations in a status": {
    limit: "MAX_REVOCATIONS",
    over: /"revoked"/,
    heapMb: 256,
    async probe(n) {
      const { issuer, wallet } = await parties(permit, { revocable: true });
      const status = await issuer.revoke((await issueTo(wallet, issuer)).id);
      assert.equal(readStatus({ ...status, revoked: range(n, () => status.revoked[0]) }).revoked.length, n);
    },
  },
  "revocations in a request's statuses": {
    limit: "MAX_REVOCATIONS",
    over: /request's statuses/,
    async probe(n) {
      const issuers = await Promise.all(range(2, () => createIssuer({ schema: permit, revocable: true })));
      const request = await createVerifier({ audience }).request({
        credentials: issuers.map(({ definition }) => ({ issuer: definition })),
        statuses: await Promise.all(issuers.map((issuer) => issuer.status())),
      });
      readRequest({
        ...request,
        statuses: request.statuses.map((one, i) => ({ ...one, count: [n - 9, 9][i] })),
      });
    },
  },
  "an offer's lifetime": {
    limit: "MAX_LIFETIME_MS",
    code: "malformed",
    over: /lifetime/,
    probe: async (lifetime) => (await parties()).issuer.offer(values, { lifetime }),
  },
  "a challenge's lifetime": {
    limit: "MAX_LIFETIME_MS",
    code: "malformed",
    over: /lifetime/,
    probe: async (lifetime) => (await parties()).ask([], { lifetime }),
  },
};
