import { join } from "node:path";
import process from "node:process";
import { malformed } from "../internal/shape.ts";
import { fileStore } from "../vault/file.ts";
import { hasVault, openVault, type Store, type Vault } from "../vault/mod.ts";
import type { Arguments } from "./command.ts";
import { ask } from "./prompt.ts";

export function homeFolder({ home }: Arguments["flags"]): string {
  return home[0] ?? (process.env.PARSIMONY_HOME || defaultHome());
}

export function homeStore(flags: Arguments["flags"]): Store {
  return fileStore(join(homeFolder(flags), "store"));
}

/** Call it after reading input: in a pipeline the steps then ask for passphrases one at a time. */
export async function openHome(flags: Arguments["flags"]): Promise<{ vault: Vault; store: Store }> {
  const store = homeStore(flags);
  return { vault: await unlock(store), store };
}

export async function unlock(store: Store): Promise<Vault> {
  return openVault({
    store,
    passphrase: process.env.PARSIMONY_PASSPHRASE || await askPassphrase(await hasVault(store)),
  });
}

function defaultHome(): string {
  const { HOME, LOCALAPPDATA, XDG_DATA_HOME } = process.env;
  const data = process.platform === "win32"
    ? LOCALAPPDATA
    : process.platform === "darwin"
    ? HOME && join(HOME, "Library", "Application Support")
    : XDG_DATA_HOME || (HOME && join(HOME, ".local", "share"));
  if (!data) throw malformed("This user has no data folder; pass --home or set PARSIMONY_HOME");
  return join(data, "parsimony");
}

async function askPassphrase(vaultExists: boolean): Promise<string> {
  const answers = await ask(
    vaultExists ? ["Passphrase: "] : ["Passphrase for the new vault: ", "Once more: "],
  );
  if (!answers) {
    throw malformed("The vault needs a passphrase; set PARSIMONY_PASSPHRASE, or run this in a terminal");
  }
  if (new Set(answers).size > 1) {
    throw malformed("The two passphrases differ, so no vault was made; try again");
  }
  return answers[0];
}
