import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";

export const root = join(import.meta.dirname, "..", "..");

/** Runs a program to its end. It never sees the developer's own home or passphrase. */
export async function run(program, args, { cwd = root, env, input = "" } = {}) {
  const clean = { ...Deno.env.toObject(), NO_COLOR: "1", PARSIMONY_HOME: "", PARSIMONY_PASSPHRASE: "" };
  const child = spawn(program, args, { cwd, env: { ...clean, ...env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => output[name] += text);
  }
  child.stdin.on("error", () => {}).end(input);
  const [code] = await once(child, "close");
  return { code, ...output };
}

export const deno = (args, options) => run(Deno.execPath(), args, options);

/** The command, working in `folder` with a home inside it. */
export function commandIn(folder, env = { PARSIMONY_PASSPHRASE: "phrase" }) {
  return (args, input) =>
    deno(["run", "-q", "-ERW", join(root, "cli.ts"), ...args], {
      cwd: folder,
      env: { PARSIMONY_HOME: join(folder, "home"), ...env },
      input,
    });
}
