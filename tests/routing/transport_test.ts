import { echoWorker, hopWorker } from "../../routing/mod.ts";
import { assert, assertCode } from "../support/harness.ts";
import { eventually, networkTest } from "./support.ts";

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

networkTest("transports: empty chunks are no sign of life", async ({ newNode, log }) => {
  let events;
  newNode().attach({ start: (given) => events = given, write: async () => {}, close: async () => {} }, {
    heartbeat: 50,
  });
  await eventually(() => (events.data(new Uint8Array()), /heartbeat/.test(log.join())));
});

networkTest("transports: what waits for a connection to be dialled is capped", async ({ newNode }) => {
  const dial = (_, signal) =>
    new Promise((_, reject) => signal.addEventListener("abort", () => reject(new Error("given up"))));
  const node = newNode({ transports: [{ schemes: ["slow"], dial }] });
  await node.startWorker("hop", hopWorker());
  for (let i = 0; i < 5; i++) await node.send(["hop", "slow://far", "x"], new Uint8Array(2 ** 23));
  await assertCode(node.receive({ timeout: 20_000 }), "limit_exceeded");
});
