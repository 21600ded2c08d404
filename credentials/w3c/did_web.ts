// Resolves did:web over HTTPS, within limits on time, size and redirects.
import { type DidDocument, documentFor } from "../../entity/did.ts";
import { readBody } from "../../internal/body.ts";
import type { Resolver } from "../../entity/resolver.ts";
import { decodeUtf8 } from "../../internal/bytes.ts";
import { hasCode, ParsimonyError } from "../../internal/errors.ts";
import { isPlainObject, parseJson } from "../../internal/json.ts";
import { MAX_DID_DOCUMENT_BYTES, MAX_DID_REDIRECTS, MAX_DID_WAIT_MS } from "../../internal/limits.ts";
import { checkLimit, malformed, readObject, readString } from "../../internal/shape.ts";
import { printable, quote } from "../../internal/text.ts";
import { within } from "../../internal/waiting.ts";
import type { VerifyOptions } from "./types.ts";

type Fetch = NonNullable<VerifyOptions["fetch"]>;

/** Where the document of a `did:web` is hosted. */
export function webAddressOf(did: string): string {
  const [, host, port, path] =
    /^did:web:([a-zA-Z\d.-]+)(?:%3[Aa](\d+))?((?::(?:[\w.-]|%[\da-fA-F]{2})+)*)$/.exec(did) ??
      [];
  const pathname = `${path?.replaceAll(":", "/") || "/.well-known"}/did.json`;
  const address = `https://${host}${port ? `:${port}` : ""}${pathname}`;
  const url = host && URL.canParse(address) ? new URL(address) : undefined;
  // The method forbids IP addresses, which parsing turns into dotted digits, and parsing also folds "..".
  if (!url || /^[\d.]+$/.test(url.hostname) || url.pathname !== pathname) {
    throw malformed(`${quote(did)} is not a did:web such as did:web:example.org`);
  }
  return url.href;
}

async function download(fetch: Fetch, address: string, signal: AbortSignal): Promise<Uint8Array> {
  for (let url = address, redirects = 0;;) {
    const headers = { accept: "application/did+json, application/json, */*" };
    const response = await fetch(url, { redirect: "manual", signal, headers });
    if (response.status === 200) return readBody(response, MAX_DID_DOCUMENT_BYTES);
    await response.body?.cancel();
    const location = [301, 302, 303, 307, 308].includes(response.status) && response.headers.get("location");
    if (!location) {
      const code = [404, 410].includes(response.status) ? "not_found" : "unreachable";
      throw new ParsimonyError(code, `the answer is HTTP ${response.status}`);
    }
    checkLimit(++redirects, MAX_DID_REDIRECTS, "redirects");
    url = new URL(location, url).href;
    // The caller trusts this origin, and no other that it may point at.
    if (!url.startsWith(`${new URL(address).origin}/`)) {
      throw new ParsimonyError("unreachable", `it redirects to another origin, ${quote(url)}`);
    }
  }
}

/** Keeps the Multikeys that are in force, and gives each a full id. */
function readDidDocument(value: unknown, address: string, now: number): DidDocument {
  const fields = readObject(value, `The document at ${address}`);
  const did = readString(fields.id, `The id in ${address}`);
  const fullId = (id: unknown): string[] =>
    typeof id === "string" ? [id.startsWith("#") ? did + id : id] : [];
  const hasEnded = (time: unknown): boolean =>
    time !== undefined && !(typeof time === "string" && now < Date.parse(time));
  const assertions = [fields.assertionMethod].flat();
  // A key that is written out under `assertionMethod` comes first, and so wins over a namesake.
  const methods = [...assertions, fields.verificationMethod].flat().filter(isPlainObject);
  return {
    ...documentFor(did, []),
    assertionMethod: assertions.flatMap((entry) => fullId(isPlainObject(entry) ? entry.id : entry)),
    verificationMethod: methods.flatMap(({ id, type, controller, publicKeyMultibase, revoked, expires }) =>
      type === "Multikey" && typeof controller === "string" && typeof publicKeyMultibase === "string" &&
        !hasEnded(revoked) && !hasEnded(expires)
        ? fullId(id).map((id) => ({ id, type, controller, publicKeyMultibase }))
        : []
    ),
  };
}

export function webResolver(
  { fetch = globalThis.fetch, clock = Date.now }: Pick<VerifyOptions, "fetch" | "clock">,
  timeout = MAX_DID_WAIT_MS,
): Resolver {
  return {
    async resolve(did) {
      if (!did.startsWith("did:web:")) {
        throw new ParsimonyError("unsupported", `There is no resolver for ${quote(did)}`);
      }
      const address = webAddressOf(did);
      const stop = new AbortController();
      const body = await within(download(fetch, address, stop.signal), { timeout }, "an answer").catch(
        (cause) => {
          stop.abort();
          const code = hasCode(cause, "timeout", "limit_exceeded", "not_found") ? cause.code : "unreachable";
          throw new ParsimonyError(code, `Cannot fetch ${address}: ${printable(String(cause?.message))}`, {
            cause,
          });
        },
      );
      const json = parseJson(decodeUtf8(body, address).replace(/^\ufeff/, ""), address);
      return { document: readDidDocument(json, address, clock()), revoked: false, retired: [] };
    },
  };
}
