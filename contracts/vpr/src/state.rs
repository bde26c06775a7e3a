//! The tables, and the two records that nearly every message reads.

use cosmwasm_std::{Addr, Api, CanonicalAddr, StdResult, Storage};
use fora_common::store::{self, Key};
use minicbor::{bytes::ByteVec, Decode, Encode};

use crate::{deposit::Pool, error::invalid, error::Result, params::Params};

/// Every table, with the parts of its keys. An index ends in the key of the entry that it names.
#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Table {
    Config = b'C',
    Totals = b'B',
    /// id
    Registries = b't',
    /// modified, id
    RegistriesByTime = b'T',
    /// controller, modified, id
    RegistriesByController = b'U',
    /// registry, version
    Versions = b'v',
    /// registry, version, language
    Documents = b'w',
    /// id
    Schemas = b's',
    /// id. The text stands apart, since only queries read it.
    SchemaTexts = b'j',
    /// modified, id
    SchemasByTime = b'S',
    /// registry, modified, id
    SchemasByRegistry = b'R',
    /// id
    Permissions = b'p',
    /// modified, id
    PermissionsByTime = b'P',
    /// schema, parent or 0, id
    PermissionsByParent = b'K',
    /// schema, type, hash of the DID, id
    PermissionsByDid = b'F',
    /// UUID
    Sessions = b'n',
    /// modified, UUID
    SessionsByTime = b'N',
    /// DID
    Dids = b'd',
    /// modified, DID; the value is the expiry
    DidsByTime = b'D',
    /// controller, modified, DID; the value is the expiry
    DidsByController = b'E',
    /// account
    Deposits = b'm',
}

impl Table {
    pub fn key(self) -> Key {
        Key::new(self as u8)
    }
}

/// Writes an index entry that says nothing but its key. The VM stores no empty value.
pub fn mark(storage: &mut dyn Storage, key: &Key) {
    storage.set(key.as_bytes(), &[0]);
}

/// An address as bytes, which take half the gas of its text.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
#[cbor(transparent)]
pub struct Account(#[n(0)] ByteVec);

impl Account {
    pub fn parse(api: &dyn Api, parameter: &'static str, address: &str) -> Result<Self> {
        let bytes = api.addr_canonicalize(address).map_err(|_| {
            invalid(parameter, format!("\"{}\" is not an address on this chain", fora_common::excerpt(address)))
        })?;
        Ok(Account(bytes.to_vec().into()))
    }

    pub fn address(&self, api: &dyn Api) -> StdResult<Addr> {
        api.addr_humanize(&CanonicalAddr::from(self.0.as_slice()))
    }
}

impl AsRef<[u8]> for Account {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

#[derive(Encode, Decode)]
pub struct Config {
    #[n(0)]
    pub network: String,
    #[n(1)]
    pub denom: String,
    #[n(2)]
    pub params: Params,
}

impl Config {
    pub fn load(storage: &dyn Storage) -> StdResult<Self> {
        store::require(storage, &Table::Config.key(), "the configuration")
    }

    pub fn save(&self, storage: &mut dyn Storage) {
        store::save(storage, &Table::Config.key(), self);
    }
}

/// The totals and the last id of each kind. They share a record because a write costs 3,000 gas
/// before its first byte, and most messages change both.
#[derive(Clone, Default, PartialEq, Encode, Decode)]
pub struct Totals {
    #[n(0)]
    pub pool: Pool,
    #[n(1)]
    pub registries: Counter,
    #[n(2)]
    pub versions: Counter,
    #[n(3)]
    pub documents: Counter,
    #[n(4)]
    pub schemas: Counter,
    #[n(5)]
    pub permissions: Counter,
}

impl Totals {
    pub fn load(storage: &dyn Storage) -> StdResult<Self> {
        store::require(storage, &Table::Totals.key(), "the record of totals")
    }

    pub fn save(&self, storage: &mut dyn Storage) {
        store::save(storage, &Table::Totals.key(), self);
    }
}

#[derive(Clone, Default, PartialEq, Encode, Decode)]
#[cbor(transparent)]
pub struct Counter(#[n(0)] u64);

impl Counter {
    /// Ids count from 1.
    pub fn take(&mut self) -> u64 {
        self.0 += 1;
        self.0
    }
}
