#!/usr/bin/env node
// The npm package's command, since Node 20 has no `import.meta.main`.
import { main } from "./main.ts";

await main();
