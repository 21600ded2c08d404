// A channel over each real transport, for the installed package on Node and Bun.
import assert from "node:assert/strict";
import { createChannel, createChannelListener, createNode, echoWorker } from "@parsimony/core";
import { nodeCipher as cipher } from "@parsimony/core/channel/node-crypto";
import { tcpTransport } from "@parsimony/core/routing/tcp";
import { webSocketServerTransport } from "@parsimony/core/routing/websocket-server";

const transports = [tcpTransport(), webSocketServerTransport()];
const [server, client] = [createNode({ transports }), createNode({ transports })];
createChannelListener(server, { trust: "anyone", cipher, exposeTo: ["tcp", "ws"] });
await server.startWorker("echoer", echoWorker(), { exposeTo: ["secure"] });
for (const scheme of ["tcp", "ws"]) {
  const { url } = await server.listen(`${scheme}://127.0.0.1:0`);
  const { address } = await createChannel(client, [url, "secure"], { trust: "anyone", cipher });
  const body = new Uint8Array(3_000_000).map((_, i) => i % 251);
  assert.deepEqual(await client.request([address, "echoer"], body), body);
}
await client.stop();
await server.stop();
console.log("Channels work over TCP and WebSocket");
