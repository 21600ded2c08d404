import {
  createVerifier,
  describeRequest,
  openWallet,
  readDefinition,
  readRequest,
} from "../credentials/mod.ts";
import { quote } from "../internal/text.ts";
import type { Command } from "./command.ts";
import { requirementsFrom } from "./conditions.ts";
import { homeStore, openHome } from "./home.ts";
import { readChecked, readInput } from "./input.ts";
import { printJson, tell } from "./output.ts";
import { maxStatusAgeOf, readStatuses, showProgress, STATUS_AGE_FLAG, STATUS_FLAG } from "./status.ts";

export const proofCommands: Record<string, Command> = {
  "proof request": {
    about: "Verifier: ask for a proof; the request is open for 15 minutes",
    flags: {
      issuer: { value: "FILE", about: "The definition of an issuer to trust", required: true, repeats: true },
      audience: { value: "TEXT", about: "The name by which holders know you", required: true },
      reveal: { value: "NAME", about: "An attribute to show; all others stay hidden", repeats: true },
      where: {
        value: "CONDITION",
        about: "A fact to prove: 'NAME >= VALUE' (or < <= >), or 'NAME == NAME'",
        repeats: true,
      },
      pseudonym: { about: "Ask for a value by which you will know this holder again" },
      "show-expiry": { about: "See the expiry date, which is faster than a proof that it is not past" },
      ...STATUS_FLAG,
      ...STATUS_AGE_FLAG,
    },
    example:
      "--issuer issuer.json --audience pool.example --reveal town --where 'born <= 2008-12-31' > ask.json",
    async run({ flags }) {
      const issuers = await Promise.all(flags.issuer.map((path) => readChecked(path, readDefinition)));
      const { credentials, equal } = requirementsFrom(issuers, flags.reveal, flags.where);
      const showExpiry = flags["show-expiry"].length > 0;
      const verifier = createVerifier({
        audience: flags.audience[0],
        store: homeStore(flags),
        maxStatusAge: maxStatusAgeOf(flags),
      });
      printJson(
        await verifier.request({
          credentials: credentials.map((query) => ({ ...query, showExpiry })),
          equal,
          pseudonym: flags.pseudonym.length > 0,
          statuses: await readStatuses(flags),
        }),
      );
    },
  },
  "proof create": {
    about: "Holder: answer a request, and say what that discloses",
    operand: "REQUEST",
    flags: {
      audience: { value: "TEXT", about: "Whom you are talking to; a request for anyone else is refused" },
      credential: { value: "ID", about: "Which credential to use, if several would do", repeats: true },
      ...STATUS_FLAG,
    },
    example: "ask.json --audience pool.example > proof.json",
    async run({ operands: [operand], flags }) {
      const request = await readChecked(operand, readRequest);
      const audience = flags.audience[0] ?? request.audience;
      const statuses = await readStatuses(flags);
      const wallet = await openWallet(await openHome(flags));
      for (const status of statuses) await wallet.update(status, { onProgress: showProgress });
      const proof = await wallet.present(request, { audience, use: flags.credential });
      tell(
        `This proof discloses to ${quote(audience)}:`,
        ...describeRequest(request).map((line) => `  ${line}`),
      );
      const shown = proof.credentials.flatMap(({ revealed, expires }) => [
        ...Object.entries(revealed).map(([name, value]) =>
          `  ${name}: ${value === null ? "(absent)" : JSON.stringify(value)}`
        ),
        ...expires ? [`  (expiry): ${expires}`] : [],
      ]);
      if (shown.length > 0) tell("The values shown are:", ...shown);
      if (flags.audience.length === 0) {
        tell("That audience is the request's own word. Pass --audience to check it.");
        if (request.pseudonym) tell("Whoever gets this proof learns your pseudonym at that audience.");
      }
      printJson(proof);
    },
  },
  "proof verify": {
    about: "Verifier: check a proof, once, and print what it proves",
    operand: "PROOF",
    flags: { request: { value: "FILE", about: "The request that this home made", required: true } },
    example: "proof.json --request ask.json",
    async run({ operands: [operand], flags }) {
      // The proof first: in a pipeline, an earlier step may still be writing the request.
      const proof = await readInput(operand);
      const request = await readChecked(flags.request[0], readRequest);
      const verifier = createVerifier({ audience: request.audience, store: homeStore(flags) });
      printJson(await proof((json) => verifier.verify(json, request)));
    },
  },
};
