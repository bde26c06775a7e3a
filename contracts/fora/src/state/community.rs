//! What is stored of a community as a whole.

use cosmwasm_std::{Attribute, Event, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::{excerpt, json, store};
use fora_community::{limits, CommunityStatus};
use fora_did::id::ForaDid;
use serde_json::{Map, Value};

use crate::{
    charter::Charter,
    error::{check_limit, error, refuse, Result},
    keys,
};

/// What every message to a community reads.
#[derive(Clone, Encode, Decode)]
pub struct Community {
    /// Stands for the DID in all other keys.
    #[n(0)]
    pub number: u64,
    #[n(1)]
    pub did: String,
    #[n(2)]
    pub status: CommunityStatus,
    #[n(3)]
    pub created_at: u64,
    #[n(4)]
    pub charter: Charter,
    #[n(5)]
    pub account: Option<String>,
    #[n(6)]
    pub deleted_at: Option<u64>,
    /// The newest proposal at the end of the last recall that passed, or 0 while none has. It is absent
    /// until a recall opens, and until then no message pays for looking at the tables of recalls.
    #[n(7)]
    pub recalled_through: Option<u64>,
}

impl Community {
    pub fn find(storage: &dyn Storage, did: &str) -> Option<Self> {
        if did.len() > fora_did::limits::MAX_DID_BYTES {
            return None;
        }
        store::read::<Self>(storage, &keys::community(did)).filter(|found| found.did == did)
    }

    pub fn load(storage: &dyn Storage, did: &str) -> Result<Self> {
        Self::find(storage, did).ok_or_else(|| match ForaDid::parse(did) {
            Ok(_) => error!(NotFound, "{} is not a community of this contract", excerpt(did)),
            Err(malformed) => malformed.into(),
        })
    }

    /// Refuses a community that takes no proposals and no votes.
    pub fn require_active(&self) -> Result<()> {
        let state = match self.status {
            CommunityStatus::Active => return Ok(()),
            CommunityStatus::Pending => "is pending until its home network has created its DID",
            CommunityStatus::Refused => "was refused by its home network",
            CommunityStatus::Deleted => "was deleted",
        };
        refuse!(WrongStatus, "the community {} {state}", self.did)
    }

    pub fn save(&self, storage: &mut dyn Storage) {
        store::save(storage, &keys::community(&self.did), self);
    }

    pub fn has_had_recalls(&self) -> bool {
        self.recalled_through.is_some()
    }

    /// Whether any recall has passed since a proposal opened.
    pub fn has_recalled_since(&self, proposal: u64) -> bool {
        self.recalled_through.is_some_and(|last| proposal <= last)
    }

    /// The DID of the module that controls it.
    pub fn module(&self) -> &str {
        self.did.rsplit_once(':').map_or("", |(module, _)| module)
    }

    pub fn event(&self, name: &str, attributes: &[(&str, &str)]) -> Event {
        event(name, &[&[("community", self.did.as_str())], attributes].concat())
    }

    /// An event about one of its proposals.
    pub fn proposal_event(&self, name: &str, id: u64, attributes: &[(&str, &str)]) -> Event {
        self.event(name, &[&[("proposal", id.to_string().as_str())], attributes].concat())
    }

    pub fn metadata(&self, storage: &dyn Storage) -> Map<String, Value> {
        storage.get(keys::metadata(self.number).as_bytes()).map_or(Map::new(), |bytes| json::own_object(&bytes))
    }

    pub fn set_metadata(&self, storage: &mut dyn Storage, metadata: &Map<String, Value>) -> Result<()> {
        let metadata = Value::Object(metadata.clone());
        let text = metadata.to_string();
        check_limit("bytes of metadata", text.len(), limits::METADATA_BYTES)?;
        check_limit("levels of nesting", depth(&metadata), fora_did::limits::MAX_DEPTH)?;
        storage.set(keys::metadata(self.number).as_bytes(), text.as_bytes());
        Ok(())
    }
}

#[inline(never)]
pub fn event(name: &str, attributes: &[(&str, &str)]) -> Event {
    let mut event = Event::new(name);
    event.attributes = attributes.iter().map(|(key, value)| Attribute::new(*key, *value)).collect();
    event
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Array(list) => 1 + list.iter().map(depth).max().unwrap_or(0),
        Value::Object(object) => 1 + object.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}
