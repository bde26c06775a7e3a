//! The Fora contract: communities that govern themselves. It holds the module's DID, and alone writes
//! every community's document. Its messages are in `fora-community`, and README.md explains its layers.

mod abroad;
mod account;
mod charter;
pub mod contract;
mod enact;
mod error;
mod founding;
mod keys;
mod ledger;
mod module;
mod overlay;
mod party;
mod proposal;
mod publish;
mod query;
mod recall;
mod rules;
mod runtime;
mod state;
#[cfg(test)]
mod tests;

fora_common::entry_points! {
    instantiate: compact contract::instantiate,
    execute: compact contract::execute,
    query: compact contract::query,
    migrate: contract::migrate,
}
