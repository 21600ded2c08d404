// Ten attributes, five of them shown, one bound and revocation, beside Dock's composite proofs.
import { createRequire } from "node:module";
import { decodeBase64Url, encodeUtf8, randomBytes } from "../../internal/bytes.ts";
import { AUDIENCE, parties } from "./parties.ts";
import { check, figure, printTable, Times } from "./timing.ts";

const dock = createRequire(import.meta.url)("@docknetwork/crypto-wasm-ts");
const { Statement, Witness } = dock;
await dock.initializeWasm();

/** Proves and verifies once under `name`, and gives the proof's bytes. */
type Turn = (times: Times, name: string) => Promise<number>;

async function ourTurn(query: object): Promise<Turn> {
  const { wallet, verifier, ask } = await parties({ revocable: true });
  return async (times, name) => {
    const request = await ask(query);
    const proof = await times.time(
      `${name} prove`,
      () => wallet.present(request, { audience: AUDIENCE }),
    );
    const { credentials } = await times.time(
      `${name} verify`,
      () => verifier.verify(proof, request),
    );
    check(Object.keys(credentials[0].claims).length === 5, name);
    return decodeBase64Url(proof.proof, "The proof").length;
  };
}

/** Parameters are decompressed and statements built once, outside the timing. */
async function dockTurn(
  proverBound: Uint8Array,
  verifierBound: Uint8Array,
  witnessOf: (m: Uint8Array) => Uint8Array,
): Promise<Turn> {
  // Message 0 is the bounded one, and message 10 the accumulator's member.
  const messages = Array.from(
    { length: 11 },
    (_, i) => dock.BBSSignature.encodePositiveNumberForSigning(42 + i),
  );
  const params = dock.BBSSignatureParams.generate(
    messages.length,
    encodeUtf8("bench"),
  );
  const keys = dock.BBSKeypair.generate(params);
  const signature = dock.BBSSignature.generate(
    messages,
    keys.secretKey,
    params,
    false,
  );
  const [shown, hidden] = [true, false].map((wanted) =>
    new Map([...messages.entries()].filter(([i]) => (i % 2 === 1) === wanted))
  );

  const accumulatorParams = dock.Accumulator.generateParams();
  const accumulatorKeys = dock.Accumulator.generateKeypair(accumulatorParams);
  const accumulator = dock.PositiveAccumulator.initialize(
    accumulatorParams,
    accumulatorKeys.secretKey,
  );
  await accumulator.add(messages[10]);
  const membership = Statement.vbAccumulatorMembership(
    accumulatorParams,
    accumulatorKeys.publicKey,
    dock.Accumulator.generateMembershipProvingKey(),
    accumulator.accumulated,
  );
  const links = new dock.MetaStatements();
  for (const [message, statement] of [[10, 1], [0, 2]]) {
    const equality = new dock.WitnessEqualityMetaStatement();
    equality.addWitnessRef(0, message);
    equality.addWitnessRef(statement, 0);
    links.addWitnessEquality(equality);
  }
  const specOf = (...parts: Uint8Array[]): unknown =>
    new dock.QuasiProofSpec(new dock.Statements(parts), links);
  const proving = specOf(
    Statement.bbsSignatureProver(params, shown, false),
    membership,
    proverBound,
  );
  const verifying = specOf(
    Statement.bbsSignatureVerifier(params, keys.publicKey, shown, false),
    membership,
    verifierBound,
  );
  const witnesses = new dock.Witnesses([
    Witness.bbsSignature(signature, hidden, false),
    Witness.vbAccumulatorMembership(
      messages[10],
      await accumulator.membershipWitness(messages[10]),
    ),
    witnessOf(messages[0]),
  ]);
  return async (times, name) => {
    const nonce = randomBytes(32);
    const proof = await times.time(
      `${name} prove`,
      () =>
        dock.CompositeProof.generateUsingQuasiProofSpec(
          proving,
          witnesses,
          nonce,
        ),
    );
    check(
      (await times.time(
        `${name} verify`,
        () => proof.verifyUsingQuasiProofSpec(verifying, nonce),
      )).verified,
      name,
    );
    return proof.bytes.length;
  };
}

const [least, most, label] = [18, Number.MAX_SAFE_INTEGER, encodeUtf8("bench")];
const bulletproofs = Statement.boundCheckBpp(
  least,
  most,
  new dock.BoundCheckBppParams(label).decompress(),
);
const setMembership = Statement.boundCheckSmc(
  least,
  most,
  new dock.BoundCheckSmcParams(label).decompress(),
);
const snarkKey = dock.BoundCheckSnarkSetup();
const integer = { points: { ">=": least } };
const turns: Record<string, Turn> = {
  "Parsimony, integer, expiry shown": await ourTurn({
    where: integer,
    showExpiry: true,
  }),
  "Parsimony, integer, expiry hidden": await ourTurn({ where: integer }),
  "Parsimony, date, expiry hidden": await ourTurn({
    where: { born: { "<=": "2008-12-31" } },
  }),
  "Dock, Bulletproofs++": await dockTurn(
    bulletproofs,
    bulletproofs,
    Witness.boundCheckBpp,
  ),
  "Dock, set membership (trusted set-up)": await dockTurn(
    setMembership,
    setMembership,
    Witness.boundCheckSmc,
  ),
  "Dock, LegoGroth16 (trusted set-up)": await dockTurn(
    Statement.boundCheckLegoProver(least, most, snarkKey.decompress()),
    Statement.boundCheckLegoVerifier(
      least,
      most,
      snarkKey.getVerifyingKeyUncompressed(),
    ),
    Witness.boundCheckLegoGroth16,
  ),
};

const [times, sizes] = [new Times(), new Map<string, number>()];
for (let round = -3; round < 11; round++) {
  times.isWarm = round >= 0;
  for (const [name, turn] of Object.entries(turns)) {
    sizes.set(name, await turn(times, name));
  }
}
printTable("One bound and revocation, median ms", [
  ["Proof", "prove", "verify", "bytes"],
  ...[...sizes].map((
    [name, size],
  ) => [
    name,
    figure(times.median(`${name} prove`)),
    figure(times.median(`${name} verify`)),
    figure(size),
  ]),
]);
