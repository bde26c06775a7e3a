//! What is stored of recalls beside their proposals. Each record is found by a key of its own, so no
//! number of recalls makes another message dearer, and there is no limit on them to use up.

use cosmwasm_std::{Order, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::store::{self, Key};
use fora_community::RecallKind;

use super::community::Community;
use crate::keys;

/// What a recall, a reinstatement or a restoration is about.
#[derive(Clone, Encode, Decode)]
pub struct RecallSubject {
    #[n(0)]
    pub kind: RecallKind,
    #[n(1)]
    pub authority: String,
    #[n(2)]
    pub holder: Option<String>,
    /// The recall that it follows from.
    #[n(3)]
    pub follows: Option<u64>,
}

/// The votes that are open about one seat or plain DID, and what a recall of it has left.
#[derive(Default, Encode, Decode)]
pub struct AuthorityRecord {
    #[n(0)]
    pub recall: Option<u64>,
    #[n(1)]
    pub reinstatement: Option<u64>,
    #[n(2)]
    pub suspension: Option<Suspension>,
}

/// What a recall that has passed does to the holder.
#[derive(Encode, Decode)]
pub struct Suspension {
    #[n(0)]
    pub holder: String,
    #[n(1)]
    pub recall: u64,
    /// The yes that a reinstatement has to beat.
    #[n(2)]
    pub yes: u64,
    /// Only a later proposal than this one can end the suspension.
    #[n(3)]
    pub last_proposal: u64,
}

impl AuthorityRecord {
    pub fn load(storage: &dyn Storage, community: &Community, authority: &str) -> Self {
        store::read(storage, &keys::authorities(community.number).tail(authority)).unwrap_or_default()
    }

    pub fn save(&self, storage: &mut dyn Storage, community: &Community, authority: &str) {
        let key = keys::authorities(community.number).tail(authority);
        match self {
            AuthorityRecord { recall: None, reinstatement: None, suspension: None } => store::remove(storage, &key),
            _ => store::save(storage, &key, self),
        }
    }
}

/// A recall that is open or has left a suspension, as listed under the holder.
#[derive(Encode, Decode)]
pub struct Accusation {
    #[n(0)]
    pub authority: String,
    #[n(1)]
    pub passed: bool,
}

impl Accusation {
    pub fn key(community: &Community, holder: &str, recall: u64) -> Key {
        keys::accusations(community.number, holder).num(recall)
    }

    /// A holder's accusations, each with the id of its recall.
    pub fn against(storage: &dyn Storage, community: &Community, holder: &str) -> Vec<(u64, Self)> {
        if !community.has_had_recalls() {
            return vec![];
        }
        let rows = store::scan(storage, &keys::accusations(community.number, holder), None, Order::Ascending);
        rows.map(|(key, value)| (store::take_num(&mut &key[..]), store::own(&value))).collect()
    }
}

/// A recall that has passed. Bans and proposals of its authority are read against it.
#[derive(Encode, Decode)]
pub struct PassedRecall {
    #[n(0)]
    pub id: u64,
    #[n(1)]
    pub ended_at: u64,
    /// Its cursor in the feed.
    #[n(2)]
    pub change: u64,
    /// The newest proposal at its end.
    #[n(3)]
    pub last_proposal: u64,
    /// The delay at its end.
    #[n(4)]
    pub delay: u64,
}

impl PassedRecall {
    pub fn save(&self, storage: &mut dyn Storage, community: &Community, authority: &str) {
        let key = keys::passed_recalls(community.number, authority).num(self.ended_at).num(self.change);
        store::save(storage, &key, self);
    }

    /// The first recall of an authority that passed after one of its changes.
    pub fn after_change(
        storage: &dyn Storage,
        community: &Community,
        authority: &str,
        time: u64,
        change: u64,
    ) -> Option<Self> {
        Self::first(storage, community, authority, time, &|recall| recall.change > change)
    }

    /// The first recall of an authority that passed after one of its proposals opened.
    pub fn after_proposal(
        storage: &dyn Storage,
        community: &Community,
        authority: &str,
        opened_at: u64,
        id: u64,
    ) -> Option<Self> {
        Self::first(storage, community, authority, opened_at, &|recall| recall.last_proposal >= id)
    }

    /// `is_later` tells apart what happened within the second of `time`.
    fn first(
        storage: &dyn Storage,
        community: &Community,
        authority: &str,
        time: u64,
        is_later: &dyn Fn(&Self) -> bool,
    ) -> Option<Self> {
        if !community.has_had_recalls() {
            return None;
        }
        let table = keys::passed_recalls(community.number, authority);
        let rows = store::scan(storage, &table, Some(&table.clone().num(time)), Order::Ascending);
        rows.map(|(_, value)| store::own(&value)).find(is_later)
    }
}

/// When an open recall or reinstatement ends. Its value is the vote's subject, so that settling need not
/// read a title and a description of any length.
#[derive(Clone, Copy, PartialEq)]
pub struct Deadline {
    pub ends_at: u64,
    pub proposal: u64,
}

impl Deadline {
    pub fn first(storage: &dyn Storage, community: u64) -> Option<Self> {
        Self::all(storage, community).next().map(|(deadline, _)| deadline)
    }

    /// The earliest first.
    pub fn all(storage: &dyn Storage, community: u64) -> impl Iterator<Item = (Self, RecallSubject)> + '_ {
        store::scan(storage, &keys::deadlines(community), None, Order::Ascending).map(|(key, subject)| {
            let key = &mut &key[..];
            (Deadline { ends_at: store::take_num(key), proposal: store::take_num(key) }, store::own(&subject))
        })
    }

    pub fn subject(self, storage: &dyn Storage, community: u64) -> RecallSubject {
        store::read_present(storage, &self.key(community))
    }

    pub fn save(self, storage: &mut dyn Storage, community: u64, subject: &RecallSubject) {
        store::save(storage, &self.key(community), subject);
    }

    pub fn remove(self, storage: &mut dyn Storage, community: u64) {
        store::remove(storage, &self.key(community));
    }

    fn key(self, community: u64) -> Key {
        keys::deadlines(community).num(self.ends_at).num(self.proposal)
    }
}

/// How far the publishing of one passed recall has come. It finds the bans that the recall lifted by
/// walking back through the change feed, so a ban pays for no index.
#[derive(Encode, Decode)]
pub struct Backlog {
    #[n(0)]
    pub recall: u64,
    /// The entry to look at next.
    #[n(1)]
    pub cursor: u64,
    /// The walk ends at an entry of this time or older.
    #[n(2)]
    pub back_to: u64,
}

impl Backlog {
    /// The oldest, with its key.
    pub fn first(storage: &dyn Storage, community: u64) -> Option<(Key, Self)> {
        let table = keys::backlog(community);
        let (key, value) = store::scan(storage, &table, None, Order::Ascending).next()?;
        Some((table.tail(key), store::own(&value)))
    }
}

/// Takes a community off the list of those that may need `catch_up`, once it has no deadline and no backlog.
pub fn unlist_if_idle(storage: &mut dyn Storage, community: u64) {
    if Deadline::first(storage, community).is_none() && Backlog::first(storage, community).is_none() {
        store::remove(storage, &keys::recalling_communities().num(community));
    }
}
