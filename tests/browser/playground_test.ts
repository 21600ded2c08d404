import { join } from "node:path";
import { assert, test } from "../support/harness.ts";
import { deno, root, run } from "../support/process.ts";
import { withoutChromium, withoutTools } from "../support/tools.ts";
import { scenarios } from "./scenarios.mjs";

const SERVE = [
  "run",
  "-q",
  "--allow-read",
  "--allow-run",
  "--allow-net=127.0.0.1",
  "examples/playground/serve.ts",
];

async function withPlayground(use) {
  const server = new Deno.Command(Deno.execPath(), { args: [...SERVE, "0"], cwd: root, stdout: "piped" })
    .spawn();
  let line = "";
  for await (const chunk of server.stdout) {
    if ((line += new TextDecoder().decode(chunk)).endsWith("\n")) break;
  }
  try {
    assert.match(line, /^http:\/\/127\.0\.0\.1:\d+\/\n$/);
    await use(line.trim());
  } finally {
    if (line) server.kill();
    await server.status;
  }
}

for (const name of Object.keys(scenarios)) {
  test(`playground: ${name}`, () =>
    withPlayground(async (url) => {
      const { code, stderr } = await run("node", [join(import.meta.dirname, "drive.mjs"), url, name], {
        env: { PARSIMONY_DENO: Deno.execPath() },
      });
      assert.equal(code, 0, stderr);
    }), { skip: withoutChromium });
}

test(
  "playground: the server forbids other origins, and serves no other file",
  () =>
    withPlayground(async (url) => {
      for (const [path, status] of [["", 200], ["worker.js", 200], ["serve.ts", 404]]) {
        const response = await fetch(url + path);
        await response.body.cancel();
        assert.equal(response.status, status);
        const policy = response.headers.get("content-security-policy");
        assert.match(policy, /^default-src 'none'(; [a-z-]+ '(self|none)')+$/);
      }
    }),
  { skip: withoutTools },
);

test("playground: a bad port gets the usage", async () => {
  for (const port of ["http", "65536"]) {
    const { code, stderr } = await deno([...SERVE, port]);
    assert.equal(code, 2);
    assert.match(stderr, /^Usage: /);
  }
});
