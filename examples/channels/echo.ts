import { createNode, echoWorker } from "@parsimony/core";

await using node = createNode();
await node.startWorker("echoer", echoWorker());
console.log(await node.request(["echoer"], "Hello Ockam!"));
