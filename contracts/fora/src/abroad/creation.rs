//! What another network answers to the creation of a community's or the module's DID.

use cosmwasm_std::{Addr, Event, Response, Storage};
use fora_community::CommunityStatus;
use fora_outpost::{DidCallback, Outcome};

use crate::{
    error::{refuse, Result},
    module::{self, Module},
    runtime::{network_of, Runtime},
    state::community::Community,
};

pub const DISCARDED: &str = "it was discarded";

/// Takes the outcome of a creation, which is the only write that is called back.
pub fn acknowledge(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    sender: &Addr,
    callback: DidCallback,
) -> Result<Response> {
    if runtime.config.directory.outpost.as_deref() != Some(sender.as_str()) {
        refuse!(Unauthorized, "only the outpost reports on a write, not {sender}");
    }
    let error = match callback.outcome {
        Outcome::Applied { .. } => None,
        Outcome::Failed { error } => Some(error),
        Outcome::Discarded {} => Some(DISCARDED.into()),
    };
    let event = match Community::find(storage, &callback.did) {
        Some(community) if community.status == CommunityStatus::Pending => end_pending(storage, community, error),
        None if Module::load(storage, network_of(&callback.did))?.pending => {
            module::acknowledge(storage, callback.did, error)
        }
        _ => return Ok(Response::new()),
    };
    Ok(Response::new().add_event(event))
}

pub fn end_pending(storage: &mut dyn Storage, mut community: Community, error: Option<String>) -> Event {
    community.status = if error.is_none() { CommunityStatus::Active } else { CommunityStatus::Refused };
    community.save(storage);
    let status = ("status", community.status.name());
    match &error {
        Some(error) => community.event("community_acknowledged", &[status, ("error", error)]),
        None => community.event("community_acknowledged", &[status]),
    }
}
