//! What would happen to a proposal or a vote, asked before anything is signed.

use cosmwasm_schema::cw_serde;

use crate::{Choice, Threshold};

/// What `propose` would do now. It takes for granted that the sender acts for the proposer, and cannot
/// foresee what other contracts make of the messages of a community's account.
#[cw_serde]
pub struct Preview {
    /// The entities that may take every one of the actions.
    pub deciders: Vec<String>,
    /// The one that would get the proposal. Absent if the proposer has a vote in none.
    pub entity: Option<String>,
    /// What its changes would be recorded under: the proposer's seat, or else the entity.
    pub authority: Option<String>,
    pub threshold: Option<Threshold>,
    /// Whether the proposer's own yes would decide it.
    pub decided_at_once: bool,
    /// Whether its changes to voting power would wait for the delay.
    pub delayed: bool,
    /// The power that the authority can still grant, before this proposal and its open ones. Absent
    /// where no budget binds it.
    pub budget_left: Option<u64>,
    /// Why it would be refused, starting with the error's code. Absent if it would open.
    pub error: Option<String>,
}

/// What a DID's vote on a proposal would count for now.
#[cw_serde]
pub struct VotePreview {
    /// The DID's power in this vote, 1 for a seat, and 0 if it has no vote.
    pub power: u64,
    pub seat: Option<String>,
    /// How it has voted. Only a vote on a recall or a reinstatement can be changed.
    pub choice: Option<Choice>,
    /// Why a vote would be refused, starting with the error's code. Absent if the DID may vote.
    pub error: Option<String>,
}
