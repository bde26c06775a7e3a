//! The contract's settings, and all else that a handler needs beside storage.

use cosmwasm_std::{Api, Env, QuerierWrapper, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::store;
use fora_did::authority::Directory;

use crate::{
    error::{error, Result},
    keys,
};

#[derive(Encode, Decode)]
pub struct Config {
    #[n(0)]
    pub directory: Directory,
    #[n(1)]
    pub account_code_id: u64,
}

impl Config {
    pub fn load(storage: &dyn Storage) -> Self {
        store::read_present(storage, &keys::config())
    }

    pub fn save(&self, storage: &mut dyn Storage) {
        store::save(storage, &keys::config(), self);
    }

    pub fn outpost(&self) -> Result<&str> {
        let missing = || error!(NotFound, "this chain has no outpost, so DIDs can live only on its own network");
        self.directory.outpost.as_deref().ok_or_else(missing)
    }
}

pub struct Runtime<'a> {
    pub api: &'a dyn Api,
    pub querier: QuerierWrapper<'a>,
    pub env: &'a Env,
    pub config: &'a Config,
}

impl Runtime<'_> {
    #[inline(never)]
    pub fn now(&self) -> u64 {
        self.env.block.time.seconds()
    }

    /// Whether a DID of ours lives on another network.
    pub fn is_remote(&self, did: &str) -> bool {
        network_of(did) != self.config.directory.network
    }
}

/// The network of a DID that is known to be a `did:fora`.
pub fn network_of(did: &str) -> &str {
    did.split(':').nth(2).unwrap_or_default()
}
