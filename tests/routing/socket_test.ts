import { echoWorker, joinRelay, startRelay, webSocketTransport } from "../../routing/mod.ts";
import { tcpTransport } from "../../routing/tcp.ts";
import { webSocketServerTransport } from "../../routing/websocket_server.ts";
import { assert } from "../support/harness.ts";
import { eventually, networkTest } from "./support.ts";

const [TCP, WS] = ["tcp://127.0.0.1:0", "ws://127.0.0.1:0"];
const socketTest = (name, check) => networkTest(name, check, [tcpTransport(), webSocketServerTransport()]);

socketTest(
  "transports: a route mixes WebSocket and TCP, and the way back names no host",
  async ({ newNode }) => {
    const [far, middle] = [newNode({ exposeTo: ["tcp"] }), newNode({ dialFor: ["ws"] })];
    await far.startWorker("echoer", echoWorker(), { exposeTo: ["tcp"] });
    const route = [(await middle.listen(WS)).url, (await far.listen(TCP)).url];
    for (const near of [newNode(), newNode({ transports: [webSocketTransport()] })]) {
      const body = new Uint8Array(3_000_000).map((_, i) => i);
      assert.deepEqual(await near.request([...route, "echoer"], body), body);
      await near.send([...route, "app"], "hi");
      const message = await far.receive();
      assert.match(message.returnRoute.join(), /^([0-9a-f]{32},?){3}$/);
      await far.reply(message, "back");
      assert.equal((await near.receive()).body, "back");
    }
  },
);

socketTest("relay: a name is taken again after a restart", async ({ newNode }) => {
  const [relay, restarted, service, client] = [newNode(), newNode(), newNode(), newNode()];
  for (const node of [relay, restarted]) startRelay(node, { exposeTo: ["tcp"] });
  const { url } = await relay.listen(TCP);
  await service.startWorker("echoer", echoWorker(), { exposeTo: ["relay"] });
  await joinRelay(service, { url, name: "shop" });
  const route = [url, "relay", "shop", "echoer"];
  assert.equal(await client.request(route, "ok"), "ok");
  await relay.stop();
  await restarted.listen(url);
  await eventually(() => client.request(route, true).catch(() => false));
  await service.stop();
  await eventually(() => joinRelay(client, { url, name: "shop" }).catch(() => false));
});
