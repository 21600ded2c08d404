import {
  createIssuer,
  defineSchema,
  fetchStatus,
  openIssuer,
  publishStatus,
  readDefinition,
  type Schema,
} from "../credentials/mod.ts";
import { malformed } from "../internal/shape.ts";
import type { Command } from "./command.ts";
import { openHome } from "./home.ts";
import { readChecked } from "./input.ts";
import { printJson } from "./output.ts";
import { REGISTRY_FLAG, withSession } from "./session.ts";

export const issuerCommands: Record<string, Command> = {
  "issuer new": {
    about: "Make an issuer's key, and print its public definition",
    flags: {
      schema: { value: "FILE", about: "The attributes' names and types", required: true },
      revocable: { about: "Let its credentials be revoked; requests for them then need a status" },
    },
    example: "--schema schema.json > issuer.json",
    async run({ flags }) {
      const schema = await readChecked(flags.schema[0], (json) => defineSchema(json as Schema));
      const revocable = flags.revocable.length > 0;
      printJson((await createIssuer({ schema, revocable, ...await openHome(flags) })).definition);
    },
  },
  "issuer status": {
    about: "Print a revocable issuer's signed status: what it has revoked so far",
    flags: {
      issuer: { value: "FILE", about: "The issuer's definition", required: true },
      publish: { about: "Also submit it to the registry, as the home's entity" },
      from: { value: "DID", about: "Anyone: fetch the one that this entity published" },
      ...REGISTRY_FLAG,
    },
    example: "--issuer issuer.json > status.json",
    async run({ flags }) {
      const { publish: [publish], from: [did] } = flags;
      if (publish && did) throw malformed("Give --publish or --from, not both");
      if (!publish && !did && flags.registry.length > 0) {
        throw malformed("--registry needs --publish or --from DID");
      }
      const definition = await readChecked(flags.issuer[0], readDefinition);
      if (did) {
        return withSession(
          flags,
          async ({ registry }) => printJson(await fetchStatus(did, definition, { registry })),
        );
      }
      const issuer = await openIssuer({ definition, ...await openHome(flags) });
      if (!publish) return printJson(await issuer.status());
      await withSession(
        flags,
        async ({ registry, entity }) => printJson(await publishStatus(await entity(), issuer, { registry })),
      );
    },
  },
};
