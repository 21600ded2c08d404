import { indexedDbStore } from "../../vault/indexeddb.ts";
import { storeContract } from "../vault/store_contract.ts";
import { runSuite } from "./suite.ts";

storeContract("IndexedDB", (options, use) => use(indexedDbStore(crypto.randomUUID(), options)));
await runSuite();
