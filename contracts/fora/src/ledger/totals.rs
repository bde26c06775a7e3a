//! A community's total voting power.
//!
//! Each authority's [`PendingChanges`] are running sums in order of maturity, so one seek finds what
//! is left of them. Cancelling an authority drops them and notes the time, and each member's stake is
//! read against that note. Two rarer things that running sums cannot express live in [`RangeSums`]: a
//! change that is withdrawn from the middle, and an [`Overlap`].

use cosmwasm_std::{Order, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::store;
use fora_community::{limits, PendingTotals};

use super::{
    power_change::PowerChange,
    range_sums::{top_start, RangeSums},
};
use crate::{
    error::{check_limit, Result},
    keys,
    rules::standing::PowerSummary,
};

/// Who makes a change that has to wait, and for how long. Where it is absent, a change holds at once.
pub struct Delay<'a> {
    pub authority: &'a str,
    pub now: u64,
    pub period: u64,
}

/// One change's place in the ledger.
#[derive(Clone, Copy, Debug, PartialEq, Encode, Decode)]
pub struct Pending {
    /// The id of its authority's [`PendingChanges`].
    #[n(0)]
    changes: u64,
    #[n(1)]
    slot: u64,
    #[n(2)]
    pub matures_at: u64,
}

impl Pending {
    /// Whether its authority was cancelled before it could mature.
    pub(super) fn was_cancelled(&self, storage: &dyn Storage, community: u64) -> bool {
        store::read::<u64>(storage, &keys::cancellations(community).num(self.changes))
            .is_some_and(|at| at < self.matures_at)
    }
}

/// What one authority has pending. Changes that mature in the same second share a slot.
#[derive(Clone, Debug, Encode, Decode)]
struct PendingChanges {
    #[n(0)]
    id: u64,
    #[n(1)]
    authority: String,
    /// When the last of them matures.
    #[n(2)]
    until: u64,
    #[n(3)]
    slots: u64,
    #[n(4)]
    sum: PowerChange,
    #[n(5)]
    has_withdrawals: bool,
}

/// One authority's bans on members who have a grant of another pending. Such a ban takes away more or
/// less power depending on whether that grant is cancelled first. Its [`RangeSums`] hold each such
/// grant, by the slot of the ban and the slot of the grant.
#[derive(Clone, Debug, Encode, Decode)]
struct Overlap {
    #[n(0)]
    bans: u64,
    #[n(1)]
    grants: u64,
    #[n(2)]
    until: u64,
    /// The slots of the grants lie in `first..end`.
    #[n(3)]
    first: u64,
    #[n(4)]
    end: u64,
    /// The grants from this slot on were cancelled.
    #[n(5)]
    cancelled_from: Option<u64>,
}

/// One authority's changes at one moment.
struct Progress<'a> {
    changes: &'a PendingChanges,
    matured_slots: u64,
    pending: PowerChange,
}

/// No method takes a `now` that is before the ledger's last change.
#[derive(Clone, Debug, Encode, Decode)]
pub struct Ledger {
    #[n(0)]
    pub(super) community: u64,
    /// The total once everything pending has matured.
    #[n(1)]
    pub(super) eventual: i64,
    #[n(2)]
    last_id: u64,
    #[n(3)]
    pending: Vec<PendingChanges>,
    #[n(4)]
    overlaps: Vec<Overlap>,
}

impl Ledger {
    pub fn new(community: u64) -> Self {
        Ledger { community, eventual: 0, last_id: 0, pending: vec![], overlaps: vec![] }
    }

    /// The sum of all members' voting power.
    pub fn total(&self, storage: &dyn Storage, now: u64) -> u64 {
        self.total_with(storage, &self.progress(storage, now), now)
    }

    pub fn summary(&self, storage: &dyn Storage, now: u64) -> PowerSummary {
        let all = self.progress(storage, now);
        let mut pending = vec![];
        for bans in &all {
            let mut loss = bans.pending.loss;
            for overlap in self.overlaps_of(bans, now) {
                // A ban also takes a gain that has arrived since, and spares what a reduction takes first.
                let grants = all.iter().find(|grants| grants.changes.id == overlap.grants);
                let arrived = grants.map(|grants| grants.matured_slots).or(overlap.cancelled_from);
                loss += self.banned_grants(storage, overlap, bans, arrived).gain;
                loss -= self.banned_grants(storage, overlap, bans, overlap.cancelled_from).loss;
            }
            let PendingChanges { authority, until, .. } = bans.changes.clone();
            pending.push(PendingTotals { authority, gain: bans.pending.gain as u64, loss: loss as u64, until });
        }
        PowerSummary { total: self.total_with(storage, &all, now), pending }
    }

    /// Cancels what an authority has pending. The total now stays as it is.
    pub fn cancel(&mut self, storage: &mut dyn Storage, authority: &str, now: u64) {
        let Some(changes) = self.live(now).find(|it| it.authority == authority) else { return };
        let cancelled = self.progress_of(storage, changes, now);
        let (id, matured_slots) = (changes.id, cancelled.matured_slots);

        // What will no longer come: its own changes, less the part of its grants that others' bans would have taken.
        let mut dropped = self.still_to_come(storage, &cancelled, now);
        for overlap in self.overlaps.iter().filter(|it| it.grants == id && it.bans != id && it.until > now) {
            let Some(bans) = self.live(now).find(|it| it.id == overlap.bans) else { continue };
            let bans = self.progress_of(storage, bans, now);
            dropped -= self.banned_grants(storage, overlap, &bans, None).net();
            dropped += self.banned_grants(storage, overlap, &bans, Some(matured_slots)).net();
        }
        self.eventual -= dropped;

        store::save(storage, &keys::cancellations(self.community).num(id), &now);
        self.pending.retain(|changes| changes.id != id);
        self.overlaps.retain(|overlap| overlap.bans != id);
        for overlap in self.overlaps.iter_mut().filter(|overlap| overlap.grants == id) {
            overlap.cancelled_from = Some(matured_slots);
        }
    }

    /// The authorities that have changes pending.
    pub fn authorities(&self, now: u64) -> impl Iterator<Item = &str> {
        self.live(now).map(|changes| changes.authority.as_str())
    }

    /// When the last of all changes matures, or would have if it had not been cancelled. Past a number of
    /// cancellations it stops looking, and answers that this may be never.
    pub fn last_maturity_ever(&self, storage: &dyn Storage) -> u64 {
        let mut last = self.last_maturity();
        let cancellations = store::scan(storage, &keys::cancellations(self.community), None, Order::Ascending);
        for (seen, (id, _)) in cancellations.enumerate() {
            if seen == limits::PENDING_AUTHORITIES {
                return u64::MAX;
            }
            let sums = keys::running_sums(self.community, store::take_num(&mut &id[..]));
            last = last.max(store::read_latest::<(u64, PowerChange)>(storage, &sums, u64::MAX).map_or(0, |it| it.0));
        }
        last
    }

    fn last_maturity(&self) -> u64 {
        self.pending.iter().map(|changes| changes.until).max().unwrap_or(0)
    }

    /// When the first of an authority's pending changes matures, even if it was withdrawn.
    pub fn next_maturity(&self, storage: &dyn Storage, authority: &str, now: u64) -> Option<u64> {
        let sums = keys::running_sums(self.community, self.live(now).find(|it| it.authority == authority)?.id);
        let (key, _) = store::scan(storage, &sums, Some(&sums.clone().num(now + 1)), Order::Ascending).next()?;
        Some(store::take_num(&mut &key[..]))
    }

    /// The authority of a change, unless the change was cancelled or all of that authority's have long matured.
    pub fn authority_of(&self, pending: &Pending) -> Option<&str> {
        self.pending.iter().find(|changes| changes.id == pending.changes).map(|changes| changes.authority.as_str())
    }

    fn live(&self, now: u64) -> impl Iterator<Item = &PendingChanges> {
        self.pending.iter().filter(move |changes| changes.until > now)
    }

    fn overlaps_of(&self, bans: &Progress, now: u64) -> impl Iterator<Item = &Overlap> {
        let id = bans.changes.id;
        self.overlaps.iter().filter(move |overlap| overlap.bans == id && overlap.until > now)
    }

    fn progress(&self, storage: &dyn Storage, now: u64) -> Vec<Progress<'_>> {
        self.live(now).map(|changes| self.progress_of(storage, changes, now)).collect()
    }

    fn progress_of<'a>(&self, storage: &dyn Storage, changes: &'a PendingChanges, now: u64) -> Progress<'a> {
        let mark = store::read_latest(storage, &keys::running_sums(self.community, changes.id), now);
        let (matured_slots, matured): (u64, PowerChange) = mark.map(|(_, mark)| mark).unwrap_or_default();
        let mut pending = changes.sum - matured;
        if changes.has_withdrawals {
            pending = pending - self.withdrawals(changes.id).sum(storage, matured_slots..changes.slots, None);
        }
        Progress { changes, matured_slots, pending }
    }

    fn total_with(&self, storage: &dyn Storage, all: &[Progress], now: u64) -> u64 {
        all.iter().fold(self.eventual, |total, each| total - self.still_to_come(storage, each, now)) as u64
    }

    /// By how much one authority changes the total between now and the end of what it has pending.
    fn still_to_come(&self, storage: &dyn Storage, bans: &Progress, now: u64) -> i64 {
        self.overlaps_of(bans, now).fold(bans.pending.net(), |change, overlap| {
            change - self.banned_grants(storage, overlap, bans, overlap.cancelled_from).net()
        })
    }

    /// The sum of the grants, in slots before `before`, to members whose ban is still pending.
    fn banned_grants(
        &self,
        storage: &dyn Storage,
        overlap: &Overlap,
        bans: &Progress,
        before: Option<u64>,
    ) -> PowerChange {
        let sums = self.overlap_sums(overlap.bans, overlap.grants);
        let from = |slot| sums.sum(storage, bans.matured_slots..bans.changes.slots, Some(slot..overlap.end));
        match before {
            Some(slot) if slot <= overlap.first => PowerChange::default(),
            Some(slot) => from(top_start(overlap.first)) - from(slot),
            None => from(top_start(overlap.first)),
        }
    }

    pub(super) fn schedule(
        &mut self,
        storage: &mut dyn Storage,
        delay: &Delay,
        change: PowerChange,
    ) -> Result<Pending> {
        self.pending.retain(|changes| changes.until > delay.now);
        self.overlaps.retain(|overlap| overlap.until > delay.now);
        // After the delay was shortened, a new change still waits for the ones before it.
        let matures_at = self.last_maturity().max(delay.now + delay.period);
        let index = match self.pending.iter().position(|changes| changes.authority == delay.authority) {
            Some(index) => index,
            None => self.add_authority(delay.authority)?,
        };
        let changes = &mut self.pending[index];
        changes.slots += u64::from(changes.until != matures_at);
        changes.until = matures_at;
        changes.sum = changes.sum + change;
        let key = keys::running_sums(self.community, changes.id).num(matures_at);
        store::save(storage, &key, &(changes.slots, changes.sum));
        self.eventual += change.net();
        Ok(Pending { changes: changes.id, slot: changes.slots - 1, matures_at })
    }

    fn add_authority(&mut self, authority: &str) -> Result<usize> {
        check_limit("authorities with changes pending", self.pending.len() + 1, limits::PENDING_AUTHORITIES)?;
        self.last_id += 1;
        let (id, authority, sum) = (self.last_id, authority.to_owned(), PowerChange::default());
        self.pending.push(PendingChanges { id, authority, until: 0, slots: 0, sum, has_withdrawals: false });
        Ok(self.pending.len() - 1)
    }

    pub(super) fn withdraw(&mut self, storage: &mut dyn Storage, pending: &Pending, change: PowerChange) {
        self.pending.iter_mut().filter(|it| it.id == pending.changes).for_each(|it| it.has_withdrawals = true);
        self.eventual -= change.net();
        self.withdrawals(pending.changes).add(storage, pending.slot, None, change);
    }

    /// Notes that `ban` will take away the `change` of `grant`; a negative change takes the note back.
    pub(super) fn overlap(
        &mut self,
        storage: &mut dyn Storage,
        ban: &Pending,
        grant: &Pending,
        change: PowerChange,
    ) -> Result<()> {
        let (bans, grants, until, first, end) =
            (ban.changes, grant.changes, ban.matures_at, grant.slot, grant.slot + 1);
        match self.overlaps.iter_mut().find(|it| (it.bans, it.grants) == (bans, grants)) {
            Some(it) => (it.until, it.first, it.end) = (it.until.max(until), it.first.min(first), it.end.max(end)),
            None => self.overlaps.push(Overlap { bans, grants, until, first, end, cancelled_from: None }),
        }
        let what = "pairs of authorities with a ban pending on each other's grants";
        check_limit(what, self.overlaps.len(), limits::PENDING_OVERLAPS)?;
        self.eventual -= change.net();
        self.overlap_sums(bans, grants).add(storage, ban.slot, Some(grant.slot), change);
        Ok(())
    }

    fn withdrawals(&self, changes: u64) -> RangeSums {
        RangeSums(keys::withdrawals(self.community, changes))
    }

    fn overlap_sums(&self, bans: u64, grants: u64) -> RangeSums {
        RangeSums(keys::overlap(self.community, bans, grants))
    }
}
