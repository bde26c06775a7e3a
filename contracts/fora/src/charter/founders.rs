//! The member list of a founding document.

use fora_common::excerpt;
use fora_community::{limits, MemberStatus};
use serde_json::Value;

use super::{
    context::Context,
    fields::{check_member_properties, Fields, MEMBER_KEYS},
    model::MEMBERS,
};
use crate::error::{check_limit, Error, Result};

#[derive(Debug, PartialEq)]
pub struct Founder {
    pub did: String,
    pub power: u64,
    pub status: MemberStatus,
    pub properties: Option<String>,
}

/// Takes the list out of a document that `read` is yet to check.
pub fn take_founders(document: &mut Value, context: &Context) -> Result<Vec<Founder>> {
    let is_members = |method: &&mut Value| method["id"].as_str().is_some_and(|id| context.relative(id) == MEMBERS);
    let methods = document.get_mut("verificationMethod").and_then(Value::as_array_mut);
    // A document without the method is refused by `read`, which knows more about why.
    let Some(method) = methods.and_then(|methods| methods.iter_mut().find(is_members)) else { return Ok(vec![]) };
    let fields = Fields::of(method, MEMBERS)?;
    let entries = fields.list("members");
    fields.map.remove("members");
    check_limit("founders (admit the others afterwards)", entries.len(), limits::FOUNDERS)?;

    let founders = entries.into_iter().enumerate().map(|(index, entry)| founder(entry, index, context));
    let founders = founders.collect::<Result<Vec<_>>>()?;
    match founders.iter().enumerate().find(|(at, founder)| founders[..*at].iter().any(|other| other.did == founder.did))
    {
        Some((_, repeated)) => Err(Error::repeated_member(&repeated.did)),
        None => Ok(founders),
    }
}

fn founder(mut entry: Value, index: usize, context: &Context) -> Result<Founder> {
    let mut fields = Fields::of(&mut entry, format!("member {} of {MEMBERS}", index + 1))?;
    fields.check_spelling(&MEMBER_KEYS)?;
    let did = context.party(&fields.text("member")?)?;
    fields.place = format!("the member {did}");
    let power = fields.whole("power", 0, limits::MEMBER_POWER)?;
    let status = match fields.has("status").then(|| fields.text("status")).transpose()?.as_deref() {
        None | Some("active") => MemberStatus::Active,
        Some("banned") => MemberStatus::Banned,
        Some("revoked") => MemberStatus::Revoked,
        Some(other) => {
            return Err(
                fields.refuse(format!("\"status\" must be active, banned or revoked, not \"{}\"", excerpt(other)))
            )
        }
    };
    fields.map.retain(|key, _| !MEMBER_KEYS.contains(&key.as_str()));
    Ok(Founder { properties: check_member_properties(&did, fields.map)?, did, power, status })
}
