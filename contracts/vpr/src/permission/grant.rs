//! Permissions that are made, extended and revoked in one step.

use cosmwasm_std::Order;
use fora_common::store;
use fora_vpr::{
    execute::{CreatePermission, CreateRootPermission},
    limits::MAX_ROOTS_SEARCHED,
    PermissionManagementMode, PermissionType, Time, ValidationState,
};

use super::{
    process,
    record::{children, Fees, Stamp},
    rules, Perm,
};
use crate::{
    call::Call,
    error::{invalid, refuse, Result},
    list,
    registry::Registry,
    schema::Schema,
    syntax::{self, Country},
};

pub fn create_root(call: &mut Call, message: CreateRootPermission) -> Result<()> {
    Schema::controlled(call, message.schema_id.0)?;
    let mut perm = Perm::new(call, message.schema_id.0, PermissionType::Ecosystem, None);
    perm.country = Country::optional(message.country.as_deref())?;
    perm.fees = Fees {
        validation: syntax::fee("validation_fees", message.validation_fees)?,
        issuance: syntax::fee("issuance_fees", message.issuance_fees)?,
        verification: syntax::fee("verification_fees", message.verification_fees)?,
    };
    start(call, perm, message.did, message.effective_from, message.effective_until)
}

pub fn create_open(call: &mut Call, message: CreatePermission) -> Result<()> {
    let (kind, country) = (message.kind, Country::optional(message.country.as_deref())?);
    let schema_id = message.schema_id.map(|id| id.0);
    let named_root = message.validator_perm_id.map(|id| Perm::load(call.storage, id.0)).transpose()?;
    let Some(schema_id) = schema_id.or(named_root.as_ref().map(|root| root.schema)) else {
        return Err(invalid("schema_id", "give it, or validator_perm_id"));
    };
    let schema = Schema::load(call.storage, schema_id)?;
    let mode = match kind {
        PermissionType::Issuer => schema.issuer_mode,
        PermissionType::Verifier => schema.verifier_mode,
        _ => return Err(invalid("type", format!("expected ISSUER or VERIFIER, not {kind}"))),
    };
    if mode != PermissionManagementMode::Open {
        refuse!("the mode of credential schema {schema_id} for {kind} is {mode}, not OPEN: use start_permission_vp");
    }
    let root = match named_root {
        Some(root) => root,
        None => newest_root(call, schema_id, country)?,
    };
    if root.kind != PermissionType::Ecosystem || root.schema != schema_id {
        let reason = format!("permission {} is not a root of credential schema {schema_id}", root.id);
        return Err(invalid("validator_perm_id", reason));
    }
    root.require_valid(call.now, "root")?;
    process::require_country(&root, country)?;

    let mut perm = Perm::new(call, schema_id, kind, Some(root.id));
    perm.country = country;
    perm.fees.validation = syntax::fee("validation_fees", message.validation_fees)?;
    perm.fees.verification = syntax::fee("verification_fees", message.verification_fees)?;
    if kind == PermissionType::Verifier && perm.fees.validation + perm.fees.verification > 0 {
        return Err(invalid("type", "a VERIFIER earns nothing, so it takes no validation_fees or verification_fees"));
    }
    start(call, perm, message.did, message.effective_from, message.effective_until)
}

fn newest_root(call: &Call, schema: u64, country: Option<Country>) -> Result<Perm> {
    let roots = store::scan(call.storage, &children(schema, 0), None, Order::Descending);
    for (searched, (key, _)) in roots.enumerate() {
        if searched == MAX_ROOTS_SEARCHED {
            refuse!("none of the {searched} newest roots of credential schema {schema} fits: give validator_perm_id");
        }
        let root = Perm::load(call.storage, list::last_id(&key)?)?;
        if root.is_valid(call.now) && root.holds_in(country) {
            return Ok(root);
        }
    }
    let place = country.map_or("every country".to_owned(), |country| country.to_string());
    refuse!("credential schema {schema} has no root permission that is valid now in {place}")
}

fn start(call: &mut Call, mut perm: Perm, did: String, from: Option<Time>, until: Option<Time>) -> Result<()> {
    syntax::did(&did)?;
    if let Some(from) = from.filter(|from| *from <= call.now) {
        let reason = format!("{from} is not in the future (it is {}); leave it out to start now", call.now);
        return Err(invalid("effective_from", reason));
    }
    let from = from.unwrap_or(call.now);
    if let Some(until) = until {
        rules::check_end(until, from, "effective_from", None)?;
    }
    (perm.did, perm.effective_until) = (Some(did), until);
    perm.take_effect(call.storage, from);
    perm.insert(call, "permission_created");
    Ok(())
}

pub fn extend(call: &mut Call, id: u64, until: Option<Time>) -> Result<()> {
    let mut perm = Perm::load(call.storage, id)?;
    match perm.load_parent(call.storage)? {
        None => process::only_grantee(call, &perm)?,
        Some(parent) => {
            if perm.process.is_some() || perm.grantee != call.sender {
                process::only_validator(call, &perm, &parent)?;
            }
            parent.require_valid(call.now, "validator's")?;
        }
    }
    perm.require_not_ended()?;
    if perm.effective_from.is_none() {
        refuse!("permission {id} has never been validated");
    }
    let Some(current) = perm.effective_until else { refuse!("permission {id} is open-ended already") };
    perm.effective_until = until.or(perm.exp());
    if let Some(until) = perm.effective_until {
        rules::check_end(until, current, "the permission's present end", perm.exp())?;
    }
    perm.extended = Stamp::of(call);
    perm.update(call, "permission_extended");
    Ok(())
}

pub fn revoke(call: &mut Call, id: u64) -> Result<()> {
    let mut perm = Perm::load(call.storage, id)?;
    if !may_revoke(call, &perm)? {
        let allowed = "the grantee of a valid permission above it or the trust registry's controller";
        return Err(call.unauthorized(format!("the grantee of permission {id}, {allowed}")));
    }
    perm.require_not_ended()?;
    if perm.state == ValidationState::Pending {
        process::withdraw_request(call, &mut perm)?;
    }
    process::free_deposits(call, &mut perm)?;
    perm.revoked = Stamp::of(call);
    perm.update(call, "permission_revoked");
    Ok(())
}

fn may_revoke(call: &Call, perm: &Perm) -> Result<bool> {
    let is_held = |ancestor: &Perm| ancestor.grantee == call.sender && ancestor.is_valid(call.now);
    Ok(perm.grantee == call.sender
        || perm.ancestors(call.storage)?.iter().any(is_held)
        || Registry::load(call.storage, Schema::load(call.storage, perm.schema)?.registry)?.controller == call.sender)
}
