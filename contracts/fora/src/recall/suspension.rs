//! Who is suspended, and what ends a suspension.

use cosmwasm_std::{Event, Storage};
use fora_common::store;

use crate::{
    charter::Charter,
    error::{refuse, Result},
    keys,
    rules::recall::FailedRecalls,
    state::{
        community::Community,
        proposal::{Phase, Proposal},
        recall::{Accusation, AuthorityRecord, Deadline, Suspension},
    },
};

/// The recall that keeps a DID from acting through any service: one that has passed, or one that is ahead.
pub fn suspended_by(storage: &dyn Storage, community: &Community, did: &str, now: u64) -> Option<u64> {
    let suspends = |(id, accusation): &(u64, Accusation)| {
        if accusation.passed {
            return true;
        }
        let poll = Proposal::known(storage, community, *id).state.poll();
        poll.is_ahead()
            && !community.charter.has_passed_on(&accusation.authority, did)
            && poll.tally.yes > failed_recalls(storage, community, did).bar(now)
    };
    Accusation::against(storage, community, did).into_iter().find(suspends).map(|(id, _)| id)
}

pub fn failed_recalls(storage: &dyn Storage, community: &Community, holder: &str) -> FailedRecalls {
    store::read(storage, &keys::failed_recalls(community.number, holder)).unwrap_or_default()
}

/// Ends the suspension of a holder whom an ordinary vote keeps. There is no event if a recall has left none.
pub fn confirm(
    storage: &mut dyn Storage,
    community: &Community,
    authority: &str,
    holder: &str,
    proposal: u64,
) -> Result<Vec<Event>> {
    let record = AuthorityRecord::load(storage, community, authority);
    match record.suspension.as_ref().filter(|suspension| suspension.holder == holder) {
        Some(suspension) if proposal <= suspension.last_proposal => refuse!(
            WrongStatus,
            "proposal {proposal} opened before recall {} ended, so it cannot end the suspension of {holder}",
            suspension.recall
        ),
        Some(_) => Ok(end(storage, community, authority, record)),
        None => Ok(vec![]),
    }
}

/// Ends the suspensions that a change of the charter has overtaken: where a seat got another holder, and
/// where a vote that opened after the recall gives a new role to someone who no longer has the recalled one.
pub fn follow_appointments(
    storage: &mut dyn Storage,
    community: &Community,
    previous: &Charter,
    proposal: u64,
) -> Vec<Event> {
    let (charter, mut events) = (&community.charter, vec![]);
    if !community.has_had_recalls() {
        return events;
    }
    let mut appointed: Vec<&str> = charter.new_plain_officers(previous);
    for seat in charter.seats.iter().filter(|seat| seat.since == charter.revision) {
        appointed.push(&seat.holder);
        let record = AuthorityRecord::load(storage, community, &seat.id);
        if record.suspension.as_ref().is_some_and(|suspension| suspension.holder != seat.holder) {
            events.extend(end(storage, community, &seat.id, record));
        }
    }
    for holder in appointed {
        for (_, Accusation { authority, .. }) in Accusation::against(storage, community, holder) {
            let record = AuthorityRecord::load(storage, community, &authority);
            let is_earlier =
                record.suspension.as_ref().is_some_and(|it| it.holder == holder && it.last_proposal < proposal);
            if is_earlier && !previous.officers().contains(&authority.as_str()) {
                events.extend(end(storage, community, &authority, record));
            }
        }
    }
    events
}

/// Ends the suspension that an authority's record holds, and stores the record.
pub fn end(
    storage: &mut dyn Storage,
    community: &Community,
    authority: &str,
    mut record: AuthorityRecord,
) -> Vec<Event> {
    let Some(Suspension { holder, .. }) = &record.suspension else { return vec![] };
    let mut events = vec![community.event("suspension_ended", &[("authority", authority), ("holder", holder)])];
    events.extend(drop_suspension(storage, community, &mut record));
    record.save(storage, community, authority);
    events
}

/// Takes the suspension out of a record. A reinstatement that is open about it has nothing left to decide,
/// and must not block one about a later suspension, so it ends, with the event that is returned.
pub fn drop_suspension(
    storage: &mut dyn Storage,
    community: &Community,
    record: &mut AuthorityRecord,
) -> Option<Event> {
    let suspension = record.suspension.take()?;
    store::remove(storage, &Accusation::key(community, &suspension.holder, suspension.recall));
    let mut proposal = Proposal::known(storage, community, record.reinstatement.take()?);
    proposal.state.phase = Phase::Withdrawn;
    proposal.save(storage, community);
    Deadline { ends_at: proposal.state.ends_at(0), proposal: proposal.id }.remove(storage, community.number);
    Some(community.proposal_event("proposal_withdrawn", proposal.id, &[]))
}
