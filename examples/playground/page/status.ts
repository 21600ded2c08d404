// Runs one job at a time, and reports it in a live region.
import { type Content, element } from "./dom.ts";

let busy = false;

export function say(region: HTMLElement, tone: "" | "busy" | "good" | "bad", ...content: Content[]): void {
  region.dataset.tone = tone;
  region.replaceChildren(...content.filter(Boolean));
}

export function isBusy(): boolean {
  return busy;
}

function setBusy(value: boolean): void {
  busy = value;
  // A button that is `disabled` would lose the keyboard's focus.
  document.querySelectorAll("button").forEach((button) => button.ariaDisabled = String(value));
}

/** Says `doing`, then what `job` returns or why it failed. Does nothing while another job runs. */
export async function run(region: HTMLElement, doing: string, job: () => Promise<string>): Promise<void> {
  if (busy) return;
  setBusy(true);
  say(region, "busy", doing);
  try {
    const done = await job();
    say(region, done ? "good" : "", done);
  } catch (error) {
    const { code, message } = error as Error & { code?: string };
    if (!code) say(region, "bad", `Failed: ${message}`);
    else say(region, "bad", element("strong", "", "Refused: "), element("code", "", code), ` ${message}.`);
  } finally {
    setBusy(false);
  }
}
