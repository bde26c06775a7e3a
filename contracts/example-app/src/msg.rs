use cosmwasm_schema::{cw_serde, QueryResponses};
use fora_did::write::Operation;
use fora_outpost::{DidCallback, Outcome};
use minicbor::{Decode, Encode};

pub use fora_common::migrate::MigrateMsg;

/// Creates the app's DID. The sender becomes the app's owner.
#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct InstantiateMsg {
    /// Such as `did:fora:local-1:shop`.
    pub did: String,
    pub via: Via,
    /// A DID of the same network that alone may change who controls the app's DID. Without one, a DID
    /// on another chain is lost if the light client between the chains expires.
    pub delegate: Option<String>,
}

/// The contract on this chain that takes the app's writes, by its address.
#[cw_serde]
#[derive(Encode, Decode)]
#[serde(deny_unknown_fields)]
pub enum Via {
    /// For a DID of this chain's network.
    #[n(0)]
    Registry(#[n(0)] String),
    /// For a DID of another network.
    #[n(1)]
    Outpost(#[n(0)] String),
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub enum ExecuteMsg {
    /// Owner only: publishes where the app is found, as the service `#app`.
    SetEndpoint { url: String },
    /// Owner only: applies any batch to the app's DID, or to another that the app may write, such as
    /// a child.
    Apply { did: Option<String>, operations: Vec<Operation> },
    /// Outpost only: tells how earlier writes ended.
    DidCallback(DidCallback),
}

#[cw_serde]
#[derive(QueryResponses)]
#[serde(deny_unknown_fields)]
pub enum QueryMsg {
    #[returns(Status)]
    Status {},
}

#[cw_serde]
#[derive(Encode, Decode)]
pub struct Status {
    #[n(0)]
    pub did: String,
    #[n(1)]
    pub owner: String,
    #[n(2)]
    pub via: Via,
    /// The outcome in the latest callback. A registry sends none: there a write succeeds or fails with its
    /// transaction.
    #[n(3)]
    pub last_outcome: Option<Outcome>,
}
