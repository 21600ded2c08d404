import { createChannel, createChannelListener } from "../../channel/mod.ts";
import { nodeCipher } from "../../channel/node_crypto.ts";
import { echoWorker } from "../../routing/mod.ts";
import { networkTest } from "../routing/support.ts";
import { assert } from "../support/harness.ts";
import { testRecords } from "./records_contract.ts";

testRecords("node", nodeCipher);

networkTest("node:crypto talks with the default cipher", async ({ newNode }) => {
  const node = newNode();
  createChannelListener(node, { trust: "anyone", cipher: nodeCipher });
  await node.startWorker("echoer", echoWorker(), { exposeTo: ["secure"] });
  const { address } = await createChannel(node, ["secure"], { trust: "anyone" });
  for (const body of ["small", "large".repeat(50_000)]) {
    assert.equal(await node.request([address, "echoer"], body), body);
  }
});
