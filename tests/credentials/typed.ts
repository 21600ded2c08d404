// Never run: `deno check` must accept this file, which it does only if each marked line is an error.
import { createIssuer, createVerifier, defineSchema } from "../../mod.ts";

const schema = defineSchema({
  name: "permit",
  attributes: { town: "string", points: "integer", note: "string?" },
});
const issuer = await createIssuer({ schema });
await issuer.offer({ town: "Oslo", points: 0 });
// @ts-expect-error misspelt
await issuer.offer({ town: "Oslo", points: 0, ntoe: "" });
// @ts-expect-error wrong type
await issuer.offer({ town: "Oslo", points: "0" });
// @ts-expect-error missing
await issuer.offer({ town: "Oslo" });

const verifier = createVerifier({ audience: "pool.example" });
// @ts-expect-error misspelt
await verifier.request({ credentials: [{ issuer: issuer.definition, reveal: ["twon"] }] });
await verifier.request({
  credentials: [{ issuer: issuer.definition, where: { points: { ">": 1, "<": 9 } } }],
});
// @ts-expect-error misspelt
await verifier.request({ credentials: [{ issuer: issuer.definition, where: { pionts: { ">": 1 } } }] });
// @ts-expect-error a string has no bounds
await verifier.request({ credentials: [{ issuer: issuer.definition, where: { town: { ">": "A" } } }] });
// @ts-expect-error wrong type
await verifier.request({ credentials: [{ issuer: issuer.definition, where: { points: { ">": "1" } } }] });
const request = await verifier.request({
  credentials: [{ issuer: issuer.definition, reveal: ["points", "note"] }],
});
const { credentials: [{ claims }] } = await verifier.verify(null, request);
claims.points.toFixed();
// @ts-expect-error may be absent
claims.note.trim();
// @ts-expect-error not revealed
claims.town.trim();

const loaded = await createIssuer({ schema: defineSchema(JSON.parse("{}")) });
await loaded.offer({ anything: 1 });
await verifier.request({
  credentials: [{ issuer: loaded.definition, reveal: ["anything"], where: { other: { ">": 1 } } }],
});
