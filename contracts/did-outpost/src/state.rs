//! Every table. `M` and `N` are the mirrors', in [`fora_did::mirror`].

use cosmwasm_std::{Env, StdResult, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::store::{self, Key};

/// The [`Settings`].
const SETTINGS: u8 = b's';
/// Network → its binding.
pub const BINDINGS: u8 = b'b';
/// Channel id → the channel.
pub const CHANNELS: u8 = b'h';
/// Connection, port, order of opening → the id of an open channel.
pub const ROUTES: u8 = b'r';
/// `<did>/<sender>` → the queue.
pub const QUEUES: u8 = b'l';
/// Queue number, request number → a pending request.
pub const REQUESTS: u8 = b'q';
/// Queue number, request number → the outcome of that request and of those back to the entry before.
pub const OUTCOMES: u8 = b'o';
/// A table's tag, or a sender that derives names → the last number given out.
const COUNTERS: u8 = b'n';

#[derive(Encode, Decode)]
pub struct Settings {
    #[n(0)]
    pub network: String,
    #[n(1)]
    pub callback_gas: u64,
}

impl Settings {
    pub fn load(storage: &dyn Storage) -> StdResult<Self> {
        store::require(storage, &Key::new(SETTINGS), "the configuration")
    }

    pub fn save(&self, storage: &mut dyn Storage) {
        store::save(storage, &Key::new(SETTINGS), self);
    }

    pub fn origin(&self, env: &Env) -> String {
        format!("{}/{}", self.network, env.contract.address)
    }
}

/// Counts from 1.
pub fn next_number(storage: &mut dyn Storage, counter: &[u8]) -> StdResult<u64> {
    let key = Key::new(COUNTERS).tail(counter);
    let number = store::load::<u64>(storage, &key)?.unwrap_or(0) + 1;
    store::save(storage, &key, &number);
    Ok(number)
}
