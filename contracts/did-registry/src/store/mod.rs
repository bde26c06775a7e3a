//! How documents are stored. Nothing that a version refers to is ever rewritten, so any version is
//! read as cheaply as the latest, and a write pays only for the entries that it changes.

mod compact;
pub mod controllers;
pub mod list;
pub mod stored_document;
pub mod tables;
pub mod version;

use cosmwasm_std::{StdResult, Storage};
use fora_common::{
    json,
    store::{self, Key},
};
use fora_did::{
    id::ForaDid,
    record::{self, Record},
    DidError,
};
use serde_json::Value;
use sha2::{Digest, Sha256};

/// A DID of this network, with the number that identifies it in storage keys.
pub struct Subject {
    pub did: String,
    /// Where the name starts in `did`.
    name_at: usize,
    pub number: u64,
}

impl Subject {
    pub fn new(did: String, network: &str, number: u64) -> Self {
        Subject { did, name_at: "did:fora::".len() + network.len(), number }
    }

    /// Finds a DID, active or not.
    pub fn find(storage: &dyn Storage, network: &str, did: &str) -> Result<(Self, Record), DidError> {
        let name = ForaDid::parse_on(did, network)?.name;
        let record = store::load::<Record>(storage, &record::key(name))?
            .filter(|record| record.is_named(name))
            .ok_or_else(|| DidError::unknown(did))?;
        Ok((Subject::new(did.into(), network, record.number), record))
    }

    pub fn find_active(storage: &dyn Storage, network: &str, did: &str) -> Result<(Self, Record), DidError> {
        let (subject, record) = Self::find(storage, network, did)?;
        if record.deactivated {
            return Err(DidError::Deactivated(subject.did));
        }
        Ok((subject, record))
    }

    pub fn name(&self) -> &str {
        &self.did[self.name_at..]
    }

    fn key(&self, table: u8) -> Key {
        Key::new(table).num(self.number)
    }

    fn names(&self) -> [&str; 2] {
        [&self.did, &self.did[..self.name_at]]
    }

    fn pack(&self, value: &Value) -> StdResult<Vec<u8>> {
        Ok(compact::pack(&json::to_binary(value)?, self.names()))
    }

    fn unpack(&self, bytes: &[u8]) -> StdResult<Value> {
        json::from_slice(&compact::unpack(bytes, self.names())?)
    }
}

/// The first bytes of a SHA-256.
pub fn digest<const N: usize>(bytes: &[u8]) -> [u8; N] {
    let hash = Sha256::digest(bytes);
    std::array::from_fn(|at| hash[at])
}

/// Stands for a text in a key, in at most 21 bytes. A DID of this network is known by its name.
fn short(text: &str, network_prefix: &str) -> Vec<u8> {
    const HASH_BYTES: usize = 20;
    // No UTF-8 text starts with either mark, so the three forms cannot collide.
    match text.strip_prefix(network_prefix) {
        Some(name) if name.len() <= HASH_BYTES => [&[0xfe], name.as_bytes()].concat(),
        None if text.len() <= HASH_BYTES => text.into(),
        _ => [&[0xff], &digest::<HASH_BYTES>(text.as_bytes())[..]].concat(),
    }
}
