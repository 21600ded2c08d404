import { encodeScalar } from "../../bbs/group.ts";
import { readSigned } from "../../credentials/issuance.ts";
import { withLinkSecret } from "../../credentials/link_secret.ts";
import { challengeFor } from "../../credentials/proof.ts";
import { commitCredential, prove } from "../../credentials/prove.ts";
import { openStorage } from "../../vault/storage.ts";
import { bytesToHex, concatBytes, decodeBase64Url, encodeBase64Url } from "../../internal/bytes.ts";
import { parseJson } from "../../internal/json.ts";
import { createVault, createVerifier, openWallet } from "../../mod.ts";
import { assert, assertCode, test } from "../support/harness.ts";
import { audience, issueTo, parties, values } from "./support.ts";

async function holder(options) {
  const all = await parties();
  const { id } = await issueTo(all.wallet, all.issuer, values, options);
  const { store } = await openStorage(all.holding, "wallet");
  const held = readSigned(parseJson(await store.get(`credential/${id}`), "credential"), "credential");
  const withLink = async (use, vault = all.holding.vault) =>
    withLinkSecret(
      vault,
      await vault.ensureSecret("parsimony/wallet/link-secret", { type: "link-secret" }),
      use,
    );
  return { ...all, held, withLink };
}

test("proof: each failure has its code, and none spends the challenge", async () => {
  const { issuer, verifier, ask, answer } = await holder();
  const [request, another] = [await ask(["town", "note"]), await ask(["town", "note"])];
  const proof = await answer(request);
  const shown = (change) => ({ credentials: [{ ...proof.credentials[0], ...change }] });
  for (
    const [change, code] of [
      [{ proof: proof.proof.slice(4) }, "malformed"],
      [shown({ revealed: { town: "Tromsø", note: null, points: 9 } }), "malformed"],
      [{ version: 2 }, "unsupported_version"],
      [{ audience: "shop.example" }, "wrong_audience"],
      [shown({ issuer: "0".repeat(64) }), "unknown_issuer"],
      [{ credentials: [proof.credentials[0], proof.credentials[0]] }, "unknown_issuer"],
      [await answer(another), "wrong_challenge"],
      [shown({ revealed: { town: "Tromsø" } }), "missing_claim"],
      [{ credentials: [] }, "missing_claim"],
      [shown({ revealed: { town: "Oslo", note: null } }), "bad_proof"],
      [shown({ revealed: { town: "Tromsø", note: "" } }), "bad_proof"],
      [shown({ expires: "2040-01-01" }), "bad_proof"],
      [{ proof: (await answer(another)).proof }, "bad_proof"],
      [{ proof: (await answer({ ...request, validUntil: "2040-01-01T00:00:00.000Z" })).proof }, "bad_proof"],
    ]
  ) await assertCode(verifier.verify({ ...proof, ...change }, request), code);
  const race = await Promise.allSettled([verifier.verify(proof, request), verifier.verify(proof, request)]);
  assert.deepEqual(race.map(({ value, reason }) => value ?? reason.code), [
    { credentials: [{ issuer: issuer.definition.id, claims: { town: "Tromsø" }, expires: "2032-02-29" }] },
    "wrong_challenge",
  ]);
});

test("proof: a request counts only as it was made, by its own verifier, until it lapses", async () => {
  const { verifier, ask, answer, time } = await holder();
  const request = await ask(["town"]);
  const weaker = { ...request, credentials: [{ ...request.credentials[0], reveal: [] }] };
  await assertCode(verifier.verify(await answer(weaker), weaker), "wrong_challenge", /changed/);
  const proof = await answer(request);
  await assertCode(createVerifier({ audience: "shop.example" }).verify(proof, request), "wrong_audience");
  time.now += 900_000;
  await assertCode(verifier.verify(proof, request), "wrong_challenge");
});

test("proof: a request that cannot mean what it says is refused when it is made", async () => {
  const { verifier, issuer: { definition: issuer }, ask } = await parties();
  await assertCode(ask(["twon"]), "malformed", /"twon"/);
  await assertCode(ask(["town", "town"]), "malformed", /twice/);
  await assertCode(ask([], { reveal: ["town"] }), "malformed", /unknown field/);
  for (const credentials of [[], [{ issuer }, { issuer }], [{ issuer, show: ["town"] }]]) {
    await assertCode(verifier.request({ credentials }), "malformed");
  }
  await assertCode(verifier.request({ credentials: Array(9).fill({ issuer }) }), "limit_exceeded");
});

test("proof: the wallet checks the audience, and says when it has nothing to show", async () => {
  const { wallet, issuer, ask } = await holder();
  const request = await ask(["town"]);
  await assertCode(wallet.present(request, { audience: "shop.example" }), "wrong_audience");
  await assertCode((await openWallet()).present(request, { audience }), "no_matching_credential");
  await assertCode(wallet.present(request, { audience, use: ["0".repeat(32)] }), "no_matching_credential");
  const { id } = await issueTo(wallet, issuer, { ...values, town: "Oslo" }, { expires: "2031-03-01" });
  const townShown = async (use) =>
    (await wallet.present(request, { audience, use })).credentials[0].revealed.town;
  assert.deepEqual([await townShown([]), await townShown([id])], ["Tromsø", "Oslo"]);
});

test("proof: a credential is good through its last day", async () => {
  const { verifier, ask, answer, time, held, withLink } = await holder({ expires: "2031-02-10" });
  time.now = Date.parse("2031-02-10T23:59:59.999Z");
  const [early, late] = [await ask([]), await ask([])];
  await verifier.verify(await answer(early), early);
  time.now++;
  await assertCode(answer(late), "expired");
  await assertCode(verifier.verify(await withLink((link) => prove(late, [held], link)), late), "expired");
});

test("proof: a copied credential is useless without its vault", async () => {
  const { verifier, ask, held, withLink } = await holder();
  const request = await ask(["town"]);
  const stolen = await withLink((link) => prove(request, [held], link), createVault());
  await assertCode(verifier.verify(stolen, request), "bad_proof");
  await verifier.verify(await withLink((link) => prove(request, [held], link)), request);
});

test("proof: one holder can show two credentials, but two holders cannot pool theirs", async () => {
  const [ada, bo] = [await holder(), await holder()];
  const request = await ada.verifier.request({
    credentials: [ada, bo].map(({ issuer }) => ({ issuer: issuer.definition })),
  });
  await issueTo(ada.wallet, bo.issuer);
  const honest = await ada.answer(request);
  const pooled = await ada.withLink((adaLink) =>
    bo.withLink(async (boLink) => {
      const commitments = [
        commitCredential(ada.held, [], adaLink.signed),
        commitCredential(bo.held, [], boLink.signed),
      ];
      const c = challengeFor(request, commitments.map(({ statement }) => statement));
      const responses = [await adaLink.respond(c), await boLink.respond(c)];
      return concatBytes(encodeScalar(c), ...commitments.map(({ respond }, i) => respond(c, responses[i])));
    })
  );
  await assertCode(ada.verifier.verify({ ...honest, proof: encodeBase64Url(pooled) }, request), "bad_proof");
  assert.equal((await ada.verifier.verify(honest, request)).credentials.length, 2);
});

test("proof: two proofs share nothing but the request's fields, the claims and the expiry", async () => {
  const { issuer, ask, answer, held } = await holder();
  const request = await ask(["town"]);
  const pieces = [];
  for (const { proof, ...rest } of [await answer(request), await answer(request)]) {
    const credentials = [{
      issuer: issuer.definition.id,
      revealed: { town: "Tromsø" },
      expires: "2032-02-29",
    }];
    assert.deepEqual(rest, {
      type: "parsimony/proof",
      version: 1,
      audience,
      challenge: request.challenge,
      credentials,
    });
    pieces.push(...bytesToHex(decodeBase64Url(proof, "proof")).match(/.{16}/g));
  }
  pieces.push(...bytesToHex(held.signature).match(/.{16}/g));
  assert.equal(new Set(pieces).size, pieces.length);
});
