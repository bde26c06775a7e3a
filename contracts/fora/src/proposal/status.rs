//! Where a proposal stands at a given time. What time, a change of seats or a recall does to it is
//! never stored.

use cosmwasm_std::{Order, Storage};
use fora_common::store;
use fora_community::{ProposalStatus, Rejection, Tally};

use crate::{
    charter::{Seat, MEMBERS},
    error::{refuse, Result},
    keys,
    recall::suspension::suspended_by,
    rules::tally::{self, Rule, Verdict},
    state::{
        community::Community,
        proposal::{Ballot, Phase, Proposal, ProposalState},
        recall::PassedRecall,
    },
};

#[derive(Clone, Copy)]
pub struct Status {
    pub status: ProposalStatus,
    pub rejection: Option<Rejection>,
    pub executable_until: u64,
    /// The recall that ended it.
    pub ended_by: Option<u64>,
}

/// A tally, and the voters whose ballots are not in it.
pub struct Count {
    pub tally: Tally,
    pub lapsed: Vec<String>,
}

/// The seats that can vote on a proposal now.
pub fn seats<'a>(community: &'a Community, state: &'a ProposalState) -> Vec<&'a Seat> {
    community.charter.entity(&state.entity).map_or(vec![], |entity| community.charter.seats_of(entity, state.basis))
}

/// Whether recalls bear on a proposal. They spare what is done through `authentication`, or as a member.
pub fn is_through_service(community: &Community, state: &ProposalState) -> bool {
    state.entity != MEMBERS && !community.charter.is_sovereign(&state.entity)
}

/// Counts the ballots of the seats as they are held now.
pub fn count_seats(storage: &dyn Storage, community: &Community, proposal: &Proposal, now: u64) -> Count {
    let (seats, through_service) = (seats(community, &proposal.state), is_through_service(community, &proposal.state));
    // A DID that is an entity by itself has no seat, and one vote.
    let total = if proposal.state.entity.starts_with('#') { seats.len() as u64 } else { 1 };
    let mut count = Count { tally: Tally { total, ..Tally::default() }, lapsed: vec![] };
    for (voter, ballot) in store::scan(storage, &keys::ballots(community.number, proposal.id), None, Order::Ascending) {
        let (voter, Ballot { choice, seat, .. }) = (store::own_text(voter), store::own(&ballot));
        let is_held = seat.is_none_or(|(id, since)| seats.iter().any(|seat| seat.id == id && seat.since == since));
        if is_held && !(through_service && suspended_by(storage, community, &voter, now).is_some()) {
            *tally::column(&mut count.tally, choice) += 1;
        } else {
            count.lapsed.push(voter);
        }
    }
    count
}

pub fn count(storage: &dyn Storage, community: &Community, proposal: &Proposal, now: u64) -> Count {
    match proposal.state.tally {
        Some(tally) => Count { tally, lapsed: proposal.state.lapsed.clone().unwrap_or_default() },
        None => count_seats(storage, community, proposal, now),
    }
}

/// Stores a count for good, so that later changes of seats leave it as it is.
pub fn freeze(state: &mut ProposalState, count: Count) {
    (state.tally, state.lapsed) = (Some(count.tally), Some(count.lapsed).filter(|lapsed| !lapsed.is_empty()));
}

pub fn of(storage: &dyn Storage, community: &Community, proposal: &Proposal, now: u64) -> Status {
    let status = for_voters(storage, community, proposal, now);
    // Seats decide by a ballot, so only the end of a suspension can leave enough approvals with no decision.
    let may_have_passed =
        status.status == ProposalStatus::Open && proposal.state.tally.is_none() && community.has_had_recalls();
    if may_have_passed && proposal.state.rule.so_far(&count(storage, community, proposal, now).tally) == Verdict::Passed
    {
        return Status { status: ProposalStatus::Passed, executable_until: proposal.state.ends_at(now), ..status };
    }
    status
}

/// The status, short of counting the seats of a proposal that still takes votes.
pub fn for_voters(storage: &dyn Storage, community: &Community, proposal: &Proposal, now: u64) -> Status {
    let (state, now) = (&proposal.state, community.deleted_at.unwrap_or(now));
    let status = by_votes(storage, community, proposal, now);
    let is_closed = matches!(state.phase, Phase::Executed(_) | Phase::VotedDown | Phase::Withdrawn);
    if is_closed || state.entity == MEMBERS {
        return after_deletion(community, status);
    }
    // Only a proposal that was open or passed when the recall ended is ended by it.
    let was_live = |recall: &PassedRecall| match state.phase {
        Phase::Voting => recall.ended_at < state.ends_at(now),
        _ => recall.ended_at < status.executable_until,
    };
    match recall_since(storage, community, proposal).filter(was_live) {
        Some(recall) => Status { ended_by: Some(recall.id), ..rejected(status, Rejection::Withdrawn) },
        None => after_deletion(community, status),
    }
}

/// The first recall of a proposal's authority that passed after it opened.
fn recall_since(storage: &dyn Storage, community: &Community, proposal: &Proposal) -> Option<PassedRecall> {
    if !community.has_recalled_since(proposal.id) || !is_through_service(community, &proposal.state) {
        return None;
    }
    let content = proposal.content(storage, community);
    let authority = content.authority(&proposal.state);
    PassedRecall::after_proposal(storage, community, authority, proposal.state.opened_at, proposal.id)
}

fn by_votes(storage: &dyn Storage, community: &Community, proposal: &Proposal, now: u64) -> Status {
    let state = &proposal.state;
    let ends_at = state.ends_at(now);
    let executable_until = if state.rule.is_recall() { ends_at } else { ends_at + state.period };
    let open = Status { status: ProposalStatus::Open, rejection: None, executable_until, ended_by: None };
    let verdict = match (&state.phase, state.rule) {
        (Phase::Executed(_), _) => return Status { status: ProposalStatus::Executed, ..open },
        (Phase::Withdrawn, _) => Verdict::Rejected(Rejection::Withdrawn),
        (Phase::VotedDown, _) => Verdict::Rejected(Rejection::VotedDown),
        (Phase::Passed(_), _) => Verdict::Passed,
        // The end of a suspension must not bring back a proposal whose time has ended.
        (Phase::Voting, Rule::Seats(_)) if now >= ends_at => {
            match state.rule.at_end(&count(storage, community, proposal, now).tally, 0) {
                Verdict::Passed => Verdict::Rejected(Rejection::Expired),
                verdict => verdict,
            }
        }
        (Phase::Voting, _) => state.poll().verdict(now),
    };
    match verdict {
        Verdict::Rejected(why) => rejected(open, why),
        Verdict::Passed if now >= executable_until => rejected(open, Rejection::NotExecuted),
        Verdict::Passed => Status { status: ProposalStatus::Passed, ..open },
        Verdict::Undecided => open,
    }
}

fn after_deletion(community: &Community, status: Status) -> Status {
    match status.status {
        ProposalStatus::Open | ProposalStatus::Passed if community.deleted_at.is_some() => {
            rejected(status, Rejection::CommunityDeleted)
        }
        _ => status,
    }
}

fn rejected(status: Status, why: Rejection) -> Status {
    Status { status: ProposalStatus::Rejected, rejection: Some(why), ..status }
}

impl Status {
    /// Refuses a proposal that has another status.
    pub fn require(self, id: u64, wanted: ProposalStatus) -> Result<()> {
        if self.status == wanted {
            return Ok(());
        }
        let why = match (self.ended_by, self.rejection) {
            (Some(recall), _) => format!(" (ended by recall {recall})"),
            (None, Some(why)) => format!(" ({})", why.name()),
            (None, None) => String::new(),
        };
        refuse!(WrongStatus, "proposal {id} is {}{why}, not {}", self.status.name(), wanted.name())
    }
}
