import { durableObjectStore } from "../../vault/durable_object.ts";
import { storeContract } from "../vault/store_contract.ts";

export class Suite {
  constructor({ storage }) {
    storeContract("Durable Object", async (options, use) => {
      await storage.deleteAll();
      await use(durableObjectStore(storage, options));
    });
  }

  async fetch() {
    // Tests make keys as they load, and workerd has no randomness outside a request.
    await (await import("./suite.ts")).runSuite();
    return new Response();
  }
}

export default { test: (_, { SUITE }) => SUITE.get(SUITE.idFromName("suite")).fetch("http://suite.invalid") };
