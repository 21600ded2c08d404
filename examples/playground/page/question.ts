// The visitor's choices, as the question that a verifier asks.
import type { Question } from "../messages.ts";
import { byId } from "./dom.ts";

export const LABELS: Record<string, string> = { name: "Name", town: "Town", born: "Born", points: "Points" };

export const BOUNDS: Record<string, { operator: "<=" | ">="; words: string }> = {
  born: { operator: "<=", words: "On or before" },
  points: { operator: ">=", words: "At least" },
};

export const POOL = "pool.example";

export function readQuestion(): Question {
  const choices = new FormData(byId<HTMLFormElement>("choices"));
  const chosen = (choice: string): string[] =>
    Object.keys(LABELS).filter((name) => choices.get(name) === choice);
  const where = chosen("prove").map((name) => {
    const { type, value, valueAsNumber } = byId<HTMLInputElement>(`${name}-bound`);
    return [name, { [BOUNDS[name].operator]: type === "number" ? valueAsNumber : value }];
  });
  return { audience: POOL, reveal: chosen("show"), where: Object.fromEntries(where) };
}
