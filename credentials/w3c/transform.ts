// What issuer and holder both work out from a whole credential: the header, and the messages to sign.
import { concatBytes } from "../../internal/bytes.ts";
import type { JsonObject } from "../../internal/json.ts";
import { malformed } from "../../internal/shape.ts";
import { checkAgainstGraph } from "./credential.ts";
import type { GraphReader } from "./graph.ts";
import type { Quad } from "./libraries.ts";
import { select } from "./pointers.ts";
import { checkSpelling } from "./spelling.ts";
import { canonicalLabels, hashStatements, type Labels, shuffleLabels, statementsOf } from "./statements.ts";
import { checkSealIsSigned } from "./terms.ts";

export interface Transformed {
  header: Uint8Array;
  mandatory: string[];
  /** The other statements, which are the BBS messages. */
  optional: string[];
  /** The labels of blank nodes in those statements. */
  labels: Labels;
  /** What the statements leave out of the document, and why. */
  unsigned: string[];
  selection(pointers: readonly string[]): Promise<{ quads: Quad[]; statements: string[] }>;
}

/** The BBS header: the hash of the proof's options, then that of the mandatory statements. */
export async function headerFor(
  reader: GraphReader,
  document: JsonObject,
  { proofValue: _, ...options }: JsonObject,
  mandatory: readonly string[],
): Promise<Uint8Array> {
  const { quads } = await reader.read({ ...options, "@context": document["@context"] });
  checkSealIsSigned(options, quads);
  const statements = await statementsOf(quads, await canonicalLabels(quads), "c14n");
  return concatBytes(hashStatements(statements), hashStatements(mandatory));
}

export async function transform(
  reader: GraphReader,
  document: JsonObject,
  proof: JsonObject,
  { mandatory: pointers, hmacKey }: { mandatory: readonly string[]; hmacKey: Uint8Array },
): Promise<Transformed> {
  const graph = await reader.read(document);
  checkAgainstGraph(document, graph);
  const labels = shuffleLabels(await canonicalLabels(graph.quads), hmacKey);
  const all = new Set(await statementsOf(graph.quads, labels));
  const { names, unsigned } = await checkSpelling(document, graph, reader);

  const selection: Transformed["selection"] = async (pointers) => {
    const quads = pointers.length > 0 ? (await reader.read(select(document, pointers, names))).quads : [];
    const statements = await statementsOf(quads, labels);
    if (!statements.every((statement) => all.has(statement))) {
      throw malformed("A pointer leads into a JSON-LD list or value, which is disclosed whole or not at all");
    }
    return { quads, statements };
  };
  const mandatory = (await selection(pointers)).statements;
  const isMandatory = new Set(mandatory);
  return {
    header: await headerFor(reader, document, proof, mandatory),
    mandatory,
    optional: [...all].filter((statement) => !isMandatory.has(statement)),
    labels,
    unsigned,
    selection,
  };
}
