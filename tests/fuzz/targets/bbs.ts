import * as ietf from "../../../bbs/ietf.ts";
import * as plus from "../../../bbs/mod.ts";
import { ParsimonyError } from "../../../internal/errors.ts";
import { header, messages, nonce, pick } from "../../bbs/support.ts";
import { inFields, mutateBytes } from "../mutate.ts";

function signedBy(scheme) {
  const { secretKey, publicKey } = scheme.generateKeyPair();
  return { publicKey, signature: scheme.sign({ secretKey, publicKey, header, messages }) };
}

/** The verify functions answer `false`, and may not throw even our own error. */
function answerOf(verify) {
  try {
    return verify();
  } catch (error) {
    throw error instanceof ParsimonyError ? new Error(`It threw: ${error.message}`) : error;
  }
}

const targetsOf = (label, scheme) => ({
  [`${label} signatures`]: () => ({
    runs: 20,
    samples: [signedBy(scheme)],
    mutate: inFields({ signature: mutateBytes, publicKey: mutateBytes }),
    use: (input) => answerOf(() => scheme.verify({ ...input, header, messages })),
  }),
  [`${label} proofs`]() {
    const { publicKey, signature } = signedBy(scheme);
    return {
      runs: 15,
      samples: [scheme.createProof({ publicKey, signature, header, messages, disclose: [0, 2], nonce })],
      mutate: mutateBytes,
      use: (proof) =>
        answerOf(() => scheme.verifyProof({ publicKey, proof, header, disclosed: pick([0, 2]), nonce })),
    };
  },
});

export const bbsTargets = {
  ...targetsOf("BBS+", plus),
  ...targetsOf("IETF BBS", ietf),

  "blind contexts and signatures"() {
    const { secretKey, publicKey } = plus.generateKeyPair();
    const common = { publicKey, messageCount: messages.length, nonce };
    const { context, blinding } = plus.createBlindContext({ ...common, hidden: pick([0, 1]) });
    const sign = (context) => plus.blindSign({ ...common, secretKey, context, known: pick([2, 3]) });
    return {
      runs: 20,
      samples: [{ context }, { blind: sign(context), blinding }],
      mutate: (sample, random) =>
        inFields(Object.fromEntries(Object.keys(sample).map((name) => [name, mutateBytes])))(sample, random),
      use: ({ context, blind, blinding }) =>
        context
          ? sign(context)
          : plus.verify({ publicKey, messages, signature: plus.unblind(blind, blinding) }),
    };
  },
};
