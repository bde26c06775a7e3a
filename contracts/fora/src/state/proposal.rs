//! What is stored of a proposal and its ballots.

use cosmwasm_std::Storage;
use fora_common::cbor::{unreadable, Decode, Encode};
use fora_common::{compact::FromJson, json, store};
use fora_community::{Action, Choice, Tally};
use minicbor::bytes::ByteVec;

use super::{community::Community, member::Snapshot, recall::RecallSubject};
use crate::{
    error::{error, Result},
    keys,
    rules::{
        poll::{extension, Poll},
        tally::Rule,
    },
};

pub struct Proposal {
    pub id: u64,
    pub state: ProposalState,
}

/// The part of a proposal that every vote reads.
#[derive(Clone, Encode, Decode)]
pub struct ProposalState {
    #[n(0)]
    pub entity: String,
    #[n(1)]
    pub opened_at: u64,
    #[n(2)]
    pub period: u64,
    #[n(3)]
    pub rule: Rule,
    /// What fixes who votes: for the members the cursor of the last change, else the charter's revision.
    #[n(4)]
    pub basis: u64,
    #[n(5)]
    pub phase: Phase,
    /// Seats are counted from their ballots until the vote is decided, because an approval can lapse.
    #[n(6)]
    pub tally: Option<Tally>,
    /// The holder whom the proposal replaces.
    #[n(7)]
    pub excused: Option<String>,
    /// Set if an earlier proposal can be executed for longer than this one: until when.
    #[n(8)]
    horizon: Option<u64>,
    /// The voters whose ballots had lapsed when the vote was decided.
    #[n(9)]
    pub lapsed: Option<Vec<String>>,
    /// The members who vote yes, where the rule asks for that.
    #[n(10)]
    supporters: Option<u64>,
    #[n(11)]
    extended: Option<bool>,
}

/// The last thing that a transaction did to a proposal.
#[derive(Clone, PartialEq, Encode, Decode)]
pub enum Phase {
    #[n(0)]
    Voting,
    /// With the reason, if its execution failed.
    #[n(1)]
    Passed(#[n(0)] Option<String>),
    #[n(2)]
    Executed(#[n(0)] u64),
    #[n(3)]
    VotedDown,
    #[n(4)]
    Withdrawn,
}

/// The part of a proposal that is written once.
#[derive(Encode, Decode)]
pub struct ProposalContent {
    #[n(0)]
    pub proposer: String,
    /// As JSON.
    #[n(1)]
    pub actions: ByteVec,
    /// The proposer's seat, if the entity is not itself the authority.
    #[n(2)]
    pub seat: Option<String>,
    #[n(3)]
    pub title: Option<String>,
    #[n(4)]
    pub description: Option<String>,
    #[n(5)]
    pub recall: Option<RecallSubject>,
}

#[derive(Encode, Decode)]
pub struct Ballot {
    #[n(0)]
    pub choice: Choice,
    #[n(1)]
    pub weight: u64,
    /// The seat that voted, and the revision in which the voter had taken it.
    #[n(2)]
    pub seat: Option<(String, u64)>,
}

impl Proposal {
    /// Gives a new proposal the next id. It is not stored yet.
    pub fn next(storage: &dyn Storage, community: &Community, mut state: ProposalState) -> Self {
        let previous = Self::latest(storage, community);
        state.horizon = None;
        state.horizon = previous.as_ref().map(|it| it.state.horizon()).filter(|until| *until > state.horizon());
        Proposal { id: previous.map_or(1, |it| it.id + 1), state }
    }

    pub fn latest(storage: &dyn Storage, community: &Community) -> Option<Self> {
        store::read_latest(storage, &keys::proposals(community.number), u64::MAX)
            .map(|(id, state)| Proposal { id, state })
    }

    pub fn load(storage: &dyn Storage, community: &Community, id: u64) -> Result<Self> {
        let state = store::read(storage, &keys::proposals(community.number).num(id));
        Ok(Proposal { id, state: state.ok_or_else(|| error!(NotFound, "{} has no proposal {id}", community.did))? })
    }

    /// Loads a proposal that another record names.
    pub fn known(storage: &dyn Storage, community: &Community, id: u64) -> Self {
        Self::load(storage, community, id).unwrap_or_else(|_| unreadable())
    }

    pub fn save(&self, storage: &mut dyn Storage, community: &Community) {
        store::save(storage, &keys::proposals(community.number).num(self.id), &self.state);
    }

    pub fn content(&self, storage: &dyn Storage, community: &Community) -> ProposalContent {
        store::read_present(storage, &keys::proposal_content(community.number, self.id))
    }

    /// Stores the content, and lists the proposal under its proposer and each of its `subjects`.
    pub fn save_content(
        &self,
        storage: &mut dyn Storage,
        community: &Community,
        content: &ProposalContent,
        subjects: &[&str],
    ) {
        store::save(storage, &keys::proposal_content(community.number, self.id), content);
        for did in subjects.iter().chain([&content.proposer.as_str()]) {
            store::save(storage, &keys::involvements(community.number, did).num(self.id), &());
        }
    }

    pub fn ballot(&self, storage: &dyn Storage, community: &Community, voter: &str) -> Option<Ballot> {
        store::read(storage, &keys::ballots(community.number, self.id).tail(voter))
    }

    pub fn save_ballot(&self, storage: &mut dyn Storage, community: &Community, voter: &str, ballot: &Ballot) {
        store::save(storage, &keys::ballots(community.number, self.id).tail(voter), ballot);
    }
}

impl ProposalState {
    pub fn new(entity: &str, opened_at: u64, period: u64, rule: Rule, basis: u64) -> Self {
        ProposalState {
            entity: entity.into(),
            opened_at,
            period,
            rule,
            basis,
            phase: Phase::Voting,
            tally: None,
            excused: None,
            horizon: None,
            lapsed: None,
            supporters: None,
            extended: None,
        }
    }

    /// Its vote as the rules see it. While seats vote, the tally in it is empty.
    pub fn poll(&self) -> Poll {
        Poll {
            rule: self.rule,
            opened_at: self.opened_at,
            period: self.period,
            tally: self.tally.unwrap_or_default(),
            supporters: self.supporters.unwrap_or(0),
            extended: self.extended.is_some(),
        }
    }

    pub fn set_poll(&mut self, poll: &Poll) {
        self.tally = Some(poll.tally);
        self.supporters = self.rule.counts_supporters().then_some(poll.supporters);
        self.extended = poll.extended.then_some(true);
    }

    /// Ends the voting, and keeps the extension that time has given it.
    pub fn close(&mut self, phase: Phase, now: u64) {
        self.extended = self.poll().is_extended(self.clock(now)).then_some(true);
        self.phase = phase;
    }

    /// The time as far as it bears on the vote: once the voting is closed, it extends nothing.
    pub fn clock(&self, now: u64) -> u64 {
        if self.phase == Phase::Voting {
            now
        } else {
            self.opened_at
        }
    }

    pub fn ends_at(&self, now: u64) -> u64 {
        self.poll().ends_at(self.clock(now))
    }

    /// The instant that fixes each member's power in it.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { time: self.opened_at, change: self.basis }
    }

    /// From this time on, neither this proposal nor any before it is open or passed.
    pub fn horizon(&self) -> u64 {
        self.horizon.unwrap_or(self.opened_at + 2 * self.period + extension(self.rule, self.period))
    }
}

impl ProposalContent {
    pub fn new(proposer: String, actions: &[Action]) -> Self {
        let actions = json::to_vec(&actions).into();
        ProposalContent { proposer, actions, seat: None, title: None, description: None, recall: None }
    }

    pub fn actions(&self) -> Vec<Action> {
        FromJson::build(&json::own(&self.actions))
    }

    /// What its changes are recorded under.
    pub fn authority<'a>(&'a self, state: &'a ProposalState) -> &'a str {
        self.seat.as_ref().unwrap_or(&state.entity)
    }
}
