//! The change feed: the ids of the executed proposals, each under a cursor that counts from 1.

use cosmwasm_std::Storage;
use fora_common::store;

use crate::keys;

pub fn last_cursor(storage: &dyn Storage, community: u64) -> u64 {
    store::read_latest::<u64>(storage, &keys::feed(community), u64::MAX).map_or(0, |(cursor, _)| cursor)
}

/// The proposal at a cursor.
pub fn entry(storage: &dyn Storage, community: u64, cursor: u64) -> Option<u64> {
    store::read_latest(storage, &keys::feed(community), cursor).filter(|(found, _)| *found == cursor).map(|(_, id)| id)
}

pub fn save(storage: &mut dyn Storage, community: u64, cursor: u64, proposal: u64) {
    store::save(storage, &keys::feed(community).num(cursor), &proposal);
}

/// Adds an entry, and returns its cursor.
pub fn append(storage: &mut dyn Storage, community: u64, proposal: u64) -> u64 {
    let cursor = last_cursor(storage, community) + 1;
    save(storage, community, cursor, proposal);
    cursor
}
