// Cloudflare's clocks stand still while code runs.
import { lazyService } from "../../examples/edge/service.ts";
import { createNode, enterGate, memoryStore, openWallet } from "../../mod.ts";
import { fromWebSocket } from "../../routing/mod.ts";
import { assert, test } from "../support/harness.ts";

function socketPair() {
  const ends = [0, 1].map((i) =>
    Object.assign(new EventTarget(), {
      readyState: 1,
      send(bytes) {
        const event = Object.assign(new Event("message"), { data: bytes.slice().buffer });
        queueMicrotask(() => ends[1 - i].dispatchEvent(event));
      },
      close: () =>
        ends.forEach((end) => Object.assign(end, { readyState: 3 }).dispatchEvent(new Event("close"))),
    })
  );
  return ends;
}

test("edge: the whole service works while the clock is frozen", async () => {
  const [now, real] = [Date.now(), Date.now];
  Date.now = () => now;
  performance.now = () => 0;
  const node = createNode();
  try {
    const [near, socket] = socketPair();
    const [audience, token] = ["pool.example", "an operator's long token"];
    const settings = {
      PARSIMONY_VAULT_KEY: "5a".repeat(32),
      PARSIMONY_OPERATOR_TOKEN: token,
      PARSIMONY_AUDIENCE: audience,
    };
    const service = lazyService(memoryStore, settings, () => ({ socket, response: Response.json(null) }));
    const post = async (path, body, headers = { authorization: `Bearer ${token}` }) =>
      (await service(
        new Request(`https://pool.example${path}`, { method: "POST", body: JSON.stringify(body), headers }),
      )).json();
    const wallet = await openWallet();
    const issue = async () => {
      const offer = await post("/offers", {
        attributes: { name: "Ada Example", town: "Oslo", born: "1961-04-03" },
      });
      return wallet.accept(await post("/credentials", await wallet.request(offer)));
    };
    const [, { id }] = [await issue(), await issue()];
    await wallet.update(await post("/revocations", { id }));
    const proof = await wallet.present(await post("/requests"), { audience });
    assert.deepEqual((await post("/proofs", proof)).credentials[0].claims, { town: "Oslo" });

    await post("/", null, { "upgrade": "websocket", "connection": "Upgrade", "sec-websocket-key": "x" });
    const route = [node.attach(fromWebSocket(near)).address, "secure"];
    const channel = await enterGate(node, route, {
      wallet,
      trust: (await post("/")).gate,
      consent: () => true,
    });
    assert.equal(await node.request([channel.address, "echoer"], "Hello"), "Hello");
    await channel.close();
  } finally {
    await node.stop();
    Date.now = real;
    delete performance.now;
  }
});
