//! A member's record, and its entry in the community's document.

use cosmwasm_std::Storage;
use fora_common::cbor::{Decode, Encode};
use fora_common::{excerpt, json, store, time};
use fora_community::MemberStatus;
use fora_crypto::admissible;
use fora_did::{path, write::Operation};
use serde_json::{Map, Value};

use super::{community::Community, recall::PassedRecall};
use crate::{
    charter::MEMBERS,
    error::{error, Error, Result},
    keys,
    ledger::Stake,
    rules::standing::Standing,
};

#[derive(Clone, Encode, Decode)]
pub struct Member {
    /// A recall may have lifted a ban since: see [`Member::restore`].
    #[n(0)]
    pub status: MemberStatus,
    /// What was granted.
    #[n(1)]
    pub power: u64,
    #[n(2)]
    pub status_time: u64,
    /// The cursor of the last change to the stake. A founder's is 0.
    #[n(3)]
    pub change: u64,
    #[n(4)]
    pub stake: Stake,
    #[n(5)]
    pub authority: Option<String>,
    /// A JSON object.
    #[n(6)]
    pub properties: Option<String>,
    /// Set if the member owes the present status to a recall.
    #[n(7)]
    pub restoration: Option<Restoration>,
}

#[derive(Clone, Copy, PartialEq, Encode, Decode)]
pub struct Restoration {
    #[n(0)]
    pub recall: u64,
    /// Whether the change feed has its `unban`.
    #[n(1)]
    pub published: bool,
}

impl Member {
    pub fn new(status: MemberStatus, power: u64, status_time: u64) -> Self {
        let stake = Stake::default();
        Member { status, power, status_time, change: 0, stake, authority: None, properties: None, restoration: None }
    }

    pub fn find(storage: &dyn Storage, community: u64, did: &str) -> Result<Option<Self>> {
        fora_did::id::check_did(did)?;
        Ok(store::read(storage, &keys::members(community).tail(did)))
    }

    pub fn unknown(did: &str, community: &str) -> Error {
        error!(NotFound, "{} is not a member of {community}", excerpt(did))
    }

    pub fn save(&self, storage: &mut dyn Storage, community: u64, did: &str) {
        store::save(storage, &keys::members(community).tail(did), self);
    }

    /// Keeps the stake for the proposals that opened while it stood, before a change replaces it.
    pub fn archive(&self, storage: &mut dyn Storage, community: u64, did: &str) {
        store::save(storage, &keys::past_stakes(community, did).num(self.change), &self.stake);
    }

    /// Makes a stored member active again if a recall passed while the ban was in the delay, and says
    /// whether it did. Whoever then stores the member has to mend the head counts.
    pub fn restore(&mut self, storage: &dyn Storage, community: &Community) -> bool {
        // Nothing changes a banned member but another ban, so the record's authority is that of the ban.
        let (Some(ban), Some(authority)) = (self.stake.ban, &self.authority) else { return false };
        let recall = PassedRecall::after_change(storage, community, authority, self.status_time, self.change);
        let Some(recall) = recall.filter(|recall| recall.ended_at < ban.matures_at) else { return false };
        (self.status, self.status_time, self.stake.ban) = (MemberStatus::Active, recall.ended_at, None);
        self.authority = Some(MEMBERS.into());
        self.restoration = Some(Restoration { recall: recall.id, published: false });
        true
    }

    /// The stake has to be settled.
    pub fn standing(&self) -> Standing {
        Standing {
            status: self.status,
            established: self.stake.established,
            ban_is_pending: self.stake.ban.is_some(),
            ban_has_matured: self.stake.ban_has_matured,
            grant_was_cancelled: self.power > 0 && self.stake.voting_power() == 0 && self.stake.grant.is_none(),
        }
    }

    pub fn properties(&self) -> Option<Map<String, Value>> {
        self.properties.as_ref().map(|text| json::own_object(text.as_bytes()))
    }

    /// Its element of the document's member list, unless a registry would refuse that.
    pub fn entry(&self, did: &str) -> Result<Value> {
        let mut entry = self.properties().unwrap_or_default();
        entry.insert("member".into(), did.into());
        entry.insert("power".into(), self.power.into());
        entry.insert("status".into(), self.status.name().into());
        entry.insert("statusTimestamp".into(), time::format(self.status_time).into());
        if let Some(authority) = &self.authority {
            entry.insert("authority".into(), authority.as_str().into());
        }
        let entry = Value::Object(entry);
        admissible::element(did, &entry)?;
        Ok(entry)
    }

    /// The write that puts its entry in the document.
    pub fn operation(&self, did: &str) -> Result<Operation> {
        Ok(Operation::set(path::join(&["verificationMethod", MEMBERS, "members", did]), self.entry(did)?))
    }
}

/// Whether no registry takes an entry for this DID. Format 1 let communities abroad admit such members,
/// who stay out of the document.
pub fn is_unpublishable(did: &str) -> bool {
    admissible::element(did, &did.into()).is_err()
}

/// One instant in a community's history. Changes in one block share a time, and differ in cursor.
#[derive(Clone, Copy)]
pub struct Snapshot {
    pub time: u64,
    pub change: u64,
}

/// What a DID could vote with at an instant.
pub fn voting_power(storage: &dyn Storage, community: u64, did: &str, at: Snapshot) -> u64 {
    let stake = match store::read::<Member>(storage, &keys::members(community).tail(did)) {
        None => None,
        Some(member) if member.change <= at.change => Some(member.stake),
        Some(_) => store::read_latest(storage, &keys::past_stakes(community, did), at.change).map(|(_, stake)| stake),
    };
    stake.map_or(0, |stake| stake.power_at(storage, community, at.time))
}
