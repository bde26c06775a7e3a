//! What a message would do, found by running the message's own code and keeping nothing.

use cosmwasm_std::Storage;
use fora_community::{Choice, Preview, Propose, Tally, VotePreview};

use crate::{
    error::{Error, Result},
    overlay::StorageOverlay,
    party,
    proposal::{ballot, open, status},
    rules::tally::Verdict,
    runtime::Runtime,
    state::{community::Community, proposal::Proposal, roll::Roll},
};

pub fn proposal(storage: &dyn Storage, runtime: &Runtime, community: &Community, message: Propose) -> Preview {
    let mut preview = Preview {
        deciders: community.charter.deciders_of_all(&message.actions).into_iter().map(String::from).collect(),
        entity: None,
        authority: None,
        threshold: None,
        decided_at_once: false,
        delayed: false,
        budget_left: None,
        error: None,
    };
    preview.error = rehearse(storage, runtime, community, message, &mut preview).err().map(Error::into_text);
    preview
}

/// Fills in as much of a preview as the proposal gets to.
fn rehearse(
    storage: &dyn Storage,
    runtime: &Runtime,
    community: &Community,
    mut message: Propose,
    preview: &mut Preview,
) -> Result<()> {
    let (charter, now) = (&community.charter, runtime.now());
    community.require_active()?;
    message.proposer = party::can_act(storage, runtime, community, &message.proposer)?;
    let new = open::prepare(storage, community, message, now)?;

    let (state, authority) = (&new.proposal.state, new.content.authority(&new.proposal.state));
    let alone = Tally { yes: new.ballot.weight, ..status::count(storage, community, &new.proposal, now).tally };
    (preview.entity, preview.authority) = (Some(state.entity.clone()), Some(authority.into()));
    preview.threshold = Some(state.rule.view());
    preview.decided_at_once = state.rule.so_far(&alone) == Verdict::Passed;
    preview.delayed = !charter.is_sovereign(&state.entity);
    if let Some(budget) = charter.seat(authority).and_then(|seat| seat.budget).filter(|_| preview.delayed) {
        let power = Roll::load(storage, community.number).ledger.summary(storage, now);
        preview.budget_left = Some(budget.of(power.total).saturating_sub(power.pending_gain(authority)));
    }
    open::propose(&mut StorageOverlay::new(storage), runtime, community, new).map(drop)
}

pub fn vote(
    storage: &dyn Storage,
    runtime: &Runtime,
    community: &Community,
    id: u64,
    voter: &str,
) -> Result<VotePreview> {
    fora_did::id::check_did(voter)?;
    let (proposal, voter, now) = (Proposal::load(storage, community, id)?, party::spelling(voter), runtime.now());
    let cast = proposal.ballot(storage, community, &voter);
    let choice = cast.as_ref().map(|ballot| ballot.choice);
    let verdict = community
        .require_active()
        .and_then(|()| party::can_act(storage, runtime, community, &voter))
        .and_then(|_| ballot::for_vote(storage, community, &proposal, &voter, (choice, Choice::Yes), now));
    let ballot = cast.or_else(|| ballot::of(storage, community, &proposal.state, &voter, Choice::Yes, now).ok()?);
    Ok(VotePreview {
        power: ballot.as_ref().map_or(0, |ballot| ballot.weight),
        seat: ballot.and_then(|ballot| ballot.seat).map(|(seat, _)| seat),
        choice,
        error: verdict.err().map(Error::into_text),
    })
}
