// What the commands that take revocation statuses share.
import { stat } from "node:fs/promises";
import process from "node:process";
import { isatty } from "node:tty";
import { readStatus, type Status } from "../credentials/mod.ts";
import { malformed } from "../internal/shape.ts";
import { quote } from "../internal/text.ts";
import type { Arguments, Flag } from "./command.ts";
import { readChecked } from "./input.ts";

export const STATUS_FLAG: Record<string, Flag> = {
  status: { value: "FILE", about: "The newest status of a revocable issuer", repeats: true },
};

export const STATUS_AGE_FLAG: Record<string, Flag> = {
  "max-status-age": { value: "SECONDS", about: "Refuse a status that is older" },
};

export function readStatuses(flags: Arguments["flags"]): Promise<Status[]> {
  return Promise.all(flags.status.map((path) => readChecked(path, readStatus)));
}

/** Rereads the files only after a change, so that a visitor cannot make a gate parse a long one. */
export function watchStatuses(flags: Arguments["flags"]): () => Promise<Status[]> {
  let last: { stamp: string; statuses: Status[] } | undefined;
  return async () => {
    const files = await Promise.all(flags.status.map((path) => stat(path).catch(() => undefined)));
    const stamp = JSON.stringify(files.map((file) => [file?.ino, file?.size, file?.mtimeMs, file?.ctimeMs]));
    if (last?.stamp !== stamp) last = { stamp, statuses: await readStatuses(flags) };
    return last.statuses;
  };
}

export function maxStatusAgeOf(flags: Arguments["flags"]): number | undefined {
  const [seconds] = flags["max-status-age"];
  if (seconds === undefined) return undefined;
  if (!/^\d{1,12}$/.test(seconds)) {
    throw malformed(`--max-status-age must be a number of seconds, not ${quote(seconds)}`);
  }
  return Number(seconds) * 1_000;
}

export function showProgress(done: number, total: number): void {
  if (!isatty(2)) return;
  process.stderr.write(
    `\rCatching up with revocations: ${Math.floor(100 * done / total)}%${done === total ? "\n" : ""}`,
  );
}
