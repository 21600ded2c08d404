// Which scalar each value becomes, and where it sits in the signature.
import { sha256 } from "@noble/hashes/sha2.js";
import { bytesToNumberBE } from "@noble/curves/utils.js";
import { settingFor } from "../bbs/engine.ts";
import type { Setting } from "../bbs/signature.ts";
import { PLUS } from "../bbs/suite.ts";
import { decodeBase64Url, encodeUtf8, hexToBytes } from "../internal/bytes.ts";
import { valueOf } from "./attributes.ts";
import { dayNumber } from "../internal/day.ts";
import type { IssuerDefinition } from "./definition.ts";
import { type Attributes, type AttributeValue, type Schema, typeOf, type ValueType } from "./schema.ts";

// Slot 0 is BBS+'s blinding scalar.
export const LINK_SLOT = 1;
const EXPIRY_SLOT = 2;
const FIRST_ATTRIBUTE_SLOT = 3;

// Each type has a band of its own, so types never meet, and order within a band is the values' order.
const BAND = 2n ** 200n;
const STRING_BAND = 2n ** 254n;

export function encodeValue(type: ValueType, value: AttributeValue | undefined): bigint {
  if (value === undefined) return 4n * BAND;
  switch (type) {
    case "integer":
      return BAND + BigInt(value);
    case "date":
      return 2n * BAND + BigInt(dayNumber(value as string));
    case "boolean":
      return 3n * BAND + BigInt(value);
    case "string":
      return STRING_BAND + (bytesToNumberBE(sha256(encodeUtf8(`parsimony/string/1:${value}`))) >> 3n);
  }
}

/** The scalars of the expiry and of the attributes in `names`, by default all, by slot and in slot order. */
export function scalarsBySlot(
  schema: Schema,
  { attributes, expires }: { attributes: Attributes; expires: string },
  names?: readonly string[],
): Map<number, bigint> {
  const wanted = names && new Set(names);
  const scalars = new Map([[EXPIRY_SLOT, encodeValue("date", expires)]]);
  // Sorted, because JSON's member order is not signed.
  for (const [i, name] of Object.keys(schema.attributes).sort().entries()) {
    if (wanted && !wanted.has(name)) continue;
    scalars.set(FIRST_ATTRIBUTE_SLOT + i, encodeValue(typeOf(schema, name).type, valueOf(attributes, name)));
  }
  return scalars;
}

export function slotCount(schema: Schema): number {
  return FIRST_ATTRIBUTE_SLOT + Object.keys(schema.attributes).length;
}

export function settingOf({ id, schema, publicKey }: IssuerDefinition): Setting {
  return settingFor(
    PLUS,
    decodeBase64Url(publicKey, "The public key"),
    hexToBytes(id),
    slotCount(schema) - 1,
  );
}
