// The supplied workers and access controls.
import type { AccessControl, Peer, Worker } from "./types.ts";

/** A worker that answers each message with its own body. */
export function echoWorker(): Worker {
  return { handleMessage: (message, context) => context.reply(message, message.body) };
}

/** A worker that passes each message on along its route. */
export function hopWorker(): Worker {
  return { handleMessage: (message, context) => context.forward(message) };
}

/** Takes every message that may reach the address. */
export const allowAll: AccessControl = (): boolean => true;

/** Takes none. */
export const denyAll: AccessControl = (): boolean => false;

/** Takes messages whose last step was one of these local addresses. */
export function allowSource(...addresses: string[]): AccessControl {
  return ({ returnRoute }) => addresses.includes(returnRoute[0]);
}

/** Takes messages out of a channel whose peer has this DID, or passes this test. */
export function allowPeer(wanted: string | ((peer: Peer) => boolean)): AccessControl {
  return ({ peer }) =>
    peer !== undefined && (typeof wanted === "string" ? peer.did === wanted : wanted(peer) === true);
}

/** Takes what all of these take. */
export function allOf(...controls: AccessControl[]): AccessControl {
  return (message) => controls.every((control) => control(message) === true);
}

/** Takes what any of these takes. */
export function anyOf(...controls: AccessControl[]): AccessControl {
  return (message) => controls.some((control) => control(message) === true);
}
