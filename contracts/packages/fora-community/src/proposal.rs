//! What the Fora contract answers about proposals and votes.

use cosmwasm_schema::cw_serde;
use cosmwasm_std::Decimal;
use fora_common::cbor::{Decode, Encode};
use fora_common::compact::FromJson;

use crate::{Action, RecallDetails};

#[cw_serde]
#[derive(Copy, Eq, Encode, Decode, FromJson)]
#[cbor(index_only)]
pub enum Choice {
    #[n(0)]
    Yes,
    #[n(1)]
    No,
    /// Counts towards participation, and for neither side.
    #[n(2)]
    Abstain,
}
names!(Choice { Yes => "yes", No => "no", Abstain => "abstain" });

#[cw_serde]
#[derive(Copy, Eq, FromJson)]
pub enum ProposalStatus {
    Open,
    /// Decided, but not executed: its time ran out, or its execution failed. Anyone can execute it
    /// until `executable_until`.
    Passed,
    Rejected,
    Executed,
}
names!(ProposalStatus { Open => "open", Passed => "passed", Rejected => "rejected", Executed => "executed" });

/// Why a proposal is `rejected`.
#[cw_serde]
#[derive(Copy, Eq)]
pub enum Rejection {
    /// Too few of the votes were, or could still become, yes.
    VotedDown,
    /// Its time ended before enough had voted.
    Expired,
    /// Its proposer withdrew it, or a recall ended it: see `ended_by`.
    Withdrawn,
    /// It passed, but was not executed in time.
    NotExecuted,
    CommunityDeleted,
}
names!(Rejection {
    VotedDown => "voted_down",
    Expired => "expired",
    Withdrawn => "withdrawn",
    NotExecuted => "not_executed",
    CommunityDeleted => "community_deleted"
});

/// Power in a vote of the members, and seats in any other.
#[cw_serde]
#[derive(Copy, Default, Eq, Encode, Decode)]
pub struct Tally {
    #[n(0)]
    pub yes: u64,
    #[n(1)]
    pub no: u64,
    #[n(2)]
    pub abstain: u64,
    /// All that could vote when the proposal opened.
    #[n(3)]
    pub total: u64,
    /// The uncast power of the holder whom the proposal replaces. It counts as abstaining.
    #[n(4)]
    pub excused: u64,
}

/// What a proposal needs, fixed when it opened.
#[cw_serde]
pub enum Threshold {
    /// This many seats say yes.
    Seats { yes: u64 },
    /// At least `participation` of the total votes, and more than `yes` of yes and no together says yes.
    /// In a recall or a reinstatement, the yes votes alone have to reach `participation`.
    Power { participation: Decimal, yes: Decimal },
}

#[cw_serde]
pub struct Proposal {
    pub id: u64,
    pub status: ProposalStatus,
    pub rejection: Option<Rejection>,
    pub title: String,
    pub description: String,
    pub actions: Vec<Action>,
    pub proposer: String,
    /// The entity that decides.
    pub entity: String,
    /// What the changes are recorded under: the proposer's seat, or else the entity.
    pub authority: String,
    pub threshold: Threshold,
    pub tally: Tally,
    pub opened_at: u64,
    /// Votes are taken before this time. A second quorum, or a late change of lead in a recall, moves it.
    pub ends_at: u64,
    pub executable_until: u64,
    pub executed_at: Option<u64>,
    /// Why the execution failed, while it has not succeeded.
    pub error: Option<String>,
    /// Present in an ordinary vote of the members.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub quorum: Option<Quorum>,
    /// Present in a recall, a reinstatement and a restoration.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recall: Option<RecallDetails>,
    /// The recall of its authority that ended it before it was executed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ended_by: Option<u64>,
}

/// The turnout that an ordinary vote of the members needs.
#[cw_serde]
pub struct Quorum {
    /// The power that has to take part.
    pub needed: u64,
    /// The power that has taken part.
    pub present: u64,
    /// The first voting period has ended with too little of it.
    pub missed: bool,
    /// Present if the community had a `secondParticipationThreshold` when the proposal opened.
    pub second: Option<SecondQuorum>,
}

/// What passes a proposal that won its vote and missed only the quorum, after one more voting period.
#[cw_serde]
pub struct SecondQuorum {
    /// The yes power that it needs.
    pub yes_needed: u64,
    /// The members who vote yes. It needs three.
    pub supporters: u64,
    /// Whether the proposal got that second voting period.
    pub reached_second_period: bool,
}

#[cw_serde]
pub struct Vote {
    pub voter: String,
    pub choice: Choice,
    /// The voter's power, or 1 for a seat.
    pub power: u64,
    pub seat: Option<String>,
    /// The seat has changed hands since, or its holder is suspended, so the vote does not count.
    pub lapsed: bool,
}

/// The data of the response to `propose`, `vote`, `withdraw`, `execute`, `recall` and `reinstate`.
#[cw_serde]
pub struct Outcome {
    pub proposal: u64,
    pub status: ProposalStatus,
    /// Why the execution failed.
    pub error: Option<String>,
}

#[cw_serde]
pub struct ProposalPage {
    pub proposals: Vec<Proposal>,
    /// Send it as `start_before`. Absent on the last page; with a filter, a page before it may be empty.
    pub next: Option<u64>,
}

#[cw_serde]
pub struct VotePage {
    pub votes: Vec<Vote>,
    /// Send it as `start_after`. Absent on the last page.
    pub next: Option<String>,
}
