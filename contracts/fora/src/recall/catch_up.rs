//! Publishing what a recall has undone, in bounded steps: in the document, the head counts and the change feed.

use cosmwasm_std::{Response, Storage};
use fora_common::{cbor::unreadable, json, store};
use fora_community::{limits, Action, CaughtUp, MemberStatus, RecallKind};
use fora_did::write::Operation;

use crate::{
    charter::MEMBERS,
    error::Result,
    publish,
    runtime::Runtime,
    state::{
        community::Community,
        content::ContentBan,
        feed,
        member::{is_unpublishable, Member, Restoration},
        proposal::{Phase, Proposal, ProposalContent, ProposalState},
        recall::{unlist_if_idle, Backlog, RecallSubject},
        roll::Roll,
    },
};

/// One step ends once it has read this much. A record counts as its bytes and [`READ_BYTES`].
const STEP_READS: usize = 256 * 1024;
/// What reading any record costs, in bytes of the same gas.
const READ_BYTES: usize = 500;
/// One step ends once it has this much to write, which keeps it within a proposal and a packet.
const STEP_WRITES: usize = 24 * 1024;

struct Step<'a> {
    storage: &'a mut dyn Storage,
    community: &'a Community,
    recall: u64,
    roll: Roll,
    actions: Vec<Action>,
    operations: Vec<Operation>,
    read: usize,
    written: usize,
}

pub fn step(storage: &mut dyn Storage, runtime: &Runtime, community: &Community) -> Result<Response> {
    let Some((key, mut backlog)) = Backlog::first(storage, community.number) else {
        if community.has_had_recalls() {
            unlist_if_idle(storage, community.number);
        }
        return Ok(Response::new().set_data(json::to_vec(&CaughtUp { done: true, ..CaughtUp::default() })));
    };
    let recall = Proposal::known(storage, community, backlog.recall);
    let content = recall.content(storage, community);
    let subject = content.recall.unwrap_or_else(|| unreadable());
    let roll = Roll::load(storage, community.number);
    let mut step =
        Step { storage, community, recall: recall.id, roll, actions: vec![], operations: vec![], read: 0, written: 0 };
    let is_finished = step.walk(&mut backlog, &subject.authority)?;
    let Step { roll, actions, operations, .. } = step;
    if is_finished {
        store::remove(storage, &key);
        unlist_if_idle(storage, community.number);
    } else {
        store::save(storage, &key, &backlog);
    }

    let mut response = Response::new();
    let members: Vec<&str> = actions.iter().filter_map(Action::member).collect();
    if !actions.is_empty() {
        roll.save(storage, community.number);
        let subject = RecallSubject { kind: RecallKind::Restoration, follows: Some(recall.id), ..subject };
        let content = ProposalContent { recall: Some(subject), ..ProposalContent::new(content.proposer, &actions) };
        let id = record(storage, community, &recall, &content, &members, runtime.now());
        response.events.push(community.proposal_event("proposal_executed", id, &[]));
        response.messages.extend(publish::write(storage, runtime, community, operations)?);
    }
    let progress = CaughtUp {
        members: members.len() as u64,
        content: (actions.len() - members.len()) as u64,
        done: Backlog::first(storage, community.number).is_none(),
    };
    let (restored, done) = (progress.members.to_string(), progress.done.to_string());
    response.events.push(community.proposal_event(
        "recall_published",
        recall.id,
        &[("members", &restored), ("done", &done)],
    ));
    Ok(response.set_data(json::to_vec(&progress)))
}

/// Adds a step to the change feed, with the proposal record that every entry of the feed has.
fn record(
    storage: &mut dyn Storage,
    community: &Community,
    recall: &Proposal,
    content: &ProposalContent,
    members: &[&str],
    now: u64,
) -> u64 {
    let mut state = ProposalState::new(MEMBERS, now, 0, recall.state.rule, recall.state.basis);
    state.set_poll(&recall.state.poll());
    state.phase = Phase::Executed(now);
    let proposal = Proposal::next(storage, community, state);
    proposal.save(storage, community);
    proposal.save_content(storage, community, content, members);
    feed::append(storage, community.number, proposal.id);
    proposal.id
}

impl Step<'_> {
    /// Goes back through the feed until the step is full, and says whether it has reached the end. An entry
    /// that it leaves halfway is read again by the next step, which finds the first half published.
    fn walk(&mut self, backlog: &mut Backlog, authority: &str) -> Result<bool> {
        while let Some(id) = feed::entry(self.storage, self.community.number, backlog.cursor) {
            if self.read > STEP_READS {
                return Ok(false);
            }
            let proposal = Proposal::known(self.storage, self.community, id);
            if matches!(proposal.state.phase, Phase::Executed(time) if time <= backlog.back_to) {
                break;
            }
            let content = proposal.content(self.storage, self.community);
            self.read += 2 * READ_BYTES + content.actions.len() + content.description.as_ref().map_or(0, String::len);
            if content.authority(&proposal.state) == authority {
                for action in content.actions() {
                    if self.actions.len() == limits::CATCH_UP_ACTIONS || self.written > STEP_WRITES {
                        return Ok(false);
                    }
                    match action {
                        Action::Ban { member } => self.restore(member)?,
                        Action::BanContent { content } => self.lift(content),
                        _ => {}
                    }
                }
            }
            backlog.cursor -= 1;
        }
        Ok(true)
    }

    fn restore(&mut self, did: String) -> Result<()> {
        self.read += READ_BYTES;
        let Some(mut member) = Member::find(self.storage, self.community.number, &did)? else { return Ok(()) };
        // An update since the recall has mended the head counts and the document, but not the feed.
        let was_banned = member.restore(self.storage, self.community);
        if member.restoration != Some(Restoration { recall: self.recall, published: false }) {
            return Ok(());
        }
        member.restoration = Some(Restoration { recall: self.recall, published: true });
        member.save(self.storage, self.community.number, &did);
        self.written += did.len();
        if was_banned {
            self.roll.recount(MemberStatus::Banned, MemberStatus::Active);
            if !is_unpublishable(&did) {
                let operation = member.operation(&did)?;
                self.written += json::to_vec(&operation).len() - did.len();
                self.operations.push(operation);
            }
        }
        self.actions.push(Action::Unban { member: did });
        Ok(())
    }

    fn lift(&mut self, content: String) {
        self.read += READ_BYTES;
        let ban = ContentBan::find(self.storage, self.community, &content);
        if ban.and_then(|ban| ban.lifted_by(self.storage, self.community)) == Some(self.recall) {
            store::remove(self.storage, &ContentBan::key(self.community, &content));
            let action = Action::UnbanContent { content };
            self.written += json::to_vec(&action).len();
            self.actions.push(action);
        }
    }
}
