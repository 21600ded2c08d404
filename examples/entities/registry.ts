// The registry at the URL on the command line, or else one in memory.
import process from "node:process";
import { createRegistryClient, createVault, type RegistryClient } from "@parsimony/core";
import { memoryLog, openRegistry } from "@parsimony/core/entity/registry";

const [url] = process.argv.slice(2);

export const registry: RegistryClient = createRegistryClient(
  url ? { urls: url } : {
    urls: "http://registry.invalid",
    fetch: await openRegistry({ log: memoryLog(), vault: createVault() }),
  },
);
