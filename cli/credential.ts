import {
  type Attributes,
  type Credential,
  listIssuers,
  openIssuer,
  openWallet,
  readCredentialRequest,
  readDefinition,
  type Wallet,
} from "../credentials/mod.ts";
import { readFutureDay } from "../internal/day.ts";
import { ignoring, ParsimonyError } from "../internal/errors.ts";
import { readId, readObject } from "../internal/shape.ts";
import type { Arguments, Command } from "./command.ts";
import { openHome } from "./home.ts";
import { readChecked, readInput } from "./input.ts";
import { printJson, tell } from "./output.ts";

async function homeWallet(flags: Arguments["flags"]): Promise<Wallet> {
  return openWallet(await openHome(flags));
}

function summaryOf({ id, issuer, attributes, expires }: Credential): unknown {
  return { id, schema: issuer.schema.name, issuer: issuer.id, attributes, expires };
}

export const credentialCommands: Record<string, Command> = {
  "credential offer": {
    about: "Issuer: offer a credential; the offer is open for a day",
    flags: {
      issuer: { value: "FILE", about: "The definition that `issuer new` printed", required: true },
      attributes: { value: "FILE", about: "The values to sign", required: true },
      expires: {
        value: "DATE",
        about: "The credential's last day, YYYY-MM-DD; else the end of the month a year ahead",
      },
    },
    example: "--issuer issuer.json --attributes attributes.json > offer.json",
    async run({ flags }) {
      const [expires] = flags.expires.map((day) => readFutureDay(day, "--expires", Date.now()));
      const definition = await readChecked(flags.issuer[0], readDefinition);
      const attributes = await readInput(flags.attributes[0]);
      const issuer = await openIssuer({ definition, ...await openHome(flags) });
      printJson(await attributes((json) => issuer.offer(json as Attributes, { expires })));
    },
  },
  "credential request": {
    about: "Holder: answer an offer with a blind request",
    operand: "OFFER",
    example: "offer.json > request.json",
    async run({ operands: [operand], flags }) {
      const offer = await readInput(operand);
      printJson(await offer((await homeWallet(flags)).request));
    },
  },
  "credential issue": {
    about: "Issuer: sign the values that were offered",
    operand: "REQUEST",
    example: "request.json > issued.json",
    async run({ operands: [operand], flags }) {
      const input = await readInput(operand);
      const request = await input(readCredentialRequest);
      printJson(
        await input((await openIssuer({ definition: request.issuer, ...await openHome(flags) })).issue),
      );
    },
  },
  "credential revoke": {
    about: "Issuer: revoke a credential for good, and print the new status",
    operand: "ISSUED_FILE_OR_ID",
    example: "issued.json > status.json",
    async run({ operands: [operand], flags }) {
      const id = /^[0-9a-f]{32}$/.test(operand)
        ? operand
        : await readChecked(operand, (json) => readId(readObject(json, "The credential").id, 'The "id"'));
      for (const issuer of await listIssuers(await openHome(flags))) {
        const status = issuer.definition.revocation && await issuer.revoke(id).catch(ignoring("not_found"));
        if (status) return printJson(status);
      }
      throw new ParsimonyError(
        "not_found",
        `No issuer made here with --revocable has issued credential ${id}`,
      );
    },
  },
  "credential accept": {
    about: "Holder: check an issued credential, and keep it",
    operand: "ISSUED",
    example: "issued.json",
    async run({ operands: [operand], flags }) {
      const issued = await readInput(operand);
      printJson(summaryOf(await issued((await homeWallet(flags)).accept)));
    },
  },
  "credential list": {
    about: "Holder: print every credential in the wallet",
    example: "",
    run: async ({ flags }) => printJson((await (await homeWallet(flags)).list()).map(summaryOf)),
  },
  "credential show": {
    about: "Holder: print one credential",
    operand: "ID",
    example: "5f0c9a7e41d2b8c3a6e09d1f7b24c858",
    run: async ({ operands: [operand], flags }) =>
      printJson(summaryOf(await (await homeWallet(flags)).get(operand))),
  },
  "credential delete": {
    about: "Holder: remove a credential for good",
    operand: "ID",
    example: "5f0c9a7e41d2b8c3a6e09d1f7b24c858",
    async run({ operands: [operand], flags }) {
      await (await homeWallet(flags)).delete(operand);
      tell(`Deleted credential ${operand}`);
    },
  },
};
