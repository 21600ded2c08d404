import { createIssuer, defineSchema, type Schema } from "../credentials/mod.ts";
import type { Command } from "./command.ts";
import { openHome } from "./home.ts";
import { readChecked } from "./input.ts";
import { printJson } from "./output.ts";

export const issuerCommands: Record<string, Command> = {
  "issuer new": {
    about: "Make an issuer's key, and print its public definition",
    flags: { schema: { value: "FILE", about: "The attributes' names and types", required: true } },
    example: "--schema schema.json > issuer.json",
    async run({ flags }) {
      const schema = await readChecked(flags.schema[0], (json) => defineSchema(json as Schema));
      printJson((await createIssuer({ schema, ...await openHome(flags) })).definition);
    },
  },
};
