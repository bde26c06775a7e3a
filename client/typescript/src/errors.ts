// Finds the code of a contract's error. This is the one file in this folder that is written by hand.
import { earlierTexts, ErrorCode } from "./codes.js";

/** What CosmJS and the chain put before a contract's own words. */
const WRAPPING = new RegExp(
  "^(?:Query failed with \\(\\d+\\): |Error when broadcasting tx \\w+ at height \\d+\\. Code: \\d+; Raw log: |" +
    "rpc error: code = \\w+ desc = |failed to execute message; message index: \\d+: |" +
    "dispatch: |submessages: |reply: |Generic error: |Querier contract error: )+",
);
const BY_CONTRACT = /: (?:execute|query|instantiate|migrate) wasm contract failed/;

function startsWith(text: string, code: ErrorCode): boolean {
  return text === code || text.startsWith(`${code}:`) || text.startsWith(`${code} `);
}

/** The finest code of an error that is kept as text, such as a proposal's. A text with no code is `failed`. */
export function codeOf(text: string): ErrorCode {
  const fitting = Object.values(ErrorCode).filter((code) => {
    const earlier = earlierTexts[code];
    return startsWith(text, code) || (earlier !== undefined && new RegExp(earlier).test(text));
  });
  return fitting.sort((a, b) => b.length - a.length)[0] ?? ErrorCode.Failed;
}

/** Whether a query or a transaction threw a contract's error with this code, or with a finer one. */
export function hasCode(error: unknown, code: ErrorCode): boolean {
  if (!(error instanceof Error) || !BY_CONTRACT.test(error.message)) return false;
  const cause = error.message.replace(WRAPPING, "");
  return !cause.startsWith("Error calling the VM") && startsWith(codeOf(cause), code);
}
