import { assert, inFolder, test } from "../support/harness.ts";
import { commandIn, deno, root, run } from "../support/process.ts";

test("examples: the echo, the three hops, and a gated service behind a WebSocket relay", async () => {
  for (const name of ["echo", "three_hops"]) {
    assert.equal((await deno(["run", `examples/channels/${name}.ts`])).stdout, "Hello Ockam!\n");
  }
  const { code, stdout, stderr } = await run("bash", ["examples/channels/gated_service.sh", "ws"], {
    env: { DENO: Deno.execPath() },
  });
  assert.deepEqual([code, stdout], [0, "Hello Ockam!\n"], stderr);
  assert.match(stderr, /asks for:.*"town".*Admitted an anonymous peer.*Tromsø/s);
}, { skip: Deno.build.os === "windows" && "it needs bash" });

test("cli: node admits whom it allows, send checks the peer, and Ctrl-C stops cleanly", () =>
  inFolder(async (folder) => {
    const parsimony = commandIn(folder);
    const friend = (await parsimony(["register"])).stdout.trim();
    const node = new Deno.Command(Deno.execPath(), {
      args: [
        "run",
        "-qA",
        `${root}/cli.ts`,
        "node",
        "--home",
        `${folder}/node`,
        "--listen",
        "tcp://127.0.0.1:0",
        "--allow",
        friend,
      ],
      env: { PARSIMONY_PASSPHRASE: "phrase" },
      stdout: "piped",
      stderr: "null",
    }).spawn();
    try {
      let text = "";
      for await (const chunk of node.stdout) {
        if ((text += new TextDecoder().decode(chunk)).split("\n").length > 2) break;
      }
      const [did, url] = text.split("\n");
      assert.equal((await parsimony(["send", url, "hi\u001b", "--peer", did])).stdout, "hi\\u001b\n");
      for (
        const [flags, code] of [[["--peer", friend], "untrusted_peer"], [[
          "--peer",
          did,
          "--home",
          "stranger",
        ], "refused"]]
      ) {
        const result = await parsimony(["send", url, "hi", ...flags]);
        assert.deepEqual([result.code, result.stderr.includes(`[${code}]`)], [1, true], result.stderr);
      }
      assert.equal((await parsimony(["node", "--listen", url])).code, 2);
    } finally {
      node.kill("SIGINT");
      assert.equal((await node.status).code, 0);
    }
  }));
