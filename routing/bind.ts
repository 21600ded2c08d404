// What the two adapters on node:net share.
import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";
import { ParsimonyError } from "../internal/errors.ts";
import { malformed } from "../internal/shape.ts";
import { printable, quote } from "../internal/text.ts";
import type { Listener } from "./types.ts";

export function hostAndPort(url: string): { host: string; port: number } {
  const [, host, port] = /^(?:tcp|ws):\/\/\[?([^/@\]]+)\]?:(\d+)\/?$/.exec(url) ?? [];
  if (!host) throw malformed(`Expected tcp://HOST:PORT or ws://HOST:PORT, not ${quote(url)}`);
  return { host, port: Number(port) };
}

export async function bind(server: Server, url: string): Promise<Listener> {
  await once(server.listen(hostAndPort(url)), "listening").catch((cause) => {
    throw new ParsimonyError("address_in_use", printable(`Cannot listen on ${url}: ${cause.message}`), {
      cause,
    });
  });
  // A failed accept, as when descriptors run out, costs only that connection.
  server.on("error", () => {});
  return {
    url: url.replace(/\d+\/?$/, String((server.address() as AddressInfo).port)),
    // Its callback would wait for open connections, which outlive their listener.
    close: () => new Promise((resolve) => setTimeout(resolve, 0, void server.close())),
  };
}
