// bbs-2023 signs what terms stand for, and not the context that says so. Left alone, a holder could bring a
// context in which "adult" stands for the signed "student".
import { ParsimonyError } from "../../internal/errors.ts";
import { digestOf, isPlainObject, type Json, type JsonObject } from "../../internal/json.ts";
import { quote } from "../../internal/text.ts";

const SEAL = "context-sha256-";
const HARMLESS = ["@version", "@protected", "@propagate", "@language", "@direction"];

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

/** The context must be sealed, or expected, or else name each thing as the end of its URL does. */
export function checkTerms(context: Json, proof: JsonObject, expected: Json | undefined): void {
  const isSealed = checkSeal(context, proof);
  if (expected !== undefined && sealFor(expected) !== sealFor(context)) {
    throw new ParsimonyError("bad_proof", `The credential's "@context" is not the expected one`);
  }
  const [renamed] = isSealed || expected !== undefined ? [] : renamedIn(context);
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

function renamedIn(context: unknown): string[] {
  return [context].flat().filter(isPlainObject).flatMap(Object.entries).flatMap(([term, value]) => {
    const definition: Record<string, unknown> = isPlainObject(value) ? value : { "@id": value };
    return keepsName(term, definition) ? renamedIn(definition["@context"]) : [term];
  });
}

function keepsName(term: string, { "@id": iri, "@prefix": isPrefix }: Record<string, unknown>): boolean {
  if (HARMLESS.includes(term) || iri === undefined || iri === null) return !isPrefix;
  if (typeof iri !== "string" || term === "@base") return false;
  if (term === "@vocab") return /[#/:]$/.test(iri);
  if (/[#/]$/.test(iri)) return true;
  return !isPrefix && ["@", "#", "/", ":"].some((mark) => iri.endsWith(mark + term));
}
