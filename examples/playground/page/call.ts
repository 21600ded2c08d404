// Calls the worker, which does all the cryptography.
import type { Call, Calls, Reply } from "../messages.ts";

const worker = new Worker("worker.js", { type: "module" });
const waiting = new Map<number, (reply: Reply) => void>();
let lastId = 0;

worker.onmessage = ({ data }: MessageEvent<Reply>) => waiting.get(data.id)?.(data);
const broken = new Promise<Omit<Reply, "id">>((resolve) => {
  worker.onerror = () => resolve({ error: { message: "The page's worker has stopped. Reload the page" } });
});

/** Fails with an error that has a `code` if Parsimony refused. */
export async function call<N extends keyof Calls>(
  name: N,
  ...args: Parameters<Calls[N]>
): Promise<Awaited<ReturnType<Calls[N]>>> {
  const id = ++lastId;
  const reply = new Promise<Reply>((resolve) => waiting.set(id, resolve));
  worker.postMessage({ id, name, args } satisfies Call);
  const { value, error } = await Promise.race([reply, broken]);
  waiting.delete(id);
  if (error) throw Object.assign(new Error(error.message), { code: error.code });
  return value as Awaited<ReturnType<Calls[N]>>;
}
