//! The messages that add a write to a queue, or resume, discard or retry it.

use cosmwasm_std::{Env, Response, Storage};
use fora_common::{excerpt, json};
use fora_did::{
    id::ForaDid,
    limits,
    packet::derived_did,
    write::{check_batch, Operation, Write},
    DidError,
};
use fora_outpost::msg::{Callback, Queued};

use crate::{
    deliver::{self, Effects},
    error::ContractError,
    network::{self, Channel},
    queue::{Queue, QueueId},
    requests::{self, Request},
    state::{next_number, Settings, QUEUES},
};

/// `sender` is the message's true sender: no field of any message stands in for it.
pub fn submit(
    storage: &mut dyn Storage,
    env: &Env,
    sender: &str,
    mut write: Write,
    halt_on_error: bool,
    callback: Callback,
) -> Result<Response, ContractError> {
    let settings = Settings::load(storage)?;
    check_batch(&write.operations)?;
    let home = home_of(&write)?;
    if home == settings.network {
        return Err(ContractError::OwnNetwork(home));
    }
    let did = match write.did.take() {
        Some(did) => did,
        None => derive_name(storage, sender, &home, &mut write.operations)?,
    };
    let id = QueueId::new(sender, &did)?;

    // The request has to fit under whatever sequence number it gets.
    let request = Request::new(&write.operations, env.block.time.seconds(), halt_on_error, callback)?;
    let envelope = requests::packet(&settings.origin(env), &id, u64::MAX, &[]).len();
    limits::check("bytes in a packet", envelope + request.operations.len(), limits::MAX_PACKET_BYTES)?;

    // An existing queue accepts requests during an outage. A first request with no route is more likely a
    // mistake.
    let mut queue = match Queue::load(storage, &id)? {
        Some(queue) => queue,
        None => {
            network::destination(storage, &home)?;
            Queue::new(next_number(storage, &[QUEUES])?)
        }
    };
    let request = requests::push(storage, &mut queue, &request);
    let effects = Effects::of(id.event("did_request_queued").add_attribute("request", request.to_string()));
    let response: Response = deliver::advance(storage, env, &id, queue, effects)?.into();
    Ok(response.set_data(json::to_binary(&Queued { did, request })?))
}

fn home_of(write: &Write) -> Result<String, ContractError> {
    match (&write.did, &write.network) {
        (Some(did), None) => Ok(ForaDid::parse(did)?.network.into()),
        (Some(did), Some(network)) => Ok(ForaDid::parse_on(did, &excerpt(network))?.network.into()),
        (None, Some(network)) => network::check_name(network).map(|()| network.clone()),
        (None, None) => Err(ContractError::operation("a creation through an outpost needs a did or a network")),
    }
}

fn derive_name(
    storage: &mut dyn Storage,
    sender: &str,
    home: &str,
    operations: &mut [Operation],
) -> Result<String, ContractError> {
    let channel = Channel::load(storage, &network::destination(storage, home)?.channel)?;
    let number = next_number(storage, sender.as_bytes())?;
    if let Some(Operation::Create { nonce, .. }) = operations.first_mut() {
        *nonce = Some(number);
    }
    Ok(derived_did(home, &channel.remote_channel, &channel.port, sender, number))
}

pub fn resume(storage: &mut dyn Storage, env: &Env, id: &QueueId) -> Result<Response, ContractError> {
    let mut queue = used_queue(storage, id)?;
    if !queue.halted {
        return Err(id.nothing_to_do("is not halted"));
    }
    queue.halted = false;
    Ok(deliver::advance(storage, env, id, queue, Effects::of(id.event("did_lane_resumed")))?.into())
}

/// Succeeds on an idle queue too: a sender that starts afresh need not know how far it had come.
pub fn discard(storage: &mut dyn Storage, env: &Env, id: &QueueId) -> Result<Response, ContractError> {
    let mut queue = used_queue(storage, id)?;
    (queue.discarded, queue.halted) = (queue.requests, false);
    // The sender no longer waits for the document to trust a new channel.
    queue.trusted_channel = None;
    let event = id.event("did_lane_discarded").add_attribute("last_request", queue.requests.to_string());
    Ok(deliver::advance(storage, env, id, queue, Effects::of(event))?.into())
}

pub fn retry(storage: &mut dyn Storage, env: &Env, id: &QueueId) -> Result<Response, ContractError> {
    let mut queue = used_queue(storage, id)?;
    if queue.halted {
        return Err(id.nothing_to_do("is halted, and only its sender resumes it"));
    }
    if queue.pending() == 0 {
        return Err(id.nothing_to_do("has no pending request"));
    }
    if queue.flight.as_ref().is_some_and(|flight| !flight.has_expired(env.block.time.seconds())) {
        return Err(id.nothing_to_do("has a packet that may still arrive, until ten minutes after its timeout"));
    }
    network::destination(storage, id.network())?;
    queue.abandon_flight();
    Ok(deliver::advance(storage, env, id, queue, Effects::of(id.event("did_lane_retried")))?.into())
}

fn used_queue(storage: &dyn Storage, id: &QueueId) -> Result<Queue, DidError> {
    let unused = || DidError::NotFound(format!("{} has made no request for {}", excerpt(&id.sender), id.did));
    Queue::load(storage, id)?.ok_or_else(unused)
}
