// Step 4: two proofs from one permit, and what could link them.
import type { Learnt, Question } from "../messages.ts";
import { call } from "./call.ts";
import { byId, type Content, element, excerpt, row } from "./dom.ts";
import { LABELS, POOL, readQuestion } from "./question.ts";
import { isBusy, run, say } from "./status.ts";

type Visit = Learnt & { audience: string; proof: string };

const form = byId<HTMLFormElement>("compare");
const status = byId("compare-status");

async function visit(question: Question): Promise<Visit> {
  const { request, proof } = await call("prove", question);
  const learnt = await call("verify", JSON.stringify(proof), request);
  return { ...learnt, audience: request.audience, proof: proof.proof };
}

function pair(label: string, values: string[], draw: (value: string) => Content = String): HTMLElement {
  const same = values[0] === values[1];
  const made = row(label, ...values.map(draw));
  made.firstElementChild!.append(" ", element("small", same ? "same" : "", same ? "same" : "different"));
  return made;
}

function verdict(first: Visit, second: Visit): string {
  if (first.pseudonym && first.pseudonym === second.pseudonym) {
    return "The pseudonym is the same, so the pool knows that you came back.";
  }
  const shown = Object.keys(first.claims).map((name) => LABELS[name].toLowerCase());
  const unlinked = first.pseudonym
    ? "Each place gets its own pseudonym, and they cannot match the two."
    : "The proofs cannot be linked: they could come from two holders.";
  return shown.length > 0
    ? `${unlinked} What you show (${shown.join(", ")}) may still give you away.`
    : unlinked;
}

export function resetCompare(): void {
  byId("comparison").hidden = true;
  byId("visits").replaceChildren();
  say(status, "");
}

form.oninput = () => isBusy() || resetCompare();

form.onsubmit = (event) => {
  event.preventDefault();
  run(status, "Proving twice…", async () => {
    byId("comparison").hidden = true;
    const options = new FormData(form);
    const question = { ...readQuestion(), pseudonym: options.has("pseudonym") };
    const audience = options.has("elsewhere") ? "cinema.example" : POOL;
    const visits = [await visit(question), await visit({ ...question, audience })];
    byId("visits").replaceChildren(
      pair("Place", visits.map(({ audience }) => audience)),
      pair("Issuer", visits.map(({ issuer }) => issuer), excerpt),
      ...question.reveal.map((name) => pair(LABELS[name], visits.map(({ claims }) => String(claims[name])))),
      pair("Proof", visits.map(({ proof }) => proof), excerpt),
      ...question.pseudonym ? [pair("Pseudonym", visits.map(({ pseudonym }) => pseudonym!), excerpt)] : [],
    );
    byId("comparison").hidden = false;
    return verdict(visits[0], visits[1]);
  });
};
