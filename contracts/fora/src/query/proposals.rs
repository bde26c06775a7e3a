//! Proposals and their votes.

use cosmwasm_std::{Order, Storage};
use fora_common::{page::Page, store};
use fora_community::{self as view, ProposalPage, ProposalStatus, Quorum, RecallDetails, SecondQuorum, Vote, VotePage};

use super::paging::{fill, SCAN};
use crate::{
    error::Result,
    keys,
    overlay::StorageOverlay,
    party,
    proposal::status::{self, Status},
    rules::tally::{self, Rule},
    state::{
        community::Community,
        proposal::{Ballot, Phase, Proposal, ProposalState},
        recall::RecallSubject,
    },
};

/// The stored bytes that one page of a list reads. Several of the largest proposals fit.
const LIST_READS: usize = 256 * 1024;

pub fn one(storage: &dyn Storage, now: u64, community: &Community, id: u64) -> Result<view::Proposal> {
    let proposal = Proposal::load(storage, community, id)?;
    Ok(proposal_view(storage, now, community, &proposal, status::of(storage, community, &proposal, now)))
}

pub fn list(
    storage: &dyn Storage,
    now: u64,
    community: &Community,
    wanted: Option<ProposalStatus>,
    member: Option<&str>,
    before: Option<u64>,
    limit: Option<u32>,
) -> Result<ProposalPage> {
    let table = match member {
        Some(did) => {
            fora_did::id::check_did(did).map(|()| keys::involvements(community.number, &party::spelling(did)))?
        }
        None => keys::proposals(community.number),
    };
    let from = before.map(|id| table.clone().num(id.saturating_sub(1)));
    let only_live = matches!(wanted, Some(ProposalStatus::Open | ProposalStatus::Passed));
    let (mut page, mut last) = (Page::new(limit, 30, 100), None);
    // After a recall, the status of a seat's proposal can take reading its content, even where the filter drops it.
    let storage = &StorageOverlay::new(storage);
    for (seen, (key, _)) in store::scan(storage, &table, from.as_ref(), Order::Descending).enumerate() {
        let proposal = Proposal::known(storage, community, store::take_num(&mut &key[..]));
        if only_live && proposal.state.horizon() <= now {
            break;
        }
        let status = status::of(storage, community, &proposal, now);
        let matches = wanted.is_none_or(|wanted| wanted == status.status);
        // Counting the seats of an expired proposal reads more than one entry, hence the shorter scan.
        let is_spent = seen == SCAN / 4 || storage.bytes_read() > LIST_READS;
        if is_spent || (matches && !page.push(proposal_view(storage, now, community, &proposal, status))) {
            return Ok(ProposalPage { proposals: page.items, next: last });
        }
        last = Some(proposal.id);
    }
    Ok(ProposalPage { proposals: page.items, next: None })
}

fn proposal_view(
    storage: &dyn Storage,
    now: u64,
    community: &Community,
    proposal: &Proposal,
    status: Status,
) -> view::Proposal {
    let (state, content) = (&proposal.state, proposal.content(storage, community));
    let now = community.deleted_at.unwrap_or(now);
    let (executed_at, error) = match &state.phase {
        Phase::Executed(time) => (Some(*time), None),
        Phase::Passed(error) => (None, error.clone()),
        _ => (None, None),
    };
    view::Proposal {
        id: proposal.id,
        status: status.status,
        rejection: status.rejection,
        actions: content.actions(),
        authority: content.authority(state).into(),
        title: content.title.or_else(|| content.recall.as_ref().map(default_title)).unwrap_or_default(),
        description: content.description.unwrap_or_default(),
        proposer: content.proposer,
        entity: state.entity.clone(),
        threshold: state.rule.view(),
        tally: status::count(storage, community, proposal, now).tally,
        opened_at: state.opened_at,
        ends_at: state.ends_at(now),
        executable_until: status.executable_until,
        executed_at,
        error,
        quorum: quorum(state, now),
        recall: content.recall.map(|subject| recall_details(state, subject, status)),
        ended_by: status.ended_by,
    }
}

/// A reader that does not know recalls sees only this and the actions.
fn default_title(subject: &RecallSubject) -> String {
    let kind = match subject.kind {
        view::RecallKind::Recall => "Recall of ",
        view::RecallKind::Reinstatement => "Reinstatement of ",
        view::RecallKind::Restoration => "Bans lifted by the recall of ",
    };
    [kind, &subject.authority].concat()
}

fn quorum(state: &ProposalState, now: u64) -> Option<Quorum> {
    let Rule::Power { second, .. } = state.rule else { return None };
    let (poll, now) = (state.poll(), state.clock(now));
    let is_extended = poll.is_extended(now);
    Some(Quorum {
        needed: poll.rule.quorum(poll.tally.total),
        present: tally::present(&poll.tally),
        missed: (is_extended || now >= poll.first_end()) && !poll.rule.has_quorum(&poll.tally),
        second: second.map(|_| SecondQuorum {
            yes_needed: poll.rule.yes_needed(&poll.tally),
            supporters: poll.supporters,
            reached_second_period: is_extended,
        }),
    })
}

fn recall_details(state: &ProposalState, subject: RecallSubject, status: Status) -> RecallDetails {
    let (poll, RecallSubject { kind, authority, holder, follows }) = (state.poll(), subject);
    RecallDetails {
        kind,
        authority,
        holder,
        follows,
        ahead: poll.is_ahead() && status.status != ProposalStatus::Rejected,
        yes_needed: poll.rule.yes_needed(&poll.tally),
        supporters: poll.supporters,
        extended: poll.extended,
    }
}

pub fn votes(
    storage: &dyn Storage,
    now: u64,
    community: &Community,
    id: u64,
    after: Option<&str>,
    limit: Option<u32>,
) -> Result<VotePage> {
    let lapsed = status::count(storage, community, &Proposal::load(storage, community, id)?, now).lapsed;
    let mut page = Page::new(limit, 100, 500);
    let next = fill(storage, &keys::ballots(community.number, id), after, &mut |voter, record| {
        let ballot: Ballot = store::own(record);
        page.push(Vote {
            voter: voter.into(),
            choice: ballot.choice,
            power: ballot.weight,
            seat: ballot.seat.map(|(seat, _)| seat),
            lapsed: lapsed.iter().any(|other| other == voter),
        })
    })?;
    Ok(VotePage { votes: page.items, next })
}
