/**
 * A registry of entities and claims that need not be trusted: an append-only Merkle log behind an HTTP
 * handler, and a light client that checks what it says.
 *
 * ```ts
 * import { createRegistryClient, memoryLog, openRegistry } from "@parsimony/core/entity/registry";
 * import { createVault } from "@parsimony/core/vault";
 *
 * const handler = await openRegistry({ log: memoryLog(), vault: createVault() });
 * const registry = createRegistryClient({ urls: "http://registry.invalid", fetch: handler });
 * console.log((await registry.sync()).chainId);
 * ```
 *
 * @module
 */
export { createRegistryClient, type RegistryClient } from "./client.ts";
export type { RegistryClientOptions } from "./connection.ts";
export type { Head } from "./head.ts";
export { openRegistry, type RegistryOptions } from "./server.ts";
export { type LogQuery, type LogRow, type LogStore, memoryLog } from "./store.ts";
export { fetchAlong, registryWorker } from "./worker.ts";
export { type ErrorCode, ParsimonyError } from "../../internal/errors.ts";
