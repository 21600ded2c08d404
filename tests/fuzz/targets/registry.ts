import { readCandidate } from "../../../entity/registry/admission.ts";
import {
  createRegistryClient,
  fetchAlong,
  openRegistry,
  registryWorker,
} from "../../../entity/registry/mod.ts";
import { sqliteLog } from "../../../entity/registry/sqlite.ts";
import { encodeUtf8 } from "../../../internal/bytes.ts";
import { canonicalBytes, digestOf } from "../../../internal/json.ts";
import { createVault, memoryStore } from "../../../mod.ts";
import { copyOf, registered, urls } from "../../entity/support.ts";
import { assert } from "../../support/harness.ts";
import { anyResult } from "../engine.ts";
import { inFields, mutateJson, mutateJsonBytes, mutateText } from "../mutate.ts";
import { seeded } from "../random.ts";

/** A registry on SQLite with a rotated entity, its older claim, and a client's memory from before both. */
async function world() {
  const log = await sqliteLog(":memory:");
  const handler = await openRegistry({ log, vault: createVault(), onError: assert.ifError });
  const [registry, store] = [createRegistryClient({ urls, fetch: handler }), memoryStore()];
  const entity = await registered(registry);
  await createRegistryClient({ urls, fetch: handler, store }).sync();
  const claim = await entity.signClaim({ a: 1 });
  await registry.submit(claim);
  await entity.rotate(registry);
  return { handler, store, entity, claim, close: () => log.close() };
}

async function succeeds(answer) {
  const response = await answer;
  await response.json();
  return response.ok;
}

export const registryTargets = {
  async "registry queries"() {
    const { handler, entity: { did }, claim, close } = await world();
    const { leaf } = readCandidate(claim);
    return {
      runs: 300,
      samples: [
        "v1/head?since=2",
        `v1/entry?id=${claim.id}`,
        `v1/entries?issuer=${did}&from=1&limit=2`,
        `v1/inclusion?leaf=${leaf}&size=4`,
        `1.0/identifiers/${did}`,
      ],
      mutate: mutateText,
      use: (path) => succeeds(handler(new Request(`${urls}/${path}`))),
      check: anyResult,
      close,
    };
  },

  async "registry submissions"() {
    const { handler, entity, claim, close } = await world();
    const { history } = await entity.describe();
    const known = [claim, history, { ...history, events: history.events.slice(0, 1) }].map(digestOf);
    return {
      runs: 80,
      samples: [claim, history].map((entry) => canonicalBytes(entry)),
      mutate: mutateJsonBytes,
      use: (body) => succeeds(handler(new Request(`${urls}/v1/entries`, { method: "POST", body }))),
      check: (_, body) => assert.ok(known.includes(digestOf(JSON.parse(new TextDecoder().decode(body))))),
      close,
    };
  },

  async "registry replies"() {
    const { handler, store, entity: { did }, claim, close } = await world();
    const questions = [
      (client) => client.fetchEntity(did),
      (client) => client.fetchClaim(claim.id),
      (client) => client.submit(claim),
      (client) => client.audit(),
      (client) =>
        client.fetchClaim(`${did}/claim/none`).catch((error) => error.code ?? Promise.reject(error)),
      async (client) => (await client.listClaims({ subject: did })).claims,
    ];
    async function use({ question, step, seed }) {
      let count = 0;
      async function fetch(request) {
        const response = await handler(request);
        if (count++ !== step) return response;
        const random = seeded(seed);
        const { head, consistency, ...rest } = await response.json();
        // A bad head is refused first, and would hide the checks behind it.
        const body = random.below(3)
          ? JSON.stringify({ ...mutateJson(rest, random), head, consistency })
          : mutateJsonBytes(encodeUtf8(JSON.stringify({ head, consistency, ...rest })), random);
        const status = random.below(8) ? response.status : random.pick([200, 302, 400, 404, 409, 500]);
        return new Response(body, { status, headers: response.headers });
      }
      return questions[question](createRegistryClient({ urls, fetch, store: await copyOf(store) }));
    }
    const samples = questions.map((_, question) => ({ question }));
    const truths = await Promise.all(samples.map(use));
    return {
      runs: 400,
      samples,
      mutate: (sample, random) => ({
        ...sample,
        step: random.pick([0, 0, 0, 1, 2]),
        seed: random.below(2 ** 32),
      }),
      use,
      check(answer, { question }) {
        const truth = truths[question];
        // A registry can withhold a claim from a list, and never add one.
        if (Array.isArray(truth)) {
          for (const one of answer) assert.ok(truth.map(digestOf).includes(digestOf(one)));
        } else if (truth !== "not_found") assert.deepEqual(answer, truth);
        else assert.equal(typeof answer, "string");
      },
      close,
    };
  },

  async "registry-worker calls and answers"() {
    const { handler, close } = await world();
    const worker = registryWorker(handler);
    async function serve(body) {
      let answer;
      await worker.handleMessage({ body }, { reply: (_, reply) => answer = reply });
      return answer;
    }
    const call = { type: "parsimony/registry-call", version: 1, path: "v1/head?since=1" };
    return {
      runs: 200,
      samples: [{ call, answer: await serve(call) }],
      mutate: inFields({
        call: mutateJson,
        answer: (answer, random) =>
          random.below(4) ? mutateJson(answer, random) : { ...answer, status: 190 + random.below(420) },
      }),
      async use({ call, answer }) {
        await serve(call);
        return (await fetchAlong({ request: () => answer }, [])(new Request(urls))).text();
      },
      check: anyResult,
      close,
    };
  },
};
