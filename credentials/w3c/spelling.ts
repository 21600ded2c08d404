// A signature covers a graph, and many JSON texts have the same one. So a document is held against the text
// that JSON-LD itself writes for its graph: what is spelt otherwise is refused, and what is left out is noted.
import { isPlainObject, type Json, type JsonObject } from "../../internal/json.ts";
import { malformed } from "../../internal/shape.ts";
import { quote } from "../../internal/text.ts";
import type { Graph, GraphReader } from "./graph.ts";
import { type Compacted, Literal } from "./literals.ts";
import { pointerTo } from "./pointers.ts";

export interface Spelling {
  /** The document with nothing but what its graph says. */
  signed: JsonObject;
  /** Where and why that differs from the document. */
  unsigned: string[];
  /** The names that the reader gave to objects with no id. */
  names: Map<Json, string>;
}

export async function checkSpelling(
  document: JsonObject,
  graph: Graph,
  reader: GraphReader,
): Promise<Spelling> {
  const unsigned: string[] = [];
  const names = new Map<Json, string>();
  const refuse = (at: string, hint: string): Error =>
    malformed(`${quote(at)} is not in JSON-LD's compacted form; ${hint}`);

  function match(written: Json, compact: Compacted, at: string): Json {
    if (Array.isArray(written)) return matchArray(written, Array.isArray(compact) ? compact : [compact], at);
    if (Array.isArray(compact) && compact.length === 1) return match(written, compact[0], at);
    if (compact instanceof Literal) return matchLiteral(written, compact, at);
    if (isPlainObject(written)) {
      const other = typeof compact === "string" && !("@value" in written) ? { id: compact } : compact;
      if (!isPlainObject(other)) throw refuse(at, "write the value alone");
      return matchObject(written as JsonObject, other as JsonObject, at);
    }
    if (written === compact) return written;
    if (typeof written === "number" && typeof compact === "number") {
      unsigned.push(`${quote(at)} would be signed as ${compact}; round it, or write it as text`);
      return compact;
    }
    // A blank node's label is not signed, and a URL need not be shortened with a prefix.
    if (typeof written === "string" && typeof compact === "string" && compact.includes(":")) {
      return reader.blankFor(compact) ?? written;
    }
    throw refuse(at, typeof compact === "string" ? `write ${quote(compact)}` : "check its term's definition");
  }

  function matchLiteral(written: Json, { value }: Literal, at: string): Json {
    if (isPlainObject(written) && !("@value" in written)) throw refuse(at, "write the value alone");
    if (typeof written === "number" && typeof value === "number" && written !== value) {
      unsigned.push(`${quote(at)} would be signed as ${value}; round it, or write it as text`);
    }
    return value;
  }

  function matchArray(written: Json[], compact: Compacted[], at: string): Json[] {
    const seen = new Set<Json>([null]);
    const kept = [...written.entries()].filter(([i, item]) => {
      if (written.length === compact.length || !seen.has(item)) return seen.add(item);
      const cause = item === null ? "is null" : "repeats a value outside a JSON-LD list";
      unsigned.push(`${quote(`${at}/${i}`)} ${cause}, which cannot be signed`);
      return false;
    });
    if (
      kept.length !== compact.length ||
      kept.some(([, item], n) => Array.isArray(item) && !Array.isArray(compact[n]))
    ) throw refuse(at, "an array cannot nest or repeat its items");
    return kept.map(([i, item], n) => match(item, compact[n], `${at}/${i}`));
  }

  function matchObject(written: JsonObject, compact: JsonObject, at: string): JsonObject {
    const rest = new Map(Object.entries(compact));
    if (!("id" in written) && reader.blankFor(compact.id)) {
      names.set(written, compact.id as string);
      rest.delete("id");
    }
    const signed: [string, Json][] = [];
    for (const [key, value] of Object.entries(written)) {
      const here = pointerTo(at, key);
      const name = key === "@type" && "@value" in written && !rest.has(key) ? "type" : key;
      if (here === "/@context") signed.push([key, value]);
      else if (key === "@language" && rest.has(key) && "@value" in written) signed.push([key, value]);
      else if (rest.has(name)) signed.push([key, match(value, rest.get(name)!, here)]);
      // Language tags are signed in lower case.
      else if (/^[a-z]{2,3}-[a-z0-9-]+$/i.test(key) && rest.has(key.toLowerCase())) {
        signed.push([key.toLowerCase(), match(value, rest.get(key.toLowerCase())!, here)]);
        rest.delete(key.toLowerCase());
      } else if (value === null || (Array.isArray(value) && value.length === 0)) {
        unsigned.push(`${quote(here)} is ${value ? "empty" : "null"}, which cannot be signed; leave it out`);
      } else {
        const proper = [...rest.keys()].find((other) =>
          other !== "@context" && !Object.hasOwn(written, other)
        );
        throw refuse(here, proper === undefined ? "leave it out" : `use the term ${quote(proper)}`);
      }
      rest.delete(name);
    }
    const [missing] = rest.keys();
    if (missing !== undefined) throw refuse(at, `it lacks ${quote(missing)}`);
    return Object.fromEntries(signed);
  }

  return { signed: matchObject(document, await graph.compact() as JsonObject, ""), unsigned, names };
}
