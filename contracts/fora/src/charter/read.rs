//! From a community's document, without its members, to its charter. The same rules meet a founding
//! document and every later change, and they fill in what follows from the rest.

use fora_common::excerpt;
use fora_community::limits;
use serde_json::{json, Value};

use super::{
    context::{read_id, Context},
    fields::{check_foreign_type, Fields},
    model::{Charter, Multisig, Seat, Voting, MEMBERS},
    service::Service,
    services::{hosts_service, read_entities, read_service},
};
use crate::{
    error::{check_limit, error, Error, Result},
    rules::share::Share,
};

const WEIGHTED: &str = "forav1:WeightedForaVote";
pub const MULTISIG: &str = "forav1:KofNMultiSig";
pub const SEAT: &str = "UserDID";
pub const SECOND_QUORUM: &str = "secondParticipationThreshold";
const RECALL_THRESHOLD: &str = "recallThreshold";

/// What decides who writes the document, and so is the contract's alone.
pub const PROTECTED: [&str; 3] = ["capabilityInvocation", "capabilityDelegation", "capabilityAgent"];
const SEAT_LISTS: [&str; 3] = ["seats", "admittors", "enforcers"];
const SEAT_NAMES: [&str; 3] = ["seat", "admittor", "enforcer"];

/// What has been read so far.
#[derive(Default)]
struct Parts {
    ids: Vec<String>,
    voting: Option<Voting>,
    seats: Vec<Seat>,
    multisigs: Vec<Multisig>,
    budgets: Vec<(String, Share)>,
}

/// Checks and completes a document, and returns its charter at revision 0.
pub fn read(document: &mut Value, context: &Context) -> Result<Charter> {
    let mut top = Fields::of(document, "the document")?;
    read_identity(&mut top, context)?;

    let mut parts = Parts::default();
    let mut methods = top.list("verificationMethod");
    for method in &mut methods {
        read_method(method, &mut parts, context)?;
    }
    top.set("verificationMethod", methods);
    check_key_references(&top, &parts.ids, context)?;
    let mut ids = parts.ids.clone();
    let mut charter = assemble(parts)?;
    charter.authentication = read_entities(&mut top, &charter, context)?;

    let mut services = top.list("service");
    for service in &mut services {
        read_service(service, &mut charter, &mut ids, context)?;
    }
    top.set("service", services);
    let is_missing = |required: &&Service| !charter.services.iter().any(|(service, _)| service == *required);
    if let Some(missing) = Service::REQUIRED.iter().find(is_missing) {
        return Err(top.refuse(format!("it needs a service of type {}", missing.type_name())));
    }
    // Hosts do not count, or whoever sets them could leave no room for a successor's DID.
    let hosts = hosts_service(document).map_or(0, |service| service["hosts"].to_string().len());
    check_limit("bytes in a community's document", document.to_string().len() - hosts, limits::DOCUMENT_BYTES)?;
    Ok(charter)
}

fn read_identity(top: &mut Fields, context: &Context) -> Result<()> {
    let known = ["@context", "id", "controller", "alsoKnownAs", "verificationMethod", "authentication"];
    top.check_spelling(&[&known[..], &["assertionMethod", "keyAgreement", "service", "rules"], &PROTECTED].concat())?;
    if let Some(key) = PROTECTED.iter().find(|key| top.has(key)) {
        return Err(Error::protected(key));
    }
    for (key, value) in [("id", context.did), ("controller", context.module)] {
        if top.has(key) && top.list(key) != [value] {
            return Err(Error::protected(key));
        }
        top.set(key, value);
    }
    if top.has("rules") {
        top.set("rules", top.texts("rules")?);
    }
    Ok(())
}

fn read_method(method: &mut Value, parts: &mut Parts, context: &Context) -> Result<()> {
    let mut fields = Fields::of(method, "a verification method")?;
    fields.check_spelling(&["id", "type", "controller"])?;
    let id = read_id(&mut fields, &mut parts.ids, context)?;
    let kind = fields.text("type")?;
    if ![WEIGHTED, MULTISIG, SEAT].contains(&kind.as_str()) {
        check_foreign_type(&fields, &kind, "forav1:", &[WEIGHTED, MULTISIG, SEAT])?;
    }
    if (id == MEMBERS) != (kind == WEIGHTED) {
        return Err(fields.refuse(format!("{MEMBERS}, and no other method, has the type {WEIGHTED}")));
    }
    if fields.has("members") {
        return Err(match kind.as_str() {
            WEIGHTED => Error::member_list_by_path(),
            _ => fields.refuse(format!("only {MEMBERS} has a list of \"members\"")),
        });
    }
    match kind.as_str() {
        WEIGHTED => parts.voting = Some(read_voting(&fields)?),
        MULTISIG => read_multisig(&mut fields, id, parts, context)?,
        SEAT => parts.seats.push(read_seat(&mut fields, id, context)?),
        _ if fields.has("controller") => return Ok(()),
        _ => {}
    }
    fields.set("controller", if kind == WEIGHTED { context.module } else { context.did });
    Ok(())
}

fn read_voting(fields: &Fields) -> Result<Voting> {
    let known = ["members", "votingPeriod", "delayPeriod", "participationThreshold", "yesThreshold", "maxMirrorAge"];
    fields.check_spelling(&[&known[..], &[RECALL_THRESHOLD, SECOND_QUORUM]].concat())?;
    let (period, delay) = (fields.period("votingPeriod")?, fields.period("delayPeriod")?);
    if delay < 2 * period {
        return Err(fields.refuse(format!(
            "\"delayPeriod\" is {delay} s, and must be at least twice \"votingPeriod\" ({period} s): time to notice, and time to vote"
        )));
    }
    let max_mirror_age = fields.has("maxMirrorAge").then(|| fields.period("maxMirrorAge")).transpose()?;
    let participation = fields.threshold("participationThreshold")?;
    let optional = |key| fields.has(key).then(|| fields.threshold(key)).transpose();
    let second_participation = optional(SECOND_QUORUM)?;
    if second_participation.is_some_and(|second| !second.is_below(participation)) {
        return Err(fields.refuse(format!("\"{SECOND_QUORUM}\" must be lower than \"participationThreshold\"")));
    }
    Ok(Voting {
        period,
        delay,
        participation,
        second_participation,
        recall: optional(RECALL_THRESHOLD)?,
        yes: fields.threshold("yesThreshold")?,
        max_mirror_age: max_mirror_age.unwrap_or(limits::DEFAULT_MIRROR_AGE),
    })
}

fn read_seat(fields: &mut Fields, id: String, context: &Context) -> Result<Seat> {
    fields.check_spelling(&["authority", "power"])?;
    let holder = context.party(&fields.text("authority")?)?;
    fields.set("authority", holder.as_str());
    Ok(Seat { id, holder, since: 0, budget: fields.budget()? })
}

/// Moves a property that has several names to the first of them.
fn unify(fields: &mut Fields, names: [&str; 3]) -> Result<()> {
    let mut values: Vec<Value> = names.iter().filter_map(|name| fields.map.remove(*name)).collect();
    if values.len() > 1 {
        return Err(fields.refuse(format!("{} mean the same; give only one", names.join(", "))));
    }
    fields.map.extend(values.pop().map(|value| (names[0].to_owned(), value)));
    Ok(())
}

fn read_multisig(fields: &mut Fields, id: String, parts: &mut Parts, context: &Context) -> Result<()> {
    fields.check_spelling(&[&SEAT_LISTS[..], &["total", "threshold"]].concat())?;
    unify(fields, SEAT_LISTS)?;
    let (mut entries, mut seats) = (fields.list("seats"), vec![]);
    check_limit("seats", entries.len(), limits::SEATS)?;
    for entry in &mut entries {
        if entry.is_string() {
            *entry = json!({ "seat": entry });
        }
        let mut entry = Fields::of(entry, format!("a seat of {id}"))?;
        entry.check_spelling(&[&SEAT_NAMES[..], &["power"]].concat())?;
        unify(&mut entry, SEAT_NAMES)?;
        let seat = context.relative(&entry.text("seat")?).to_owned();
        entry.set("seat", context.absolute(&seat));
        parts.budgets.extend(entry.budget()?.map(|budget| (seat.clone(), budget)));
        seats.push((seat, 0));
    }
    let total = seats.len() as u64;
    if total == 0 {
        return Err(fields.refuse("it needs at least one seat in \"seats\""));
    }
    if let Some(stated) = fields.map.get("total").filter(|stated| **stated != total) {
        return Err(
            fields.refuse(format!("\"total\" is {}, but {total} seats are listed", excerpt(&stated.to_string())))
        );
    }
    fields.set("total", total);
    fields.set("seats", entries);
    parts.multisigs.push(Multisig { id, threshold: fields.whole("threshold", 1, total)?, seats });
    Ok(())
}

fn assemble(parts: Parts) -> Result<Charter> {
    let Parts { voting, mut seats, multisigs, budgets, .. } = parts;
    let voting = voting.ok_or_else(|| error!(InvalidDocument, "it needs the verification method {MEMBERS}"))?;
    check_limit("seats", seats.len(), limits::SEATS)?;
    check_limit("multisigs", multisigs.len(), limits::SEATS)?;
    for seat in &mut seats {
        let given = budgets.iter().filter(|(id, _)| *id == seat.id).map(|(_, budget)| *budget);
        seat.budget = given.chain(seat.budget).reduce(Share::min);
    }
    for multisig in &multisigs {
        let refuse = |reason: String| error!(InvalidDocument, "{}: {reason}", multisig.id);
        let mut holders = vec![];
        for (id, _) in &multisig.seats {
            let missing = || refuse(format!("its seat {} is not a {SEAT} method of this document", excerpt(id)));
            let holder = &seats.iter().find(|seat| seat.id == *id).ok_or_else(missing)?.holder;
            if holders.contains(&holder) {
                return Err(refuse(format!("{holder} would hold two of its seats, and may hold one")));
            }
            holders.push(holder);
        }
    }
    Ok(Charter { revision: 0, voting, seats, multisigs, services: vec![], authentication: vec![], earlier_delay: None })
}

fn check_key_references(top: &Fields, ids: &[String], context: &Context) -> Result<()> {
    for relationship in ["assertionMethod", "keyAgreement"] {
        for entry in top.list(relationship) {
            let Some(id) = entry.as_str().map(|id| context.relative(id)) else {
                return Err(
                    top.refuse(format!("\"{relationship}\" must list ids; put its methods in \"verificationMethod\""))
                );
            };
            if id.starts_with('#') && !ids.iter().any(|known| known == id) {
                return Err(top.refuse(format!("\"{relationship}\" names {}, which is not in it", excerpt(id))));
            }
        }
    }
    Ok(())
}
