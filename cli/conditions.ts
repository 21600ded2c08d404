// Turns --reveal and --where into what a verifier asks for.
import type { AttributeReference, Bounds, IssuerDefinition, Requirements } from "../credentials/mod.ts";
import { readDay } from "../internal/day.ts";
import { malformed, readInteger } from "../internal/shape.ts";
import { quote } from "../internal/text.ts";

// The last operator in the text counts, so that a name may hold one.
const CONDITION = /^(.*[^<>=!])(<=|>=|==|<|>)([^<>=]+)$/s;
const SHORTEST_ID = 8;

export function requirementsFrom(
  issuers: readonly IssuerDefinition[],
  reveal: readonly string[],
  conditions: readonly string[],
): Requirements {
  const queries = issuers.map((issuer) => ({
    issuer,
    reveal: [] as string[],
    where: new Map<string, Bounds>(),
  }));
  const equal: [AttributeReference, AttributeReference][] = [];
  for (const name of reveal) {
    const { credential, attribute } = findAttribute(issuers, name);
    queries[credential].reveal.push(attribute);
  }
  for (const text of conditions) {
    const [, name, operator, operand] = (text.length <= 1_024 && CONDITION.exec(text) || []).map((part) =>
      part.trim()
    );
    if (!name || !operand) {
      throw malformed(
        `Cannot read the condition ${
          quote(text)
        }; write NAME, one of < <= > >=, and a value, or NAME == NAME`,
      );
    }
    const left = findAttribute(issuers, name);
    if (operator === "==") {
      equal.push([left, findAttribute(issuers, operand)]);
      continue;
    }
    const { issuer, where } = queries[left.credential];
    const value = valueFrom(issuer.schema.attributes[left.attribute], operand, `The value in ${quote(text)}`);
    const earlier = where.get(left.attribute)?.[operator as keyof Bounds] ?? value;
    const tighter = (operator.startsWith("<") ? value < earlier : value > earlier) ? value : earlier;
    where.set(left.attribute, { ...where.get(left.attribute), [operator]: tighter });
  }
  return {
    credentials: queries.map((query) => ({ ...query, where: Object.fromEntries(query.where) })),
    equal,
  };
}

/** A name stands alone, or follows its schema's name or the start of its issuer's id, and a dot. */
function findAttribute(issuers: readonly IssuerDefinition[], text: string): AttributeReference {
  const all = issuers.flatMap(({ schema }, credential) =>
    Object.keys(schema.attributes).map((attribute) => ({ credential, attribute }))
  );
  const found = all.filter(({ credential, attribute }) => {
    const { id, schema } = issuers[credential];
    const qualifier = text.slice(0, -attribute.length - 1);
    return text === attribute || (text.endsWith(`.${attribute}`) &&
      (qualifier === schema.name || (qualifier.length >= SHORTEST_ID && id.startsWith(qualifier))));
  });
  const matches = found.filter(({ attribute }) =>
    issuers.length > 1 || found.length === 1 || attribute === text
  );
  if (matches.length === 1) return matches[0];
  if (matches.length === 0) {
    const known = all.length <= 12
      ? `; there is ${all.map(({ attribute }) => quote(attribute)).join(", ")}`
      : "";
    throw malformed(`There is no attribute ${quote(text)}${known}`);
  }
  const sharesName = new Set(issuers.map(({ schema }) => schema.name)).size < issuers.length;
  const choices = matches.map(({ credential, attribute }) => {
    const { id, schema } = issuers[credential];
    return quote(`${sharesName ? id.slice(0, SHORTEST_ID) : schema.name}.${attribute}`);
  });
  throw malformed(`${quote(text)} is in several credentials; write ${choices.join(" or ")}`);
}

/** The verifier refuses any other type, by name. */
function valueFrom(type: string, text: string, what: string): number | string {
  if (type.startsWith("date")) return readDay(text, what);
  if (!type.startsWith("integer")) return text;
  return readInteger(/^[+-]?\d+$/.test(text) ? Number(text) : NaN, what);
}
