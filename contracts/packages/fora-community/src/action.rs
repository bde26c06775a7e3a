//! What a proposal can do.

use cosmwasm_schema::cw_serde;
use cosmwasm_std::Decimal;
use fora_common::compact::FromJson;
use serde_json::{Map, Value};

/// One step of a proposal. The steps run in order, and all or none take effect.
///
/// Each names the service that may take it. The document's `authentication` may take every one, and
/// what it does to voting power takes effect at once, where a service's change waits for the delay.
#[cw_serde]
#[derive(FromJson)]
#[serde(deny_unknown_fields)]
pub enum Action {
    /// `ForaAdmitService`. The member is active at once and votes after the delay. It also takes
    /// back a revoked member, and grants anew to a newcomer whose grant was cancelled. It never
    /// lifts a ban.
    Admit {
        member: String,
        /// 1 if absent. 0 admits a member who does not vote.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        power: Option<u64>,
        /// Further properties of the member's entry in the document.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[schemars(with = "Option<Value>")]
        properties: Option<Map<String, Value>>,
    },
    /// `ForaUpdateService`. Changes an active member.
    Update {
        member: String,
        /// The member's power after the delay. It takes the place of a grant that is pending.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        power: Option<u64>,
        /// Replaces the further properties of the member's entry, at once.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        #[schemars(with = "Option<Value>")]
        properties: Option<Map<String, Value>>,
    },
    /// `ForaRevokeService`. Removes a member who is still in the first delay, so that the power
    /// never arrives. Only `authentication` can revoke an established member.
    Revoke { member: String },
    /// `ForaBanService`. The member is banned at once, and can propose and vote until the delay ends.
    Ban { member: String },
    /// `ForaBanService`. The member is active at once. Power that has not left stays; power that
    /// has left returns after the delay.
    Unban { member: String },
    /// `ForaBanService`. Tells hosts to drop the content with this id or hash. It is compared as it
    /// is written.
    BanContent { content: String },
    /// `ForaBanService`.
    UnbanContent { content: String },
    /// `ForaHostDiscoveryService`. Replaces the list of default hosts.
    SetHosts { hosts: Vec<String> },
    /// `ForaUpdateMetadataService`. Replaces the metadata.
    SetMetadata {
        #[schemars(with = "Value")]
        metadata: Map<String, Value>,
    },
    /// `ForaDeleteService`. Deactivates the community's DID for good. It must be the last action.
    /// Whatever the community's account still holds is out of reach afterwards.
    DeleteCommunity {},
    /// Gives a seat to another DID. The seat's approvals of open proposals lapse. Naming the holder
    /// whom a recall left suspended ends that suspension; a DID that is an authority by itself is
    /// then both `seat` and `holder`.
    ReplaceHolder {
        seat: String,
        holder: String,
        /// Also cancels every change of power that the seat has pending.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        malice: bool,
    },
    /// Cancels every change of power that an authority has pending: those it admitted stay without
    /// power, and those it banned keep theirs.
    CancelPending {
        /// A seat, even one that was removed, or a DID that acted as an entity.
        authority: String,
    },
    /// Changes the parameters that are given. Open proposals keep theirs, and pending changes their time.
    /// A quorum at or below the second quorum removes the second. `recallThreshold` and
    /// `secondParticipationThreshold` are changed by `set` and `unset`, under `/verificationMethod/#members`.
    SetParameters {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        voting_period: Option<u64>,
        /// At least twice the voting period.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        delay_period: Option<u64>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        participation_threshold: Option<Decimal>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        yes_threshold: Option<Decimal>,
        /// How old the mirror of a DID of another network may be when that DID acts.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        max_mirror_age: Option<u64>,
    },
    /// Replaces the text rules, the document's `rules`. People enforce them; the contract does not.
    SetRules { rules: Vec<String> },
    /// Sets any part of the document but the member list, by a path as the registry reads it.
    Set { path: String, value: Value },
    /// Removes any part of the document but the member list.
    Unset { path: String },
    /// Makes the community's account, if it has none. Where the DID lives on another network, it also
    /// has the document name the account by the channel that is in use now.
    OpenAccount {},
    /// Has the community's account send messages. The account is made first if there is none.
    Execute {
        /// CosmWasm's `CosmosMsg`: `{"bank": {"send": …}}`, `{"wasm": {"execute": …}}`, `{"any": …}`.
        messages: Vec<Value>,
    },
}

impl Action {
    /// The action's name in JSON.
    pub fn name(&self) -> &'static str {
        match self {
            Action::Admit { .. } => "admit",
            Action::Update { .. } => "update",
            Action::Revoke { .. } => "revoke",
            Action::Ban { .. } => "ban",
            Action::Unban { .. } => "unban",
            Action::BanContent { .. } => "ban_content",
            Action::UnbanContent { .. } => "unban_content",
            Action::SetHosts { .. } => "set_hosts",
            Action::SetMetadata { .. } => "set_metadata",
            Action::DeleteCommunity {} => "delete_community",
            Action::ReplaceHolder { .. } => "replace_holder",
            Action::CancelPending { .. } => "cancel_pending",
            Action::SetParameters { .. } => "set_parameters",
            Action::SetRules { .. } => "set_rules",
            Action::Set { .. } => "set",
            Action::Unset { .. } => "unset",
            Action::OpenAccount {} => "open_account",
            Action::Execute { .. } => "execute",
        }
    }

    /// The member that the action changes, if it changes one.
    pub fn member(&self) -> Option<&str> {
        match self {
            Action::Admit { member, .. }
            | Action::Update { member, .. }
            | Action::Revoke { member }
            | Action::Ban { member }
            | Action::Unban { member } => Some(member),
            _ => None,
        }
    }
}
