//! Voting on a proposal, and what follows once it is decided.

use cosmwasm_std::{Response, Storage, SubMsg};
use fora_common::{json, store};
use fora_community::{Choice, Outcome, ProposalStatus};

use super::{ballot, status};
use crate::{
    enact::{self, Decision},
    error::{refuse, Result},
    overlay::StorageOverlay,
    party::Actor,
    recall::{catch_up, settle},
    rules::tally::Rule,
    runtime::Runtime,
    state::{
        community::Community,
        proposal::{Phase, Proposal, ProposalContent},
    },
};

/// The id of the reply to an execution that failed in another contract.
pub const EXECUTION_FAILED: u64 = 1;

/// `voter` is a DID for which the sender acts.
pub fn vote(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    community: &mut Community,
    id: u64,
    voter: &str,
    choice: Choice,
) -> Result<Response> {
    let (mut proposal, now) = (Proposal::load(storage, community, id)?, runtime.now());
    let previous = proposal.ballot(storage, community, voter).map(|ballot| ballot.choice);
    let ballot = ballot::for_vote(storage, community, &proposal, voter, (previous, choice), now)?;
    if previous == Some(choice) {
        return Ok(outcome(Response::new(), community, &proposal));
    }
    let ends_at = proposal.state.ends_at(now);
    ballot::cast(storage, community, &mut proposal, voter, &ballot, previous, now);

    let mut events = vec![community.proposal_event("vote_cast", id, &[("voter", voter), ("choice", choice.name())])];
    if proposal.state.ends_at(now) > ends_at {
        let ends_at = proposal.state.ends_at(now).to_string();
        events.push(community.proposal_event("proposal_extended", id, &[("ends_at", &ends_at)]));
    }
    let mut response = after_ballot(storage, runtime, community, proposal)?;
    events.append(&mut response.events);
    response.events = events;
    Ok(response)
}

/// Stores a proposal that has just got a ballot, and carries it out if that has passed it.
pub fn after_ballot(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    community: &mut Community,
    proposal: Proposal,
) -> Result<Response> {
    if proposal.state.phase != Phase::Passed(None) {
        // Until seats decide, their ballots are all that changes.
        if proposal.state.tally.is_some() {
            proposal.save(storage, community);
        }
        return Ok(outcome(Response::new(), community, &proposal));
    }
    if proposal.state.rule.is_recall() {
        let mut response = answer(Response::new(), proposal.id, ProposalStatus::Executed, None);
        response.events = settle::pass_early(storage, community, proposal, runtime.now());
        return Ok(response);
    }
    execute_or_keep(storage, runtime, community, proposal)
}

/// Executes a proposal that a vote has just decided. A failure keeps the vote.
fn execute_or_keep(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    community: &Community,
    proposal: Proposal,
) -> Result<Response> {
    let content = proposal.content(storage, community);
    let actions = content.actions();
    if enact::may_fail_elsewhere(&actions) {
        return execute_apart(storage, runtime, community, &proposal);
    }
    let mut overlay = StorageOverlay::new(storage);
    match enact::enact(&mut overlay, runtime, community, &decision(&proposal, &content, &actions)) {
        Ok(effects) => {
            overlay.finish().apply(storage);
            Ok(executed(storage, runtime, community, proposal, effects))
        }
        Err(cause) => Ok(failed(storage, community, proposal, cause.into_text())),
    }
}

pub fn decision<'a>(
    proposal: &'a Proposal,
    content: &'a ProposalContent,
    actions: &'a [fora_community::Action],
) -> Decision<'a> {
    let state = &proposal.state;
    Decision { proposal: proposal.id, entity: &state.entity, authority: content.authority(state), actions }
}

/// Has the contract send itself `execute`, so that the chain takes back all of it if any part fails.
pub fn execute_apart(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    community: &Community,
    proposal: &Proposal,
) -> Result<Response> {
    proposal.save(storage, community);
    let message = serde_json::json!({"execute": {"community": community.did, "proposal": proposal.id}});
    let call = SubMsg::reply_on_error(json::execute(&runtime.env.contract.address, &message)?, EXECUTION_FAILED);
    let call = call.with_payload(store::encode(&(&community.did, proposal.id)));
    // The reply to a failure replaces this answer.
    Ok(answer(Response::new().add_submessage(call), proposal.id, ProposalStatus::Executed, None))
}

/// Takes the reply [`EXECUTION_FAILED`].
pub fn note_failure(storage: &mut dyn Storage, payload: &[u8], cause: String) -> Result<Response> {
    let (did, id): (String, u64) = store::own(payload);
    let community = Community::load(storage, &did)?;
    let proposal = Proposal::load(storage, &community, id)?;
    Ok(failed(storage, &community, proposal, cause))
}

pub fn execute(storage: &mut dyn Storage, runtime: &Runtime, community: &Community, id: u64) -> Result<Response> {
    let (mut proposal, now) = (Proposal::load(storage, community, id)?, runtime.now());
    if proposal.state.rule.is_recall() && matches!(proposal.state.phase, Phase::Executed(_)) {
        return Ok(answer(catch_up::step(storage, runtime, community)?, id, ProposalStatus::Executed, None));
    }
    status::of(storage, community, &proposal, now).require(id, ProposalStatus::Passed)?;
    if let Rule::Seats(needed) = proposal.state.rule {
        let count = status::count_seats(storage, community, &proposal, now);
        if count.tally.yes < needed {
            refuse!(
                Unauthorized,
                "an approval of proposal {id} lapsed when its seat changed hands, or its holder was suspended"
            );
        }
        if proposal.state.tally.is_none() {
            status::freeze(&mut proposal.state, count);
        }
    }
    let content = proposal.content(storage, community);
    let effects = enact::enact(storage, runtime, community, &decision(&proposal, &content, &content.actions()))?;
    Ok(executed(storage, runtime, community, proposal, effects))
}

pub fn withdraw(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    actor: &Actor,
    community: &Community,
    id: u64,
) -> Result<Response> {
    let (mut proposal, now) = (Proposal::load(storage, community, id)?, runtime.now());
    let content = proposal.content(storage, community);
    actor.acts_for(storage, runtime, community, &content.proposer)?;
    if let Some(subject) = content.recall {
        refuse!(WrongStatus, "proposal {id} is a {}, which cannot be withdrawn; change your vote", subject.kind.name());
    }
    status::of(storage, community, &proposal, now).require(id, ProposalStatus::Open)?;
    let count = status::count(storage, community, &proposal, now);
    proposal.state.close(Phase::Withdrawn, now);
    status::freeze(&mut proposal.state, count);
    proposal.save(storage, community);
    Ok(outcome(Response::new(), community, &proposal))
}

pub fn executed(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    community: &Community,
    mut proposal: Proposal,
    effects: Response,
) -> Response {
    proposal.state.close(Phase::Executed(runtime.now()), runtime.now());
    proposal.save(storage, community);
    outcome(effects, community, &proposal)
}

fn failed(storage: &mut dyn Storage, community: &Community, mut proposal: Proposal, cause: String) -> Response {
    proposal.state.phase = Phase::Passed(Some(cause));
    proposal.save(storage, community);
    outcome(Response::new(), community, &proposal)
}

/// Adds to a response what this message has made of a proposal.
pub fn outcome(mut response: Response, community: &Community, proposal: &Proposal) -> Response {
    let (status, event, error) = match &proposal.state.phase {
        Phase::Voting => (ProposalStatus::Open, None, None),
        Phase::Passed(error) => (ProposalStatus::Passed, Some("execution_failed"), error.as_deref()),
        Phase::Executed(_) => (ProposalStatus::Executed, Some("proposal_executed"), None),
        Phase::VotedDown => (ProposalStatus::Rejected, Some("proposal_rejected"), None),
        Phase::Withdrawn => (ProposalStatus::Rejected, Some("proposal_withdrawn"), None),
    };
    if let Some(name) = event {
        response.events.push(community.proposal_event(
            name,
            proposal.id,
            error.map(|error| ("error", error)).as_slice(),
        ));
    }
    answer(response, proposal.id, status, error)
}

fn answer(response: Response, proposal: u64, status: ProposalStatus, error: Option<&str>) -> Response {
    response.set_data(json::to_vec(&Outcome { proposal, status, error: error.map(String::from) }))
}
