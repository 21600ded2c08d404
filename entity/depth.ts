// Limits on nesting for JSON that other documents wrap, so that those stay readable too.
import { MAX_JSON_DEPTH } from "../internal/limits.ts";

/** Levels in an entity's attributes. Events, histories and registration claims wrap them. */
export const MAX_ENTITY_ATTRIBUTE_DEPTH = 32;
/** Levels in a registry's entry. A page, the deepest reply, wraps it in three more. */
export const MAX_ENTRY_DEPTH = MAX_JSON_DEPTH - 3;

/** `value` must be known to be JSON, which bounds the recursion. */
export function depthOf(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  return 1 + Object.values(value).reduce((most: number, member) => Math.max(most, depthOf(member)), 0);
}
