// RDF has one literal for `true` and for {"@value": "true", "type": "xsd:boolean"}, but compaction may file the
// two under different keys. So it is given one form of each, and a holder has no say in a field's name or value.
import { randomId } from "../../internal/bytes.ts";
import { isPlainObject, type Json } from "../../internal/json.ts";
import type { Expanded } from "./libraries.ts";

const XSD = "http://www.w3.org/2001/XMLSchema#";

/** Stands in a compacted document for a string, boolean or number. */
export class Literal {
  readonly value: string | boolean | number;
  /** Whether its term gives it its type, so that a number may be written as text. */
  readonly isCoerced: boolean;

  constructor(value: Literal["value"], isCoerced: boolean) {
    this.value = value;
    this.isCoerced = isCoerced;
  }
}

export type Compacted = Json | Literal | Compacted[] | { [key: string]: Compacted };

/** Compacts `root` with a typed token in place of each such value, and then puts a `Literal` there. */
export async function compactUniformly(
  root: Expanded,
  compact: (node: Expanded) => Promise<Json>,
): Promise<Compacted> {
  const [prefix, values] = [randomId(), new Map<unknown, Literal["value"]>()];
  function hide(item: unknown): unknown {
    if (Array.isArray(item)) return item.map(hide);
    if (!isPlainObject(item)) return item;
    if (!("@value" in item)) return mapValues(item, hide);
    const value = nativeOf(item);
    if (value === undefined) return item;
    const token = prefix + values.size;
    values.set(token, value);
    return { "@value": token, "@type": datatypeOf(value) };
  }
  function restore(item: unknown): unknown {
    if (Array.isArray(item)) return item.map(restore);
    const token = isPlainObject(item) ? item["@value"] : item;
    if (values.has(token)) return new Literal(values.get(token)!, token === item);
    return isPlainObject(item) ? mapValues(item, restore) : item;
  }
  return restore(await compact(hide(root) as Expanded)) as Compacted;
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
  { "@value": value, "@type": type, "@language": language }: Expanded,
): Literal["value"] | undefined {
  if (type === "@json" || language !== undefined) return undefined;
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
