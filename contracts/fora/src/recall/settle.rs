//! What happens when a recall or a reinstatement ends.

use cosmwasm_std::{Event, Storage};
use fora_common::{cbor::unreadable, store};
use fora_community::RecallKind;

use super::suspension;
use crate::{
    keys,
    state::{
        community::Community,
        feed,
        proposal::{Phase, Proposal, RecallSubject},
        recall::{unlist_if_idle, Accusation, AuthorityRecord, Backlog, Deadline, PassedRecall, Suspension},
        roll::Roll,
    },
};

/// The first recall or reinstatement whose time has ended and that is not settled.
pub fn due(storage: &dyn Storage, community: &Community, now: u64) -> Option<Deadline> {
    if !community.has_had_recalls() || community.deleted_at.is_some() {
        return None;
    }
    Deadline::first(storage, community.number).filter(|deadline| deadline.ends_at <= now)
}

/// Ends each vote that is due, in order and as of its own end. Nothing has changed the community since
/// then, because every message comes here first.
pub fn settle(storage: &mut dyn Storage, community: &mut Community, now: u64) -> Vec<Event> {
    let mut events = vec![];
    while let Some(deadline) = due(storage, community, now) {
        let mut proposal = Proposal::known(storage, community, deadline.proposal);
        events.extend(end(storage, community, &mut proposal, deadline.ends_at));
    }
    events
}

/// Ends a recall or a reinstatement at a time, with the votes that it has.
pub fn end(storage: &mut dyn Storage, community: &mut Community, proposal: &mut Proposal, at: u64) -> Vec<Event> {
    let subject = proposal.content(storage, community).recall.unwrap_or_else(|| unreadable());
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
            uphold(storage, community, proposal, &subject, &mut record, at);
        } else if let Some(holder) = &subject.holder {
            dismiss(storage, community, proposal, holder, at);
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
    unlist_if_idle(storage, community.number);
    events
}

fn uphold(
    storage: &mut dyn Storage,
    community: &mut Community,
    proposal: &Proposal,
    subject: &RecallSubject,
    record: &mut AuthorityRecord,
    at: u64,
) {
    let last_proposal = Proposal::latest(storage, community).map_or(0, |latest| latest.id).max(proposal.id);
    community.recalled_through = Some(last_proposal);
    community.save(storage);

    let (number, charter, id, authority) = (community.number, &community.charter, proposal.id, &subject.authority);
    let mut roll = Roll::load(storage, number);
    roll.ledger.cancel(storage, authority, at);
    roll.save(storage, number);

    let change = feed::append(storage, number, id);
    let recall = PassedRecall { id, ended_at: at, change, last_proposal, delay: charter.voting.delay };
    recall.save(storage, community, authority);
    let backlog = Backlog { recall: id, cursor: change - 1, back_to: at.saturating_sub(charter.longest_delay()) };
    store::save(storage, &keys::backlog(number).num(change), &backlog);

    let Some(holder) = &subject.holder else { return };
    let key = Accusation::key(community, holder, id);
    if charter.has_passed_on(authority, holder) {
        return store::remove(storage, &key);
    }
    // The larger yes counts, or the holder's friends could make a reinstatement easy with a small second recall.
    let earlier = record.suspension.as_ref().filter(|earlier| earlier.holder == *holder);
    let yes = proposal.state.poll().tally.yes.max(earlier.map_or(0, |earlier| earlier.yes));
    suspension::drop_suspension(storage, community, record);
    record.suspension = Some(Suspension { holder: holder.clone(), recall: id, yes, last_proposal });
    store::save(storage, &key, &Accusation { authority: authority.clone(), passed: true });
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
