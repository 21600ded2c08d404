import { createIssuer, createVault, createVerifier, memoryStore, openWallet } from "../../mod.ts";

export const audience = "pool.example";
export const permit = {
  name: "permit",
  attributes: { name: "string", town: "string", points: "integer", born: "date", note: "string?" },
};
export const values = { name: "Ada Example", town: "Tromsø", points: 0, born: "1961-04-03" };

export async function issueTo(wallet, issuer, attributes = values, options = {}) {
  return wallet.accept(await issuer.issue(await wallet.request(await issuer.offer(attributes, options))));
}

/** Three parties on one clock, which a test moves through `time.now`. Their stores never see it move. */
export async function parties(schema = permit) {
  const time = { now: Date.parse("2031-02-10T12:00:00Z") };
  const storage = () => ({
    vault: createVault(),
    store: memoryStore({ clock: () => 0 }),
    clock: () => time.now,
  });
  const [issuing, holding] = [storage(), storage()];
  const issuer = await createIssuer({ schema, ...issuing });
  const wallet = await openWallet(holding);
  const verifier = createVerifier({ audience, ...storage() });
  const ask = (reveal, options) =>
    verifier.request({ credentials: [{ issuer: issuer.definition, reveal }], ...options });
  const answer = (request) => wallet.present(request, { audience });
  return { time, issuing, holding, issuer, wallet, verifier, ask, answer };
}
