//! The registry's messages. A message that costs coins takes them from its attached funds and returns the
//! excess; the `quote` query gives the amount. The others refuse funds.

use std::collections::BTreeMap;

use cosmwasm_schema::cw_serde;
use cosmwasm_std::Uint128;

use crate::{Module, PermissionManagementMode, PermissionType, Time, Whole};

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct InstantiateMsg {
    /// The only address that may change the parameters.
    pub admin: String,
    /// Goes into the `$id` of schemas, `vpr:fora:<network>/cs/v1/js/<id>`. It cannot be changed.
    pub network: String,
    /// The coin of fees and deposits. It cannot be changed.
    pub denom: String,
    /// Parameters that differ from the defaults.
    #[serde(default)]
    #[schemars(schema_with = "crate::scalar::params_schema")]
    pub params: BTreeMap<String, String>,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub enum ExecuteMsg {
    /// Founds a trust registry that the sender controls, for a deposit that is never freed.
    CreateTrustRegistry(CreateTrustRegistry),
    /// Adds a document to a draft version, or replaces the one in its language. For the controller.
    AddGovernanceFrameworkDocument(AddGovernanceFrameworkDocument),
    /// Makes the next version the active one, which freezes its documents. It must have one in the
    /// registry's language. For the controller.
    IncreaseActiveVersion { id: Whole },
    /// Replaces a registry's DID and `aka`; leaving `aka` out removes it. For the controller.
    UpdateTrustRegistry { id: Whole, did: String, aka: Option<String> },
    /// Marks a registry as archived, or takes the mark off. Its permissions stay valid. For the
    /// controller.
    ArchiveTrustRegistry { id: Whole, archive: bool },

    /// Publishes a schema, for a deposit that is never freed. For the registry's controller.
    CreateCredentialSchema(CreateCredentialSchema),
    /// Replaces all five validity periods, for validations from now on. For the registry's controller.
    UpdateCredentialSchema(UpdateCredentialSchema),
    /// Marks a schema as archived, or takes the mark off. Its permissions stay valid. For the
    /// registry's controller.
    ArchiveCredentialSchema { id: Whole, archive: bool },

    /// Starts a schema's permission tree. For the registry's controller.
    CreateRootPermission(CreateRootPermission),
    /// Makes the sender an issuer or a verifier of a schema whose mode for that role is `OPEN`.
    CreatePermission(CreatePermission),
    /// Applies for a permission. The validator's fee goes into escrow, and `trust_deposit_rate` of
    /// it comes on top, into the applicant's deposit.
    StartPermissionVp(StartPermissionVp),
    /// Applies to the same validator for another period, at its fee. For the grantee.
    RenewPermissionVp { id: Whole },
    /// Grants a pending request and collects its fee. For the validator.
    SetPermissionVpToValidated(SetPermissionVpToValidated),
    /// Ends a permission and frees its deposits; an unexpired holder's waits for confirmation. For
    /// the grantee and, once the validation has expired, the validator.
    RequestPermissionVpTermination { id: Whole },
    /// Ends a holder's permission at its request. For the validator and, after the timeout, the
    /// grantee, in which case the validator's deposit stays locked.
    ConfirmPermissionVpTermination { id: Whole },
    /// Withdraws a pending request: the fee comes back and its deposit is freed. For the grantee.
    CancelPermissionVpLastRequest { id: Whole },
    /// Frees what a validator has locked for a permission that it validated, and leaves that permission
    /// as it is. For the validator, once its own permission has been revoked or terminated.
    ReleaseValidatorDeposit { id: Whole },
    /// Moves a permission's end, at most to `vp_exp`, which is also what leaving it out means. For
    /// the validator, and for the grantee of a permission that needed no validation. The parent, if
    /// there is one, has to be valid.
    ExtendPermission { id: Whole, effective_until: Option<Time> },
    /// Ends a permission, frees its deposits and refunds a pending fee. Permissions below it stay
    /// valid. For the grantee, the grantee of a valid ancestor and the registry's controller.
    RevokePermission { id: Whole },
    /// Pays for one issuance or verification, and records it under a session.
    CreateOrUpdatePermissionSession(CreateOrUpdatePermissionSession),

    /// Lists a DID for 1 to 31 years (by default 1), for a deposit by the year.
    AddDid { did: String, years: Option<u32> },
    /// Adds 1 to 31 years (by default 1) to a listing. For its controller.
    RenewDid { did: String, years: Option<u32> },
    /// Removes a listing and frees its controller's deposit. For the controller and, after the
    /// grace period, anyone.
    RemoveDid { did: String },
    /// Moves a listing to the end of the list, so that crawlers visit it again. For anyone.
    TouchDid { did: String },

    /// Pays out the yield on the sender's deposit.
    ReclaimTrustDepositInterests {},
    /// Withdraws `claimed` base coins of freed deposit; `trust_deposit_reclaim_burn_rate` of them burn.
    ReclaimTrustDeposit { claimed: Uint128 },
    /// Gives the attached coins to all depositors, by raising the share value. For anyone, once
    /// there is at least one share.
    FundYield {},

    /// Changes the named parameters and no others. With `module`, all must be that module's. For
    /// the admin.
    UpdateParams {
        module: Option<Module>,
        #[schemars(schema_with = "crate::scalar::params_schema")]
        params: BTreeMap<String, String>,
    },
    /// Names the next admin, or withdraws the offer. For the admin.
    ProposeAdmin { admin: Option<String> },
    /// Takes over as admin. For the one proposed.
    AcceptAdmin {},
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct CreateTrustRegistry {
    /// The `authority_id` under which TRQP answers for this registry.
    pub did: String,
    /// Another URI for the ecosystem.
    pub aka: Option<String>,
    /// A BCP 47 tag: the first document's language, and one that every later version needs.
    pub language: String,
    /// Where version 1 of the governance framework is published.
    pub doc_url: String,
    /// That document's digest: `sha256-`, `sha384-` or `sha512-`, then base64.
    pub doc_digest_sri: String,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct AddGovernanceFrameworkDocument {
    #[serde(alias = "id")]
    pub tr_id: Whole,
    /// A BCP 47 tag.
    pub doc_language: String,
    pub doc_url: String,
    pub doc_digest_sri: String,
    /// A draft version, or the number after the last, which starts a new draft.
    pub version: u32,
}

/// Periods are in days; 0, the default, never expires.
#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct CreateCredentialSchema {
    pub tr_id: Whole,
    /// The JSON Schema, as text; it never changes. `VPR_CREDENTIAL_SCHEMA_ID` in it becomes the new
    /// id. An `$id` without that placeholder, or none, becomes `vpr:fora:<network>/cs/v1/js/<id>`.
    pub json_schema: String,
    #[serde(default)]
    pub issuer_grantor_validation_validity_period: u32,
    #[serde(default)]
    pub verifier_grantor_validation_validity_period: u32,
    #[serde(default)]
    pub issuer_validation_validity_period: u32,
    #[serde(default)]
    pub verifier_validation_validity_period: u32,
    #[serde(default)]
    pub holder_validation_validity_period: u32,
    pub issuer_perm_management_mode: PermissionManagementMode,
    pub verifier_perm_management_mode: PermissionManagementMode,
}

/// Periods are in days; one that is left out becomes 0, which never expires.
#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct UpdateCredentialSchema {
    pub id: Whole,
    #[serde(default)]
    pub issuer_grantor_validation_validity_period: u32,
    #[serde(default)]
    pub verifier_grantor_validation_validity_period: u32,
    #[serde(default)]
    pub issuer_validation_validity_period: u32,
    #[serde(default)]
    pub verifier_validation_validity_period: u32,
    #[serde(default)]
    pub holder_validation_validity_period: u32,
}

/// Fees are in trust units, 0 by default, and never change.
#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct CreateRootPermission {
    pub schema_id: Whole,
    pub did: String,
    /// An ISO 3166 alpha-2 code; then only applicants from that country can apply.
    pub country: Option<String>,
    /// A time in the future; by default the permission starts at once.
    pub effective_from: Option<Time>,
    /// By default the permission is open-ended.
    pub effective_until: Option<Time>,
    pub validation_fees: Option<Whole>,
    pub issuance_fees: Option<Whole>,
    pub verification_fees: Option<Whole>,
}

/// Give `schema_id`, `validator_perm_id` or both. Fees are in trust units, for issuers only.
#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct CreatePermission {
    /// Without `validator_perm_id`, it picks the schema's newest root that is valid for `country`.
    pub schema_id: Option<Whole>,
    /// The root that becomes the parent of the permission, and so earns from its issuances and
    /// verifications.
    pub validator_perm_id: Option<Whole>,
    /// `ISSUER` or `VERIFIER`.
    #[serde(rename = "type")]
    pub kind: PermissionType,
    pub did: String,
    /// An ISO 3166 alpha-2 code, which limits the permission to that country.
    pub country: Option<String>,
    /// A time in the future; by default the permission starts at once.
    pub effective_from: Option<Time>,
    /// By default the permission is open-ended.
    pub effective_until: Option<Time>,
    pub validation_fees: Option<Whole>,
    pub verification_fees: Option<Whole>,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct StartPermissionVp {
    /// Any type but `ECOSYSTEM`. With the schema's modes, it decides which type the validator needs.
    #[serde(rename = "type")]
    pub kind: PermissionType,
    pub validator_perm_id: Whole,
    /// Where the applicant is, as an ISO 3166 alpha-2 code.
    pub country: String,
    /// Without a DID, the permission cannot be found by DID, nor by TRQP.
    pub did: Option<String>,
}

/// The first validation sets the fees (trust units, 0 by default) and the country for good; a
/// renewal may repeat them or leave them out.
#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct SetPermissionVpToValidated {
    pub id: Whole,
    /// By default, and at most, the end of the schema's validity period.
    pub effective_until: Option<Time>,
    pub validation_fees: Option<Whole>,
    pub issuance_fees: Option<Whole>,
    pub verification_fees: Option<Whole>,
    /// Limits the permission to one country. By default it holds wherever the validator's does.
    pub country: Option<String>,
    /// The digest of the validator's file on the applicant. Not for holders.
    pub vp_summary_digest_sri: Option<String>,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct CreateOrUpdatePermissionSession {
    /// The UUID that the agent chose. Only the session's creator can add to it.
    pub id: String,
    /// Without `verifier_perm_id`, it makes this an issuance, which its grantee sends and pays.
    pub issuer_perm_id: Option<Whole>,
    /// Makes this a verification, which its grantee sends and pays.
    pub verifier_perm_id: Option<Whole>,
    /// The `ISSUER` permission of the user agent, which earns `user_agent_reward_rate` of the fees.
    pub agent_perm_id: Whole,
    /// The `ISSUER` permission of the wallet, which earns `wallet_user_agent_reward_rate` of them.
    pub wallet_agent_perm_id: Whole,
}

/// The response data of a message that creates an entry with a number.
#[cw_serde]
pub struct Created {
    pub id: Whole,
}
