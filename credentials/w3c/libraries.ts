// The untyped libraries. They load on first use, because they patch globals and probe for timers.
import type { JsonObject } from "../../internal/json.ts";

export interface Term {
  termType: "NamedNode" | "BlankNode" | "Literal" | "DefaultGraph";
  value: string;
  datatype?: { value: string };
  language?: string;
}

export type Quad = Record<"subject" | "predicate" | "object" | "graph", Term>;

/** An object in JSON-LD's expanded form. */
export type Expanded = Record<string, unknown>;

export interface Libraries {
  jsonld: {
    expand(document: JsonObject, options: object): Promise<Expanded[]>;
    compact(node: Expanded, context: unknown, options: object): Promise<JsonObject>;
    toRDF(node: Expanded, options: object): Promise<Quad[]>;
  };
  rdf: {
    canonize(quads: readonly Quad[], options: object): Promise<string>;
    NQuads: { serializeQuad(quad: Quad): string };
  };
  standardContexts: ReadonlyMap<string, JsonObject>;
}

export const VC_1_CONTEXT = "https://www.w3.org/2018/credentials/v1";
export const VC_2_CONTEXT = "https://www.w3.org/ns/credentials/v2";

let loaded: Promise<Libraries> | undefined;

export function libraries(): Promise<Libraries> {
  return loaded ??= load();
}

async function load(): Promise<Libraries> {
  const [jsonld, rdf, v1, v2, integrity] = await Promise.all([
    // @ts-ignore: no types. The package's main entry would load an HTTP client, and with it WebAssembly.
    import("jsonld/dist/jsonld.esm.min.js"),
    // @ts-ignore: no types.
    import("rdf-canonize"),
    // @ts-ignore: no types.
    import("credentials-context/js/context.js"),
    // @ts-ignore: no types. Digital Bazaar's package of this context needs `import.meta.url`, which workerd lacks.
    import("@digitalcredentials/credentials-v2-context"),
    // @ts-ignore: no types.
    import("@digitalbazaar/data-integrity-context/js/data-integrity-v2.js"),
  ]) as { default: never; CONTEXT: never }[];
  return {
    jsonld: jsonld.default,
    rdf: rdf.default,
    standardContexts: new Map([
      [VC_1_CONTEXT, v1.default],
      [VC_2_CONTEXT, v2.CONTEXT],
      ["https://w3id.org/security/data-integrity/v2", integrity.default],
      ["https://www.w3.org/ns/credentials/undefined-terms/v2", {
        "@context": { "@vocab": "https://www.w3.org/ns/credentials/undefined-term#" },
      }],
    ]),
  };
}
