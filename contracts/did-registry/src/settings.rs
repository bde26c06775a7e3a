use cosmwasm_std::{Deps, StdResult, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::store::{self, Key};
use fora_did::authority::Authority;

use crate::store::tables::SETTINGS;

/// The stored form of [`fora_did::query::Config`].
#[derive(Encode, Decode)]
pub struct Settings {
    #[n(0)]
    pub network: String,
    #[n(1)]
    pub outpost: Option<String>,
    #[n(2)]
    pub wallet_needs_vault: bool,
}

impl Settings {
    pub fn load(storage: &dyn Storage) -> StdResult<Self> {
        store::require(storage, &Key::new(SETTINGS), "the configuration")
    }

    pub fn save(&self, storage: &mut dyn Storage) {
        store::save(storage, &Key::new(SETTINGS), self);
    }

    pub fn authority<'a>(&'a self, deps: Deps<'a>) -> Authority<'a> {
        Authority::inside_registry(deps.storage, deps.querier, &self.network).with_api(deps.api)
    }
}
