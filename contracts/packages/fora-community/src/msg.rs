//! The Fora contract's messages and queries.

use cosmwasm_schema::{cw_serde, QueryResponses};
use fora_common::compact::FromJson;
use fora_did::proof::SignedMessage;
use fora_outpost::DidCallback;
use serde_json::{Map, Value};

use crate::{Action, Choice, MemberStatus, ProposalStatus, RecallMsg};

pub use fora_common::migrate::MigrateMsg;

#[cw_serde]
#[derive(FromJson)]
#[serde(deny_unknown_fields)]
pub struct InstantiateMsg {
    /// This chain's DID registry. Its network and its outpost become this contract's.
    pub registry: String,
    /// The code of `community-account`.
    pub account_code_id: u64,
    /// Registers the module's DID and changes the settings. It has no vote in any community, but it
    /// chooses the code that their accounts run. The sender, if absent.
    pub admin: Option<String>,
}

#[cw_serde]
#[derive(FromJson)]
#[serde(deny_unknown_fields)]
pub enum ExecuteMsg {
    /// Founds a community. Anyone may, and gets no rights by it.
    CreateCommunity(CreateCommunity),
    /// Opens a proposal, with its proposer's yes. It is refused if it could not be executed now.
    Propose(Propose),
    /// Casts a vote. The vote that decides a proposal also executes it. A vote is final, except on a
    /// recall or a reinstatement.
    Vote {
        community: String,
        proposal: u64,
        /// The DID that votes. The sender has to hold its `capabilityInvocation`.
        voter: String,
        choice: Choice,
    },
    /// Ends an open proposal. Only its proposer may, and nobody can end a recall or a reinstatement.
    Withdraw { community: String, proposal: u64 },
    /// Executes a proposal that has passed. Anyone may. A recall that has passed needs no execution,
    /// and for one this does what `catch_up` does.
    Execute { community: String, proposal: u64 },
    /// Asks the members to recall an authority. While the recall is ahead, the holder is suspended. If
    /// it passes, all that the authority has pending is undone, with no further transaction.
    Recall(RecallMsg),
    /// Asks the members to end the suspension that a recall left. It follows the rules of a recall, and
    /// needs more yes than that recall had.
    Reinstate(RecallMsg),
    /// Takes one bounded step in bringing the document, the head counts and the change feed in line with
    /// the recalls that have passed. Anyone may. With nothing left to do, it does nothing.
    CatchUp { community: String },
    /// Carries out a message on the authority of a proof, and the sender only pays. It takes
    /// `create_community`, `propose`, `vote`, `withdraw`, `execute`, `recall`, `reinstate`, `catch_up`
    /// and `resync`.
    SubmitSigned(SignedMessage),
    /// Sends the next page of a halted community's document to its home network. Anyone may. For a
    /// pending community it fetches the outcome of the creation, and for a deleted one it deactivates.
    Resync { community: String },
    /// Moves a community's account to the code that new accounts get. Anyone may.
    UpgradeAccount { community: String },
    /// Creates the DID under which communities are created. On this chain's network only the admin
    /// may. On a network that the outpost has bound anyone may, and the name is derived.
    RegisterModule {
        /// This chain's, if absent.
        network: Option<String>,
        /// Admin only. On this chain's network it is `fora` if absent.
        name: Option<String>,
    },
    /// Outpost only: says whether another network created a DID.
    DidCallback(DidCallback),
    /// Admin only: changes what is given, and asks the registry again for its outpost.
    UpdateConfig { account_code_id: Option<u64> },
    /// Admin only: names the next admin, or withdraws the offer.
    ProposeAdmin { admin: Option<String> },
    /// The proposed admin takes over.
    AcceptAdmin {},
}

#[cw_serde]
#[derive(FromJson)]
#[serde(deny_unknown_fields)]
pub struct CreateCommunity {
    /// The last part of the community's DID. It is unique without regard to case.
    pub name: String,
    /// The founding document, with `#members`, `authentication` and the required services.
    pub document: Value,
    /// Metadata, such as a `name` and a `description`.
    #[schemars(with = "Option<Value>")]
    pub metadata: Option<Map<String, Value>>,
    /// The network on which the DID lives, if not this chain's. The community is then pending until
    /// that network has created it.
    pub home: Option<String>,
}

#[cw_serde]
#[derive(FromJson)]
#[serde(deny_unknown_fields)]
pub struct Propose {
    pub community: String,
    /// The DID that proposes. The sender has to hold its `capabilityInvocation`.
    pub proposer: String,
    /// Who decides: `#members`, a multisig, a seat or a DID. If absent, the first that may take every
    /// action and in which the proposer votes, trying the service's entities before the document's.
    pub entity: Option<String>,
    pub title: Option<String>,
    pub description: Option<String>,
    pub actions: Vec<Action>,
}

/// A query for a community, member or proposal that does not exist fails with an error that starts
/// `not found:`.
#[cw_serde]
#[derive(QueryResponses, FromJson)]
#[serde(deny_unknown_fields)]
pub enum QueryMsg {
    #[returns(crate::Community)]
    Community { community: String },
    /// All communities, by DID.
    #[returns(crate::CommunityPage)]
    Communities { start_after: Option<String>, limit: Option<u32> },
    #[returns(crate::Member)]
    Member { community: String, member: String },
    /// A community's members, by DID; at most 500.
    #[returns(crate::MemberPage)]
    Members { community: String, status: Option<MemberStatus>, start_after: Option<String>, limit: Option<u32> },
    #[returns(crate::Proposal)]
    Proposal { community: String, proposal: u64 },
    /// A community's proposals, newest first; at most 100.
    #[returns(crate::ProposalPage)]
    Proposals {
        community: String,
        status: Option<ProposalStatus>,
        /// Only those that this DID made, or that admit, change, ban or seat it.
        member: Option<String>,
        start_before: Option<u64>,
        limit: Option<u32>,
    },
    /// The votes on a proposal, by voter; at most 500.
    #[returns(crate::VotePage)]
    Votes { community: String, proposal: u64, start_after: Option<String>, limit: Option<u32> },
    /// Who would decide a proposal, whether this DID may make it, and why it would fail.
    #[returns(crate::Preview)]
    Preview { community: String, proposer: String, entity: Option<String>, actions: Vec<Action> },
    /// Whether a DID may vote on a proposal, and with how much power.
    #[returns(crate::VotePreview)]
    PreviewVote { community: String, proposal: u64, voter: String },
    /// Whom the members can recall, who is suspended, and by when a recall has to open; at most 100.
    #[returns(crate::AuthorityPage)]
    Authorities { community: String, start_after: Option<String>, limit: Option<u32> },
    /// The communities that await `catch_up`; at most 100.
    #[returns(crate::CatchUpPage)]
    CatchingUp { start_after: Option<u64>, limit: Option<u32> },
    /// A host's question: is this DID an active member, with which keys, and is this content banned?
    #[returns(crate::HostCheck)]
    HostCheck { community: String, did: String, content: Option<String> },
    /// Banned content, by id or hash; at most 500.
    #[returns(crate::BannedContentPage)]
    BannedContent { community: String, start_after: Option<String>, limit: Option<u32> },
    /// The change feed: what was executed after a cursor, oldest first; at most 100.
    #[returns(crate::ChangePage)]
    Changes { community: String, after: Option<u64>, limit: Option<u32> },
    /// How far a community's home network is behind, and why.
    #[returns(crate::SyncStatus)]
    Sync { community: String },
    /// The module's DID on a network; on this chain's, if absent.
    #[returns(crate::Module)]
    Module { network: Option<String> },
    #[returns(crate::Config)]
    Config {},
    #[returns(fora_common::admin::Admin)]
    Admin {},
}
