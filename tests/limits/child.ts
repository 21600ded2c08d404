// Runs the case that its argument names.
import { cases, tryBothSides } from "./cases.ts";

await tryBothSides(cases[Deno.args[0]]);
console.log("held");
