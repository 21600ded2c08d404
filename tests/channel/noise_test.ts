import { nodeCipher } from "../../channel/node_crypto.ts";
import { Handshake } from "../../channel/noise.ts";
import { nobleCipher, Records, RECORDS_PER_KEY, rekey, REPLAY_WINDOW } from "../../channel/records.ts";
import { bytesToHex as hex, concatBytes, hexToBytes as bytes } from "../../internal/bytes.ts";
import { createVault } from "../../mod.ts";
import { assert, test } from "../support/harness.ts";
import { vectorJson, vectorTest } from "../support/vectors.ts";

for (const [name, cipher] of Object.entries({ noble: nobleCipher, node: nodeCipher })) {
  vectorTest(`noise (${name}): the XX vector`, async () => {
    const vector = vectorJson("noise/cacophony.json").vectors.find(({ protocol_name }) =>
      protocol_name === "Noise_XX_25519_AESGCM_SHA256"
    );
    const vault = createVault();
    const key = (field) => vault.importSecret(bytes(vector[field]), { type: "x25519" });
    const side = async (role, p) =>
      new Handshake(vault, role, bytes(vector[`${p}_prologue`]), {
        s: await key(`${p}_static`),
        e: await key(`${p}_ephemeral`),
      });
    const sides = [await side("initiator", "init"), await side("responder", "resp")];
    let records;
    for (const [i, { payload, ciphertext }] of vector.messages.entries()) {
      const [from, to] = [i % 2, 1 - i % 2];
      if (i === 3) {
        records = await Promise.all(sides.map(async (side) => new Records(await side.split(), cipher)));
      }
      const sent = records
        ? concatBytes(...records[from].seal(bytes(payload)))
        : await sides[from].write(bytes(payload));
      assert.equal(hex(records ? sent.subarray(8) : sent), ciphertext);
      assert.equal(hex(records ? records[to].open(sent) : await sides[to].read(sent)), payload);
    }
    for (const { hash } of sides) assert.equal(hex(hash), vector.handshake_hash);
  });

  test(`records (${name}): each opens once, across rekeying, and a bad one changes nothing`, () => {
    const [a, b] = [1, 2].map((n) => new Uint8Array(32).fill(n));
    const [sender, receiver] = [
      new Records({ send: a, receive: b }, cipher),
      new Records({ send: b, receive: a }, cipher),
    ];
    const sealed = Array.from(
      { length: RECORDS_PER_KEY + 2 },
      () => concatBytes(...sender.seal(Uint8Array.of(7))),
    );
    const opens = (record) => receiver.open(record)?.[0] === 7;
    const last = sealed.length - 1;
    for (const at of [0, 6, 7, 8, 24]) assert.ok(!opens(sealed[last].with(at, sealed[last][at] ^ 1)));
    assert.equal(sender.open(sealed[0]), undefined);
    const order = [0, 0, last, last, last - 2, last - REPLAY_WINDOW + 1, last - REPLAY_WINDOW];
    assert.deepEqual(order.map((i) => opens(sealed[i])), [true, false, true, false, true, true, false]);
    assert.throws(() =>
      cipher.decrypt(a, concatBytes(new Uint8Array(4), sealed[last].slice(0, 8)), sealed[last].slice(8))
    );
  });
}

test("noise: rekeying gives the known value", () => {
  const key = bytes("109c4b99ea3a4784ff55af5eed86c99e853f5a76d83ce437a9e3e27ede242a6a");
  assert.equal(hex(rekey(key)), "2f9cab98158b113420eca15487c00dc325ed69c3ce89de8c820ab7c4d24d8727");
});
