/**
 * The `parsimony` command. Run it with `--help`.
 *
 * @module
 */
import { main } from "./cli/main.ts";

if (import.meta.main) await main();
