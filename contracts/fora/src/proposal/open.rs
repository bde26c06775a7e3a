//! Opening a proposal: who decides it, under which rule, and whether it could be executed at all.

use cosmwasm_std::{Event, Response, Storage};
use fora_common::store;
use fora_community::{limits, Action, Choice, ProposalStatus, Propose, Tally};
use fora_did::id;

use super::{ballot, decide, status};
use crate::{
    charter::{Entity, MEMBERS},
    enact,
    error::{check_limit, refuse, Result},
    keys,
    overlay::StorageOverlay,
    party,
    rules::tally::Rule,
    runtime::Runtime,
    state::{
        community::Community,
        feed, member,
        proposal::{Ballot, Phase, Proposal, ProposalContent, ProposalState},
        roll::Roll,
    },
};

/// A proposal that has its entity, and is not stored yet.
pub struct NewProposal {
    pub proposal: Proposal,
    pub content: ProposalContent,
    actions: Vec<Action>,
    /// The proposer's yes.
    pub ballot: Ballot,
}

/// Checks a proposal's form, and finds its entity. `message.proposer` is a DID for which the sender acts.
pub fn prepare(storage: &dyn Storage, community: &Community, message: Propose, now: u64) -> Result<NewProposal> {
    let Propose { proposer, entity, title, description, mut actions, .. } = message;
    if actions.is_empty() {
        refuse!(InvalidAction, "a proposal needs at least one action");
    }
    check_limit("actions in a proposal", actions.len(), limits::ACTIONS)?;
    check_texts(title.as_deref(), description.as_deref())?;
    for action in &mut actions {
        respell(community, action)?;
    }
    let mut content = ProposalContent { title, description, ..ProposalContent::new(proposer, &actions) };
    check_limit("bytes in a proposal's actions", content.actions.len(), limits::ACTIONS_BYTES)?;

    let entity = entity.map(|entity| party::reference(community, &entity)).transpose()?;
    let (state, ballot) = choose_entity(storage, community, entity.as_deref(), &content.proposer, &actions, now)?;
    content.seat = ballot.seat.as_ref().map(|(seat, _)| seat.clone()).filter(|seat| *seat != state.entity);
    Ok(NewProposal { proposal: Proposal::next(storage, community, state), content, actions, ballot })
}

/// Stores a proposal with its proposer's yes, and executes it if that decides it.
pub fn propose(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    community: &Community,
    new: NewProposal,
) -> Result<Response> {
    let (NewProposal { mut proposal, content, actions, ballot }, now) = (new, runtime.now());
    proposal.save_content(storage, community, &content, &actions.iter().filter_map(subject).collect::<Vec<_>>());
    let opened = opened(community, &proposal, &content);
    ballot::cast(storage, community, &mut proposal, &content.proposer, &ballot, None, now);

    // It runs now even if it has yet to pass, so that nobody votes on what could not be executed.
    let mut overlay = StorageOverlay::new(storage);
    let effects = enact::enact(&mut overlay, runtime, community, &decide::decision(&proposal, &content, &actions))?;
    let writes = overlay.finish();

    let mut response = match proposal.state.phase {
        Phase::Passed(_) if enact::may_fail_elsewhere(&actions) => {
            decide::execute_apart(storage, runtime, community, &proposal)?
        }
        Phase::Passed(_) => {
            writes.apply(storage);
            decide::executed(storage, runtime, community, proposal, effects)
        }
        _ => {
            count_as_open(storage, community, &content.proposer, proposal.id, now)?;
            proposal.save(storage, community);
            decide::outcome(Response::new(), community, &proposal)
        }
    };
    response.events.insert(0, opened);
    Ok(response)
}

pub fn opened(community: &Community, proposal: &Proposal, content: &ProposalContent) -> Event {
    let attributes = [("entity", proposal.state.entity.as_str()), ("proposer", &content.proposer)];
    community.proposal_event("proposal_opened", proposal.id, &attributes)
}

pub fn check_texts(title: Option<&str>, description: Option<&str>) -> Result<()> {
    check_limit("bytes in a title", title.map_or(0, str::len), limits::TITLE_BYTES)?;
    check_limit("bytes in a description", description.map_or(0, str::len), limits::DESCRIPTION_BYTES)
}

/// Gives the DIDs and ids in an action the one spelling under which they are stored and shown.
fn respell(community: &Community, action: &mut Action) -> Result<()> {
    let did = match action {
        Action::Admit { member, .. }
        | Action::Update { member, .. }
        | Action::Revoke { member }
        | Action::Ban { member }
        | Action::Unban { member } => member,
        Action::ReplaceHolder { seat, holder, .. } => {
            *seat = party::reference(community, seat)?;
            holder
        }
        Action::CancelPending { authority } => return party::reference(community, authority).map(|id| *authority = id),
        _ => return Ok(()),
    };
    id::check_did(did)?;
    *did = party::spelling(did);
    Ok(())
}

fn subject(action: &Action) -> Option<&str> {
    match action {
        Action::ReplaceHolder { holder, .. } => Some(holder),
        other => other.member(),
    }
}

/// The proposal to the first entity that may take the actions and in which the proposer votes, with
/// the proposer's ballot.
fn choose_entity(
    storage: &dyn Storage,
    community: &Community,
    wanted: Option<&str>,
    proposer: &str,
    actions: &[Action],
    now: u64,
) -> Result<(ProposalState, Ballot)> {
    let mut candidates = community.charter.deciders_of_all(actions);
    let what =
        if actions.iter().all(|it| it.name() == actions[0].name()) { actions[0].name() } else { "these actions" };
    if let Some(wanted) = wanted {
        if !candidates.contains(&wanted) {
            refuse!(Unauthorized, "{what} is for {} to decide, not {wanted}", candidates.join(" or "));
        }
        candidates = vec![wanted];
    }
    for entity in &candidates {
        let state = new_state(storage, community, entity, actions, now);
        if let Some(ballot) = ballot::of(storage, community, &state, proposer, Choice::Yes, now)? {
            return Ok((state, ballot));
        }
    }
    refuse!(Unauthorized, "{proposer} has no vote in {}, so cannot propose {what}", candidates.join(" or "))
}

fn new_state(
    storage: &dyn Storage,
    community: &Community,
    entity: &str,
    actions: &[Action],
    now: u64,
) -> ProposalState {
    let (charter, voting) = (&community.charter, &community.charter.voting);
    let needed = match charter.entity(entity) {
        Some(Entity::Multisig(multisig)) => multisig.threshold,
        Some(Entity::Members) => {
            let (participation, yes, second) = (voting.participation, voting.yes, voting.second_participation);
            let mut state = members_vote(storage, community, Rule::Power { participation, yes, second }, now);
            state.excused = replaced_holder(community, actions).map(String::from);
            let (snapshot, holder) = (state.snapshot(), state.excused.as_ref());
            if let (Some(tally), Some(holder)) = (&mut state.tally, holder) {
                tally.excused = member::voting_power(storage, community.number, holder, snapshot);
            }
            return state;
        }
        _ => 1,
    };
    ProposalState::new(entity, now, voting.period, Rule::Seats(needed), charter.revision)
}

/// A vote of the members, by the power that each has now.
pub fn members_vote(storage: &dyn Storage, community: &Community, rule: Rule, now: u64) -> ProposalState {
    let basis = feed::last_cursor(storage, community.number);
    let total = Roll::load(storage, community.number).ledger.total(storage, now);
    let mut state = ProposalState::new(MEMBERS, now, community.charter.voting.period, rule, basis);
    state.tally = Some(Tally { total, ..Tally::default() });
    state
}

/// The holder whom these actions replace, in one seat or several, if they do nothing else.
fn replaced_holder<'a>(community: &'a Community, actions: &[Action]) -> Option<&'a str> {
    let holder = |action: &Action| match action {
        Action::ReplaceHolder { seat, holder, malice } => {
            // Staying away must not help a suspended holder to be confirmed.
            community.charter.seat(seat).map(|seat| seat.holder.as_str()).filter(|sitting| *malice || sitting != holder)
        }
        _ => None,
    };
    holder(&actions[0]).filter(|first| actions.iter().all(|action| holder(action) == Some(first)))
}

fn count_as_open(storage: &mut dyn Storage, community: &Community, proposer: &str, id: u64, now: u64) -> Result<()> {
    let key = keys::open_proposals(community.number, proposer);
    let mut open = vec![id];
    for earlier in store::read::<Vec<u64>>(storage, &key).unwrap_or_default() {
        let proposal = Proposal::known(storage, community, earlier);
        if status::for_voters(storage, community, &proposal, now).status == ProposalStatus::Open {
            open.push(earlier);
        }
    }
    let (count, limit) = (open.len(), limits::OPEN_PROPOSALS);
    if count > limit {
        refuse!(TooManyProposals, "{count} open proposals of one proposer, and the limit is {limit}");
    }
    store::save(storage, &key, &open);
    Ok(())
}
