// Channels beside @hyperswarm/secret-stream, on Node, over loopback TCP, both ends in one process.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import process from "node:process";
import { setTimeout as pause } from "node:timers/promises";
import SecretStream from "@hyperswarm/secret-stream";
import { nodeCipher as cipher } from "../dist/channel/node_crypto.js";
import { createChannel, createChannelListener } from "../dist/channel/mod.js";
import { createNode } from "../dist/routing/mod.js";
import { tcpTransport } from "../dist/routing/tcp.js";

const ROUNDS = 5;
const transports = [tcpTransport()];
const [server, client] = [createNode({ transports }), createNode({ transports })];
let onBytes;
createChannelListener(server, { trust: "anyone", cipher, exposeTo: ["tcp"] });
await server.startWorker("sink", { handleMessage: ({ body }) => onBytes(body.length) }, {
  exposeTo: ["secure"],
});
const { url } = await server.listen("tcp://127.0.0.1:0");
const open = () => createChannel(client, [url, "secure"], { trust: "anyone", cipher });
const route = [(await open()).address, "sink"];

const theirServer = createServer((tcp) =>
  new SecretStream(false, tcp).on("data", ({ length }) => onBytes(length)).on("error", () => {})
);
await once(theirServer.listen(0, "127.0.0.1"), "listening");
const theirs = new SecretStream(true, connect(theirServer.address().port, "127.0.0.1"));
await once(theirs, "connect");

const senders = {
  async ours(body, count) {
    for (let i = 0; i < count; i++) await client.send(route, body);
  },
  async theirs(body, count) {
    for (let i = 0; i < count; i++) if (!theirs.write(body)) await once(theirs, "drain");
  },
};

async function rate(send, size, count) {
  let awaited = size * count;
  const arrived = new Promise((resolve) =>
    onBytes = (length) => void ((awaited -= length) === 0 && resolve())
  );
  const began = performance.now();
  await Promise.all([send(new Uint8Array(size), count), arrived]);
  return count / (performance.now() - began) * 1_000;
}

function megabytes() {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

console.log("| Message | Parsimony, a second | secret-stream, a second | Ratio |\n| --- | --- | --- | --- |");
for (const [size, count] of [[64, 100_000], [16_384, 15_000]]) {
  const rates = { ours: [], theirs: [] };
  for (let round = 0; round <= ROUNDS; round++) {
    for (const name in rates) rates[name].push(await rate(senders[name], size, count));
  }
  const [a, b] = Object.values(rates).map((all) =>
    Math.round(all.slice(1).sort((x, y) => x - y)[ROUNDS >> 1])
  );
  console.log(
    `| ${[size, a, b].map((n) => n.toLocaleString("en")).join(" | ")} | ${(a / b).toFixed(2)} |`.replace(
      /(\d) \|/,
      "$1 B |",
    ),
  );
}

const [before, began] = [megabytes(), performance.now()];
for (let i = 0; i < 1_000; i++) await open();
console.log(`\n- Handshakes, one after another: ${Math.round(1e6 / (performance.now() - began))} a second.`);
console.log(`- 1,000 idle channels, both ends: ${(megabytes() - before).toFixed(1)} MiB.`);

onBytes = () => pause(1);
const [base, growth] = [megabytes(), []];
for (let i = 0; i < 3; i++) {
  await senders.ours(new Uint8Array(16_384), 1_024);
  growth.push((megabytes() - base).toFixed(1));
}
console.log(`- A fast sender to a slow receiver, after 16, 32 and 48 MiB: ${growth.join(", ")} MiB more.`);

theirs.destroy();
theirServer.close();
await client.stop();
await server.stop();
