// Runs on the built package: scripts/typescript.sh build && npm test
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { codeOf, ErrorCode, hasCode } from "fora-client";

// The Go package runs the same table.
const cases = JSON.parse(readFileSync(new URL("../../../schema/errcode/testdata/errors.json", import.meta.url), "utf8"));

test("an error of either version has its code and the coarser one, and no other", () => {
  for (const { text, code, also } of cases) {
    assert.equal(codeOf(text), code, text);
    const thrown = new Error(`Query failed with (6): ${text}: query wasm contract failed: unknown request`);
    const found = Object.values(ErrorCode).filter((each) => hasCode(thrown, each));
    assert.deepEqual(found.sort(), [also, code].filter(Boolean).sort(), text);
  }
});

test("an error of the chain or of the VM has no code", () => {
  for (const text of ["not found: no such contract: unknown request", "Error calling the VM: Aborted: query wasm contract failed"]) {
    assert.ok(!Object.values(ErrorCode).some((code) => hasCode(new Error(`Query failed with (6): ${text}`), code)), text);
  }
});
