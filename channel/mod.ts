/**
 * End-to-end encrypted channels along any route, with Noise XX.
 *
 * ```ts
 * import { createChannel, createChannelListener } from "@parsimony/core/channel";
 * import { openEntity } from "@parsimony/core/entity";
 * import { createNode, echoWorker } from "@parsimony/core/routing";
 *
 * const node = createNode();
 * const entity = await openEntity();
 * createChannelListener(node, { entity, trust: "anyone" });
 * await node.startWorker("echoer", echoWorker(), { exposeTo: ["secure"] });
 *
 * const channel = await createChannel(node, ["secure"], { trust: entity.did });
 * console.log(await node.request([channel.address, "echoer"], "Hello"));
 * await node.stop();
 * ```
 *
 * @module
 */
export {
  type Channel,
  type ChannelListenerOptions,
  type ChannelOptions,
  createChannel,
  createChannelListener,
} from "./channel.ts";
export type { Admission, Cipher, CommonChannelOptions, Trust } from "./types.ts";
export { type ErrorCode, ParsimonyError } from "../internal/errors.ts";
