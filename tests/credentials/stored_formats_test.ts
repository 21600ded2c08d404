import { cpSync } from "node:fs";
import { createVerifier, openIssuer, openVault, openWallet } from "../../mod.ts";
import { fileStore } from "../../vault/file.ts";
import documents from "../fixtures/v1/documents.json" with { type: "json" };
import { assert, inFolder, test } from "../support/harness.ts";
import { audience } from "./support.ts";

test("formats: a version 1 vault, issuer, wallet, offer, request and proof all open and work", () =>
  inFolder(async (folder) => {
    cpSync(`${import.meta.dirname}/../fixtures/v1/store`, folder, { recursive: true });
    const clock = () => Date.parse("2027-01-01T00:01:00Z");
    const store = fileStore(folder, { clock });
    const storage = { store, clock, vault: await openVault({ store, passphrase: "sample" }) };
    const verifier = createVerifier({ audience, store, clock });
    const { credentials } = await verifier.verify(documents.proof, documents.request);
    assert.deepEqual(credentials[0].claims, { town: "Tromsø", points: 0, born: "1961-04-03", active: true });

    const wallet = await openWallet(storage);
    const request = await verifier.request({ credentials: documents.request.credentials });
    assert.deepEqual(await verifier.verify(await wallet.present(request, { audience }), request), {
      credentials,
    });

    const issuer = await openIssuer({ definition: documents.definition, ...storage });
    assert.deepEqual(await wallet.request(documents.offer), documents.credentialRequest);
    await wallet.accept(await issuer.issue(documents.credentialRequest));
    assert.equal((await wallet.list()).length, 2);
  }));
