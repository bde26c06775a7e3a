//! The registry's entries, as queries return them. Amounts are in base coins, and fees in trust
//! units.

use std::fmt;

use cosmwasm_schema::cw_serde;
use cosmwasm_std::{Addr, Decimal256, Uint128};
use minicbor::{Decode, Encode};

use crate::{Time, Whole};

/// An ecosystem, with the rules that it has published.
#[cw_serde]
pub struct TrustRegistry {
    pub id: Whole,
    /// The DID that the controller claims for the ecosystem. The contract does not check the claim.
    pub did: String,
    pub controller: Addr,
    pub created: Time,
    pub modified: Time,
    pub archived: Option<Time>,
    /// What founding it added to the controller's trust deposit. It is never freed.
    pub deposit: Uint128,
    pub aka: Option<String>,
    /// The language in which every active version has a document.
    pub language: String,
    pub active_version: u32,
    pub versions: Vec<GovernanceFrameworkVersion>,
    /// Set when the versions did not fit in one answer: pass it as `from_version` for the rest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub next_version: Option<u32>,
}

/// One edition of an ecosystem's rules.
#[cw_serde]
pub struct GovernanceFrameworkVersion {
    pub id: Whole,
    pub tr_id: Whole,
    pub created: Time,
    pub version: u32,
    /// Null while the version is a draft, whose documents can still be replaced.
    pub active_since: Option<Time>,
    pub documents: Vec<GovernanceFrameworkDocument>,
}

/// The text of a version in one language.
#[cw_serde]
pub struct GovernanceFrameworkDocument {
    pub id: Whole,
    pub gfv_id: Whole,
    pub created: Time,
    pub language: String,
    pub url: String,
    pub digest_sri: String,
}

/// Who accredits the issuers, or the verifiers, of a schema: nobody (`OPEN`), grantors that the
/// ecosystem chose (`GRANTOR`), or the ecosystem itself (`ECOSYSTEM`).
#[cw_serde]
#[derive(Copy, Eq, Encode, Decode)]
#[cbor(index_only)]
pub enum PermissionManagementMode {
    #[n(1)]
    #[serde(rename = "OPEN")]
    Open,
    #[n(2)]
    #[serde(rename = "GRANTOR")]
    Grantor,
    #[n(3)]
    #[serde(rename = "ECOSYSTEM")]
    Ecosystem,
}

/// A kind of credential. Periods are in days, and 0 never expires.
#[cw_serde]
pub struct CredentialSchema {
    pub id: Whole,
    pub tr_id: Whole,
    pub created: Time,
    pub modified: Time,
    pub archived: Option<Time>,
    /// What publishing it added to the controller's trust deposit. It is never freed.
    pub deposit: Uint128,
    pub json_schema: String,
    pub issuer_grantor_validation_validity_period: u32,
    pub verifier_grantor_validation_validity_period: u32,
    pub issuer_validation_validity_period: u32,
    pub verifier_validation_validity_period: u32,
    pub holder_validation_validity_period: u32,
    pub issuer_perm_management_mode: PermissionManagementMode,
    pub verifier_perm_management_mode: PermissionManagementMode,
}

/// The role that a permission grants. `ECOSYSTEM` is the root of a schema's tree.
#[cw_serde]
#[derive(Copy, Eq, Encode, Decode)]
#[cbor(index_only)]
pub enum PermissionType {
    #[n(1)]
    #[serde(rename = "ISSUER")]
    Issuer = 1,
    #[n(2)]
    #[serde(rename = "VERIFIER")]
    Verifier = 2,
    #[n(3)]
    #[serde(rename = "ISSUER_GRANTOR")]
    IssuerGrantor = 3,
    #[n(4)]
    #[serde(rename = "VERIFIER_GRANTOR")]
    VerifierGrantor = 4,
    #[n(5)]
    #[serde(rename = "ECOSYSTEM")]
    Ecosystem = 5,
    #[n(6)]
    #[serde(rename = "HOLDER")]
    Holder = 6,
}

/// Where a permission's validation process stands. One that needed no process is `VALIDATED`.
#[cw_serde]
#[derive(Copy, Eq, Encode, Decode)]
#[cbor(index_only)]
pub enum ValidationState {
    #[n(1)]
    #[serde(rename = "PENDING")]
    Pending,
    #[n(2)]
    #[serde(rename = "VALIDATED")]
    Validated,
    #[n(3)]
    #[serde(rename = "TERMINATED")]
    Terminated,
    #[n(4)]
    #[serde(rename = "TERMINATION_REQUESTED")]
    TerminationRequested,
}

macro_rules! display_as_on_the_wire {
    ($($type:ty),+) => {$(
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
                serde::Serialize::serialize(self, f)
            }
        }
    )+};
}
display_as_on_the_wire!(PermissionManagementMode, PermissionType, ValidationState, Module);

/// A role under one schema. It is valid from `effective_from` up to, but not at, the earliest of
/// `effective_until`, `revoked` and `terminated`.
#[cw_serde]
pub struct Permission {
    pub id: Whole,
    pub schema_id: Whole,
    #[serde(rename = "type")]
    pub kind: PermissionType,
    pub did: Option<String>,
    pub grantee: Addr,
    pub created: Time,
    pub created_by: Addr,
    pub modified: Time,
    pub extended: Option<Time>,
    pub extended_by: Option<Addr>,
    /// Null until the first validation; such a permission is never valid.
    pub effective_from: Option<Time>,
    /// With null, the permission has no end.
    pub effective_until: Option<Time>,
    /// Trust units that the grantee asks of each applicant, for each validation.
    pub validation_fees: Whole,
    /// Trust units that the grantee earns from each credential issued below it.
    pub issuance_fees: Whole,
    /// Trust units that the grantee earns from each verification that involves it.
    pub verification_fees: Whole,
    /// The part of the grantee's trust deposit that is freed when this permission ends.
    pub deposit: Uint128,
    pub revoked: Option<Time>,
    pub revoked_by: Option<Addr>,
    pub terminated: Option<Time>,
    pub terminated_by: Option<Addr>,
    /// With null, the permission holds in every country.
    pub country: Option<String>,
    /// The parent in the schema's tree; null for a root.
    pub validator_perm_id: Option<Whole>,
    pub vp_state: ValidationState,
    /// When the validation has to be renewed. The permission cannot be extended past it.
    pub vp_exp: Option<Time>,
    pub vp_last_state_change: Time,
    /// The part of the validator's trust deposit that is freed when this permission ends.
    pub vp_validator_deposit: Uint128,
    /// The fee in escrow for the pending request.
    pub vp_current_fees: Uint128,
    /// The part of `deposit` that the pending request added.
    pub vp_current_deposit: Uint128,
    pub vp_summary_digest_sri: Option<String>,
    pub vp_term_requested: Option<Time>,
}

/// The receipt that shows an agent what its peer has paid for.
#[cw_serde]
pub struct PermissionSession {
    pub id: String,
    pub controller: Addr,
    pub agent_perm_id: Whole,
    pub created: Time,
    pub modified: Time,
    pub authz: Vec<SessionAuthz>,
}

/// One paid issuance or, where there is a verifier, one paid verification.
#[cw_serde]
pub struct SessionAuthz {
    pub issuer_perm_id: Option<Whole>,
    pub verifier_perm_id: Option<Whole>,
    pub wallet_agent_perm_id: Whole,
}

/// A DID that someone listed for crawlers. Listing it proves no control over it.
#[cw_serde]
pub struct DidEntry {
    pub did: String,
    pub controller: Addr,
    pub created: Time,
    pub modified: Time,
    pub exp: Time,
    /// The part of the controller's trust deposit that removal frees.
    pub deposit: Uint128,
}

/// An account's trust deposit.
#[cw_serde]
pub struct TrustDeposit {
    pub account: Addr,
    /// Its part of the pool. Times the share value, it is `amount` and `interest` together.
    pub share: Decimal256,
    /// The coins that it put in, the claimable ones included.
    pub amount: Uint128,
    /// Freed coins: the next deposit uses them first, or they can be reclaimed less the burn.
    pub claimable: Uint128,
    /// The yield that `reclaim_trust_deposit_interests` would pay now.
    pub interest: Uint128,
}

/// One of the registry's five parts, by the prefix of its routes: trust registries, credential
/// schemas, permissions, the DID directory and trust deposits.
#[cw_serde]
#[derive(Copy, Eq)]
pub enum Module {
    Tr,
    Cs,
    Perm,
    Dd,
    Td,
}
