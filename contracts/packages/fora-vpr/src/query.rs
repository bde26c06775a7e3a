//! The registry's queries. A `get` answers null for an entry that does not exist.
//!
//! A list holds at most `response_max_size` entries (1 to 1,024; 64 by default), and fewer where
//! bytes or gas run short. It goes on as long as `next` is set: pass that as `after`.

use std::collections::BTreeMap;

use cosmwasm_schema::{cw_serde, QueryResponses};
use cosmwasm_std::{Addr, Coin, Decimal256, Uint128};

use crate::{
    CredentialSchema, DidEntry, ExecuteMsg, Module, Permission, PermissionSession, PermissionType, Time, TrustDeposit,
    TrustRegistry, Whole,
};

#[cw_serde]
#[derive(QueryResponses)]
#[serde(deny_unknown_fields)]
pub enum QueryMsg {
    /// A trust registry with its governance framework.
    #[returns(TrustRegistryResponse)]
    GetTrustRegistry(GetTrustRegistry),
    /// Trust registries, least recently modified first.
    #[returns(TrustRegistriesResponse)]
    ListTrustRegistries(ListTrustRegistries),

    /// A credential schema.
    #[returns(SchemaResponse)]
    GetCredentialSchema { id: Whole },
    /// Credential schemas, least recently modified first.
    #[returns(SchemasResponse)]
    ListCredentialSchemas(ListCredentialSchemas),
    /// A schema's JSON Schema alone, as text.
    #[returns(JsonSchemaResponse)]
    RenderJsonSchema { id: Whole },

    /// A permission.
    #[returns(PermissionResponse)]
    GetPermission { id: Whole },
    /// Permissions, least recently modified first.
    #[returns(PermissionsResponse)]
    ListPermissions(ListModified),
    /// A schema's permissions by parent and then id, so that each comes after its parent.
    #[returns(PermissionsResponse)]
    ListSchemaPermissions(ListSchemaPermissions),
    /// The permissions that were ever granted to a DID for one role, by id; with `when`, those
    /// valid then. Without `country`, only those that hold in every country.
    #[returns(PermissionsResponse)]
    FindPermissionsWithDid(FindPermissions),
    /// The permissions of a DID for one role that are valid at `when`, by default now. Without
    /// `country`, those of any country.
    #[returns(ValidPermissionsResponse)]
    FindValidPermissions(FindPermissions),
    /// The permissions that earn from an issuance or, with `verifier_perm_id`, a verification.
    #[returns(PermissionsResponse)]
    FindBeneficiaries { issuer_perm_id: Option<Whole>, verifier_perm_id: Option<Whole> },
    /// A session, by its UUID.
    #[returns(SessionResponse)]
    GetPermissionSession { id: String },
    /// Sessions, least recently modified first.
    #[returns(SessionsResponse)]
    ListPermissionSessions(ListModified),

    /// A listing of the DID directory.
    #[returns(DidEntryResponse)]
    GetDid { did: String },
    /// The DID directory, least recently modified first.
    #[returns(DidsResponse)]
    ListDids(ListDids),

    /// An account's trust deposit.
    #[returns(TrustDepositResponse)]
    GetTrustDeposit { account: String },
    /// The totals of escrowed fees and of trust deposits.
    #[returns(PoolResponse)]
    Pool {},

    /// One module's parameters, or all.
    #[returns(ParamsResponse)]
    Params { module: Option<Module> },
    /// What a message would cost `sender` now. It fails as the message would.
    #[returns(QuoteResponse)]
    Quote { sender: String, message: Box<ExecuteMsg> },
    /// The admin, the network and the coin.
    #[returns(ConfigResponse)]
    Config {},
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct GetTrustRegistry {
    pub id: Whole,
    /// Leaves out every version but the active one.
    pub active_gf_only: Option<bool>,
    /// Keeps one document a version: in this language if there is one, else in the registry's.
    pub preferred_language: Option<String>,
    /// Leaves out earlier versions; see `next_version`.
    pub from_version: Option<u32>,
}

#[cw_serde]
#[derive(Default)]
#[serde(deny_unknown_fields)]
pub struct ListTrustRegistries {
    pub controller: Option<String>,
    pub modified_after: Option<Time>,
    /// Leaves out every version but the active one.
    pub active_gf_only: Option<bool>,
    /// Keeps one document a version: in this language if there is one, else in the registry's.
    pub preferred_language: Option<String>,
    pub response_max_size: Option<u32>,
    pub after: Option<String>,
}

#[cw_serde]
#[derive(Default)]
#[serde(deny_unknown_fields)]
pub struct ListCredentialSchemas {
    pub tr_id: Option<Whole>,
    pub modified_after: Option<Time>,
    pub response_max_size: Option<u32>,
    pub after: Option<String>,
}

#[cw_serde]
#[derive(Default)]
#[serde(deny_unknown_fields)]
pub struct ListModified {
    pub modified_after: Option<Time>,
    pub response_max_size: Option<u32>,
    pub after: Option<String>,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct ListSchemaPermissions {
    pub schema_id: Whole,
    /// Keeps the children of this permission, pending applications included; 0 keeps the roots.
    pub validator_perm_id: Option<Whole>,
    pub response_max_size: Option<u32>,
    pub after: Option<String>,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct FindPermissions {
    pub did: String,
    #[serde(rename = "type")]
    pub kind: PermissionType,
    pub schema_id: Whole,
    /// Keeps the permissions for this country and those for all.
    pub country: Option<String>,
    pub when: Option<Time>,
    pub response_max_size: Option<u32>,
    pub after: Option<String>,
}

#[cw_serde]
#[derive(Default)]
#[serde(deny_unknown_fields)]
pub struct ListDids {
    /// Keeps the listings that this account controls.
    pub account: Option<String>,
    /// Keeps the listings that changed after this time.
    #[serde(alias = "modified")]
    pub modified_after: Option<Time>,
    /// True keeps the expired listings, whether or not their grace period is over.
    pub expired: Option<bool>,
    /// True keeps the listings that anyone may remove.
    pub over_grace: Option<bool>,
    pub response_max_size: Option<u32>,
    pub after: Option<String>,
}

#[cw_serde]
pub struct TrustRegistryResponse {
    pub trust_registry: Option<TrustRegistry>,
}

#[cw_serde]
pub struct TrustRegistriesResponse {
    pub trust_registries: Vec<TrustRegistry>,
    /// Set when more may follow: pass it as `after`.
    pub next: Option<String>,
}

#[cw_serde]
pub struct SchemaResponse {
    pub schema: Option<CredentialSchema>,
}

#[cw_serde]
pub struct SchemasResponse {
    pub schemas: Vec<CredentialSchema>,
    /// Set when more may follow: pass it as `after`.
    pub next: Option<String>,
}

#[cw_serde]
pub struct JsonSchemaResponse {
    pub json_schema: Option<String>,
}

#[cw_serde]
pub struct PermissionResponse {
    pub permission: Option<Permission>,
}

#[cw_serde]
pub struct PermissionsResponse {
    pub permissions: Vec<Permission>,
    /// Set when more may follow: pass it as `after`.
    pub next: Option<String>,
}

#[cw_serde]
pub struct ValidPermissionsResponse {
    pub permissions: Vec<Permission>,
    /// Set when more may follow, even after an empty page: pass it as `after`.
    pub next: Option<String>,
    /// The time at which they are valid: `when`, or else the block's.
    pub time: Time,
}

#[cw_serde]
pub struct SessionResponse {
    pub session: Option<PermissionSession>,
}

#[cw_serde]
pub struct SessionsResponse {
    pub sessions: Vec<PermissionSession>,
    /// Set when more may follow: pass it as `after`.
    pub next: Option<String>,
}

#[cw_serde]
pub struct DidEntryResponse {
    pub did_entry: Option<DidEntry>,
}

#[cw_serde]
pub struct DidsResponse {
    pub dids: Vec<DidEntry>,
    /// Set when more may follow, even after an empty page: pass it as `after`.
    pub next: Option<String>,
}

#[cw_serde]
pub struct TrustDepositResponse {
    pub trust_deposit: Option<TrustDeposit>,
}

/// The contract's balance is always at least `escrow` + `shares` × `share_value`.
#[cw_serde]
pub struct PoolResponse {
    /// The fees of all pending validations.
    pub escrow: Uint128,
    pub shares: Decimal256,
    pub share_value: Decimal256,
}

#[cw_serde]
pub struct ParamsResponse {
    #[schemars(schema_with = "crate::scalar::params_schema")]
    pub params: BTreeMap<String, String>,
}

/// `funds` is `fees` + `deposit` − `from_claimable` − what the sender earns, and never below zero.
#[cw_serde]
pub struct QuoteResponse {
    /// What to attach to the message.
    pub funds: Coin,
    /// What goes to others, at once or through escrow.
    pub fees: Uint128,
    /// What gets locked in the sender's own trust deposit.
    pub deposit: Uint128,
    /// The part of `deposit` that the sender's freed coins cover.
    pub from_claimable: Uint128,
    /// What the contract would send to the sender.
    pub payout: Uint128,
    /// What would be burnt.
    pub burn: Uint128,
}

#[cw_serde]
pub struct ConfigResponse {
    pub admin: Addr,
    pub proposed_admin: Option<Addr>,
    pub network: String,
    pub denom: String,
}
