//! The validation process: apply, validate, renew, withdraw and terminate.

use std::mem::take;

use fora_vpr::{
    execute::{SetPermissionVpToValidated, StartPermissionVp},
    PermissionType, ValidationState, Whole,
};

use super::{
    record::{Fees, Process, Stamp},
    rules, Perm,
};
use crate::{
    call::Call,
    error::{invalid, refuse, Result},
    params::Param,
    schema::Schema,
    syntax::{self, Country, Digest},
};

pub fn start(call: &mut Call, message: StartPermissionVp) -> Result<()> {
    let (kind, country) = (message.kind, Some(Country::parse(&message.country)?));
    message.did.as_deref().map(syntax::did).transpose()?;
    let validator = Perm::load(call.storage, message.validator_perm_id.0)?;
    validator.require_valid(call.now, "validator's")?;
    require_country(&validator, country)?;
    let schema = Schema::load(call.storage, validator.schema)?;
    let needed = rules::validator_type(kind, schema.issuer_mode, schema.verifier_mode)?;
    if validator.kind != needed {
        refuse!(
            "{kind} is validated by {needed} in this schema, and permission {} is {}",
            validator.id,
            validator.kind
        );
    }

    let mut perm = Perm::new(call, validator.schema, kind, Some(validator.id));
    (perm.did, perm.country) = (message.did, country);
    open_request(call, &mut perm, &validator)?;
    perm.insert(call, "permission_vp_started");
    Ok(())
}

pub fn renew(call: &mut Call, id: u64) -> Result<()> {
    let mut perm = Perm::load(call.storage, id)?;
    only_grantee(call, &perm)?;
    perm.require_state(ValidationState::Validated)?;
    let validator = validator_of(call, &perm)?;
    validator.require_valid(call.now, "validator's")?;
    open_request(call, &mut perm, &validator)?;
    perm.update(call, "permission_vp_renewed");
    Ok(())
}

/// Puts the validator's fee in escrow and locks the applicant's deposit.
fn open_request(call: &mut Call, perm: &mut Perm, validator: &Perm) -> Result<()> {
    let fee = call.params().coins(validator.fees.validation);
    let deposit = call.params().part(Param::DepositRate, fee);
    call.payments.charge(fee);
    call.totals.pool.escrow += fee;
    call.lock(deposit)?;

    let process = perm.process.get_or_insert_default();
    (process.current_fees, process.current_deposit) = (fee, deposit);
    perm.deposit += deposit;
    perm.enter(ValidationState::Pending, call.now);
    Ok(())
}

pub fn validate(call: &mut Call, message: SetPermissionVpToValidated) -> Result<()> {
    let mut perm = Perm::load(call.storage, message.id.0)?;
    perm.require_state(ValidationState::Pending)?;
    let validator = validator_of(call, &perm)?;
    only_validator(call, &perm, &validator)?;
    validator.require_valid(call.now, "validator's")?;

    let summary = match &message.vp_summary_digest_sri {
        Some(_) if perm.kind == PermissionType::Holder => {
            return Err(invalid("vp_summary_digest_sri", "a HOLDER has none: its proofs belong in the credential"))
        }
        digest => digest.as_deref().map(|digest| Digest::parse("vp_summary_digest_sri", digest)).transpose()?,
    };
    let period = Schema::load(call.storage, perm.schema)?.period(perm.kind);
    let exp = period.map(|days| perm.exp().unwrap_or(call.now).plus_days(days));
    match (message.effective_until, perm.effective_until) {
        (Some(until), Some(current)) => rules::check_end(until, current, "the permission's present end", exp)?,
        (Some(until), None) => rules::check_end(until, call.now, "the present time", exp)?,
        (None, _) => {}
    }
    perm.effective_until = message.effective_until.or(exp);
    if perm.effective_from.is_some() {
        require_same_terms(&perm, &message)?;
    } else {
        set_terms(&mut perm, &validator, &message)?;
        perm.take_effect(call.storage, call.now);
    }

    let Process { validator_deposit, current_fees, .. } = perm.process.take().unwrap_or_default();
    call.totals.pool.escrow -= current_fees;
    let validator_deposit = validator_deposit + call.earn(&validator.grantee, current_fees)?;
    perm.process = Some(Process { validator_deposit, exp, summary, ..Default::default() });
    perm.enter(ValidationState::Validated, call.now);
    perm.update(call, "permission_vp_validated");
    Ok(())
}

fn set_terms(perm: &mut Perm, validator: &Perm, message: &SetPermissionVpToValidated) -> Result<()> {
    perm.fees = Fees {
        validation: syntax::fee("validation_fees", message.validation_fees)?,
        issuance: syntax::fee("issuance_fees", message.issuance_fees)?,
        verification: syntax::fee("verification_fees", message.verification_fees)?,
    };
    // A validator for one country cannot grant more than it holds.
    perm.country = Country::optional(message.country.as_deref())?.or(validator.country);
    require_country(validator, perm.country)
}

fn require_same_terms(perm: &Perm, message: &SetPermissionVpToValidated) -> Result<()> {
    let fixed = |parameter, value: String| Err(invalid(parameter, format!("a renewal cannot change it from {value}")));
    for (parameter, given, agreed) in [
        ("validation_fees", message.validation_fees, perm.fees.validation),
        ("issuance_fees", message.issuance_fees, perm.fees.issuance),
        ("verification_fees", message.verification_fees, perm.fees.verification),
    ] {
        if given.is_some_and(|given| given != Whole(agreed)) {
            return fixed(parameter, agreed.to_string());
        }
    }
    match Country::optional(message.country.as_deref())? {
        given @ Some(_) if given != perm.country => {
            fixed("country", perm.country.map_or("none".to_owned(), |country| country.to_string()))
        }
        _ => Ok(()),
    }
}

pub fn cancel(call: &mut Call, id: u64) -> Result<()> {
    let mut perm = Perm::load(call.storage, id)?;
    only_grantee(call, &perm)?;
    perm.require_state(ValidationState::Pending)?;
    withdraw_request(call, &mut perm)?;
    perm.update(call, "permission_vp_cancelled");
    Ok(())
}

/// Undoes [`open_request`].
pub(super) fn withdraw_request(call: &mut Call, perm: &mut Perm) -> Result<()> {
    let process = perm.process.get_or_insert_default();
    let (fee, deposit) = (take(&mut process.current_fees), take(&mut process.current_deposit));
    call.totals.pool.escrow -= fee;
    call.payments.pay(&perm.grantee, fee);
    call.free(&perm.grantee, deposit)?;
    perm.deposit -= deposit;
    let was_validated = perm.effective_from.is_some();
    perm.enter(if was_validated { ValidationState::Validated } else { ValidationState::Terminated }, call.now);
    Ok(())
}

pub fn request_termination(call: &mut Call, id: u64) -> Result<()> {
    let mut perm = Perm::load(call.storage, id)?;
    perm.require_state(ValidationState::Validated)?;
    let has_expired = perm.exp().is_some_and(|exp| exp < call.now);
    if !has_expired {
        only_grantee(call, &perm)?;
    } else if perm.grantee != call.sender && validator_of(call, &perm)?.grantee != call.sender {
        return Err(call.unauthorized(format!("the grantee or the validator of permission {id}")));
    }
    perm.termination_requested = Some(call.now);
    if perm.kind == PermissionType::Holder && !has_expired {
        perm.enter(ValidationState::TerminationRequested, call.now);
        perm.update(call, "permission_vp_termination_requested");
    } else {
        free_deposits(call, &mut perm)?;
        terminate(call, perm);
    }
    Ok(())
}

pub fn confirm_termination(call: &mut Call, id: u64) -> Result<()> {
    let mut perm = Perm::load(call.storage, id)?;
    perm.require_state(ValidationState::TerminationRequested)?;
    let requested = perm.termination_requested.unwrap_or(call.now);
    let timeout = requested.plus_days(call.params().days(Param::TerminationTimeoutDays));
    if validator_of(call, &perm)?.grantee == call.sender {
        free_deposits(call, &mut perm)?;
    } else if perm.grantee == call.sender && timeout < call.now {
        // The validator did not answer, and its deposit stays locked for that.
        call.free(&perm.grantee, take(&mut perm.deposit))?;
    } else {
        return Err(call.unauthorized(format!("the validator of permission {id} or, after {timeout}, its grantee")));
    }
    terminate(call, perm);
    Ok(())
}

/// A validator whose own permission has ended can no longer revoke those that it validated, and
/// they may never end by themselves.
pub fn release_validator_deposit(call: &mut Call, id: u64) -> Result<()> {
    let mut perm = Perm::load(call.storage, id)?;
    if perm.process.is_none() {
        refuse!("permission {id} was made without a validation process, so no validator has a deposit for it");
    }
    let validator = validator_of(call, &perm)?;
    only_validator(call, &perm, &validator)?;
    // Or the validator could ignore the request, and lose nothing when it times out.
    if perm.state == ValidationState::TerminationRequested {
        refuse!("the grantee of permission {id} has asked to end it: use confirm_permission_vp_termination");
    }
    // Its end freed the deposit, unless the validator forfeited it by letting a termination time out.
    perm.require_not_ended()?;
    if !validator.has_ended() {
        refuse!("the validator's permission, {}, has been neither revoked nor terminated", validator.id);
    }
    let locked = take(&mut perm.process.get_or_insert_default().validator_deposit);
    if locked.is_zero() {
        refuse!("the validator has no deposit locked for permission {id}");
    }
    call.free(&validator.grantee, locked)?;
    perm.update(call, "validator_deposit_released");
    Ok(())
}

fn terminate(call: &mut Call, mut perm: Perm) {
    perm.terminated = Stamp::of(call);
    perm.enter(ValidationState::Terminated, call.now);
    perm.update(call, "permission_terminated");
}

/// Frees what the grantee and the validator have locked for a permission.
pub(super) fn free_deposits(call: &mut Call, perm: &mut Perm) -> Result<()> {
    call.free(&perm.grantee, take(&mut perm.deposit))?;
    match perm.process.as_mut().map(|process| take(&mut process.validator_deposit)) {
        Some(locked) if !locked.is_zero() => call.free(&validator_of(call, perm)?.grantee, locked),
        _ => Ok(()),
    }
}

fn validator_of(call: &Call, perm: &Perm) -> Result<Perm> {
    match (&perm.process, perm.parent) {
        (Some(_), Some(parent)) => Perm::load(call.storage, parent),
        _ => refuse!("permission {} was made without a validation process: use extend_permission", perm.id),
    }
}

pub(super) fn require_country(validator: &Perm, country: Option<Country>) -> Result<()> {
    match validator.country {
        Some(only) if !validator.holds_in(country) => {
            Err(invalid("country", format!("permission {} holds only in {only}, so it has to be that", validator.id)))
        }
        _ => Ok(()),
    }
}

pub(super) fn only_grantee(call: &Call, perm: &Perm) -> Result<()> {
    call.only(&perm.grantee, format_args!("the grantee of permission {}", perm.id))
}

pub(super) fn only_validator(call: &Call, perm: &Perm, validator: &Perm) -> Result<()> {
    call.only(&validator.grantee, format_args!("the validator of permission {}", perm.id))
}
