import { createIssuer, createVerifier, memoryStore, openVault, openWallet } from "@parsimony/core";

export default {
  async test() {
    const store = memoryStore();
    const vault = await openVault({ store, key: crypto.getRandomValues(new Uint8Array(32)) });
    const issuer = await createIssuer({
      schema: { name: "permit", attributes: { town: "string" } },
      vault,
      store,
    });
    const wallet = await openWallet();
    await wallet.accept(await issuer.issue(await wallet.request(await issuer.offer({ town: "Oslo" }))));
    const verifier = createVerifier({ audience: "edge" });
    const request = await verifier.request({
      credentials: [{ issuer: issuer.definition, reveal: ["town"] }],
    });
    const { credentials } = await verifier.verify(
      await wallet.present(request, { audience: "edge" }),
      request,
    );
    if (credentials[0].claims.town !== "Oslo") throw new Error("The verifier returned another town");
  },
};
