// relay, node and send.
import { type Channel, createChannel, createChannelListener } from "../channel/mod.ts";
import { nodeCipher as cipher } from "../channel/node_crypto.ts";
import {
  asksAtMost,
  createGate,
  describeRequest,
  enterGate,
  openWallet,
  type ProofRequest,
  readRequest,
} from "../credentials/mod.ts";
import { parseDid, type Resolver } from "../entity/mod.ts";
import { createRegistryClient } from "../entity/registry/mod.ts";
import { bytesToHex } from "../internal/bytes.ts";
import { ParsimonyError } from "../internal/errors.ts";
import { malformed } from "../internal/shape.ts";
import { quote } from "../internal/text.ts";
import { createNode, echoWorker, joinRelay, type Node, startRelay } from "../routing/mod.ts";
import { tcpTransport } from "../routing/tcp.ts";
import type { Vault } from "../vault/mod.ts";
import type { Arguments, Command } from "./command.ts";
import { homeStore, openHome } from "./home.ts";
import { readChecked } from "./input.ts";
import { print, tell } from "./output.ts";
import { ask } from "./prompt.ts";
import { homeEntity } from "./session.ts";
import { interrupted } from "./signals.ts";
import { maxStatusAgeOf, showProgress, STATUS_AGE_FLAG, watchStatuses } from "./status.ts";

const LISTEN = { value: "URL", about: "tcp://HOST:PORT or ws://HOST:PORT; port 0 picks a free one" };
const REGISTRY = {
  value: "URL",
  about: "Refuse peers that this registry shows to be outdated or revoked",
  repeats: true,
};

async function withNode(urls: string[], use: (node: Node) => Promise<unknown>): Promise<void> {
  const bad = urls.find((url) => !/^(tcp:\/\/[^/]+:\d+|wss?:\/\/[^/]+)\/?$/.test(url));
  if (bad !== undefined) {
    throw malformed(`Expected tcp://HOST:PORT, ws://HOST:PORT or wss://HOST, not ${quote(bad)}`);
  }
  const transports = [tcpTransport()];
  if (urls.some((url) => url.startsWith("ws"))) {
    transports.push((await import("../routing/websocket_server.ts")).webSocketServerTransport());
  }
  const node = createNode({ transports, logger: { warn: tell, error: tell } });
  await use(node).finally(node.stop);
}

/** Lets a node that was killed have its name back at once. Each relay gets a secret of its own. */
async function ownerAt(relay: string, vault: Vault): Promise<string> {
  const secret = await vault.ensureSecret(`cli/relay/${relay}`, { type: "buffer" });
  return bytesToHex(await vault.exportSecret(secret)).slice(0, 32);
}

function resolverOf(flags: Arguments["flags"]): Resolver | undefined {
  return flags.registry.length > 0
    ? createRegistryClient({ urls: flags.registry, store: homeStore(flags) })
    : undefined;
}

async function consentTo(request: ProofRequest, limit?: ProofRequest): Promise<boolean> {
  tell(`${request.audience} asks for:`, ...describeRequest(request).map((line) => `  ${line}`));
  if (limit && !asksAtMost(request, limit)) {
    throw new ParsimonyError(
      "consent_refused",
      "That is more than --at-most allows, so nothing was disclosed",
    );
  }
  const answers = limit ? ["y"] : await ask(["Prove this? [y/N] "], { echo: true });
  if (!answers) {
    throw new ParsimonyError(
      "consent_refused",
      "There is no terminal to ask for consent; pass --at-most REQUEST",
    );
  }
  return /^y(es)?$/i.test(answers[0].trim());
}

export const networkCommands: Record<string, Command> = {
  "relay": {
    about: "Operator: let nodes that can only dial out be reached by name, until Ctrl-C",
    flags: { listen: { ...LISTEN, required: true, repeats: true } },
    example: "--listen tcp://127.0.0.1:4000",
    run: ({ flags }) =>
      withNode(flags.listen, async (node) => {
        startRelay(node, { exposeTo: ["tcp", "ws"] });
        const listeners = await Promise.all(flags.listen.map((url) => node.listen(url)));
        const stopped = interrupted();
        print(...listeners.map(({ url }) => url));
        await stopped;
      }),
  },
  "node": {
    about: "Service: run an echo worker behind a channel listener, until Ctrl-C",
    flags: {
      listen: { ...LISTEN, repeats: true },
      relay: { value: "URL", about: "A relay at which to be reached" },
      name: { value: "NAME", about: "The name to take there" },
      allow: { value: "DID", about: 'Whom to admit, or "anyone"', repeats: true },
      require: { value: "REQUEST", about: "Or admit whoever proves what this request asks" },
      status: {
        value: "FILE",
        about: "A revocable issuer's status, read anew for each visitor",
        repeats: true,
      },
      ...STATUS_AGE_FLAG,
      registry: REGISTRY,
    },
    example: "--listen tcp://127.0.0.1:4001 --require ask.json",
    async run({ flags }) {
      const { listen, relay: [relay], name: [name], allow, require: [required] } = flags;
      if (!relay !== !name) throw malformed("--relay and --name go together");
      if (!relay && listen.length === 0) {
        throw malformed("Give --listen URL, or --relay URL with --name NAME");
      }
      if ((allow.length > 0) === (required !== undefined)) {
        throw malformed('Give either --allow (a DID, or "anyone") or --require REQUEST');
      }
      if (flags.status.length > 0 && !required) throw malformed("--status needs --require");
      if (flags.status.includes("-")) {
        throw malformed("--status is read again and again, so it must be a file");
      }
      const maxStatusAge = maxStatusAgeOf(flags);
      for (const did of allow) if (did !== "anyone") parseDid(did);
      const template = required && await readChecked(required, readRequest);
      await withNode([...listen, ...flags.relay], async (node) => {
        const home = await openHome(flags);
        const entity = await homeEntity(home, { create: true });
        const onAdmit = ({ peer: { did, proved } }: Channel): void =>
          tell(
            `Admitted ${did ?? "an anonymous peer"}${proved ? `, who proved ${JSON.stringify(proved)}` : ""}`,
          );
        const options = {
          entity,
          cipher,
          onAdmit,
          resolver: resolverOf(flags),
          exposeTo: ["tcp", "ws", "relay"],
        };
        await node.startWorker("echoer", echoWorker(), { exposeTo: ["secure"] });
        if (template) {
          const { credentials, equal, pseudonym } = template;
          const revocation = { statuses: watchStatuses(flags), maxStatusAge, store: homeStore(flags) };
          await createGate(node, { ...options, ...revocation, credentials, equal, pseudonym });
        } else createChannelListener(node, { ...options, trust: allow });
        const urls = (await Promise.all(listen.map((url) => node.listen(url)))).map(({ url }) => url);
        if (relay) await joinRelay(node, { url: relay, name, owner: await ownerAt(relay, home.vault) });
        const stopped = interrupted();
        print(entity.did, ...urls, ...relay ? [`${relay.replace(/\/$/, "")}/${name}`] : []);
        await stopped;
      });
    },
  },
  "send": {
    about: "Client: send a message through a channel, and print the reply",
    operand: "URL[/NAME] MESSAGE",
    flags: {
      "peer": { value: "DID", about: "Who must be at the other end", required: true },
      "present": { about: "Stay anonymous, and prove what the peer asks, with your consent" },
      "at-most": { value: "REQUEST", about: "Consent to no more than this request asks" },
      "registry": REGISTRY,
    },
    example: "tcp://127.0.0.1:4000/pool Hello --peer did:ockam:2QyqWz4xWB5o4Pr9G9fcZjXTE2ej5 --present",
    async run({ operands: [target, message], flags }) {
      const [, url = target, name] = /^(\w+:\/\/[^/]+)(?:\/(.+)?)?$/.exec(target) ?? [];
      const { peer: [trust], present: [present], "at-most": [atMost] } = flags;
      if (atMost && !present) throw malformed("--at-most needs --present");
      parseDid(trust);
      const limit = atMost ? await readChecked(atMost, readRequest) : undefined;
      await withNode([url], async (node) => {
        const home = await openHome(flags);
        const route = [url, ...name ? ["relay", name] : [], "secure"];
        const options = { trust, cipher, resolver: resolverOf(flags) };
        const channel = present
          ? await enterGate(node, route, {
            ...options,
            wallet: await openWallet(home),
            consent: (request) => consentTo(request, limit),
            onProgress: showProgress,
          })
          : await createChannel(node, route, {
            ...options,
            entity: await homeEntity(home, { create: true }),
          });
        const reply = await node.request([channel.address, "echoer"], message);
        print(...(typeof reply === "string" ? reply : JSON.stringify(reply)).split("\n"));
      });
    },
  },
};
