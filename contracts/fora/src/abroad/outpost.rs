//! What this contract sends to the outpost, and asks of it.

use cosmwasm_std::WasmMsg;
use fora_common::{
    compact::Compact,
    json::{self, Variant},
};
use fora_did::{
    limits::{MAX_PACKET_BYTES, MAX_SENDER_BYTES},
    record::IBC_PACKET,
    write::{check_batch, Operation},
};
use fora_outpost::{
    msg::{Callback, Submit},
    query::{NetworkResponse, Queue},
};
use serde_json::{json, Value};

use crate::{
    error::{check_limit, error, Result},
    runtime::Runtime,
};

/// What a packet has left for its operations beside its origin, sender, DID and sequence.
const BATCH_BYTES: usize = MAX_PACKET_BYTES - 4 * MAX_SENDER_BYTES;

/// A method, short of its id, that trusts one sender on this chain in another network's documents.
pub fn packet_method(runtime: &Runtime, network: &str, sender: &str) -> Result<Value> {
    let query = json!({"network": {"network": network}});
    let Compact(NetworkResponse { binding }) = json::query(&runtime.querier, runtime.config.outpost()?, &query)?;
    let missing = || error!(NotFound, "the outpost has no open channel to the network {network}");
    let channel = binding.and_then(|binding| binding.channel_name).ok_or_else(missing)?;
    Ok(json!({"type": IBC_PACKET, "channelName": channel, "sender": sender}))
}

pub fn submit(runtime: &Runtime, did: &str, operations: Vec<Operation>) -> Result<WasmMsg> {
    check_batch(&operations)?;
    check_limit("bytes in one write to another network", json::to_vec(&operations).len(), BATCH_BYTES)?;
    let creates = matches!(operations[0], Operation::Create { .. });
    let callback = if creates { Callback::Always } else { Callback::Never };
    let submit = Submit { did: did.into(), operations, halt_on_error: !creates, callback };
    Ok(json::execute(runtime.config.outpost()?, &Variant("submit", &submit))?)
}

/// Drops the writes that wait behind a refused one.
pub fn discard(runtime: &Runtime, did: &str) -> Result<WasmMsg> {
    Ok(json::execute(runtime.config.outpost()?, &json!({"discard": {"did": did}}))?)
}

pub fn queue(runtime: &Runtime, did: &str) -> Result<Queue> {
    let query = json!({"lane": {"sender": runtime.env.contract.address.as_str(), "did": did}});
    Ok(json::query::<Compact<Queue>>(&runtime.querier, runtime.config.outpost()?, &query)?.0)
}
