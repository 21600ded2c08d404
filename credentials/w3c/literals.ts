// RDF has one literal for `true` and for {"@value": "true", "type": "xsd:boolean"}, but compaction may file the
// two under different keys. So it is given one form of each, and a holder has no say in a field's name or value.
import { randomId } from "../../internal/bytes.ts";
import { isPlainObject, type Json } from "../../internal/json.ts";
import type { Expanded } from "./libraries.ts";

const XSD = "http://www.w3.org/2001/XMLSchema#";

/** Stands in a compacted document for a string, boolean or number. */
export class Literal {
  readonly value: string | boolean | number;

  constructor(value: Literal["value"]) {
    this.value = value;
  }
}

export type Compacted = Json | Literal | Compacted[] | { [key: string]: Compacted };

/** Compacts `root` with a typed token in place of each such value, and then puts a `Literal` there. */
export async function compactUniformly(
  root: Expanded,
  compact: (node: Expanded) => Promise<Json>,
): Promise<Compacted> {
  const [prefix, values] = [randomId(), new Map<unknown, Literal["value"]>()];
  const tokens = new Map<unknown, Expanded>();
  // Compaction would flatten the arrays of a JSON literal, so those are hidden too.
  const jsons = new Map<unknown, unknown>();
  function hide(item: unknown): unknown {
    if (Array.isArray(item)) return item.map(hide);
    if (!isPlainObject(item)) return item;
    if (!("@value" in item)) return mapValues(item, hide);
    if (item["@type"] === "@json" && Array.isArray(item["@value"])) {
      const token = `${prefix}j${jsons.size}`;
      jsons.set(token, item["@value"]);
      return { ...item, "@value": token };
    }
    const value = nativeOf(item);
    if (value === undefined) return item;
    const token = prefix + values.size;
    values.set(token, value);
    return tokens.set(token, { "@value": token, "@type": datatypeOf(value) }).get(token);
  }
  // A term with `"@language": null`, or a language map, takes no typed value, which then lands under a URL.
  function strays(item: unknown, key = ""): Expanded[] {
    if (Array.isArray(item)) return item.flatMap((entry) => strays(entry, key));
    if (!isPlainObject(item)) return [];
    if (tokens.has(item["@value"])) return key.includes(":") ? [tokens.get(item["@value"])!] : [];
    return Object.entries(item).flatMap(([name, member]) => strays(member, name === "@list" ? key : name));
  }
  function restore(item: unknown): unknown {
    if (jsons.has(item)) return jsons.get(item);
    if (Array.isArray(item)) {
      return item.length === 1 && jsons.has(item[0]) ? jsons.get(item[0]) : item.map(restore);
    }
    const token = isPlainObject(item) ? item["@value"] : item;
    if (values.has(token)) return new Literal(values.get(token)!);
    return isPlainObject(item) ? mapValues(item, restore) : item;
  }
  const hidden = hide(root) as Expanded;
  const first = await compact(hidden);
  const untyped = strays(first);
  for (const token of untyped) delete token["@type"];
  return restore(untyped.length > 0 ? await compact(hidden) : first) as Compacted;
}

function mapValues(
  object: Record<string, unknown>,
  change: (value: unknown) => unknown,
): Record<string, unknown> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
}

function datatypeOf(value: Literal["value"]): string {
  if (typeof value !== "number") return XSD + typeof value;
  return XSD + (Number.isInteger(value) && Math.abs(value) < 1e21 ? "integer" : "double");
}

/** The JSON value that gives the same literal, if there is one. */
function nativeOf(
  { "@value": value, "@type": type, "@language": language, "@direction": direction }: Expanded,
): Literal["value"] | undefined {
  if (type === "@json" || language !== undefined) return undefined;
  if (direction !== undefined && typeof value === "string") return undefined;
  const written = value as Literal["value"];
  if (type === undefined) return written;
  const text = String(written);
  if (type === `${XSD}double`) {
    return datatypeOf(Number(text)) === type && Number.isFinite(Number(text)) ? Number(text) : undefined;
  }
  if (typeof written === "number" && !Number.isInteger(written)) return undefined;
  return [text, text === "true", Number(text)].find((native) =>
    String(native) === text && datatypeOf(native) === type
  );
}
