import { Records, RECORDS_PER_KEY, REPLAY_WINDOW } from "../../channel/records.ts";
import { concatBytes } from "../../internal/bytes.ts";
import { assert, test } from "../support/harness.ts";

export function recordsPair(cipher) {
  const key = (n) => new Uint8Array(32).fill(n);
  const [sending, receiving] = [{ send: key(1), receive: key(2) }, { send: key(2), receive: key(1) }];
  return {
    sending,
    receiving,
    sender: new Records(sending, cipher),
    receiver: new Records(receiving, cipher),
  };
}

/** What records must do with any cipher. */
export function testRecords(name, cipher) {
  test(`records (${name}): each opens once, across rekeying, and a bad one changes nothing`, async () => {
    const { sender, receiver } = recordsPair(cipher);
    const plaintext = new Uint8Array(1);
    const sealing = Array.from({ length: RECORDS_PER_KEY + 2 }, (_, i) => sender.seal(plaintext.fill(i)));
    const sealed = (await Promise.all(sealing)).map((pieces) => concatBytes(...pieces));
    const last = sealed.length - 1;
    for (const at of [0, 6, 7, 8, 24]) {
      assert.equal(await receiver.open(sealed[last].with(at, sealed[last][at] ^ 1)), undefined);
    }
    assert.equal(await sender.open(sealed[0]), undefined);
    const opened = [];
    for (const i of [0, 0, last, last, last - 2, last - REPLAY_WINDOW + 1, last - REPLAY_WINDOW]) {
      opened.push((await receiver.open(sealed[i]))?.[0] === i % 256);
    }
    assert.deepEqual(opened, [true, false, true, false, true, true, false]);
    const iv = concatBytes(new Uint8Array(4), sealed[last].slice(0, 8));
    await assert.rejects(async () =>
      await cipher.decrypt(new Uint8Array(32).fill(1), iv, sealed[last].slice(8))
    );
  });
}
