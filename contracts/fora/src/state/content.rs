//! Banned content.

use cosmwasm_std::Storage;
use fora_common::cbor::{Decode, Encode};
use fora_common::store::{self, Key};

use super::{community::Community, recall::PassedRecall};
use crate::keys;

#[derive(Encode, Decode)]
pub struct ContentBan {
    #[n(0)]
    pub time: u64,
    #[n(1)]
    pub authority: String,
    /// Its cursor in the feed, if a recall may have passed in the same second before it.
    #[n(2)]
    pub change: Option<u64>,
    /// Set if it was made through `authentication`, which no recall touches.
    #[n(3)]
    pub sovereign: Option<bool>,
}

impl ContentBan {
    pub fn key(community: &Community, content: &str) -> Key {
        keys::banned_content(community.number).tail(content)
    }

    /// The stored ban, which a recall may have lifted.
    pub fn find(storage: &dyn Storage, community: &Community, content: &str) -> Option<Self> {
        store::read(storage, &Self::key(community, content))
    }

    pub fn is_in_force(storage: &dyn Storage, community: &Community, content: &str) -> bool {
        Self::find(storage, community, content).is_some_and(|ban| ban.lifted_by(storage, community).is_none())
    }

    /// The recall that lifted it. The record stays until that is published.
    pub fn lifted_by(&self, storage: &dyn Storage, community: &Community) -> Option<u64> {
        if self.sovereign.is_some() {
            return None;
        }
        let recall =
            PassedRecall::after_change(storage, community, &self.authority, self.time, self.change.unwrap_or(0))?;
        (self.time + recall.delay > recall.ended_at).then_some(recall.id)
    }
}
