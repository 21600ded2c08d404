import { join } from "node:path";
import { root } from "./process.ts";

/** Starts `registry serve` on a free loopback port. */
export async function serve(home, ...flags) {
  const child = new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "-qA",
      join(root, "cli.ts"),
      "registry",
      "serve",
      "--listen",
      "127.0.0.1:0",
      "--home",
      home,
      ...flags,
    ],
    env: { PARSIMONY_PASSPHRASE: "phrase" },
    stdout: "piped",
    stderr: "null",
  }).spawn();
  let line = "";
  for await (const chunk of child.stdout) if ((line += new TextDecoder().decode(chunk)).endsWith("\n")) break;
  return {
    ...JSON.parse(line),
    pid: child.pid,
    stop(signal = "SIGINT") {
      child.kill(signal);
      return child.status;
    },
  };
}
