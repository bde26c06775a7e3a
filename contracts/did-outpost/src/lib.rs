//! The sending end of `fora-did-1`. Its interface is the `fora-outpost` package.

pub mod contract;
mod deliver;
mod error;
pub mod ibc;
mod network;
mod query;
mod queue;
mod requests;
mod state;
#[cfg(test)]
mod tests;
mod write;

fora_common::entry_points! {
    instantiate: contract::instantiate,
    execute: contract::execute,
    query: contract::query,
    migrate: contract::migrate,
}
