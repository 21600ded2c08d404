import { createVerifier, openWallet, readDefinition, readRequest } from "../credentials/mod.ts";
import { quote } from "../internal/text.ts";
import type { Command } from "./command.ts";
import { homeStore, openHome } from "./home.ts";
import { readChecked, readInput } from "./input.ts";
import { printJson, tell } from "./output.ts";

export const proofCommands: Record<string, Command> = {
  "proof request": {
    about: "Verifier: ask for a proof; the request is open for 15 minutes",
    flags: {
      issuer: { value: "FILE", about: "The definition of the issuer to trust", required: true },
      audience: { value: "TEXT", about: "The name by which holders know you", required: true },
      reveal: { value: "NAME", about: "An attribute to show; all others stay hidden", repeats: true },
    },
    example: "--issuer issuer.json --audience pool.example --reveal town > ask.json",
    async run({ flags }) {
      const issuer = await readChecked(flags.issuer[0], readDefinition);
      const verifier = createVerifier({ audience: flags.audience[0], store: homeStore(flags) });
      printJson(await verifier.request({ credentials: [{ issuer, reveal: flags.reveal }] }));
    },
  },
  "proof create": {
    about: "Holder: answer a request, and say what that discloses",
    operand: "REQUEST",
    flags: {
      audience: { value: "TEXT", about: "Whom you are talking to; a request for anyone else is refused" },
      credential: { value: "ID", about: "Which credential to use, if several would do", repeats: true },
    },
    example: "ask.json --audience pool.example > proof.json",
    async run({ operands: [operand], flags }) {
      const request = await readChecked(operand, readRequest);
      const audience = flags.audience[0] ?? request.audience;
      const wallet = await openWallet(await openHome(flags));
      const proof = await wallet.present(request, { audience, use: flags.credential });
      tell(`This proof discloses to ${quote(audience)}:`);
      for (const [i, { issuer, revealed, expires }] of proof.credentials.entries()) {
        tell(
          `  a ${
            quote(request.credentials[i].issuer.schema.name)
          } credential from issuer ${issuer}, valid to ${expires}`,
        );
        for (const [name, value] of Object.entries(revealed)) {
          tell(`    ${name}: ${value === null ? "(absent)" : JSON.stringify(value)}`);
        }
      }
      if (flags.audience.length === 0) {
        tell("That audience is the request's own word. Pass --audience to check it.");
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
