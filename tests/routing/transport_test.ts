import { echoWorker, hopWorker, joinRelay, startRelay, webSocketTransport } from "../../routing/mod.ts";
import { assert, assertCode } from "../support/harness.ts";
import { eventually, networkTest } from "./support.ts";

const [TCP, WS] = ["tcp://127.0.0.1:0", "ws://127.0.0.1:0"];

networkTest(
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

networkTest("transports: a remote route reaches only what is exposed to its entry", async ({ newNode }) => {
  const [server, client] = [newNode(), newNode()];
  await server.startWorker("hop", hopWorker(), { exposeTo: ["memory"] });
  await server.startWorker("private", echoWorker());
  await server.startWorker("other", echoWorker(), { exposeTo: ["side"] });
  await client.startWorker("echoer", echoWorker(), { exposeTo: ["memory"] });
  const [{ url }, side] = [
    await server.listen("memory://a"),
    await server.listen("memory://b", { entry: "side" }),
  ];
  const own = await server.connect((await client.listen("memory://client")).url);
  for (const target of [["app"], ["private"], ["other"], [side.url, "other"], [own.address, "echoer"]]) {
    for (const hops of [[], ["hop"]]) {
      await assertCode(client.request([url, ...hops, ...target], ""), "unknown_address");
    }
  }
  assert.equal(await client.request([side.url, "other"], "ok"), "ok");
  await assertCode(client.request(["memory://nowhere", "x"], ""), "unreachable", /nowhere/);
});

networkTest(
  "transports: garbage, an oversized frame or silence costs that connection alone",
  async ({ newNode, memory, log }) => {
    const [server, client] = [newNode(), newNode()];
    await server.startWorker("echoer", echoWorker(), { exposeTo: ["memory"] });
    const { url } = await server.listen("memory://a");
    const impatient = await server.listen("memory://b", { heartbeat: 5 });
    for (
      const [where, bytes, cause] of [[url, [0, 0, 0, 1, 1], /bad length/], [
        url,
        [127, 0, 0, 0],
        /bytes in a frame/,
      ], [impatient.url, [0], /heartbeat/]]
    ) {
      const socket = await memory.dial(where);
      await new Promise((
        closed,
      ) => (socket.start({ data() {}, closed }), socket.write(Uint8Array.from(bytes))));
      assert.match(log.at(-1), cause);
      assert.equal(await client.request([url, "echoer"], "ok"), "ok");
    }
  },
);

async function relayed(newNode, at) {
  const [relay, service] = [newNode(), newNode()];
  startRelay(relay, { exposeTo: ["tcp", "memory"] });
  const { url } = await relay.listen(at);
  await service.startWorker("echoer", echoWorker(), { exposeTo: ["relay"] });
  await joinRelay(service, { url, name: "shop" });
  return { relay, service, url, route: [url, "relay", "shop", "echoer"] };
}

networkTest("relay: a name cannot be taken over, and is taken again after a restart", async ({ newNode }) => {
  const { relay, url, route } = await relayed(newNode, TCP);
  const client = newNode();
  await assertCode(joinRelay(client, { url, name: "shop" }), "address_in_use");
  await assertCode(joinRelay(client, { url, name: "../x" }), "malformed");
  await assertCode(client.request([url, "relay", "nobody", "echoer"], ""), "unknown_address", /"nobody"/);
  assert.equal(await client.request(route, "ok"), "ok");
  await relay.stop();
  const restarted = newNode();
  startRelay(restarted, { exposeTo: ["tcp"] });
  await restarted.listen(url);
  await eventually(() => client.request(route, true).catch(() => false));
});

networkTest(
  "relay: a client that stops reading is cut off, and holds up nobody",
  async ({ newNode, memory, log }) => {
    const { url, route } = await relayed(newNode, "memory://relay");
    const [deaf, client] = [newNode(), newNode()];
    const socket = await memory.dial(url);
    const { address } = deaf.attach({ ...socket, start() {} });
    for (let i = 0; i < 100 && !log.some((line) => /does not read/.test(line)); i++) {
      await deaf.send([address, ...route.slice(1)], new Uint8Array(2 ** 20));
      assert.equal(await client.request(route, i), i);
    }
    assert.match(log.join(), /does not read/);
    assert.equal(await client.request(route, "ok"), "ok");
  },
);
