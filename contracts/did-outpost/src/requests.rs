//! A queue's pending requests, the packets made of them, and their outcomes.

use cosmwasm_std::{Order, StdResult, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::{
    json,
    store::{self, Key},
};
use fora_did::{limits::MAX_OPERATIONS, write::Operation};
use fora_outpost::{
    limits::{MAX_MERGED_BYTES, MAX_MERGED_REQUESTS},
    msg::Callback,
    Outcome,
};

use crate::{
    queue::{Queue, QueueId},
    state::{OUTCOMES, REQUESTS},
};

/// More than a packet settles, so that what a large discard leaves behind goes too.
const MAX_DELETED: u64 = 2 * MAX_MERGED_REQUESTS;

#[derive(Encode, Decode)]
pub struct Request {
    /// The operations' JSON without the list's brackets, so that requests merge with no parsing.
    #[cbor(n(0), with = "minicbor::bytes")]
    pub operations: Vec<u8>,
    #[n(1)]
    count: u32,
    #[n(2)]
    time: u64,
    /// It creates or deactivates. The registry takes those only at a batch's ends, and judges a
    /// creation by its whole batch.
    #[n(3)]
    alone: bool,
    #[n(4)]
    pub halt_on_error: bool,
    #[n(5)]
    pub call_back_on_success: bool,
    #[n(6)]
    pub call_back_on_failure: bool,
}

impl Request {
    pub fn new(operations: &[Operation], time: u64, halt_on_error: bool, callback: Callback) -> StdResult<Self> {
        let list = json::to_binary(operations)?;
        Ok(Request {
            operations: list[1..list.len() - 1].to_vec(),
            count: operations.len() as u32,
            time,
            alone: operations.iter().any(|each| matches!(each, Operation::Create { .. } | Operation::Deactivate {})),
            halt_on_error,
            call_back_on_success: callback == Callback::Always,
            call_back_on_failure: callback != Callback::Never,
        })
    }

    pub fn load(storage: &dyn Storage, queue: &Queue, request: u64) -> StdResult<Self> {
        store::require(storage, &request_key(queue, request), "a pending request")
    }
}

fn request_key(queue: &Queue, request: u64) -> Key {
    Key::new(REQUESTS).num(queue.number).num(request)
}

/// Returns the request's number.
pub fn push(storage: &mut dyn Storage, queue: &mut Queue, request: &Request) -> u64 {
    if queue.settled == queue.requests {
        queue.pending_since = request.time;
    }
    queue.requests += 1;
    store::save(storage, &request_key(queue, queue.requests), request);
    queue.requests
}

/// The operations of the next packet, and the last request among them. The queue has a pending one.
pub fn next_batch(storage: &dyn Storage, queue: &Queue) -> StdResult<(Vec<u8>, u64)> {
    let mut last = queue.settled + 1;
    let mut batch = Request::load(storage, queue, last)?;
    let end = queue.abandoned.map_or(queue.requests.min(queue.settled + queue.batch_size), |abandoned| abandoned.last);
    while last < end && !batch.alone {
        let next = Request::load(storage, queue, last + 1)?;
        let fits = (batch.count + next.count) as usize <= MAX_OPERATIONS
            && batch.operations.len() + 1 + next.operations.len() <= MAX_MERGED_BYTES;
        if next.alone || !fits {
            break;
        }
        batch.operations.push(b',');
        batch.operations.extend(next.operations);
        batch.count += next.count;
        last += 1;
    }
    Ok((batch.operations, last))
}

/// The JSON of a [`fora_did::packet::WritePacket`]. A network, an address and a DID hold nothing
/// that JSON would escape.
pub fn packet(origin: &str, id: &QueueId, sequence: u64, operations: &[u8]) -> Vec<u8> {
    let QueueId { sender, did } = id;
    let head = format!(
        r#"{{"write":{{"origin":"{origin}","sender":"{sender}","did":"{did}","sequence":{sequence},"operations":["#
    );
    [head.as_bytes(), operations, b"]}}"].concat()
}

/// Gives one outcome to the pending requests up to `last`.
pub fn settle(storage: &mut dyn Storage, queue: &mut Queue, last: u64, outcome: &Outcome) -> StdResult<()> {
    store::save(storage, &Key::new(OUTCOMES).num(queue.number).num(last), outcome);
    queue.settled = last;
    let deleted = last.min(queue.deleted + MAX_DELETED);
    for request in queue.deleted + 1..=deleted {
        store::remove(storage, &request_key(queue, request));
    }
    queue.deleted = deleted;
    if last < queue.requests {
        queue.pending_since = Request::load(storage, queue, last + 1)?.time;
    }
    Ok(())
}

pub fn outcome(storage: &dyn Storage, queue: &Queue, request: u64) -> StdResult<Option<Outcome>> {
    if request > queue.settled {
        return Ok((request > queue.committed() && request <= queue.discarded).then_some(Outcome::Discarded {}));
    }
    let outcomes = Key::new(OUTCOMES).num(queue.number);
    let found = store::scan(storage, &outcomes, Some(&outcomes.clone().num(request)), Order::Ascending).next();
    found.map(|(_, value)| store::decode(&value)).transpose()
}
