import { nobleCipher } from "../../../channel/ciphers.ts";
import { LARGEST_PLAINTEXT } from "../../../channel/records.ts";
import { Stream } from "../../../channel/stream.ts";
import { deferred } from "../../../internal/waiting.ts";
import { createChannel, createChannelListener, createVault } from "../../../mod.ts";
import { pause } from "../../routing/support.ts";
import { assert } from "../../support/harness.ts";
import { range, withNodes } from "../support.ts";

const anyone = { trust: "anyone", timeout: 600_000, idleTimeout: 600_000 };
const FIRST_FRAME = new Uint8Array(33).fill(9).with(0, 0x11);

export const channelCases = {
  "unacknowledged bytes (inner)": {
    limit: "MAX_UNACKNOWLEDGED_BYTES",
    async probe(n) {
      let sent = 0;
      const stream = new Stream({ emit: ({ length }) => sent += length });
      const fullRecords = range(Math.floor(n / LARGEST_PLAINTEXT), () => LARGEST_PLAINTEXT);
      for (const length of [n % LARGEST_PLAINTEXT, ...fullRecords]) {
        // A record's head has 9 bytes, and a frame's 4.
        stream.send([[], new Uint8Array(length - 13)]);
        await pause();
      }
      return sent === n;
    },
  },
  "bytes in an admission message": {
    limit: "MAX_ADMISSION_BYTES",
    over: /admission message/,
    probe: (n) =>
      withNodes(async ({ server }) => {
        const admission = async ({ receive }) => assert.equal(JSON.stringify(await receive()).length, n);
        createChannelListener(server, { ...anyone, admission });
        await createChannel(server, ["secure"], {
          ...anyone,
          admission: ({ send }) => send("x".repeat(n - 2)),
        });
      }),
  },
  "half-open channels": {
    limit: "MAX_HALF_OPEN_CHANNELS",
    probe: (n) =>
      withNodes(async ({ server, log }) => {
        createChannelListener(server, anyone);
        await Promise.all(range(n, () => server.send(["secure"], FIRST_FRAME)));
        await pause();
        return !/half open/.test(log);
      }),
  },
  "handshake steps at once": {
    limit: 4,
    probe: (n) =>
      withNodes(async ({ server }) => {
        const [vault, resume] = [createVault(), deferred()];
        let running = 0;
        const ecdh = async (...args) => (running++, await resume.promise, vault.ecdh(...args));
        createChannelListener(server, { ...anyone, vault: { ...vault, ecdh } });
        for (let i = 0; i < n; i++) await server.send(["secure"], FIRST_FRAME);
        for (let i = 0; i < 3; i++) await pause();
        const allRan = running === n;
        resume.resolve();
        return allRan;
      }),
  },
  "bytes that await decryption": {
    limit: 8_388_608,
    probe: (n) =>
      withNodes(async ({ server }) => {
        const [resume, opened] = [deferred(), []];
        let [address, stalled] = [undefined, false];
        await server.startWorker("hop", {
          handleMessage: (message, context) => (address ??= message.returnRoute[0], context.forward(message)),
        });
        createChannelListener(server, anyone);
        function decrypt(key, iv, sealed) {
          if (!stalled) return nobleCipher.decrypt(key, iv, sealed);
          opened.push(sealed.length);
          return resume.promise.then(() => Promise.reject(new Error("Forged")));
        }
        await createChannel(server, ["hop", "secure"], { ...anyone, cipher: { ...nobleCipher, decrypt } });
        stalled = true;
        // A payload is a tag, the kind, a nonce of 8 bytes that is not yet used, and the sealed text.
        const forge = (size) => server.send([address], new Uint8Array(size - 1).with(0, 0x14).with(8, 99));
        let left = n;
        for (; left > 65_537; left -= 65_536) await forge(65_536);
        await forge(left);
        await forge(110);
        resume.resolve();
        await pause();
        return opened.includes(100);
      }),
  },
};
