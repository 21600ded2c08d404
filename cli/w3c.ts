import type { ContextOptions, IssuerKey } from "../credentials/w3c/mod.ts";
import type { JsonObject, Resolver } from "../entity/mod.ts";
import { encodeUtf8 } from "../internal/bytes.ts";
import { ParsimonyError } from "../internal/errors.ts";
import { malformed, readObject } from "../internal/shape.ts";
import { quote } from "../internal/text.ts";
import type { Arguments, Command, Flag } from "./command.ts";
import { openHome } from "./home.ts";
import { readChecked, readInput } from "./input.ts";
import { printJson, tell } from "./output.ts";
import { REGISTRY_FLAG, type Session, withSession } from "./session.ts";

type Flags = Arguments["flags"];

const CONTEXT_FLAG: Record<string, Flag> = {
  context: { value: "URL=FILE", about: "A JSON-LD context that is not built in", repeats: true },
};
const HEADER_FLAG: Record<string, Flag> = {
  "presentation-header": { value: "TEXT", about: "The verifier's fresh value, which prevents a replay" },
};

// No other command should pay for loading it.
const library = (): Promise<typeof import("../credentials/w3c/mod.ts")> =>
  import("../credentials/w3c/mod.ts");

async function readContexts({ context }: Flags): Promise<ContextOptions> {
  const contexts = new Map<string, unknown>();
  for (const pair of context) {
    // A URL is likelier than a file's name to hold "=".
    const [, url, file] = /^(.+)=(.+)$/s.exec(pair) ?? [];
    if (!url) throw malformed(`--context takes URL=FILE, not ${quote(pair)}`);
    if (contexts.has(url)) throw malformed(`--context gives ${quote(url)} twice`);
    contexts.set(url, await readChecked(file, (json) => json));
  }
  return { contexts: Object.fromEntries(contexts) };
}

function headerFrom(flags: Flags): Uint8Array | undefined {
  return flags["presentation-header"].map(encodeUtf8)[0];
}

function contextIn(json: unknown): JsonObject {
  const context = readObject(json, "The expected context")["@context"];
  if (context === undefined) throw malformed('There is no "@context"');
  return context as JsonObject;
}

async function homeKey(flags: Flags): Promise<IssuerKey> {
  const { vault } = await openHome(flags);
  return { vault, key: await vault.ensureSecret("cli/w3c", { type: "bbs" }) };
}

/** Opens a registry only when asked about a `did:ockam`, so that other issuers need no home. */
function registryResolver(flags: Flags): Resolver {
  async function ask<T>(question: (registry: Session["registry"]) => Promise<T>): Promise<T> {
    let answer: T;
    await withSession(flags, async ({ registry }) => void (answer = await question(registry)));
    return answer!;
  }
  return {
    resolve: (did) =>
      did.startsWith("did:ockam:")
        ? ask((registry) => registry.resolve(did))
        : Promise.reject(new ParsimonyError("unsupported", `A registry cannot resolve ${quote(did)}`)),
    locate: (leaf, checkpoint) => ask(async (registry) => await registry.locate?.(leaf, checkpoint)),
  };
}

/** Lists the key among the entity's assertion keys, where verifiers will look for it. */
function publishKey(flags: Flags, did: string, multikey: string): Promise<void> {
  return withSession(flags, async (session) => {
    const entity = await session.entity();
    if (entity.did !== did) {
      throw new ParsimonyError(
        "unknown_key",
        `The issuer ${did} is not this home's default entity, ${entity.did}`,
      );
    }
    await session.registry.fetchEntity(did);
    if (!(await entity.describe()).document.assertionMethod.includes(`${did}#${multikey}`)) {
      await entity.addAssertionKey(multikey);
      tell(`Added this home's W3C key to the assertion keys of ${did}`);
    }
    await session.registry.publish(entity);
  });
}

export const w3cCommands: Record<string, Command> = {
  "w3c issue": {
    about: "Issuer: sign a W3C credential with bbs-2023, for its holder",
    operand: "FILE",
    flags: {
      mandatory: { value: "POINTER", about: "A field that the holder can never hide", repeats: true },
      ...CONTEXT_FLAG,
      ...REGISTRY_FLAG,
    },
    example: "examples/w3c/permit.json --mandatory /credentialSubject/zone > issued.json",
    async run({ operands: [file], flags }) {
      const [input, contexts] = [await readInput(file), await readContexts(flags)];
      const [{ issueCredential }, key] = [await library(), await homeKey(flags)];
      const issued = await input((json) =>
        issueCredential(json, { ...key, ...contexts, mandatory: flags.mandatory })
      );
      const [did, multikey] = String((issued.proof as JsonObject).verificationMethod).split("#");
      if (did.startsWith("did:ockam:")) await publishKey(flags, did, multikey);
      printJson(issued);
    },
  },
  "w3c derive": {
    about: "Holder: make a W3C credential that shows only some fields",
    operand: "FILE",
    flags: {
      reveal: {
        value: "POINTER",
        about: "Fields to show besides the mandatory ones",
        repeats: true,
        gathers: true,
      },
      ...HEADER_FLAG,
      ...CONTEXT_FLAG,
    },
    example: "issued.json --reveal /credentialSubject/town > derived.json",
    async run({ operands: [file], flags }) {
      const input = await readInput(file);
      const options = {
        ...await readContexts(flags),
        reveal: flags.reveal,
        presentationHeader: headerFrom(flags),
      };
      const { deriveCredential } = await library();
      const { credential, disclosedIds } = await input((json) => deriveCredential(json, options));
      tell(
        ...disclosedIds.map((id) =>
          `Warning: this discloses the id ${quote(id)}, which can link presentations`
        ),
      );
      printJson(credential);
    },
  },
  "w3c verify": {
    about: "Verifier: check a W3C credential, and print what it proves",
    operand: "FILE",
    flags: {
      issuer: { value: "DID", about: "An issuer that you trust", required: true, repeats: true },
      ...HEADER_FLAG,
      "expect-context": {
        value: "FILE",
        about: 'A document with the "@context" that the credential must have',
      },
      ...CONTEXT_FLAG,
      ...REGISTRY_FLAG,
    },
    example: "derived.json --issuer did:web:town.example",
    async run({ operands: [file], flags }) {
      const input = await readInput(file);
      const [expected] = flags["expect-context"];
      const options = {
        ...await readContexts(flags),
        issuers: flags.issuer,
        presentationHeader: headerFrom(flags),
        expectedContext: expected === undefined ? undefined : await readChecked(expected, contextIn),
        resolver: registryResolver(flags),
      };
      const { verifyCredential } = await library();
      const proved = await input((json) => verifyCredential(json, options));
      if ("credentialStatus" in proved) tell("Warning: the credentialStatus is not checked");
      printJson(proved);
    },
  },
  "w3c did": {
    about: "Issuer: print the did.json to host for a did:web; else your did:key's document",
    operand: "[DID]",
    example: "did:web:town.example > .well-known/did.json",
    async run({ operands: [did], flags }) {
      if (did !== undefined && !did.startsWith("did:web:")) {
        throw malformed(`${quote(did)} is not a did:web such as did:web:example.org`);
      }
      printJson(await (await library()).issuerDocument({ ...await homeKey(flags), did }));
    },
  },
};
