// A channel over three hops, whose handshake runs in a vault worker.
import {
  createChannel,
  createChannelListener,
  createNode,
  createVault,
  echoWorker,
  hopWorker,
  openEntity,
} from "@parsimony/core";
import { createVaultClient, vaultWorker } from "@parsimony/core/vault";

await using node = createNode();
await node.startWorker("vault", vaultWorker(createVault()));
const hops = ["h1", "h2", "h3"];
for (const hop of hops) await node.startWorker(hop, hopWorker());

const entity = await openEntity();
createChannelListener(node, { entity, trust: "anyone" });
await node.startWorker("echoer", echoWorker(), { exposeTo: ["secure"] });

const vault = createVaultClient(node, ["vault"]);
const channel = await createChannel(node, [...hops, "secure"], { vault, trust: entity.did });
console.log(await node.request([channel.address, "echoer"], "Hello Ockam!"));
