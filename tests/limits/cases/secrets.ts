import { sha256 } from "@noble/hashes/sha2.js";
import { createProof, sign, verify, verifyProof } from "../../../bbs/mod.ts";
import { concatBytes, encodeBase64Url } from "../../../internal/bytes.ts";
import { ignoring } from "../../../internal/errors.ts";
import { canonicalBytes } from "../../../internal/json.ts";
import { MAX_KDF_BYTES } from "../../../internal/limits.ts";
import { createVault, memoryStore, openVault } from "../../../mod.ts";
import { keys } from "../../bbs/support.ts";
import { assert } from "../../support/harness.ts";
import { range } from "../support.ts";

export const secretCases = {
  "messages in a signature": {
    limit: "MAX_MESSAGES",
    over: /messages/,
    heapMb: 256,
    probe(n) {
      const signed = { ...keys, messages: range(n, (i) => Uint8Array.of(i)) };
      const signature = sign(signed);
      const proof = createProof({ ...signed, signature, disclose: [] });
      assert.ok(verify({ ...signed, signature }) && verifyProof({ ...keys, proof, disclosed: new Map() }));
      // With one more, these answer and do not throw.
      assert.equal(verify({ ...keys, signature, messages: [...signed.messages, signature] }), false);
      const longer = concatBytes(proof, proof.subarray(-32));
      assert.equal(verifyProof({ ...keys, proof: longer, disclosed: new Map() }), false);
    },
  },
  "bytes in a generated secret": {
    limit: "MAX_SECRET_BYTES",
    over: /bytes in a secret/,
    probe: (length) => createVault().generateSecret({ type: "buffer", length }),
  },
  "bytes in an imported secret": {
    limit: "MAX_SECRET_BYTES",
    over: /bytes in a secret/,
    probe: (n) => createVault().importSecret(new Uint8Array(n), { type: "buffer" }),
  },
  "random bytes": {
    limit: "MAX_SECRET_BYTES",
    over: /random bytes/,
    probe: async (n) => assert.equal((await createVault().randomBytes(n)).length, n),
  },
  "open commitments": {
    limit: "MAX_OPEN_COMMITMENTS",
    over: /commitments/,
    heapMb: 128,
    async probe(n) {
      const vault = createVault();
      const secret = await vault.generateSecret({ type: "link-secret" });
      for (let i = 0; i < n; i++) await vault.commitLinkSecret({ secret });
    },
  },
  "memory for the passphrase KDF": {
    limit: "MAX_KDF_BYTES",
    over: /KDF/,
    heapMb: 128,
    async probe(n) {
      // The second is the least cost over the limit that a header can state.
      const cost = n <= MAX_KDF_BYTES
        ? { N: n / 1_024, r: 8, p: 1 }
        : { N: MAX_KDF_BYTES / 2 ** 15, r: 20, p: 13 };
      const [salt, sealedKey] = [32, 81].map((length) => encodeBase64Url(new Uint8Array(length).fill(1)));
      const body = { type: "parsimony/vault", version: 1, scrypt: { ...cost, salt }, sealedKey };
      const [store, checksum] = [memoryStore(), encodeBase64Url(sha256(canonicalBytes(body)))];
      await store.set("vault/header", canonicalBytes({ ...body, checksum }));
      // It can only know that the passphrase is wrong by running the KDF.
      await openVault({ store, passphrase: "phrase" }).catch(ignoring("wrong_passphrase"));
    },
  },
};
