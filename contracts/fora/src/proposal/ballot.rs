//! Who has a vote on a proposal, and counting it.

use cosmwasm_std::Storage;
use fora_community::{Choice, ProposalStatus, Tally};

use super::status;
use crate::{
    charter::MEMBERS,
    error::{refuse, Result},
    recall::suspension::suspended_by,
    rules::tally::{self, Verdict},
    state::{
        community::Community,
        member,
        proposal::{Ballot, Phase, Proposal, ProposalState},
        recall::Deadline,
    },
};

/// A DID's ballot on a proposal, if it has a vote there. A suspended holder is refused.
pub fn of(
    storage: &dyn Storage,
    community: &Community,
    state: &ProposalState,
    voter: &str,
    choice: Choice,
    now: u64,
) -> Result<Option<Ballot>> {
    if state.entity == MEMBERS {
        let weight = member::voting_power(storage, community.number, voter, state.snapshot());
        return Ok((weight > 0).then_some(Ballot { choice, weight, seat: None }));
    }
    let seat = status::seats(community, state).into_iter().find(|seat| seat.holder == voter);
    if seat.is_none() && state.entity != voter {
        return Ok(None);
    }
    if status::is_through_service(community, state) {
        if let Some(recall) = suspended_by(storage, community, voter, now) {
            refuse!(
                Suspended,
                "recall {recall} keeps {voter} from acting through any service; a member can still propose to {MEMBERS}"
            );
        }
    }
    Ok(Some(Ballot { choice, weight: 1, seat: seat.map(|seat| (seat.id.clone(), seat.since)) }))
}

/// A DID's ballot on a proposal that is open, unless it cannot vote now. `previous` is its earlier choice.
pub fn for_vote(
    storage: &dyn Storage,
    community: &Community,
    proposal: &Proposal,
    voter: &str,
    (previous, choice): (Option<Choice>, Choice),
    now: u64,
) -> Result<Ballot> {
    let (id, state) = (proposal.id, &proposal.state);
    status::for_voters(storage, community, proposal, now).require(id, ProposalStatus::Open)?;
    if previous.is_some() && !state.rule.is_recall() {
        refuse!(AlreadyVoted, "{voter} has voted on proposal {id}, and a vote is final");
    }
    let Some(ballot) = of(storage, community, state, voter, choice, now)? else {
        let lack = if state.entity == MEMBERS { "had no voting power when it opened" } else { "holds no seat there" };
        refuse!(Unauthorized, "proposal {id} is for {} to decide, and {voter} {lack}", state.entity);
    };
    Ok(ballot)
}

/// Stores a ballot in place of the voter's `previous` one, and counts it. The caller stores the proposal.
pub fn cast(
    storage: &mut dyn Storage,
    community: &Community,
    proposal: &mut Proposal,
    voter: &str,
    ballot: &Ballot,
    previous: Option<Choice>,
    now: u64,
) {
    // Seats are counted before the ballot is stored, which saves reading it back.
    let mut count = status::count(storage, community, proposal, now);
    if proposal.state.tally.is_some() {
        count.tally = count_power(storage, community, proposal, voter, ballot, previous, now);
    } else {
        *tally::column(&mut count.tally, ballot.choice) += ballot.weight;
    }
    proposal.save_ballot(storage, community, voter, ballot);
    let phase = match proposal.state.rule.so_far(&count.tally) {
        Verdict::Undecided => return,
        Verdict::Passed => Phase::Passed(None),
        Verdict::Rejected(_) => Phase::VotedDown,
    };
    proposal.state.close(phase, now);
    status::freeze(&mut proposal.state, count);
}

fn count_power(
    storage: &mut dyn Storage,
    community: &Community,
    proposal: &mut Proposal,
    voter: &str,
    ballot: &Ballot,
    previous: Option<Choice>,
    now: u64,
) -> Tally {
    let mut poll = proposal.state.poll();
    let before = Deadline { ends_at: poll.ends_at(now), proposal: proposal.id };
    poll.cast(now, previous, ballot.choice, ballot.weight);
    if proposal.state.excused.as_deref() == Some(voter) {
        poll.tally.excused = 0;
    }
    proposal.state.set_poll(&poll);
    let after = Deadline { ends_at: poll.ends_at(now), ..before };
    if poll.rule.is_recall() && after != before {
        let subject = before.subject(storage, community.number);
        after.save(storage, community.number, &subject);
        before.remove(storage, community.number);
    }
    poll.tally
}
