/**
 * Nodes, workers, routes, transports and relays. There is no cryptography here: see `@parsimony/core/channel`.
 *
 * ```ts
 * import { createNode, echoWorker } from "@parsimony/core/routing";
 *
 * const node = createNode();
 * await node.startWorker("echoer", echoWorker());
 * console.log(await node.request(["echoer"], "Hello Ockam!"));
 * await node.stop();
 * ```
 *
 * @module
 */
export { type ErrorCode, ParsimonyError } from "../internal/errors.ts";
export type { WaitOptions } from "../internal/waiting.ts";
export type { LinkOptions } from "./link.ts";
export { memoryTransport } from "./memory.ts";
export { createNode, type Node, type NodeOptions } from "./node.ts";
export { joinRelay, startRelay } from "./relay.ts";
export type {
  AccessControl,
  Connection,
  Context,
  Exposure,
  Listener,
  Logger,
  Message,
  Peer,
  Route,
  Socket,
  Transport,
  Worker,
  WorkerOptions,
} from "./types.ts";
export { fromWebSocket, type StandardSocket, webSocketTransport } from "./websocket.ts";
export { allOf, allowAll, allowPeer, allowSource, anyOf, denyAll, echoWorker, hopWorker } from "./workers.ts";
