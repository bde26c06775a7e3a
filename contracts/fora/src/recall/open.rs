//! Opening a recall or a reinstatement, or joining the one that is open.

use cosmwasm_std::{Response, Storage};
use fora_common::store;
use fora_community::{Action, Choice, RecallKind, RecallMsg};

use crate::{
    charter::{Entity, MEMBERS},
    error::{error, refuse, Result},
    keys, party,
    proposal::{ballot, decide, open as ordinary},
    rules::tally::Rule,
    runtime::Runtime,
    state::{
        community::Community,
        proposal::{Proposal, ProposalContent},
        recall::{Accusation, AuthorityRecord, Deadline, RecallSubject},
        roll::Roll,
    },
};

/// `message.proposer` is a DID for which the sender acts.
pub fn open_or_join(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    community: &mut Community,
    kind: RecallKind,
    message: RecallMsg,
) -> Result<Response> {
    let RecallMsg { proposer, authority, title, description, .. } = message;
    let (authority, now) = (party::reference(community, &authority)?, runtime.now());
    ordinary::check_texts(title.as_deref(), description.as_deref())?;
    let mut record = AuthorityRecord::load(storage, community, &authority);
    if let Some(id) = if kind == RecallKind::Recall { record.recall } else { record.reinstatement } {
        return decide::vote(storage, runtime, community, id, &proposer, Choice::Yes);
    }
    if !community.charter.is_sovereign(MEMBERS) {
        refuse!(
            Unauthorized,
            "there is no {} here, because {MEMBERS} is not in the document's authentication",
            kind.name()
        );
    }
    let (subject, action, to_beat) = match kind {
        RecallKind::Recall => recall_of(storage, community, authority, now)?,
        _ => reinstatement_of(&record, authority)?,
    };

    let rule = Rule::Recall { threshold: community.charter.voting.recall_threshold(), to_beat };
    let mut proposal = Proposal::next(storage, community, ordinary::members_vote(storage, community, rule, now));
    let no_power = || error!(Unauthorized, "{proposer} has no voting power, so cannot open a {}", kind.name());
    let yes = ballot::of(storage, community, &proposal.state, &proposer, Choice::Yes, now)?.ok_or_else(no_power)?;

    let (id, RecallSubject { authority, holder, .. }) = (proposal.id, &subject);
    if kind == RecallKind::Recall {
        record.recall = Some(id);
        if let Some(holder) = holder {
            let accusation = Accusation { authority: authority.clone(), passed: false };
            store::save(storage, &Accusation::key(community, holder, id), &accusation);
        }
    } else {
        record.reinstatement = Some(id);
    }
    record.save(storage, community, authority);
    Deadline { ends_at: proposal.state.ends_at(now), proposal: id }.save(storage, community.number, &subject);
    store::save(storage, &keys::recalling_communities().num(community.number), &community.did);
    if !community.has_had_recalls() {
        community.recalled_through = Some(0);
        let last_maturity = || Roll::load(storage, community.number).ledger.last_maturity_ever(storage);
        community.charter.earlier_delay = Some(community.charter.known_earlier_delay(&last_maturity));
        community.save(storage);
    }

    let content = ProposalContent {
        title,
        description,
        recall: Some(subject.clone()),
        ..ProposalContent::new(proposer, &[action])
    };
    proposal.save_content(storage, community, &content, holder.as_deref().as_slice());
    let mut events = vec![
        ordinary::opened(community, &proposal, &content),
        community.proposal_event(&[kind.name(), "_opened"].concat(), id, &[("authority", authority)]),
    ];
    ballot::cast(storage, community, &mut proposal, &content.proposer, &yes, None, now);
    let mut response = decide::after_ballot(storage, runtime, community, proposal)?;
    events.append(&mut response.events);
    response.events = events;
    Ok(response)
}

/// What a vote is about, the released action that it reads as, and the yes that it has to beat.
type Question = (RecallSubject, Action, u64);

fn recall_of(storage: &dyn Storage, community: &Community, authority: String, now: u64) -> Result<Question> {
    let charter = &community.charter;
    let is_recallable = charter.officers().contains(&authority.as_str())
        || Roll::load(storage, community.number).ledger.authorities(now).any(|pending| pending == authority);
    if !is_recallable {
        let seats = match charter.entity(&authority) {
            Some(Entity::Did) => charter.seats.iter().filter(|seat| seat.holder == authority).collect(),
            Some(multisig @ Entity::Multisig(_)) => charter.seats_of(multisig, charter.revision),
            _ => vec![],
        };
        if seats.is_empty() {
            refuse!(NotFound, "{authority} holds no service and has nothing pending, so there is nothing to recall");
        }
        let seats: Vec<&str> = seats.iter().map(|seat| seat.id.as_str()).collect();
        refuse!(InvalidAction, "a recall names one seat; for {authority}, name {}", seats.join(" or "));
    }
    let (holder, action) =
        (charter.holder(&authority).map(String::from), Action::CancelPending { authority: authority.clone() });
    Ok((RecallSubject { kind: RecallKind::Recall, authority, holder, follows: None }, action, 0))
}

fn reinstatement_of(record: &AuthorityRecord, authority: String) -> Result<Question> {
    let Some(suspension) = &record.suspension else {
        refuse!(WrongStatus, "no recall that has passed suspends the holder of {authority}");
    };
    let (holder, follows) = (suspension.holder.clone(), Some(suspension.recall));
    let action = Action::ReplaceHolder { seat: authority.clone(), holder: holder.clone(), malice: false };
    Ok((
        RecallSubject { kind: RecallKind::Reinstatement, authority, holder: Some(holder), follows },
        action,
        suspension.yes,
    ))
}
