/** Why an operation failed. Codes are stable; messages are for people and may change. */
export type ErrorCode =
  | "malformed"
  | "unsupported_version"
  | "limit_exceeded"
  | "not_found"
  | "conflict"
  | "not_permitted"
  | "aborted"
  | "storage_failed"
  | "wrong_passphrase"
  | "damaged"
  | "unknown_secret"
  | "wrong_secret_type"
  | "decryption_failed"
  | "bad_signature"
  | "bad_proof"
  | "unknown_issuer"
  | "unknown_offer"
  | "wrong_challenge"
  | "wrong_audience"
  | "expired"
  | "missing_claim"
  | "no_matching_credential";

/**
 * The one error that Parsimony throws for bad data, a refusal or a failed operation. An argument of
 * the wrong JavaScript type gets a `TypeError` instead. No message ever holds a secret.
 */
export class ParsimonyError extends Error {
  /** Always `"ParsimonyError"`. */
  override readonly name = "ParsimonyError";
  /** The stable reason, for programs to branch on. */
  readonly code: ErrorCode;

  /** Makes an error with a stable `code` and a `message` that names the cause. */
  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** Tells whether `error` is ours and carries one of `codes`. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is ParsimonyError {
  return error instanceof ParsimonyError && codes.includes(error.code);
}
