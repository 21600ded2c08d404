// Step 1, and starting over: the permit in the wallet, on which the other steps depend.
import type { Credential } from "../../../credentials/mod.ts";
import { call } from "./call.ts";
import { resetCheat } from "./cheat.ts";
import { resetCompare } from "./compare.ts";
import { resetDisclose } from "./disclose.ts";
import { byId } from "./dom.ts";
import { run, say } from "./status.ts";

const form = byId<HTMLFormElement>("permit");
const status = byId("permit-status");
const field = (name: string): HTMLInputElement => byId(`permit-${name}`);

function hold(credential?: Credential): void {
  for (const [name, value] of Object.entries(credential?.attributes ?? {})) field(name).value = String(value);
  byId("obtain").textContent = credential ? "Replace the permit" : "Get the permit";
  document.body.classList.toggle("holding", credential !== undefined);
  say(byId("erase-status"), "");
  resetDisclose(credential);
  resetCheat();
  resetCompare();
}

form.onsubmit = (event) => {
  event.preventDefault();
  run(status, "Signing…", async () => {
    const [name, town, born] = ["name", "town", "born"].map((name) => field(name).value);
    hold(await call("obtain", { name, town, born, points: field("points").valueAsNumber }));
    return "Signed. The permit is in your wallet.";
  });
};

byId("erase").onclick = () =>
  run(byId("erase-status"), "Erasing…", async () => {
    await call("erase");
    document.querySelectorAll("form").forEach((form) => form.reset());
    hold();
    say(status, "", "The permit and all keys are erased.");
    field("name").focus();
    return "";
  });

run(status, "Opening your wallet…", async () => {
  const credential = await call("held");
  hold(credential);
  return credential ? "Your wallet still has this permit." : "";
});
