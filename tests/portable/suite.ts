// The tests that need nothing but web standards.
import "../bbs/dishonest_test.ts";
import "../bbs/msm_test.ts";
import "../bbs/plus_test.ts";
import "../channel/channel_test.ts";
import "../channel/cipher_test.ts";
import "../channel/flood_test.ts";
import "../channel/gate_test.ts";
import "../channel/hostile_test.ts";
import "../channel/noise_test.ts";
import "../credentials/bounds_test.ts";
import "../credentials/dishonest_test.ts";
import "../credentials/http_test.ts";
import "../credentials/issuance_test.ts";
import "../credentials/proof_test.ts";
import "../credentials/revocation_test.ts";
import "../credentials/several_test.ts";
import "../credentials/values_test.ts";
import "../credentials/vectors_test.ts";
import "../entity/claim_test.ts";
import "../entity/history_test.ts";
import "../internal/json_test.ts";
import "../registry/lying_test.ts";
import "../registry/memory_test.ts";
import "../routing/relay_test.ts";
import "../routing/transport_test.ts";
import "../routing/wire_test.ts";
import "../routing/worker_test.ts";
import "../vault/contract_test.ts";
import "../w3c/dishonest_test.ts";
import "../w3c/documents_test.ts";
import "../w3c/issuers_test.ts";
import "../w3c/respelling_test.ts";
import "../w3c/stored_formats_test.ts";
import { collected } from "../support/harness.ts";

/** Logs each failure, and then a count. */
export async function runSuite() {
  let failed = 0;
  for (const { name, fn } of collected) {
    try {
      await fn();
    } catch (error) {
      failed++;
      console.log(`FAILED ${name}\n${error}\n${error?.stack}`);
    }
  }
  console.log(`${collected.length - failed} passed, ${failed} failed`);
}
