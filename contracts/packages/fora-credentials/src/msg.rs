//! The contract's messages. None takes funds.

use cosmwasm_schema::cw_serde;
pub use fora_common::migrate::MigrateMsg;
use fora_did::proof::SignedMessage;

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct InstantiateMsg {
    /// The DID registry that says who acts for an issuer.
    pub registry: String,
    /// By default the sender. The admin cannot change any record.
    pub admin: Option<String>,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub enum ExecuteMsg {
    /// Records a credential, for good. The caller needs the issuer's `capabilityInvocation`.
    IssueVerifiableCredential(Issue),
    /// Revokes a recorded credential, for good. The caller needs the issuer's `capabilityInvocation`.
    RevokeVerifiableCredential(Revoke),
    /// Issues or revokes by a proof whose `did` is the issuer. Anyone may send it.
    SubmitSigned(SignedMessage),
    /// Reads the registry's outpost again, and may change how old a mirror can be. Admin only.
    UpdateConfig {
        max_mirror_age: Option<u64>,
    },
    /// Names the next admin, or withdraws the offer. Admin only.
    ProposeAdmin {
        admin: Option<String>,
    },
    AcceptAdmin {},
}

/// All of it is public for ever.
#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct Issue {
    pub issuer: String,
    /// Each issuer can use an id once.
    pub credential_id: String,
    /// Lists the record under this holder, who is not asked.
    pub holder: Option<String>,
    pub types: Vec<String>,
    /// Unix seconds.
    pub valid_from: Option<u64>,
    /// Unix seconds.
    pub valid_until: Option<u64>,
    /// The SHA-256, in hex, of the signed credential: a JWT's text, or else the RFC 8785 form of its JSON.
    pub hash: String,
    /// The bit that a revocation sets. Each issuer can use one once.
    pub status: Option<StatusEntry>,
    /// Publishes the whole credential, as the text that `hash` is of.
    pub credential: Option<String>,
}

/// A place in one of an issuer's status lists.
#[cw_serde]
#[derive(Copy)]
#[serde(deny_unknown_fields)]
pub struct StatusEntry {
    pub list: u32,
    /// Below 131,072.
    pub index: u32,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct Revoke {
    pub issuer: String,
    pub credential_id: String,
    /// Public for ever.
    pub reason: String,
}
