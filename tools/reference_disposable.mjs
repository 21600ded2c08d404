// Nodes and channels are `AsyncDisposable`, a type that many users' TypeScript settings leave out. JSR refuses
// such a reference in source, so the npm build adds it to the declarations.
import { readFileSync, writeFileSync } from "node:fs";

for (const path of ["dist/routing/node.d.ts", "dist/channel/channel.d.ts"]) {
  writeFileSync(path, `/// <reference lib="esnext.disposable" />\n${readFileSync(path, "utf8")}`);
}
