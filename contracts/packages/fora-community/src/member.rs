//! What the Fora contract answers about members.

use cosmwasm_schema::cw_serde;
use fora_common::cbor::{Decode, Encode};
use fora_common::compact::FromJson;
use serde_json::{Map, Value};

use crate::RecallDeadline;

#[cw_serde]
#[derive(Copy, Eq, Encode, Decode, FromJson)]
#[cbor(index_only)]
pub enum MemberStatus {
    #[n(0)]
    Active,
    #[n(1)]
    Banned,
    #[n(2)]
    Revoked,
}
names!(MemberStatus { Active => "active", Banned => "banned", Revoked => "revoked" });

#[cw_serde]
pub struct Member {
    pub member: String,
    pub status: MemberStatus,
    /// What was granted, as the document shows it.
    pub power: u64,
    /// What the member can vote with in a proposal that opens now.
    pub voting_power: u64,
    /// When the status last changed.
    pub status_timestamp: u64,
    /// The seat or entity that made the last change. A founder has none.
    pub authority: Option<String>,
    /// Whether the first delay is over, so that no service can revoke the member.
    pub established: bool,
    pub pending_grant: Option<PendingChange>,
    pub pending_ban: Option<PendingChange>,
    #[schemars(with = "Option<Value>")]
    pub properties: Option<Map<String, Value>>,
    /// The recall that keeps this member from acting through any service.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub suspended_by: Option<u64>,
    /// The recall that lifted the member's ban, until the member's status changes again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub restored_by: Option<u64>,
    /// When a recall has to open to stop the member's first pending loss of power, or else the pending grant.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recall_deadline: Option<RecallDeadline>,
}

#[cw_serde]
pub struct PendingChange {
    /// The member's voting power once it has matured.
    pub power: u64,
    pub matures_at: u64,
    /// Cancelling this authority stops it.
    pub authority: String,
}

#[cw_serde]
pub struct MemberPage {
    pub members: Vec<Member>,
    /// Send it as `start_after`. Absent on the last page; with a filter, a page before it may be empty.
    pub next: Option<String>,
}
