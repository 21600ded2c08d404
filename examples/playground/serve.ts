// Serves the playground on loopback: deno task playground [PORT]

const DEFAULT_PORT = "8000";

// A worker takes its policy from its own response, so every response carries it.
const HEADERS = {
  "content-security-policy": "default-src 'none'; script-src 'self'; worker-src 'self'; style-src 'self'; " +
    "img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

function fail(message: string): never {
  console.error(message);
  Deno.exit(2);
}

function read(file: string): Promise<string> {
  return Deno.readTextFile(new URL(file, import.meta.url));
}

async function bundle(entry: string): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["bundle", "--platform=browser", entry],
    cwd: import.meta.dirname,
  }).output();
  if (!success) fail(`Cannot bundle ${entry}:\n${new TextDecoder().decode(stderr)}`);
  return new TextDecoder().decode(stdout);
}

const [port = DEFAULT_PORT, ...extra] = Deno.args;
if (extra.length > 0 || !/^\d+$/.test(port) || Number(port) > 65535) {
  fail(`Usage: deno task playground [PORT]\nThe port is ${DEFAULT_PORT} by default, and 0 picks a free one.`);
}

const files = new Map([
  ["/", { type: "text/html", body: await read("page/index.html") }],
  ["/style.css", { type: "text/css", body: await read("page/style.css") }],
  ["/icon.svg", { type: "image/svg+xml", body: await read("page/icon.svg") }],
  ["/page.js", { type: "text/javascript", body: await bundle("page/main.ts") }],
  ["/worker.js", { type: "text/javascript", body: await bundle("worker/main.ts") }],
]);

function respond(request: Request): Response {
  const file = files.get(new URL(request.url).pathname);
  if (!file) return new Response("Not found", { status: 404, headers: HEADERS });
  return new Response(file.body, { headers: { ...HEADERS, "content-type": `${file.type}; charset=utf-8` } });
}

try {
  Deno.serve({
    hostname: "127.0.0.1",
    port: Number(port),
    onListen: ({ hostname, port }) => console.log(`http://${hostname}:${port}/`),
  }, respond);
} catch (error) {
  fail(`Cannot listen on port ${port}: ${(error as Error).message}\nTry another: deno task playground 0`);
}
