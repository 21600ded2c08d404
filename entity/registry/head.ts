// A registry's signed statement of how its log stands.
import { encodeBase64Url } from "../../internal/bytes.ts";
import { ParsimonyError } from "../../internal/errors.ts";
import { digestOf } from "../../internal/json.ts";
import { readBytes, readDocument, readString } from "../../internal/shape.ts";
import { type Checkpoint, readCheckpoint } from "../history.ts";
import { isSignedBy, tagged } from "../keys.ts";

/** A checkpoint with the registry's signature. Two that contradict each other prove that it lied. */
export type Head = Checkpoint & {
  /** The kind of document. */
  type: "parsimony/head";
  /** Its format. */
  version: 1;
  /** The registry's Ed25519 Multikey. */
  key: string;
  /** Over the chain id, size and root, in base64url. */
  signature: string;
};

export type LogIdentity = Pick<Head, "chainId" | "key">;

/** Any registry can claim a chain id, so what is remembered of a log is filed under its key too. */
export function logId({ chainId, key }: LogIdentity): string {
  return digestOf([chainId, key]);
}

export async function signHead(
  checkpoint: Checkpoint,
  key: string,
  sign: (message: Uint8Array) => Promise<Uint8Array>,
): Promise<Head> {
  return {
    type: "parsimony/head",
    version: 1,
    ...checkpoint,
    key,
    signature: encodeBase64Url(await sign(tagged("head", checkpoint))),
  };
}

/** Checks a head against the key that it names. The caller compares that key with the one it trusts. */
export function readHead(value: unknown): Head {
  const fields = readDocument(value, "head", ["chainId", "size", "root", "key", "signature"]);
  if (
    !isSignedBy(
      readString(fields.key, "The key"),
      tagged("head", readCheckpoint(fields)),
      readBytes(fields.signature, "The signature", 64),
    )
  ) {
    throw new ParsimonyError("bad_signature", "The head's signature is wrong");
  }
  return value as Head;
}
