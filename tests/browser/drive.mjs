// Runs one scenario in a new Chromium, under Node: drive.mjs URL NAME
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import process from "node:process";
import { scenarios } from "./scenarios.mjs";

const [url, name] = process.argv.slice(2);
const { chromium } = createRequire(resolve(process.env.PARSIMONY_TOOLS, "package.json"))("playwright-core");

const browser = await chromium.launch({ executablePath: process.env.PARSIMONY_CHROMIUM });
try {
  const context = await browser.newContext({ baseURL: url, locale: "en-US" });
  context.setDefaultTimeout(120_000);

  // Every scenario is held to these. A request that the policy blocks shows up as a console error.
  const requests = [], errors = [];
  context.on("request", (request) => requests.push(request.url()));
  context.on("weberror", (error) => errors.push(error.error().stack));
  context.on("console", (message) => message.type() === "error" && errors.push(message.text()));

  await scenarios[name](await context.newPage());

  assert.deepEqual(errors, []);
  assert.ok(requests.includes(`${url}worker.js`));
  assert.deepEqual(
    requests.filter((request) => !request.startsWith(url) && !request.startsWith("data:")),
    [],
  );
} finally {
  await browser.close();
}
