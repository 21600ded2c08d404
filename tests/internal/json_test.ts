import fc from "fast-check";
import { decodeBase64Url, encodeBase64Url } from "../../internal/bytes.ts";
import { canonicalJson, parseJson } from "../../internal/json.ts";
import { assert, assertCode, test } from "../support/harness.ts";

test("json: whatever is written canonically reads back the same", () => {
  const roundTrips = (value) => {
    const text = canonicalJson(value);
    assert.equal(canonicalJson(parseJson(text, "text")), text);
  };
  fc.assert(fc.property(fc.jsonValue({ stringUnit: "grapheme", maxDepth: 5 }), roundTrips), { seed: 1 });
});

test("json: ambiguous text is refused with the field and the cause", async () => {
  const parse = (text) => () => parseJson(text, "a.json");
  await assertCode(parse('{"a":{"b":1,"\\u0062":2}}'), "malformed", /a\.json repeats the key "b" in "a"/);
  await assertCode(parse('{"n":9007199254740993}'), "malformed", /cannot hold exactly in "n"/);
  await assertCode(parse("[1e999]"), "malformed", /cannot hold exactly/);
  await assertCode(parse('["\\ud800"]'), "malformed", /lone surrogate/);
  await assertCode(parse(" "), "malformed", /empty/);
  await assertCode(parse(new Uint8Array([0x22, 0xff, 0x22])), "malformed", /UTF-8/);
  assert.deepEqual(parse('[{"a":"a"},{"a":"\\\\"}]')(), [{ a: "a" }, { a: "\\" }]);
});

test("json: nesting is accepted up to the limit and refused beyond it", async () => {
  const nested = (depth) => "[".repeat(depth) + "]".repeat(depth);
  assert.equal(canonicalJson(parseJson(nested(64), "text")), nested(64));
  await assertCode(() => parseJson(nested(65), "text"), "limit_exceeded");
  await assertCode(() => canonicalJson(JSON.parse(nested(65))), "limit_exceeded");
});

test("json: __proto__ is an ordinary key, and values that are not JSON are refused", async () => {
  assert.equal(canonicalJson(parseJson('{"__proto__":{"a":1}}', "text")), '{"__proto__":{"a":1}}');
  for (const value of [new Date(0), NaN, 1n, [undefined], new Map()]) {
    await assertCode(() => canonicalJson({ value }), "malformed", /at "value/);
  }
});

test("base64url: bytes round-trip, and only one spelling is read", async () => {
  const roundTrips = (bytes) => assert.deepEqual(decodeBase64Url(encodeBase64Url(bytes), "text"), bytes);
  fc.assert(fc.property(fc.uint8Array(), roundTrips), { seed: 1 });
  for (const text of ["A", "AB", "AAB", "AA==", "A A", "+/+/"]) {
    await assertCode(() => decodeBase64Url(text, "text"), "malformed");
  }
});
