// Each mutator takes a valid sample and a generator, and gives a changed copy.
import { bls12_381 } from "@noble/curves/bls12-381.js";
import { concatBytes, encodeBase64Url, encodeUtf8, equalBytes, hexToBytes } from "../../internal/bytes.ts";

// Lengths and varints at their edges, then scalars and points that decoding must refuse or survive.
const BYTE_RUNS = [
  ...["00", "01", "7f", "80", "ff", "8000", "ffff", "ffffff7f", "ffffffff", "0100ffff", "ff".repeat(8)],
  ...["00".repeat(32), "ff".repeat(32), "01".padStart(64, "0"), "01".padEnd(64, "0")],
  bls12_381.fields.Fr.ORDER.toString(16),
  ...["c0".padEnd(96, "0"), "80".padEnd(96, "0"), "c0".padEnd(192, "0")],
  ...[bls12_381.G1, bls12_381.G2].map(({ Point }) => Point.BASE.toHex(true)),
].map(hexToBytes);

const WORDS = [
  ...["", "__proto__", "constructor", "toString", "valueOf", "hasOwnProperty", "length", "then", "toJSON"],
  ...["../x", "a'b", "\0", "\n", "\u001b[2J", "\u202e", "\ufeff", "\ud800", "😀", "ß", " "],
  ...'"\\{}[],:./#?%~@<>=-+*$&',
  ...["%00", "%2e%2e", "://", "==", "<=", "0", "-1", "1e999", "1e-999", ".0", "9007199254740993", "null"],
  ...["0000-00-00", "9999-12-31", "2031-02-30", "+275760-09-13T00:00:00.000Z", "did:key:z", "_:b0"],
  ...["id", "type", "@id", "@type", "@context", "@graph", "@list", "@set", "@value", "@json", "@reverse"],
  ...["@included", "@nest", "@index", "@language", "@container", "@vocab", "$bytes", "$bigint"],
];

const NUMBERS = [0, -0, 1, -1, 2, 0.5, 255, 2 ** 16, 2 ** 31, 2 ** 32, 2 ** 53 - 1, 2 ** 53, -1e21, 1e308];

function repeated(step) {
  return (sample, random, ...rest) => {
    do sample = step(sample, random, ...rest); while (random.below(3) === 0);
    return sample;
  };
}

const editBytes = repeated((bytes, { below, pick, bytes: noise }) => {
  // Scalars and points start on multiples of 16.
  const place = () => below(bytes.length + 1) & (below(2) ? ~0 : ~15);
  const [at, from, length] = [place(), place(), pick([1, 1, 2, 4, 32, 48, below(bytes.length)])];
  const splice = (cut, put = new Uint8Array()) =>
    concatBytes(bytes.subarray(0, at), put, bytes.subarray(at + cut));
  const run = pick([pick(BYTE_RUNS), pick(BYTE_RUNS), noise(length), bytes.subarray(from, from + length)]);
  return pick([
    () => splice(1, Uint8Array.of(bytes[at] ^ 1 << below(8))),
    () => splice(1, Uint8Array.of(bytes[at] + pick([1, -1]))),
    () => splice(run.length, run),
    () => concatBytes(splice(run.length, run).subarray(0, bytes.length)),
    () => splice(0, run),
    () => splice(pick([length, bytes.length])),
  ])();
});

export function mutateBytes(bytes, random) {
  for (;;) {
    const changed = editBytes(bytes, random);
    if (!equalBytes(changed, bytes)) return changed;
  }
}

export const mutateText = repeated((text, { below, pick }) => {
  const [at, length] = [below(text.length + 1), 1 + below(pick([2, 16, text.length]))];
  const splice = (cut, put = "") => text.slice(0, at) + put + text.slice(at + cut);
  return pick([
    () => splice(1, text.charAt(below(text.length))),
    () => splice(below(2), pick(WORDS)),
    () => splice(length),
    () => splice(0, text.slice(at, at + length).slice(0, 200).repeat(pick([1, 1, 2, 100]))),
    // Long runs show up a pattern that backtracks.
    () => splice(0, (below(2) ? pick(WORDS) : text.charAt(at)).repeat(pick([3, 3, 70, 300, 30_000]))),
  ])();
});

/** Changes the bytes inside base64url text, which then still decodes. */
export function mutateEncoded(text, random) {
  return encodeBase64Url(mutateBytes(Uint8Array.fromBase64(text, { alphabet: "base64url" }), random));
}

function mutateString(text, random) {
  const isEncoded = /^[\w-]{43,}$/.test(text) && text.length % 4 !== 1 && /[^\da-f]/.test(text);
  return (isEncoded && random.below(4) > 0 ? mutateEncoded : mutateText)(text, random);
}

function placesIn(parent) {
  return Object.entries(parent).flatMap(([key, value]) => [
    { parent, key, value },
    ...typeof value === "object" && value !== null ? placesIn(value) : [],
  ]);
}

// Assignment would set the prototype for "__proto__", which no parser of JSON does.
function put(parent, key, value) {
  Object.defineProperty(parent, key, { value, enumerable: true, writable: true, configurable: true });
}

export const copyJson = (value) => JSON.parse(JSON.stringify(value));

export const mutateJson = repeated((sample, random) => {
  const { below, pick } = random;
  const root = [copyJson(sample)];
  const places = placesIn(root);
  const { parent, key, value } = pick(places);
  const word = () => below(4) ? pick(WORDS) : pick(places).key;
  const stranger = () =>
    pick([
      () => pick([null, true, false, [], {}, [null], [[]], { toString: null, valueOf: null }]),
      () => pick(NUMBERS),
      word,
      () => copyJson(pick(places).value),
      () => Object.fromEntries([[word(), stranger()]]),
    ])();
  const nudged = () => {
    if (typeof value === "string") return mutateString(value, random);
    if (typeof value === "number") return pick([value + 1, value - 1, -value, pick(NUMBERS), String(value)]);
    if (typeof value === "boolean") return !value;
    if (value === null) return stranger();
    if (!Array.isArray(value)) return Object.fromEntries([...Object.entries(value), [word(), stranger()]]);
    const many = Array(pick([1, 1, 20])).fill(value[0] ?? null);
    return pick([value.toReversed(), [...value, ...many], [...value, stranger()]]);
  };
  const nested = () => Array(pick([1, 1, 1, 62, 70])).fill(below(2)).reduce((v, a) => a ? [v] : { v }, value);
  const change = pick([nudged, nudged, nudged, nudged, stranger, stranger, nested, undefined]);
  if (change || parent === root) put(parent, key, (change ?? stranger)());
  else if (Array.isArray(parent)) parent.splice(key, 1);
  else {
    delete parent[key];
    if (below(3) === 0) put(parent, word(), value);
  }
  return root[0];
});

/** Changes JSON as it travels: in its structure, its text or its bytes. */
export function mutateJsonBytes(bytes, random) {
  const text = new TextDecoder().decode(bytes);
  const structure = () => encodeUtf8(JSON.stringify(mutateJson(JSON.parse(text), random)));
  const spelling = () => encodeUtf8(mutateText(text, random));
  return random.pick([structure, structure, structure, spelling, () => mutateBytes(bytes, random)])();
}

/** Makes a mutator of objects, which changes one of these fields. */
export function inFields(mutators) {
  return (sample, random) => {
    const name = random.pick(Object.keys(mutators));
    return { ...sample, [name]: mutators[name](sample[name], random) };
  };
}
