import { decodePoint, decodeScalar, encodeScalar } from "../bbs/group.ts";
import type { Signed } from "../bbs/signature.ts";
import type { SecretHandle, Vault } from "../vault/types.ts";

/** The link secret's part in one proof, as the vault supplies it. */
export interface LinkSecret {
  signed: Signed;
  respond(challenge: bigint): Promise<bigint>;
}

/** Runs `use` with a fresh commitment, and destroys the mask if `use` leaves it unanswered. */
export async function withLinkSecret<T>(
  vault: Vault,
  secret: SecretHandle,
  use: (link: LinkSecret) => T | Promise<T>,
): Promise<T> {
  const { mask, secretPoint, maskPoint } = await vault.commitLinkSecret({ secret });
  let answered = false;
  try {
    return await use({
      signed: {
        secretPoint: decodePoint(secretPoint, "The vault's commitment"),
        maskPoint: decodePoint(maskPoint, "The vault's commitment"),
      },
      async respond(challenge) {
        answered = true;
        const response = await vault.respondLinkSecret({ mask, challenge: encodeScalar(challenge) });
        return decodeScalar(response, "The vault's response");
      },
    });
  } finally {
    if (!answered) await vault.destroySecret(mask);
  }
}
