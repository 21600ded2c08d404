import { createNode, memoryTransport } from "../../routing/mod.ts";

export const range = (length, item) => Array.from({ length }, (_, i) => item(i));

/** Runs `use` with a node that listens at `url`, another to dial it, and their log. */
export async function withNodes(use) {
  const [log, url] = [[], "memory://server"];
  const note = (line) => log.push(line);
  const options = { transports: [memoryTransport()], logger: { warn: note, error: note } };
  await using server = createNode(options);
  await using client = createNode(options);
  await server.listen(url);
  return await use({ server, client, url, log });
}
