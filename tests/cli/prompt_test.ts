import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { assert, inFolder, test } from "../support/harness.ts";
import { root } from "../support/process.ts";

const skip = (Deno.build.os !== "linux" || spawnSync("script", ["--version"]).status !== 0) &&
  "it needs util-linux's script";

/** Runs a shell line on a real terminal, and types one answer at each prompt. */
async function onTerminal(line, home, answers) {
  const env = {
    ...Deno.env.toObject(),
    SHELL: "/bin/sh",
    DENO: Deno.execPath(),
    PARSIMONY_HOME: home,
    PARSIMONY_PASSPHRASE: "",
  };
  const child = spawn("script", ["-qec", line.replace("parsimony", '"$DENO" run -A cli.ts'), "/dev/null"], {
    cwd: root,
    env,
  });
  let screen = "";
  child.stdout.on("data", (text) => {
    screen += text;
    if (/(vault|more|Passphrase): $/.test(screen)) child.stdin.write(answers.shift());
  });
  const [code] = await once(child, "close");
  child.stdin.destroy();
  return { code, screen };
}

test(
  "cli: the passphrase prompt hides typing, asks twice for a new vault, and works behind a pipe",
  () =>
    inFolder(async (home) => {
      const list = "parsimony credential list";
      assert.match((await onTerminal(list, home, ["sesame\r", "sesamy\r"])).screen, /passphrases differ/);
      assert.match((await onTerminal(list, home, ["\u0003"])).screen, /Cancelled/);
      const made = await onTerminal(list, home, ["sesame\r", "sesame\r"]);
      const piped = await onTerminal(
        "cat examples/permit/schema.json | parsimony issuer new --schema -",
        home,
        ["sesamx\u007fe\r"],
      );
      for (const { code, screen } of [made, piped]) {
        assert.equal(code, 0, screen);
        assert.doesNotMatch(screen, /sesam/);
      }
      assert.match(piped.screen, /issuer-definition/);
    }),
  { skip },
);
