import { nobleCipher } from "../../../channel/ciphers.ts";
import { authenticate, hello } from "../../../channel/identity.ts";
import { Handshake } from "../../../channel/noise.ts";
import { Records } from "../../../channel/records.ts";
import { Stream } from "../../../channel/stream.ts";
import { concatBytes, randomBytes } from "../../../internal/bytes.ts";
import {
  createChannel,
  createChannelListener,
  createNode,
  createVault,
  echoWorker,
  openEntity,
} from "../../../mod.ts";
import { routerOf } from "../../../routing/router.ts";
import { pause } from "../../routing/support.ts";
import { assert } from "../../support/harness.ts";
import { anyResult } from "../engine.ts";
import { mutateBytes, mutateJson } from "../mutate.ts";
import { seeded } from "../random.ts";

/** Its frames are new each time, so an input says which one to alter, and seeds the change. */
const meddling = (steps) => ({
  samples: [{}],
  mutate: (_, random) => ({ step: random.below(steps), seed: random.below(2 ** 32) }),
});

export const channelTargets = {
  "handshakes": () => ({
    runs: 25,
    ...meddling(3),
    async use({ step, seed }) {
      const sides = ["initiator", "responder"].map((role) =>
        new Handshake(createVault(), role, randomBytes(0))
      );
      for (let i = 0; i < 3; i++) {
        const message = await sides[i % 2].write();
        await sides[1 - i % 2].read(i === step ? mutateBytes(message, seeded(seed)) : message);
      }
    },
  }),

  async "hellos"() {
    const [entity, hash] = [await openEntity({ attributes: { a: 1 } }), randomBytes(32)];
    return {
      runs: 100,
      samples: [await hello("initiator", hash, { entity })],
      mutate: mutateJson,
      use: (value) => authenticate(value, "initiator", hash, { trust: entity.did }),
    };
  },

  "channel records"() {
    const key = randomBytes(32);
    const records = () => new Records({ send: key.slice(), receive: key.slice() }, nobleCipher);
    const sender = records();
    return {
      runs: 300,
      samples: [0, 9, 100].map((length) => concatBytes(...sender.seal(randomBytes(length)))),
      mutate: mutateBytes,
      use: (record) => records().open(record) ?? false,
    };
  },

  async "plaintexts from an admitted peer"() {
    const plaintexts = [];
    const sender = new Stream({ emit: (plaintext) => plaintexts.push(plaintext.slice(0, 60)) });
    for (const length of [3, 20, 70_000]) sender.send([[1], new Uint8Array(length)]);
    await pause();
    sender.probe();
    sender.close(true);
    return {
      runs: 150,
      samples: [plaintexts],
      mutate(sample, random) {
        const at = random.below(sample.length);
        return sample.toSpliced(at, random.below(2), mutateBytes(random.pick(sample), random));
      },
      use: (plaintexts) =>
        new Promise((resolve, reject) => {
          const ended = (error) => (stream.close(false), error ? reject(error) : resolve());
          const stream = new Stream({ emit() {}, message() {}, largestMessage: () => 100_000, ended });
          for (const plaintext of plaintexts) stream.receive(plaintext);
          pause().then(resolve);
        }).finally(pause),
      check: anyResult,
    };
  },

  async "forged frames on a live channel"() {
    const node = createNode({ logger: { warn() {}, error() {} } });
    const router = routerOf(node);
    let forge;
    router.add("meddler", {
      accept({ onward, back, payload }) {
        const passed = { onward: onward.slice(1), back: ["meddler", ...back] };
        if (forge) router.relay({ ...passed, payload: forge(payload) });
        router.relay({ ...passed, payload });
      },
      close() {},
    });
    createChannelListener(node, { trust: "anyone" });
    await node.startWorker("echoer", echoWorker(), { exposeTo: ["secure"] });
    const channel = await createChannel(node, ["meddler", "secure"], { trust: "anyone" });
    return {
      runs: 100,
      ...meddling(1),
      async use({ seed = 0 }) {
        const random = seeded(seed);
        forge = (payload) => mutateBytes(payload, random);
        // A forged frame is dropped, so here even our own error is a fault.
        assert.equal(await node.request([channel.address, "echoer"], seed).catch(String), seed);
      },
      check: anyResult,
      close: () => node.stop(),
    };
  },
};
