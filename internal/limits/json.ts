/** Levels of nesting in any JSON document. */
export const MAX_JSON_DEPTH = 64;
