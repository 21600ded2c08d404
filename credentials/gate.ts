// A channel listener that admits whoever holds a credential, without learning who.
import {
  type Channel,
  type ChannelListenerOptions,
  type ChannelOptions,
  createChannel,
  createChannelListener,
} from "../channel/mod.ts";
import type { Entity } from "../entity/mod.ts";
import type { Clock } from "../internal/clock.ts";
import { ParsimonyError } from "../internal/errors.ts";
import type { Context, Node, Route } from "../routing/mod.ts";
import { type Bound, HANDSHAKE } from "./proof.ts";
import { type CheckedQueries, type CredentialQuery, type ProofRequest, readRequest } from "./request.ts";
import { createVerifier, type VerifierOptions } from "./verifier.ts";
import type { PresentOptions, Wallet } from "./wallet.ts";

/** Options of `createGate`. */
export interface GateOptions<Q extends readonly CredentialQuery[]>
  extends Omit<ChannelListenerOptions, "trust" | "admission"> {
  /** The gate's identity. Its DID is the audience. */
  entity: Entity;
  /** What each visitor must prove. Workers find the result of `verify` in `message.peer.proved`. */
  credentials: Q & CheckedQueries<Q>;
  /** `Date.now` by default. */
  clock?: Clock;
}

/** Options of `enterGate`. */
export interface VisitOptions extends Omit<ChannelOptions, "entity" | "admission"> {
  /** Holds the credentials. */
  wallet: Wallet;
  /** Decides whether to answer. It is asked before the wallet is looked at, so a gate cannot probe that. */
  consent(request: ProofRequest): boolean | Promise<boolean>;
}

/** Starts a gate. No message reaches a worker that is exposed to it before the visitor's proof verifies. */
export async function createGate<const Q extends readonly CredentialQuery[]>(
  context: Context,
  options: GateOptions<Q>,
): Promise<void> {
  const { entity: { did: audience }, credentials, clock } = options;
  // A request that cannot be made should fail now, and not at each visit.
  await createVerifier({ audience }).request<Q>({ credentials });
  createChannelListener(context, {
    ...options,
    trust: "anyone",
    async admission({ handshakeHash, send, receive }) {
      const bound: VerifierOptions & Bound = { audience, clock, [HANDSHAKE]: handshakeHash };
      const verifier = createVerifier(bound);
      const request = await verifier.request<Q>({ credentials });
      send(request);
      return verifier.verify(await receive(), request);
    },
  });
}

/**
 * Opens an anonymous channel through the gate at the end of `route`. If the route starts with a URL, the visit
 * gets a connection of its own. Whatever the holder's reason for not answering, the gate sees only a close.
 */
export async function enterGate(node: Node, route: Route, options: VisitOptions): Promise<Channel> {
  const connection = route[0]?.includes("://")
    ? await node.connect(route[0], { signal: options.signal })
    : undefined;
  try {
    const channel = await createChannel(node, connection ? [connection.address, ...route.slice(1)] : route, {
      ...options,
      entity: undefined,
      async admission({ peer: { did: audience }, handshakeHash, send, receive }) {
        if (!audience) {
          throw new ParsimonyError(
            "untrusted_peer",
            "The gate proved no DID, so no proof can be addressed to it",
          );
        }
        const request = readRequest(await receive());
        if (request.audience !== audience) {
          throw new ParsimonyError("wrong_audience", "The gate passed on a request that is not its own");
        }
        if (await options.consent(request) !== true) {
          throw new ParsimonyError("consent_refused", "Consent was not given, so nothing was disclosed");
        }
        const bound: PresentOptions & Bound = { audience, [HANDSHAKE]: handshakeHash };
        send(await options.wallet.present(request, bound));
      },
    });
    channel.closed.then(() => connection?.close());
    return channel;
  } catch (error) {
    await connection?.close();
    throw error;
  }
}

/** Tells whether `request` asks for no issuer or attribute beyond those in `limit`: consent for a script. */
export function asksAtMost(request: ProofRequest, limit: Pick<ProofRequest, "credentials">): boolean {
  return request.credentials.every(({ issuer, reveal = [] }) =>
    limit.credentials.some((allowed) =>
      allowed.issuer.id === issuer.id && reveal.every((name) => allowed.reveal?.includes(name))
    )
  );
}
