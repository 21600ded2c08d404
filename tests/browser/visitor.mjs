// What a visitor does and sees, by the names on the page.

export const button = (page, name) => page.getByRole("button", { name, exact: true });

export const choice = (page, attribute, name) =>
  page.getByRole("group", { name: attribute }).getByRole("radio", { name });

/** Waits until no job runs, and gives the text of a live region. */
export async function settled(page, region) {
  await page.locator('#erase[aria-disabled="false"]').waitFor();
  return page.locator(`#${region}-status[role=status]`).textContent();
}

export async function open(page) {
  await page.goto("/");
  return settled(page, "permit");
}

async function press(page, name, region) {
  await page.getByRole("button", { name }).click();
  return settled(page, region);
}

export async function obtain(page, values = {}) {
  for (const [name, value] of Object.entries(values)) {
    await page.locator("#permit").getByLabel(name).fill(value);
  }
  return press(page, /the permit$/, "permit");
}

export const prove = (page) => press(page, "Prove it to the pool", "choices");
export const draft = (page) => press(page, "Make a proof to edit", "cheat");
export const send = (page) => press(page, "Send it to the pool", "cheat");
export const compare = (page) => press(page, "Compare two proofs", "compare");
export const startOver = (page) => press(page, "Start over", "permit");

function table(page, id) {
  return page.locator(`#${id} tr`).evaluateAll((rows) =>
    Object.fromEntries(rows.map((row) => {
      const [heading, ...cells] = [...row.cells].map((cell) => cell.textContent);
      return [heading, cells];
    }))
  );
}

/** For each row, what the holder has and what the verifier learns. */
export const sides = (page) => table(page, "sides");

/** For each row, its value at the first visit and at the second. */
export const visits = (page) => table(page, "visits");
