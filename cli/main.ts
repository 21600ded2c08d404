import process from "node:process";
import { hasCode } from "../internal/errors.ts";
import { malformed } from "../internal/shape.ts";
import { quote } from "../internal/text.ts";
import { claimCommands } from "./claim.ts";
import { columns, type Command, helpFor, parse } from "./command.ts";
import { credentialCommands } from "./credential.ts";
import { demo } from "./demo.ts";
import { entityCommands } from "./entity.ts";
import { issuerCommands } from "./issuer.ts";
import { networkCommands } from "./network.ts";
import { print, tell } from "./output.ts";
import { proofCommands } from "./proof.ts";
import { registryCommands } from "./registry.ts";
import { w3cCommands } from "./w3c.ts";

const VERSION = "0.1.0";
const COMMANDS: Record<string, Command> = {
  demo,
  ...issuerCommands,
  ...credentialCommands,
  ...proofCommands,
  ...entityCommands,
  ...claimCommands,
  ...registryCommands,
  ...networkCommands,
  ...w3cCommands,
};
const REFUSED = 1;
const BAD_INPUT = 2;

/** Runs the process's arguments, and sets its exit code. */
export async function main(): Promise<void> {
  process.stdout.on("error", fail);
  await run(process.argv.slice(2)).catch(fail);
}

async function run(given: string[]): Promise<void> {
  // --home may come before the command's name.
  const leading = given[0] === "--home" ? 2 : given[0]?.startsWith("--home=") ? 1 : 0;
  const args = given.slice(leading);
  const wantsHelp = args.includes("--help") || args.includes("-h");
  const name = Object.keys(COMMANDS).find((name) => name.split(" ").every((word, i) => word === args[i]));
  if (name) {
    if (wantsHelp) return print(...helpFor(name, COMMANDS[name]));
    const rest = [...given.slice(0, leading), ...args.slice(name.split(" ").length)];
    return await COMMANDS[name].run(parse(name, COMMANDS[name], rest));
  }
  if (args[0] === "--version") return print(VERSION);
  if (wantsHelp || args[0] === "help") return print(...overview(args[0]));
  if (args.length > 0) {
    throw malformed(`There is no command ${quote(args.slice(0, 2).join(" "))}; see "parsimony --help"`);
  }
  tell(...overview());
  process.exitCode = BAD_INPUT;
}

function overview(group?: string): string[] {
  const all = Object.entries(COMMANDS);
  const inGroup = all.filter(([name]) => name.startsWith(`${group} `));
  return [
    "Parsimony: prove what you must, and nothing more.",
    "",
    "Usage: parsimony COMMAND [--help], or parsimony --version. A file named - is standard input.",
    "",
    ...columns((inGroup.length > 0 ? inGroup : all).map(([name, { about }]) => [name, about])),
    "",
    `Example: parsimony ${inGroup.length > 0 ? `${inGroup[0][0]} ${inGroup[0][1].example}` : "demo"}`,
  ];
}

function fail(error: unknown): void {
  const message = error instanceof Error ? error.message : String(error);
  if (isDenied(error)) {
    tell(
      "parsimony: Deno needs permission for this; run it as: deno run --allow-env --allow-read --allow-write --allow-net cli.ts ...",
    );
    process.exitCode = BAD_INPUT;
    return;
  }
  const code = (error as { code?: unknown } | undefined)?.code;
  tell(`parsimony: ${message}${typeof code === "string" ? ` [${code}]` : ""}`);
  const badInput = hasCode(
    error,
    "malformed",
    "unsupported_version",
    "limit_exceeded",
    "damaged",
    "storage_failed",
    "unsupported",
  );
  process.exitCode = badInput ? BAD_INPUT : REFUSED;
}

function isDenied(error: unknown): boolean {
  return error instanceof Error && (/^Requires \w+ access/.test(error.message) || isDenied(error.cause));
}
