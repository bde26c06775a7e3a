//! Creating a community, together with its DID or not at all.

use cosmwasm_std::{Response, Storage};
use fora_common::{json, store};
use fora_community::{limits, CommunityStatus, CreateCommunity, Created, MemberStatus};
use fora_did::{id, write::Operation, DidError};
use serde_json::Value;

use crate::{
    charter::{self, Context, Founder, MEMBERS},
    error::{check_power, refuse, Result},
    keys,
    ledger::Ledger,
    module,
    party::{self, Actor},
    publish,
    runtime::Runtime,
    state::{community::Community, document, member::Member, roll::Roll},
};

pub fn create(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    actor: &Actor,
    message: CreateCommunity,
) -> Result<Response> {
    let CreateCommunity { name, mut document, metadata, home } = message;
    let module = module::did(storage, home.as_ref().unwrap_or(&runtime.config.directory.network))?;
    let did = free_did(storage, &module, &name)?;

    let context = Context { did: &did, module: &module, identify: &|party| party::identify(runtime, party) };
    let founders = charter::take_founders(&mut document, &context)?;
    let charter = charter::read(&mut document, &context)?;

    let number = store::read::<u64>(storage, &keys::last_community()).unwrap_or(0) + 1;
    store::save(storage, &keys::last_community(), &number);
    let status = if runtime.is_remote(&did) { CommunityStatus::Pending } else { CommunityStatus::Active };
    let community = Community {
        number,
        did,
        status,
        created_at: runtime.now(),
        charter,
        account: None,
        deleted_at: None,
        recalled_through: None,
    };
    actor.check_proof(storage, runtime, &community)?;
    community.save(storage);
    metadata.map_or(Ok(()), |metadata| community.set_metadata(storage, &metadata))?;
    document::save(storage, number, &community.did, &document)?;

    let entries = enrol(storage, &community, founders)?;
    if let Some(method) = document::method(&community.did, &mut document, MEMBERS) {
        method["members"] = entries.into();
    }
    let write = publish::create(runtime, &community.did, Operation::Create { document: Some(document), nonce: None })?;
    let event = community.event("community_created", &[("status", status.name())]);
    let data = json::to_binary(&Created { did: community.did, status })?;
    Ok(Response::new().add_message(write).add_event(event).set_data(data))
}

fn free_did(storage: &dyn Storage, module: &str, name: &str) -> Result<String> {
    if !id::is_name_part(name) {
        let rule = "is not a name: use 1 to 64 letters, digits, '.', '-' or '_', and start with a letter or digit";
        return Err(DidError::did(name, rule).into());
    }
    let did = format!("{module}:{name}");
    match store::read::<Community>(storage, &keys::community(&did)) {
        Some(other) if other.status != CommunityStatus::Refused => Err(DidError::NameTaken(other.did).into()),
        _ => Ok(did),
    }
}

/// Stores the founders, whose power holds at once, and returns their entries.
fn enrol(storage: &mut dyn Storage, community: &Community, founders: Vec<Founder>) -> Result<Vec<Value>> {
    let (number, now) = (community.number, community.created_at);
    let mut roll = Roll { ledger: Ledger::new(number), counts: Default::default() };
    let mut entries = vec![];
    for Founder { did, power, status, properties } in founders {
        let mut member = Member { properties, ..Member::new(status, power, now) };
        member.stake.grant(&mut roll.ledger, storage, power, None)?;
        match status {
            MemberStatus::Active => {}
            MemberStatus::Banned => member.stake.ban(&mut roll.ledger, storage, None)?,
            MemberStatus::Revoked => member.stake.revoke(&mut roll.ledger, storage)?,
        }
        *roll.count(status) += 1;
        entries.push(member.entry(&did)?);
        member.save(storage, number, &did);
    }
    let total = roll.ledger.total(storage, now);
    if total == 0 {
        refuse!(InvalidDocument, "{MEMBERS}: the total power is 0; list an active member with power");
    }
    check_power("of power in one community", total, limits::TOTAL_POWER)?;
    roll.save(storage, number);
    Ok(entries)
}
