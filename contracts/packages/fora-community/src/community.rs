//! What the Fora contract answers about itself and about a community.

use cosmwasm_schema::cw_serde;
use cosmwasm_std::Decimal;
use fora_common::cbor::{Decode, Encode};
use serde_json::{Map, Value};

#[cw_serde]
pub struct Config {
    /// The registry of this chain.
    pub registry: String,
    /// That registry's network.
    pub network: String,
    /// The outpost through which communities reach other networks.
    pub outpost: Option<String>,
    /// The code of new community accounts.
    pub account_code_id: u64,
}

/// The DID under which this contract creates communities on one network.
#[cw_serde]
pub struct Module {
    pub network: String,
    /// Absent until the network has created it.
    pub did: Option<String>,
    /// Whether a registration awaits its acknowledgement.
    pub pending: bool,
    /// Why the last registration failed.
    pub error: Option<String>,
}

#[cw_serde]
#[derive(Copy, Eq, Encode, Decode)]
#[cbor(index_only)]
pub enum CommunityStatus {
    /// Its DID lives on another network, which has not acknowledged the creation. It takes no proposals yet.
    #[n(0)]
    Pending,
    #[n(1)]
    Active,
    /// Its DID is deactivated. Its history stays readable.
    #[n(2)]
    Deleted,
    /// The other network would not create its DID, and `sync` says why. The name can be used again.
    #[n(3)]
    Refused,
}
names!(CommunityStatus { Pending => "pending", Active => "active", Deleted => "deleted", Refused => "refused" });

#[cw_serde]
pub struct Community {
    pub did: String,
    pub status: CommunityStatus,
    pub created_at: u64,
    #[schemars(with = "Value")]
    pub metadata: Map<String, Value>,
    /// The DID document without the elements of its member list.
    pub document: Value,
    pub parameters: Parameters,
    /// The text rules.
    pub rules: Vec<String>,
    /// The default hosts.
    pub hosts: Vec<String>,
    pub seats: Vec<Seat>,
    /// After a recall, the members whom it restored count as banned here until `catch_up`.
    pub members: MemberCounts,
    /// The sum of what the members can vote with now.
    pub total_power: u64,
    /// What waits for the delay, by authority.
    pub pending: Vec<PendingTotals>,
    /// The address of the community's account, once it has one.
    pub account: Option<String>,
    /// The cursor of the newest entry of the change feed.
    pub last_change: u64,
    /// Present if the DID lives on another network.
    pub sync: Option<SyncStatus>,
}

#[cw_serde]
pub struct CommunitySummary {
    pub did: String,
    pub status: CommunityStatus,
    pub created_at: u64,
    #[schemars(with = "Value")]
    pub metadata: Map<String, Value>,
    pub members: MemberCounts,
}

#[cw_serde]
pub struct Parameters {
    pub voting_period: u64,
    pub delay_period: u64,
    pub participation_threshold: Decimal,
    pub yes_threshold: Decimal,
    pub max_mirror_age: u64,
    /// The document's `recallThreshold`, if it sets one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recall_threshold: Option<Decimal>,
    /// The document's `secondParticipationThreshold`, if it sets one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub second_participation_threshold: Option<Decimal>,
}

#[cw_serde]
pub struct Seat {
    pub id: String,
    pub holder: String,
    /// The share of the total power that the seat may have pending in grants. Absent: no bound.
    pub budget: Option<Decimal>,
    /// The multisigs in which it sits.
    pub entities: Vec<String>,
}

#[cw_serde]
#[derive(Copy, Default, Encode, Decode)]
pub struct MemberCounts {
    #[n(0)]
    pub active: u64,
    #[n(1)]
    pub banned: u64,
    #[n(2)]
    pub revoked: u64,
}

/// What one authority has pending, and so what cancelling it would stop.
#[cw_serde]
pub struct PendingTotals {
    pub authority: String,
    /// Power that is to arrive.
    pub gain: u64,
    /// Power that is to leave.
    pub loss: u64,
    /// When the last of it matures.
    pub until: u64,
}

/// How far the document on the home network is behind the decisions taken here.
#[cw_serde]
pub struct SyncStatus {
    /// The home network.
    pub network: String,
    pub state: SyncState,
    /// Writes that the home network has not acknowledged.
    pub behind: u64,
    /// Since when it has been behind without a break.
    pub behind_since: Option<u64>,
    /// The version of the document that the home network acknowledged last.
    pub version: Option<u64>,
    /// Why the writes do not move, if that is known.
    pub reason: Option<String>,
}

#[cw_serde]
#[derive(Copy, Eq)]
pub enum SyncState {
    /// The home network has every decision.
    Current,
    /// Writes wait for a relayer.
    Relaying,
    /// A write was refused. Nothing more is sent until someone sends `resync`.
    Halted,
    /// A resync has pages left. Anyone can send the next.
    Resyncing,
}

/// The data of the response to `create_community`.
#[cw_serde]
pub struct Created {
    pub did: String,
    pub status: CommunityStatus,
}

/// The data of the response to `resync`.
#[cw_serde]
pub struct Resynced {
    /// The members that this page carried.
    pub members: u64,
    /// Whether it was the last page.
    pub done: bool,
}

#[cw_serde]
pub struct CommunityPage {
    pub communities: Vec<CommunitySummary>,
    /// Send it as `start_after`. Absent on the last page.
    pub next: Option<String>,
}
