// The registry over loopback HTTP on SQLite: claims accepted, look-ups, proof size and server memory.
import { hashData } from "../entity/claim.ts";
import { encodeMultibase, encodeMultikey } from "../entity/keys.ts";
import { addLeaf, nodeId, peaksOf } from "../entity/merkle.ts";
import { readCandidate } from "../entity/registry/admission.ts";
import { sqliteLog } from "../entity/registry/sqlite.ts";
import { type Claim, createRegistryClient, openEntity } from "../mod.ts";
import { serve } from "../tests/support/server.ts";

const CLIENTS = 32;
const TIMED_CLAIMS = 3_000;
const LOOK_UPS = 1_000;

const home = await Deno.makeTempDir();
const entity = await openEntity();
const template = await entity.signClaim({ temperature: 21.5 });

// The filler is signed by the platform's Ed25519, which is quick enough for 100,000 real claims.
const filler = await crypto.subtle.generateKey("Ed25519", false, ["sign"]) as CryptoKeyPair;
const fillerKey = encodeMultikey(
  "ed25519",
  new Uint8Array(await crypto.subtle.exportKey("raw", filler.publicKey)),
);
await entity.addAssertionKey(fillerKey);

async function fillerClaim(position: number): Promise<Claim> {
  const proof = { ...template.proof, verificationMethod: `${entity.did}#${fillerKey}` };
  const claim = { ...template, id: `${entity.did}/claim/${position}`, proof };
  const signature = await crypto.subtle.sign("Ed25519", filler.privateKey, hashData(claim).slice());
  return { ...claim, proof: { ...proof, proofValue: encodeMultibase(new Uint8Array(signature)) } };
}

/** Grows the log to `size` behind the server's back, and gives the ids that it added. */
async function fill(size: number): Promise<string[]> {
  const log = await sqliteLog(`${home}/registry.sqlite`);
  const start = await log.size();
  const peakIds = peaksOf([0, start]).map(nodeId);
  const stored = await log.nodes(peakIds);
  const peaks = peakIds.map((id) => stored.get(id)!);
  const rows = [];
  for (let position = start; position < size; position++) {
    rows.push({ ...readCandidate(await fillerClaim(position)), position });
  }
  await log.append(rows, rows.flatMap(({ position, leaf }) => addLeaf(peaks, position, leaf)));
  await log.close();
  return rows.map(({ name }) => name);
}

async function withServer(use: (url: string, pid: number) => Promise<unknown>): Promise<void> {
  const { url, pid, stop } = await serve(home);
  await use(url, pid).finally(() => stop());
}

async function json(url: string, body?: string): Promise<{ path: string[] }> {
  const response = await fetch(url, { method: body ? "POST" : "GET", body });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

await withServer((url) => createRegistryClient({ urls: url }).register(entity));
console.log(
  "| Entries | Claims a second | Look-up, median | Longest proof | Server memory |\n| --- | --- | --- | --- | --- |",
);
for (const size of [10_000, 100_000]) {
  const ids = await fill(size);
  const bodies: string[] = [];
  while (bodies.length < TIMED_CLAIMS) {
    bodies.push(JSON.stringify(await entity.signClaim({ temperature: 21.5 })));
  }
  await withServer(async (url, pid) => {
    const times: number[] = [];
    let hashes = 0;
    while (times.length < LOOK_UPS) {
      const began = performance.now();
      const { path } = await json(`${url}/v1/entry?id=${ids[Math.floor(Math.random() * ids.length)]}`);
      times.push(performance.now() - began);
      hashes = Math.max(hashes, path.length);
    }
    const began = performance.now();
    await Promise.all(Array.from({ length: CLIENTS }, async () => {
      while (bodies.length > 0) await json(`${url}/v1/entries`, bodies.pop());
    }));
    const rate = Math.round(TIMED_CLAIMS / (performance.now() - began) * 1_000);
    const { stdout } = await new Deno.Command("ps", { args: ["-o", "rss=", "-p", String(pid)] }).output();
    const megabytes = Math.round(Number(new TextDecoder().decode(stdout)) / 1_024);
    const median = times.sort((a, b) => a - b)[LOOK_UPS / 2].toFixed(2);
    console.log(
      `| ${size.toLocaleString("en")} | ${rate} | ${median} ms | ${hashes} hashes, ${
        hashes * 32
      } bytes | ${megabytes} MiB |`,
    );
  });
}
await Deno.remove(home, { recursive: true });
