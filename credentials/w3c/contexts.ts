// Gives the JSON-LD library its contexts. Its own resolver would share one cache among strangers' documents,
// and has no limit on work.
import { ParsimonyError } from "../../internal/errors.ts";
import { assertJson, digestOf, type Json, type JsonObject } from "../../internal/json.ts";
import { MAX_CONTEXT_URL_LENGTH, MAX_CONTEXT_WORK, MAX_W3C_TEXT } from "../../internal/limits.ts";
import { checkLimit, malformed, readObject } from "../../internal/shape.ts";
import { quote } from "../../internal/text.ts";
import { libraries } from "./libraries.ts";
import type { ContextOptions } from "./types.ts";

interface Resolved {
  document: Json;
  getProcessed(active: object): unknown;
  setProcessed(active: object, processed: unknown): void;
}

interface Published {
  size: number;
  parts: (string | Resolved)[];
}

/** The library's `contextResolver`, for one pass over one document. */
export interface ContextResolver {
  resolve(request: { context: Json }): Resolved[];
  /** Why resolving failed. The library swallows that inside a scoped context. */
  failure?: unknown;
}

const CACHE_SIZE = 32;
// Keyed by content, so that no caller's context can stand in for another's.
const cache = new Map<string, Published>();

interface Processed {
  "@vocab"?: string;
  "@base"?: string;
  "mappings": Map<string, { "@id"?: string } | null>;
}

/** Every short name in a document can expand into one of these, and long keys make objects very slow. */
function checkUrls(context?: Processed): void {
  const terms = Array.from(context?.mappings.values() ?? [], (definition) => definition?.["@id"]);
  for (const url of [context?.["@vocab"], context?.["@base"], ...terms]) {
    checkLimit(url?.length ?? 0, MAX_CONTEXT_URL_LENGTH, "characters in a URL that a context defines");
  }
}

function resolvedFor(document: Json): Resolved {
  // The library keeps imports and results in one slot of this cache, and confuses them.
  if (typeof document === "object" && document !== null && "@import" in document) {
    throw new ParsimonyError("unsupported", 'A context uses "@import"; list the imported context before it');
  }
  const processed = new WeakMap<object, unknown>();
  return {
    document,
    getProcessed: (active) => processed.get(active),
    setProcessed(active, result): void {
      checkUrls((result as { context?: Processed }).context);
      processed.set(active, result);
    },
  };
}

function partsOf(context: Json): Published["parts"] {
  return (Array.isArray(context) ? context : [context]).map((part) =>
    typeof part === "string" ? part : resolvedFor(part)
  );
}

function publishedFrom(text: string): Published {
  if (!cache.has(text)) {
    if (cache.size === CACHE_SIZE) cache.clear();
    cache.set(text, { size: text.length, parts: partsOf(JSON.parse(text)) });
  }
  return cache.get(text)!;
}

function readSupplied(url: string, value: unknown, standard: JsonObject | undefined): string {
  const what = `The context ${quote(url)}`;
  const context = readObject(value, what)["@context"];
  if (context === undefined) throw malformed(`${what} has no "@context"`);
  assertJson(context, what);
  if (standard && digestOf(standard["@context"]) !== digestOf(context)) {
    throw malformed(`${what} is built in, and cannot be replaced`);
  }
  const text = JSON.stringify(context);
  checkLimit(text.length, MAX_W3C_TEXT, `characters in the context ${quote(url)}`);
  return text;
}

/** Gives a maker of resolvers. It takes the size of a document's own context, and its count of objects. */
export async function contextResolvers(
  { contexts = {} }: ContextOptions,
): Promise<(inlineSize: number, objects: number) => ContextResolver> {
  const { standardContexts } = await libraries();
  const texts = new Map<string, string>();
  for (const [url, value] of Object.entries(readObject(contexts, "contexts"))) {
    texts.set(url, readSupplied(url, value, standardContexts.get(url)));
  }
  const find = (url: string): Published => {
    const standard = standardContexts.get(url);
    if (standard && !texts.has(url)) texts.set(url, JSON.stringify(standard["@context"]));
    if (texts.has(url)) return publishedFrom(texts.get(url)!);
    throw new ParsimonyError(
      "unsupported",
      `The context ${quote(url)} is unknown, and none is ever fetched; supply a copy that you trust`,
    );
  };

  return (inlineSize, objects) => {
    const inUse = new Map<string, Published>();
    // The library copies every definition in force whenever it enters or leaves a context.
    let [size, work] = [inlineSize, inlineSize * objects];
    const flatten = (parts: Published["parts"], trail: string[]): Resolved[] =>
      parts.flatMap((part) => {
        checkLimit(work += size, MAX_CONTEXT_WORK, "characters of context to process");
        if (typeof part !== "string") return part;
        if (trail.includes(part)) throw malformed(`The context ${quote(part)} includes itself`);
        if (!inUse.has(part)) size += inUse.set(part, find(part)).get(part)!.size;
        return flatten(inUse.get(part)!.parts, [...trail, part]);
      });
    const resolver: ContextResolver = {
      resolve({ context }) {
        try {
          return flatten(partsOf((context as JsonObject | null)?.["@context"] ?? context), []);
        } catch (error) {
          throw resolver.failure = error;
        }
      },
    };
    return resolver;
  };
}
