// From a document to its RDF graph. Blank nodes get names first, so that they are the same in any selection.
import { randomId } from "../../internal/bytes.ts";
import { ParsimonyError } from "../../internal/errors.ts";
import { digestOf, type JsonObject } from "../../internal/json.ts";
import { MAX_MESSAGES, MAX_STATEMENT_TEXT } from "../../internal/limits.ts";
import { checkLimit, malformed } from "../../internal/shape.ts";
import { quote } from "../../internal/text.ts";
import { type JsonLd, openJsonLd } from "./json_ld.ts";
import type { Expanded, Quad, Term } from "./libraries.ts";
import { type Compacted, compactUniformly } from "./literals.ts";
import type { ContextOptions } from "./types.ts";

const RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
// With these, a holder could write out by hand what types, lists, JSON values and tagged text become.
const SPELT_OUT = ["type", "first", "rest", "nil", "JSON", "langString"].map((name) => RDF + name);
const I18N = "https://www.w3.org/ns/i18n#";
const XSD_STRING = "http://www.w3.org/2001/XMLSchema#string";
const XSD_DOUBLE = "http://www.w3.org/2001/XMLSchema#double";

export interface Graph {
  quads: Quad[];
  /** The quads about the document's outermost object. */
  ofRoot: Quad[];
  /** The document as JSON-LD itself would write it, with an id on every node and nothing that has no quad. */
  compact(): Promise<Compacted>;
}

export interface GraphReader {
  read(document: JsonObject): Promise<Graph>;
  /** For an id that this reader made up, a blank node identifier. */
  blankFor(id: unknown): string | undefined;
}

export async function openGraphReader(options: ContextOptions): Promise<GraphReader> {
  const jsonLd = await openJsonLd(options);
  // A scheme that no document can guess.
  const scheme = `b${randomId()}:`;
  const names = new Map<unknown, string>();
  const nameFor = (blank: unknown): string =>
    names.get(blank) ?? names.set(blank, `${scheme}n${names.size}`).get(blank)!;
  return {
    read: (document) => readGraph(document, jsonLd, scheme, nameFor),
    blankFor: (id) =>
      typeof id === "string" && id.startsWith(scheme) ? `_:${id.slice(scheme.length)}` : undefined,
  };
}

async function readGraph(
  document: JsonObject,
  jsonLd: JsonLd,
  scheme: string,
  nameFor: (blank: unknown) => string,
): Promise<Graph> {
  const roots = await jsonLd.expand(document);
  if (roots.length !== 1) throw malformed("The document must describe one thing");
  checkLimit(textIn(roots), MAX_STATEMENT_TEXT, "characters in the statements");
  const root = tidy(roots[0], nameFor);
  const named = await jsonLd.toQuads(root);
  checkLimit(named.length, MAX_MESSAGES, "statements");
  const size = named.flatMap(Object.values).reduce(
    (sum, { value, datatype, language }: Term) =>
      sum + value.length + (datatype?.value.length ?? 0) + (language?.length ?? 0),
    0,
  );
  checkLimit(size, MAX_STATEMENT_TEXT, "characters in the statements");
  const isRoot = ({ termType, value }: Term): boolean => termType === "NamedNode" && value === root["@id"];
  // In a cycle, a holder could tuck the credential's own fields away further down.
  if (named.some(({ object }) => isRoot(object))) throw malformed("The credential refers to its own id");

  const cells = nameListCells(named);
  const blank = (term: Term): Term =>
    term.termType === "BlankNode"
      ? { ...term, value: cells.get(term.value)! }
      : term.termType === "NamedNode" && term.value.startsWith(scheme)
      ? { termType: "BlankNode", value: term.value.slice(scheme.length) }
      : term;
  const quads = named.map((quad) => ({ ...quad, subject: blank(quad.subject), object: blank(quad.object) }));
  return {
    quads,
    ofRoot: quads.filter((_, i) => isRoot(named[i].subject)),
    compact: () => compactUniformly(root, (node) => jsonLd.compact(node, document)),
  };
}

/** A short prefix can expand into long URLs, which must be measured before anything hashes them. */
function textIn(value: unknown): number {
  if (typeof value !== "object" || value === null) return typeof value === "string" ? value.length : 0;
  const isArray = Array.isArray(value);
  return Object.entries(value).reduce(
    (sum, [key, member]) => sum + (isArray ? 0 : key.length) + textIn(member),
    0,
  );
}

/** Names blank nodes, and leaves only what RDF keeps. Refuses what could restate a graph in another shape. */
function tidy(item: Expanded, nameFor: (blank: unknown) => string, ancestors: unknown[] = []): Expanded {
  if ("@index" in item) throw unsupported("@index");
  for (const iri of [item["@id"], item["@type"], ...Object.keys(item)]) {
    if (SPELT_OUT.includes(iri as string)) throw unsupported(iri as string);
  }
  if ("@value" in item) {
    const { "@type": type, "@language": language } = item as Record<string, string | undefined>;
    if (type !== undefined && type !== "@json" && readIri(type).startsWith(I18N)) throw unsupported(type);
    // The library does not check a term's language, and N-Quads does not escape it: it could hold statements.
    if (language !== undefined && !/^[a-z]{1,8}(-[a-z0-9]{1,8})*$/i.test(language)) {
      throw malformed(`${quote(language)} is not a language tag`);
    }
    return { ...item, "@value": signedValue(item) };
  }
  if ("@list" in item) {
    return { "@list": (item["@list"] as Expanded[]).map((entry) => tidy(entry, nameFor, ancestors)) };
  }
  const { "@id": id, "@type": types, ...properties } = item;
  if (id !== undefined && ancestors.includes(id) && Object.keys(item).length > 1) {
    throw malformed(`${quote(String(id))} is described again inside itself; give only its id there`);
  }
  const isBlank = id === undefined || String(id).startsWith("_:");
  const node: Expanded = { "@id": isBlank ? nameFor(id ?? item) : readIri(id) };
  if ((types as unknown[] | undefined)?.length) node["@type"] = [...new Set(types as unknown[])].map(readIri);
  for (const [property, values] of Object.entries(properties)) {
    if (property.startsWith("@")) throw unsupported(property);
    const kept = distinct((values as Expanded[]).map((value) => tidy(value, nameFor, [...ancestors, id])));
    if (kept.length > 0) node[readIri(property)] = kept;
  }
  return node;
}

function unsupported(feature: string): ParsimonyError {
  return new ParsimonyError(
    "unsupported",
    `A credential cannot use the JSON-LD feature ${quote(feature)} here`,
  );
}

// The library uses ids as keys of plain objects before it checks them, so "__proto__" must not reach it.
function readIri(value: unknown): string {
  if (typeof value === "string" && /^[a-z][a-z0-9+.-]*:\S*$/i.test(value)) return value;
  throw malformed(`${quote(String(value))} must be an absolute URL, or a term that a context defines`);
}

function distinct(items: Expanded[]): Expanded[] {
  const seen = new Set<unknown>();
  return items.filter((item) => {
    if ("@list" in item) return true;
    const key = item["@id"] ?? JSON.stringify([item["@value"], item["@type"], item["@language"]]);
    if (!seen.has(key)) return seen.add(key);
    if ("@id" in item && Object.keys(item).length > 1) {
      throw malformed("An array has two objects with one id");
    }
    return false;
  });
}

/** The library keeps 16 digits of a double, and takes a number such as 1e-7 for the integer 0. */
function signedValue({ "@value": value, "@type": type }: Expanded): unknown {
  if (type === "@json") return value;
  const rounded = (number: number): number => Number(number.toExponential(15));
  if (typeof value === "number") {
    // The library would sign other digits than the ones that JavaScript prints.
    if (type === XSD_STRING && !Number.isSafeInteger(value)) throw malformed(`Write ${value} as text`);
    const isDouble = type === XSD_DOUBLE || String(value).includes(".") || Math.abs(value) >= 1e21;
    return isDouble ? rounded(value) : Math.trunc(value) + 0;
  }
  if (type === XSD_DOUBLE && typeof value === "string" && rounded(parseFloat(value)) !== Number(value)) {
    throw malformed(`${quote(value)} is not a double of at most 16 digits`);
  }
  return value;
}

/** The cells of a list have no object in the document, so they are named after its owner and its items. */
function nameListCells(quads: Quad[]): Map<string, string> {
  const isCell = ({ termType }: Term): boolean => termType === "BlankNode";
  const links = new Map<string, Term>();
  for (const { subject, predicate, object } of quads) {
    if (isCell(subject)) links.set(`${subject.value} ${predicate.value}`, object);
  }
  const [names, taken] = [new Map<string, string>(), new Set<string>()];
  const nameList = (owner: string, head: Term): void => {
    const cells: string[] = [];
    for (let cell = head; isCell(cell); cell = links.get(`${cell.value} ${RDF}rest`)!) cells.push(cell.value);
    const items = cells.map((cell) => links.get(`${cell} ${RDF}first`)!);
    let name = digestOf([owner, items.map((item) => isCell(item) ? null : item)]);
    while (taken.has(name)) name += "x";
    taken.add(name);
    for (const [i, cell] of cells.entries()) {
      names.set(cell, `l${name}i${i}`);
      if (isCell(items[i])) nameList(names.get(cell)!, items[i]);
    }
  };
  for (const { subject, predicate, object } of quads) {
    if (!isCell(subject) && isCell(object)) nameList(`${subject.value} ${predicate.value}`, object);
  }
  return names;
}
