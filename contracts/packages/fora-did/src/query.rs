//! The registry's queries and their answers. One for a DID, version, method or service that does
//! not exist fails with an error that starts `not found:`.

use cosmwasm_schema::{cw_serde, QueryResponses};
use cosmwasm_std::Binary;
use fora_common::compact::FromJson;
use serde_json::Value;

use crate::{
    document::Relationship,
    msg::WalletType,
    proof::{Signature, SignedMessage},
};

#[cw_serde]
#[derive(QueryResponses)]
#[serde(deny_unknown_fields)]
pub enum QueryMsg {
    /// A document with its metadata: the latest, or as it was at a version or at a time (Unix seconds).
    #[returns(Resolution)]
    ResolveDid { did: String, version_id: Option<u64>, version_time: Option<u64> },
    /// The latest document of an active or a self-certifying DID, with its keyed lists empty.
    #[returns(DocumentResponse)]
    GetDidDocument { did: String },
    /// Elements of a method's keyed list, in the order of their first arrival.
    #[returns(ListPage)]
    GetListPage {
        did: String,
        method_id: String,
        /// Pass the same version for every page, and the pages agree whatever is written meanwhile.
        version_id: Option<u64>,
        /// The `next` of the page before.
        cursor: Option<u64>,
        /// At most 1,000, which is the default.
        limit: Option<u32>,
    },
    /// One element of a method's keyed list.
    #[returns(ElementResponse)]
    GetListElement { did: String, method_id: String, member: String, version_id: Option<u64> },
    /// All DIDs, by name.
    #[returns(DocumentPage)]
    ListDidDocuments { start_after: Option<String>, limit: Option<u32> },
    /// Active DIDs that name a DID as `controller`, or an address in `capabilityInvocation` or
    /// `capabilityDelegation`. Naming someone needs no consent.
    #[returns(DocumentPage)]
    GetDidDocumentsByController { controller: String, start_after: Option<String>, limit: Option<u32> },
    #[returns(MethodResponse)]
    GetVerificationMethod { did: String, method_id: String },
    #[returns(ServiceResponse)]
    GetService { did: String, service_id: String },
    /// A DID's versions, newest first.
    #[returns(HistoryPage)]
    History { did: String, start_before: Option<u64>, limit: Option<u32> },
    /// The DID that a wallet is linked to.
    #[returns(WalletResponse)]
    GetWalletLink { wallet_type: WalletType, chain_id: String, wallet_address: String },
    /// Whether an account or contract may act for a DID.
    #[returns(AuthorizeResponse)]
    Authorize { did: String, relationship: Relationship, sender: String },
    /// Checks a signature against the methods that a DID lists under a relationship.
    #[returns(SignatureVerdict)]
    VerifySignature(VerifySignature),
    /// Checks a signature against one method of an active DID, whatever its relationships.
    #[returns(ProofVerdict)]
    VerifyProof { verification_method: String, message: Binary, signature: Signature },
    /// Checks a signed message for a contract: its expiry and its signature, but not whether it was used.
    #[returns(ProofCheck)]
    CheckProof { contract: String, signed: SignedMessage },
    /// The last sequence number applied for a remote sender, or 0.
    #[returns(SequenceResponse)]
    LastSequence { did: String, origin: String, sender: String },
    /// The registry's IBC channels.
    #[returns(ChannelPage)]
    Channels { start_after: Option<String>, limit: Option<u32> },
    #[returns(Config)]
    Config {},
    #[returns(fora_common::admin::Admin)]
    Admin {},
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct VerifySignature {
    /// A DID of this network, a self-certifying one, or one that has a mirror here.
    pub did: String,
    pub relationship: Relationship,
    pub message: Binary,
    pub signature: Signature,
    /// Tries only this method.
    pub method_id: Option<String>,
    /// Uses the document as it was then, even if the DID has been deactivated since.
    pub version_id: Option<u64>,
    /// If true, a passkey's challenge is `message` itself, not its SHA-256.
    #[serde(default)]
    pub message_is_challenge: bool,
}

#[cw_serde]
pub struct Resolution {
    /// DID Core JSON. Each keyed list is empty here: read it with `get_list_page`.
    pub document: Value,
    pub metadata: Metadata,
    pub lists: Vec<ListSummary>,
}

/// Times are Unix seconds.
#[cw_serde]
pub struct Metadata {
    pub created: u64,
    /// When this version was made.
    pub updated: u64,
    /// Versions count from 1.
    pub version_id: u64,
    /// The block that made this version.
    pub height: u64,
    /// Whether this version is the deactivation.
    pub deactivated: bool,
    pub next_version_id: Option<u64>,
    pub next_update: Option<u64>,
}

#[cw_serde]
pub struct ListSummary {
    /// The relative id of the method whose `members` this is.
    pub method_id: String,
    pub count: u64,
}

#[cw_serde]
#[derive(FromJson)]
pub struct DocumentResponse {
    pub document: Value,
}

#[cw_serde]
pub struct ListPage {
    pub elements: Vec<Value>,
    /// The elements in the whole list.
    pub count: u64,
    pub version_id: u64,
    /// Absent on the last page. A page before the last may be short, or even empty.
    pub next: Option<u64>,
}

#[cw_serde]
pub struct ElementResponse {
    pub element: Value,
}

#[cw_serde]
pub struct DocumentPage {
    pub documents: Vec<Resolution>,
    /// The `start_after` of the next page; absent on the last.
    pub next: Option<String>,
}

#[cw_serde]
pub struct MethodResponse {
    pub method: Value,
    pub relationships: Vec<Relationship>,
}

#[cw_serde]
pub struct ServiceResponse {
    pub service: Value,
}

#[cw_serde]
pub struct HistoryPage {
    pub versions: Vec<VersionSummary>,
    /// The `start_before` of the next page; absent on the last.
    pub next: Option<u64>,
}

#[cw_serde]
pub struct VersionSummary {
    pub version_id: u64,
    /// Unix seconds.
    pub time: u64,
    pub height: u64,
    pub deactivated: bool,
}

#[cw_serde]
pub struct WalletResponse {
    /// Absent if the wallet is free.
    pub did: Option<String>,
    pub method_id: Option<String>,
}

#[cw_serde]
pub struct AuthorizeResponse {
    pub authorized: bool,
    /// The reason, if the answer is no.
    pub reason: Option<String>,
}

#[cw_serde]
pub struct SignatureVerdict {
    pub verified: bool,
    /// The method that matched, as a whole DID URL.
    pub method_id: Option<String>,
    /// The reason, if no method matched.
    pub reason: Option<String>,
}

#[cw_serde]
pub struct ProofVerdict {
    pub verified: bool,
    /// The reason, if the answer is no.
    pub reason: Option<String>,
    /// A passkey's signature counter, which the acting contract has to see rise.
    pub counter: Option<SignCounter>,
}

#[cw_serde]
#[derive(FromJson)]
pub struct ProofCheck {
    /// Present if the proof is valid. It is a digest of what was signed, not of the signature, which has
    /// several valid forms; the acting contract accepts each id once.
    pub id: Option<Binary>,
    /// The reason, if the proof is not valid.
    pub reason: Option<String>,
    /// A passkey's signature counter, which the acting contract has to see rise.
    pub counter: Option<SignCounter>,
}

#[cw_serde]
#[derive(FromJson)]
pub struct SignCounter {
    /// Identifies the passkey.
    pub key: Binary,
    pub value: u32,
}

#[cw_serde]
pub struct SequenceResponse {
    pub sequence: u64,
}

#[cw_serde]
pub struct ChannelPage {
    pub channels: Vec<Channel>,
    /// The `start_after` of the next page; absent on the last.
    pub next: Option<String>,
}

#[cw_serde]
pub struct Channel {
    pub channel: String,
    pub connection: String,
    pub remote_port: String,
    pub remote_channel: String,
    /// A closed channel stays listed: a document that names it still trusts its connection and port.
    pub open: bool,
}

#[cw_serde]
#[derive(FromJson)]
pub struct Config {
    pub network: String,
    /// Holds the mirrors of other networks' DIDs.
    pub outpost: Option<String>,
    /// Whether linking a wallet needs a `CredentialVault` service.
    pub wallet_needs_vault: bool,
}
