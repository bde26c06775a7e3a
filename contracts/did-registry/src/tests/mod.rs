//! The registry's rules, on mock storage. `tests/did` and `tests/ibc` run the same contract as wasm.

mod authority;
mod harness;
mod history;
mod limits;
mod lists;
mod names;
mod packets;
mod proofs;
mod relationships;
