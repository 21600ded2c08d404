// A registry's HTTP API, carried along a route.
import { encodeUtf8 } from "../../internal/bytes.ts";
import { readDocument, readInteger, readObject, readString } from "../../internal/shape.ts";
import { answerCall, call } from "../../routing/calls.ts";
import type { Context, Route, Worker } from "../../routing/types.ts";

/** Serves a registry's handler at an address. */
export function registryWorker(handler: (request: Request) => Promise<Response>): Worker {
  return {
    handleMessage: (message, context) =>
      answerCall(message, context, async () => {
        const { path, body } = readDocument(message.body, "registry-call", ["path", "body"]);
        const init = body === undefined ? {} : { method: "POST", body: readString(body, "The body") };
        const response = await handler(
          new Request(`http://registry.invalid/${readString(path, "The path")}`, init),
        );
        return { status: response.status, body: await response.text() };
      }),
  };
}

/** A registry client's `fetch`, for the `registryWorker` at the end of `route`. Its URL then only names the pin. */
export function fetchAlong(context: Context, route: Route): (request: Request) => Promise<Response> {
  return async (request) => {
    const { pathname, search } = new URL(request.url);
    const body = request.method === "POST" ? await request.text() : undefined;
    const sent = { type: "parsimony/registry-call", version: 1, path: pathname.slice(1) + search, body };
    const answer = readObject(await call(context, route, sent, { signal: request.signal }), "The answer");
    const init = {
      status: readInteger(answer.status, "The status", 200, 599),
      headers: { "content-type": "application/json" },
    };
    return new Response(encodeUtf8(readString(answer.body, "The body")), init);
  };
}
