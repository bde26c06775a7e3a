//! What happens when a recall or a reinstatement ends.

use cosmwasm_std::{Event, Storage};
use fora_common::store;
use fora_community::RecallKind;

use super::suspension;
use crate::{
    keys,
    overlay::StorageOverlay,
    state::{
        community::Community,
        feed,
        proposal::{Phase, Proposal},
        recall::{
            unlist_if_idle, Accusation, AuthorityRecord, Backlog, Deadline, PassedRecall, RecallSubject, Suspension,
        },
        roll::Roll,
    },
};

/// Whether a recall or a reinstatement has ended and is not settled.
pub fn is_due(storage: &dyn Storage, community: &Community, now: u64) -> bool {
    community.has_had_recalls()
        && community.deleted_at.is_none()
        && Deadline::first(storage, community.number).is_some_and(|deadline| deadline.ends_at <= now)
}

/// Settles what is due, for a message. The overlay writes a record once, however many recalls change it.
pub fn before_message(storage: &mut dyn Storage, community: &mut Community, now: u64) -> Vec<Event> {
    if !is_due(storage, community, now) {
        return vec![];
    }
    let mut overlay = StorageOverlay::new(storage);
    let events = settle(&mut overlay, community, now);
    overlay.finish().apply(storage);
    events
}

/// Ends each vote that is due, in order and as of its own end. Nothing has changed the community since
/// then, because every message comes here first.
pub fn settle(storage: &mut dyn Storage, community: &mut Community, now: u64) -> Vec<Event> {
    let due: Vec<_> = Deadline::all(storage, community.number).take_while(|(it, _)| it.ends_at <= now).collect();
    let (mut events, recalled_through) = (vec![], community.recalled_through);
    for (deadline, subject) in due {
        let proposal = Proposal::known(storage, community, deadline.proposal);
        // A recall before it in this list may have ended a reinstatement.
        if proposal.state.phase == Phase::Voting {
            events.extend(end(storage, community, proposal, &subject, deadline.ends_at));
        }
    }
    finish(storage, community, recalled_through);
    events
}

/// Ends a recall or a reinstatement that has a yes from over half of all power.
pub fn pass_early(storage: &mut dyn Storage, community: &mut Community, proposal: Proposal, now: u64) -> Vec<Event> {
    let deadline = Deadline { ends_at: proposal.state.ends_at(now), proposal: proposal.id };
    let (subject, recalled_through) = (deadline.subject(storage, community.number), community.recalled_through);
    let events = end(storage, community, proposal, &subject, now);
    finish(storage, community, recalled_through);
    events
}

fn finish(storage: &mut dyn Storage, community: &Community, was_recalled_through: Option<u64>) {
    if community.recalled_through != was_recalled_through {
        community.save(storage);
    }
    unlist_if_idle(storage, community.number);
}

/// Ends a vote at a time, with the ballots that it has.
fn end(
    storage: &mut dyn Storage,
    community: &mut Community,
    mut proposal: Proposal,
    subject: &RecallSubject,
    at: u64,
) -> Vec<Event> {
    let (id, poll, authority) = (proposal.id, proposal.state.poll(), subject.authority.as_str());
    Deadline { ends_at: poll.ends_at(at), proposal: id }.remove(storage, community.number);

    let passed = poll.is_ahead();
    let name = [subject.kind.name(), if passed { "_passed" } else { "_failed" }].concat();
    let mut events =
        vec![community.proposal_event(&name, id, &[("authority", authority), ("ended_at", &at.to_string())])];
    let mut record = AuthorityRecord::load(storage, community, authority);
    if subject.kind == RecallKind::Recall {
        record.recall = None;
        if passed {
            events.extend(uphold(storage, community, &proposal, subject, &mut record, at));
        } else if let Some(holder) = &subject.holder {
            dismiss(storage, community, &proposal, holder, at);
        }
        record.save(storage, community, authority);
    } else {
        record.reinstatement = None;
        if passed {
            feed::append(storage, community.number, id);
            events.extend(suspension::end(storage, community, authority, record));
        } else {
            record.save(storage, community, authority);
        }
    }
    // A vote that failed stays as it is stored: its status follows from its tally and the time.
    if passed {
        proposal.state.phase = Phase::Executed(at);
        proposal.save(storage, community);
        events.push(community.proposal_event("proposal_executed", id, &[]));
    }
    events
}

fn uphold(
    storage: &mut dyn Storage,
    community: &mut Community,
    proposal: &Proposal,
    subject: &RecallSubject,
    record: &mut AuthorityRecord,
    at: u64,
) -> Option<Event> {
    let last_proposal = Proposal::latest(storage, community).map_or(0, |latest| latest.id).max(proposal.id);
    community.recalled_through = Some(last_proposal);

    let (number, charter, id, authority) = (community.number, &community.charter, proposal.id, &subject.authority);
    let mut roll = Roll::load(storage, number);
    roll.ledger.cancel(storage, authority, at);
    roll.save(storage, number);

    let change = feed::append(storage, number, id);
    let recall = PassedRecall { id, ended_at: at, change, last_proposal, delay: charter.voting.delay };
    recall.save(storage, community, authority);
    let backlog = Backlog { recall: id, cursor: change - 1, back_to: at.saturating_sub(charter.longest_delay(at)) };
    store::save(storage, &keys::backlog(number).num(change), &backlog);

    let holder = subject.holder.as_ref()?;
    let key = Accusation::key(community, holder, id);
    if charter.has_passed_on(authority, holder) {
        store::remove(storage, &key);
        return None;
    }
    // The larger yes counts, or the holder's friends could make a reinstatement easy with a small second recall.
    let earlier = record.suspension.as_ref().filter(|earlier| earlier.holder == *holder);
    let yes = proposal.state.poll().tally.yes.max(earlier.map_or(0, |earlier| earlier.yes));
    let withdrawn = suspension::drop_suspension(storage, community, record);
    record.suspension = Some(Suspension { holder: holder.clone(), recall: id, yes, last_proposal });
    store::save(storage, &key, &Accusation { authority: authority.clone(), passed: true });
    withdrawn
}

fn dismiss(storage: &mut dyn Storage, community: &Community, proposal: &Proposal, holder: &str, at: u64) {
    store::remove(storage, &Accusation::key(community, holder, proposal.id));
    let no = proposal.state.poll().tally.no;
    if no > 0 {
        let mut failed = suspension::failed_recalls(storage, community, holder);
        failed.add(at, community.charter.voting.delay, no);
        store::save(storage, &keys::failed_recalls(community.number, holder), &failed);
    }
}
