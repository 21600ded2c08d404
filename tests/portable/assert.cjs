// npm's port of node:assert, for runtimes that have none. It expects a `process` as it loads.
const had = globalThis.process;
globalThis.process = { env: {}, stderr: {}, emitWarning() {} };
module.exports = require("assert/build/assert.js").strict;
if (had) globalThis.process = had;
else delete globalThis.process;
