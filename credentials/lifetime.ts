// Offers and challenges: random ids that lapse at a stated time.
import { MAX_LIFETIME_MS } from "../internal/limits.ts";
import { malformed, readInteger, readString } from "../internal/shape.ts";

export function timeAfter(now: number, lifetime: number): string {
  return new Date(now + readInteger(lifetime, "The lifetime in milliseconds", 1, MAX_LIFETIME_MS))
    .toISOString();
}

export function readTime(value: unknown, what: string): string {
  const text = readString(value, what, 32);
  const time = Date.parse(text);
  if (Number.isNaN(time) || new Date(time).toISOString() !== text) {
    throw malformed(`${what} must be a time such as 2030-01-31T12:00:00.000Z`);
  }
  return text;
}

/** Ids become store keys, so nothing but hex gets through. */
export function readId(value: unknown, what: string, digits = 32): string {
  const id = readString(value, what);
  if (id.length !== digits || /[^0-9a-f]/.test(id)) {
    throw malformed(`${what} must be ${digits} lowercase hex digits`);
  }
  return id;
}
