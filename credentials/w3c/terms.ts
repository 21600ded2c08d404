// bbs-2023 signs what terms stand for, and not the context that says so. Left alone, a holder could bring a
// context in which "adult" stands for the signed "student".
import { ParsimonyError } from "../../internal/errors.ts";
import { digestOf, isPlainObject, type Json, type JsonObject } from "../../internal/json.ts";
import { quote } from "../../internal/text.ts";
import type { Quad } from "./libraries.ts";

const SEAL = "context-sha256-";
const HARMLESS = ["@version", "@protected", "@propagate", "@language", "@direction"];
const PLAIN_KEYS = ["@id", "@type", "@context", "@container", "@protected", "@language"];

/** A value for the proof's `nonce`, which is signed, and which other software passes on unread. */
export function sealFor(context: Json): string {
  return SEAL + digestOf([context].flat());
}

/** Tells whether the issuer sealed the context, and fails if this is another. */
export function checkSeal(context: Json, { nonce }: JsonObject): boolean {
  if (typeof nonce !== "string" || !nonce.startsWith(SEAL)) return false;
  if (nonce === sealFor(context)) return true;
  throw new ParsimonyError("bad_proof", `The credential's "@context" is not the one that it was issued with`);
}

/** The seal is read from the proof's JSON, so its statements must have the same one, or none either. */
export function checkSealIsSigned({ nonce }: JsonObject, quads: readonly Quad[]): void {
  const [written, signed] = [[nonce], quads.map(({ object }) => object.value)]
    .map((values) => values.filter((value) => typeof value === "string" && value.startsWith(SEAL)).join());
  if (written !== signed) throw new ParsimonyError("bad_proof", "The proof's nonce is disguised");
}

/** The context must be sealed, or expected, or else name each thing as the end of its URL does. */
export function checkTerms(document: JsonObject, proof: JsonObject, expected: Json | undefined): void {
  const { "@context": context, ...body } = document;
  const isSealed = checkSeal(context, proof);
  if (expected !== undefined && sealFor(expected) !== sealFor(context)) {
    throw new ParsimonyError("bad_proof", `The credential's "@context" is not the expected one`);
  }
  const [renamed] = isSealed || expected !== undefined
    ? []
    : renamedIn(context, new Set(wordsIn([body, { ...proof, "@context": null }])));
  if (renamed !== undefined) {
    throw new ParsimonyError(
      "bad_proof",
      `The inline context is not signed, and gives ${
        quote(renamed)
      } a meaning that its name does not show; ` +
        "state the context that you expect",
    );
  }
}

/** Each field's name, each type, and what comes before the colon in any other text, which might be an id. */
function wordsIn(value: Json, isType = false): string[] {
  if (typeof value === "string") return [isType ? value : value.split(":", 1)[0]];
  if (typeof value !== "object" || value === null) return [];
  if (Array.isArray(value)) return value.flatMap((item) => wordsIn(item, isType));
  return Object.entries(value).flatMap((
    [key, member],
  ) => [key, ...wordsIn(member, key === "type" || key === "@type")]);
}

/** `words` are those of the document that the context is for. */
function renamedIn(context: unknown, words: ReadonlySet<string>): string[] {
  return [context].flat().filter(isPlainObject).flatMap(Object.entries).flatMap(([term, value]) => {
    if (HARMLESS.includes(term)) return [];
    if (term === "@vocab") return value === null || /[#/:]$/.test(String(value)) ? [] : [term];
    const definition: Record<string, unknown> = isPlainObject(value) ? value : { "@id": value };
    return isPlain(term, definition) && keepsName(term, definition, words)
      ? renamedIn(definition["@context"], words)
      : [term];
  });
}

/** Any other kind of term or definition could stand for something in a roundabout way. */
function isPlain(term: string, definition: Record<string, unknown>): boolean {
  return !/[@:#/]/.test(term) && Object.keys(definition).every((key) => PLAIN_KEYS.includes(key)) &&
    [definition["@container"] ?? []].flat().every((container) =>
      container === "@set" || container === "@list"
    );
}

function keepsName(
  term: string,
  { "@id": iri }: Record<string, unknown>,
  words: ReadonlySet<string>,
): boolean {
  if (iri === undefined || iri === null) return true;
  if (typeof iri !== "string") return false;
  // A prefix has any name that the holder likes, so it may not stand alone or shorten an id.
  if (/[#/]$/.test(iri)) return !words.has(term);
  if (iri.startsWith("@")) return iri === `@${term}` && (term === "id" || term === "type");
  return ["#", "/", ":"].some((mark) => iri.endsWith(mark + term));
}
