// Runs the bundle at the given path in a page, and prints its console. Nothing reaches the network.
import { createRequire } from "node:module";
import { resolve } from "node:path";
import process from "node:process";

const { chromium } = createRequire(resolve(process.env.PARSIMONY_TOOLS, "package.json"))("playwright-core");
const browser = await chromium.launch({ executablePath: process.env.PARSIMONY_CHROMIUM });
try {
  const page = await browser.newPage();
  page.on("console", (message) => console.log(message.text()));
  await page.route(
    "**/*",
    (route) =>
      route.fulfill(
        route.request().url().endsWith(".js")
          ? { path: process.argv[2] }
          : { contentType: "text/html", body: "" },
      ),
  );
  await page.goto("http://localhost/");
  await page.evaluate('import("/suite.js").then(() => {})');
} finally {
  await browser.close();
}
