import { join } from "node:path";

export interface Server {
  url: string;
  chainId: string;
  key: string;
  pid: number;
  stop(signal?: Deno.Signal): Promise<Deno.CommandStatus>;
}

/** Starts `registry serve` on a free loopback port, for tests and the benchmark. */
export async function serve(home: string, ...flags: string[]): Promise<Server> {
  const child = new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "-qA",
      join(import.meta.dirname!, "..", "..", "cli.ts"),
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
    stop(signal: Deno.Signal = "SIGINT") {
      child.kill(signal);
      return child.status;
    },
  };
}
