//! The outpost's queries and their answers. Times are Unix seconds.

use cosmwasm_schema::{cw_serde, QueryResponses};
use fora_common::cbor::{Decode, Encode};
use fora_common::compact::FromJson;
use fora_did::mirror::Mirror;

use crate::Outcome;

// The names of version 0.1, in which a queue was called a lane. JSON, schemas and events keep that word.
pub use self::{Queue as Lane, QueueError as LaneError, QueuePage as LanePage, QueueStatus as LaneStatus};

#[cw_serde]
#[derive(QueryResponses)]
#[serde(deny_unknown_fields)]
pub enum QueryMsg {
    /// What became of a request. Fails with `not found:` for a number that was never given out.
    #[returns(RequestResponse)]
    Request { sender: String, did: String, request: u64 },
    /// The queue of one sender's writes to one DID: how many are pending, and why. An unused queue is idle.
    #[returns(Queue)]
    Lane { sender: String, did: String },
    /// The queues of one DID, or of all. Anyone can have a queue for any DID: it proves no authority.
    #[returns(QueuePage)]
    Lanes { did: Option<String>, start_after: Option<String>, limit: Option<u32> },
    /// A foreign DID's keys and controllers, as last sent here.
    #[returns(MirrorResponse)]
    Mirror { did: String },
    /// Where a foreign network is bound.
    #[returns(NetworkResponse)]
    Network { network: String },
    /// All bound networks, by name.
    #[returns(NetworkPage)]
    Networks { start_after: Option<String>, limit: Option<u32> },
    /// The outpost's IBC channels. Anyone can open one, but only those of a bound network are used.
    #[returns(fora_did::query::ChannelPage)]
    Channels { start_after: Option<String>, limit: Option<u32> },
    #[returns(Config)]
    Config {},
    #[returns(fora_common::admin::Admin)]
    Admin {},
}

#[cw_serde]
pub struct RequestResponse {
    /// Absent while the request is pending.
    pub outcome: Option<Outcome>,
}

/// The queue of one sender's writes to one DID. The outpost sends them in order.
#[cw_serde]
#[derive(FromJson)]
#[schemars(rename = "Lane")]
pub struct Queue {
    pub sender: String,
    pub did: String,
    pub status: QueueStatus,
    /// Why the queue is overdue, stalled or halted, and what to do about it.
    pub reason: Option<String>,
    /// The number of the latest request.
    pub requests: u64,
    /// The number of requests that have no outcome yet.
    pub pending: u64,
    /// When the oldest of those was made.
    pub pending_since: Option<u64>,
    /// The document's version after the last request that was applied.
    pub version: Option<u64>,
    pub in_flight: Option<InFlight>,
    /// The latest request that the registry refused, even if others were applied since.
    pub last_error: Option<QueueError>,
}

#[cw_serde]
#[derive(Copy, FromJson)]
#[schemars(rename = "LaneStatus")]
pub enum QueueStatus {
    /// Every request has its outcome.
    Idle,
    /// A packet is under way.
    Sending,
    /// The packet's time is up, and no relayer has brought its acknowledgement or its timeout.
    Overdue,
    /// The next packet cannot be sent, or is not trusted yet. Nothing is lost: `retry` tries again.
    Stalled,
    /// A request with `halt_on_error` was refused. Later ones wait until the sender resumes.
    Halted,
}

#[cw_serde]
#[derive(FromJson)]
pub struct InFlight {
    pub channel: String,
    /// The `sequence` in the packet's data, not the channel's own.
    pub sequence: u64,
    pub first_request: u64,
    pub last_request: u64,
    /// The home chain refuses the packet from this time on.
    pub timeout: u64,
}

#[cw_serde]
#[derive(Encode, Decode, FromJson)]
#[schemars(rename = "LaneError")]
pub struct QueueError {
    #[n(0)]
    pub request: u64,
    /// The registry's error, which starts with a code.
    #[n(1)]
    pub error: String,
}

#[cw_serde]
#[schemars(rename = "LanePage")]
pub struct QueuePage {
    pub lanes: Vec<Queue>,
    /// The `start_after` of the next page; absent on the last.
    pub next: Option<String>,
}

#[cw_serde]
pub struct MirrorResponse {
    /// Absent if none has been sent.
    pub mirror: Option<Mirror>,
    /// The seconds since the home chain sent it.
    pub age: Option<u64>,
}

#[cw_serde]
#[derive(FromJson)]
pub struct NetworkResponse {
    /// Absent if the network is not bound.
    pub binding: Option<Binding>,
}

#[cw_serde]
#[derive(FromJson)]
pub struct Binding {
    pub network: String,
    pub connection: String,
    /// The registry's port.
    pub port: String,
    pub timeout_seconds: u64,
    /// The channel that packets take now; absent if none is open.
    pub channel: Option<String>,
    /// Its id on the network's chain, where `send_mirror` takes it.
    pub remote_channel: Option<String>,
    /// The `channelName` by which a document of that network trusts this outpost.
    pub channel_name: Option<String>,
}

#[cw_serde]
pub struct NetworkPage {
    pub networks: Vec<Binding>,
    /// The `start_after` of the next page; absent on the last.
    pub next: Option<String>,
}

#[cw_serde]
pub struct Config {
    /// This chain's own network.
    pub network: String,
    /// The `origin` of this outpost's packets: `<network>/<its address>`.
    pub origin: String,
    /// The gas that one callback may use.
    pub callback_gas: u64,
}
