import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "./harness.ts";

const folder = Deno.env.get("PARSIMONY_VECTORS");

export const vectorPath = (path) => join(folder, path);
export const vectorText = (path) => readFileSync(vectorPath(path), "utf8");
export const vectorJson = (path) => JSON.parse(vectorText(path));

export function vectorTest(name, fn) {
  test(name, fn, { skip: !folder && "PARSIMONY_VECTORS is not set" });
}
