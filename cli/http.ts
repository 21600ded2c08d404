// Serves a web-standard handler with node:http, which every runtime has.
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { malformed } from "../internal/shape.ts";

type Handler = (request: Request) => Promise<Response>;

export async function listen(
  host: string,
  port: number,
  handler: Handler,
): Promise<{ server: Server; url: string }> {
  const server = createServer({ requestTimeout: 30_000 }, (incoming, outgoing) => {
    respond(handler, incoming, outgoing).catch(() =>
      outgoing.writeHead(400).end('{"error":{"code":"malformed","message":"Bad request"}}')
    );
  });
  await once(server.listen(port, host.replace(/^\[|\]$/g, "")), "listening").catch((cause) => {
    throw malformed(`Cannot listen on ${host}:${port}: ${cause.message}`, { cause });
  });
  return { server, url: `http://${host}:${(server.address() as AddressInfo).port}` };
}

async function respond(handler: Handler, incoming: IncomingMessage, outgoing: ServerResponse): Promise<void> {
  const { method, url, headers: { accept = "" } } = incoming;
  const init = {
    method,
    headers: { accept },
    body: method === "POST" ? bodyOf(incoming) : undefined,
    duplex: "half",
  };
  const response = await handler(new Request(`http://registry.invalid${url}`, init));
  const body = new Uint8Array(await response.arrayBuffer());
  outgoing.writeHead(response.status, {
    ...Object.fromEntries(response.headers),
    "content-length": body.length,
  }).end(body);
}

/** After a cancel the rest is dropped, and the socket kept, so that the sender still gets its answer. */
function bodyOf(incoming: IncomingMessage): ReadableStream<Uint8Array> {
  let open = true;
  return new ReadableStream({
    start(controller): void {
      incoming.on("data", (chunk) => {
        if (!open) return;
        controller.enqueue(chunk);
        if (controller.desiredSize! <= 0) incoming.pause();
      });
      incoming.on("end", () => open && controller.close());
      incoming.on("error", () => controller.error(malformed("The body was cut off")));
    },
    pull: (): void => void incoming.resume(),
    cancel(): void {
      open = false;
      incoming.resume();
    },
  });
}
