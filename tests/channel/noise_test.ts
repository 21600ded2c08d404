import { nobleCipher, platformCipher } from "../../channel/ciphers.ts";
import { Handshake } from "../../channel/noise.ts";
import { LARGEST_PLAINTEXT, Records, RECORDS_PER_KEY, rekey, REPLAY_WINDOW } from "../../channel/records.ts";
import { bytesToHex as hex, concatBytes, hexToBytes as bytes } from "../../internal/bytes.ts";
import { createVault } from "../../vault/mod.ts";
import { assert, assertCode, test } from "../support/harness.ts";
import { recordsPair, testRecords } from "./records_contract.ts";

testRecords("noble", nobleCipher);
testRecords("WebCrypto", platformCipher(0));

test("noise: rekeying gives the known value", () => {
  const key = bytes("109c4b99ea3a4784ff55af5eed86c99e853f5a76d83ce437a9e3e27ede242a6a");
  assert.equal(hex(rekey(key)), "2f9cab98158b113420eca15487c00dc325ed69c3ce89de8c820ab7c4d24d8727");
});

test("noise: a handshake message that is too short, or a record that is too long, is refused", async () => {
  await assertCode(
    new Handshake(createVault(), "responder", new Uint8Array()).read(new Uint8Array(31)),
    "malformed",
  );
  await assertCode(
    () => recordsPair(nobleCipher).sender.seal(new Uint8Array(LARGEST_PLAINTEXT + 1)),
    "limit_exceeded",
  );
});

test("records: a key is erased once no record can need it, and the erased key opens nothing", () => {
  const { sender, receiver, sending, receiving } = recordsPair(nobleCipher);
  const erased = () => [sending.send, receiving.receive].map((key) => key.every((byte) => byte === 0));
  const pass = () => assert.ok(receiver.open(concatBytes(...sender.seal(Uint8Array.of(7)))));
  for (let i = 1; i < RECORDS_PER_KEY + REPLAY_WINDOW; i++) pass();
  assert.deepEqual(erased(), [true, false]);
  pass();
  assert.deepEqual(erased(), [true, true]);
  const ended = recordsPair(nobleCipher).receiver;
  ended.destroy();
  const forger = new Records({ send: new Uint8Array(32), receive: new Uint8Array(32) }, nobleCipher);
  assert.equal(ended.open(concatBytes(...forger.seal(Uint8Array.of(7)))), undefined);
});
