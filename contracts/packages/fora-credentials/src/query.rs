//! The contract's queries and their answers. Lists are in the order of recording.

use cosmwasm_schema::{cw_serde, QueryResponses};
use cosmwasm_std::Binary;

use crate::msg::StatusEntry;

#[cw_serde]
#[derive(QueryResponses)]
#[serde(deny_unknown_fields)]
pub enum QueryMsg {
    /// A record, with the whole credential if that was published.
    #[returns(RecordResponse)]
    GetVerifiableCredential { issuer: String, credential_id: String },
    #[returns(RecordPage)]
    ListVerifiableCredentials { start_after: Option<u64>, limit: Option<u32> },
    #[returns(RecordPage)]
    GetVerifiableCredentialsByIssuer { issuer: String, start_after: Option<u64>, limit: Option<u32> },
    /// Any issuer can name any holder.
    #[returns(RecordPage)]
    GetVerifiableCredentialsByHolder { holder: String, start_after: Option<u64>, limit: Option<u32> },
    /// The record that has a place in a status list.
    #[returns(RecordResponse)]
    GetStatusEntry { issuer: String, status: StatusEntry },
    /// Which entries of a status list are revoked. Every list exists, and starts as zeros.
    #[returns(StatusList)]
    GetStatusList { issuer: String, list: u32 },
    #[returns(Config)]
    Config {},
    #[returns(fora_common::admin::Admin)]
    Admin {},
}

#[cw_serde]
pub struct Record {
    /// Counts all records from 1.
    pub number: u64,
    pub issuer: String,
    pub credential_id: String,
    pub holder: Option<String>,
    pub types: Vec<String>,
    /// Unix seconds, as the issuer gave them.
    pub valid_from: Option<u64>,
    /// Unix seconds, as the issuer gave them.
    pub valid_until: Option<u64>,
    pub hash: String,
    pub status: Option<StatusEntry>,
    /// Whether the whole credential is on the chain.
    pub published: bool,
    pub recorded: Block,
    pub revocation: Option<Revocation>,
}

#[cw_serde]
pub struct Block {
    pub height: u64,
    /// Unix milliseconds.
    pub time_ms: u64,
}

#[cw_serde]
pub struct Revocation {
    pub reason: String,
    pub block: Block,
}

#[cw_serde]
pub struct RecordResponse {
    /// Null if there is none.
    pub record: Option<Record>,
    /// The whole credential, if it was published.
    pub credential: Option<String>,
}

#[cw_serde]
pub struct RecordPage {
    pub records: Vec<Record>,
    /// If there are more, the `start_after` of the next page.
    pub next: Option<u64>,
}

#[cw_serde]
pub struct StatusList {
    /// 16 KiB. Entry 0 is the highest bit of the first byte, and a set bit means revoked.
    pub bits: Binary,
}

#[cw_serde]
pub struct Config {
    pub registry: String,
    pub network: String,
    pub outpost: Option<String>,
    /// An issuer of another network acts by a mirror that is at most this many seconds old.
    pub max_mirror_age: u64,
}
