// JSON-LD in safe mode and offline, failing only with our errors.
import { ParsimonyError } from "../../internal/errors.ts";
import type { Json, JsonObject } from "../../internal/json.ts";
import { malformed } from "../../internal/shape.ts";
import { printable, quote } from "../../internal/text.ts";
import { contextResolvers } from "./contexts.ts";
import { type Expanded, libraries, type Quad } from "./libraries.ts";
import type { ContextOptions } from "./types.ts";

export interface JsonLd {
  expand(document: JsonObject): Promise<Expanded[]>;
  /** Compacts what `document` expanded to, with that document's context. */
  compact(node: Expanded, document: JsonObject): Promise<JsonObject>;
  toQuads(node: Expanded): Promise<Quad[]>;
}

interface LibraryError extends Error {
  details?: { term?: unknown; event?: { code: string; message: string; details: Record<string, unknown> } };
}

function explain({ message, details }: LibraryError): string {
  const event = details?.event;
  const subject = [...Object.values(event?.details ?? {}), details?.term].find((v) => typeof v === "string");
  if (subject !== undefined && /^(invalid property|relative @type reference)$/.test(event?.code ?? "")) {
    return `No context defines the term ${quote(subject)}, so it cannot be signed`;
  }
  const cause = printable((event?.message ?? message).slice(0, 200).replace(/\.$/, ""));
  return `The JSON-LD is not valid${subject === undefined ? "" : ` at ${quote(subject)}`}: ${cause}`;
}

function countObjects(value: Json): number {
  if (typeof value !== "object" || value === null) return 0;
  return Object.values(value).reduce((count: number, member) => count + countObjects(member), 1);
}

export async function openJsonLd(options: ContextOptions): Promise<JsonLd> {
  const { jsonld } = await libraries();
  const resolverFor = await contextResolvers(options);

  async function run<T>(document: JsonObject, step: (options: object) => Promise<T>): Promise<T> {
    const { "@context": context = null, ...body } = document;
    const contextResolver = resolverFor(JSON.stringify(context).length, countObjects(body));
    try {
      return await step({ safe: true, base: null, contextResolver, documentLoader: null });
    } catch (cause) {
      if (contextResolver.failure instanceof ParsimonyError) throw contextResolver.failure;
      if (cause instanceof ParsimonyError) throw cause;
      if (cause instanceof RangeError) {
        throw new ParsimonyError("limit_exceeded", "The JSON-LD is too large to process");
      }
      throw malformed(explain(cause as LibraryError), { cause });
    }
  }

  return {
    expand: (document) => run(document, (common) => jsonld.expand(document, common)),
    compact: (node, document) =>
      run(document, (common) =>
        jsonld.compact(node, document["@context"], {
          ...common,
          skipExpansion: true,
          compactToRelative: false,
        })),
    toQuads: (node) =>
      run(
        {},
        (common) => jsonld.toRDF(node, { ...common, skipExpansion: true, rdfDirection: "i18n-datatype" }),
      ),
  };
}
