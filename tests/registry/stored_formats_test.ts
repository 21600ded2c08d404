import { cpSync } from "node:fs";
import claim from "../fixtures/v1/claim.json" with { type: "json" };
import { assert, inFolder, test } from "../support/harness.ts";
import { commandIn } from "../support/process.ts";

test("formats: a version 1 entity, SQLite registry and claim by a rotated key all open and work", () =>
  inFolder(async (folder) => {
    cpSync(`${import.meta.dirname}/../fixtures/v1/home`, `${folder}/home`, { recursive: true });
    const parsimony = commandIn(folder, { PARSIMONY_PASSPHRASE: "sample" });
    assert.equal(JSON.parse((await parsimony(["entity", "rotate"])).stdout).id, claim.issuer);
    assert.deepEqual(JSON.parse((await parsimony(["claim", "show", claim.id])).stdout), claim);
  }));
