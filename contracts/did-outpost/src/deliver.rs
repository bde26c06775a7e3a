//! Sends a queue's packets, and handles their acknowledgements and timeouts.

use cosmwasm_std::{
    DepsMut, Env, Event, IbcBasicResponse, IbcMsg, IbcPacket, Reply, Response, Storage, SubMsg, Timestamp,
};
use fora_common::{code::coded, json, store, Code};
use fora_did::packet::{expected_sequence, Acknowledgement};
use fora_outpost::{limits::MAX_ERROR_BYTES, CallbackMsg, DidCallback, Outcome};
use serde::Deserialize;

use crate::{
    error::ContractError,
    network,
    queue::{PacketInFlight, Queue, QueueId},
    requests::{self, Request},
    state::Settings,
};

const SEND: u64 = 1;
const CALLBACK: u64 = 2;

/// What the chain says when a light client has expired or is frozen. It hides the words from contracts.
const CLIENT_NOT_ACTIVE: &str = "codespace: client, code: 29";

/// What a step asks of the chain. Messages and IBC entry points answer in different types.
#[derive(Default)]
pub struct Effects {
    events: Vec<Event>,
    messages: Vec<SubMsg>,
}

impl Effects {
    pub fn of(event: Event) -> Self {
        Effects { events: vec![event], messages: vec![] }
    }

    fn stall(&mut self, id: &QueueId, queue: &mut Queue, reason: String) {
        self.events.push(id.event("did_lane_stalled").add_attribute("reason", &reason));
        queue.stall_reason = Some(reason);
    }
}

impl From<Effects> for Response {
    fn from(effects: Effects) -> Self {
        Response::new().add_events(effects.events).add_submessages(effects.messages)
    }
}

impl From<Effects> for IbcBasicResponse {
    fn from(effects: Effects) -> Self {
        IbcBasicResponse::new().add_events(effects.events).add_submessages(effects.messages)
    }
}

/// Sends the queue's next packet if it may, and saves the queue.
pub fn advance(
    storage: &mut dyn Storage,
    env: &Env,
    id: &QueueId,
    mut queue: Queue,
    mut effects: Effects,
) -> Result<Effects, ContractError> {
    if let Some(flight) = queue.flight.as_ref().filter(|flight| flight.has_expired(env.block.time.seconds())) {
        if network::destination(storage, id.network()).is_ok_and(|now| now.channel != flight.channel) {
            queue.abandon_flight();
        }
    }
    if queue.flight.is_none() {
        queue.stall_reason = None;
        if queue.abandoned.is_none() && queue.discarded > queue.settled {
            let last = queue.discarded;
            effects.events.push(settle(storage, id, &mut queue, last, &Outcome::Discarded {})?);
        }
        if !queue.halted && queue.settled < queue.requests {
            send(storage, env, id, &mut queue, &mut effects)?;
        }
    }
    queue.save(storage, id);
    Ok(effects)
}

fn send(
    storage: &dyn Storage,
    env: &Env,
    id: &QueueId,
    queue: &mut Queue,
    effects: &mut Effects,
) -> Result<(), ContractError> {
    let to = match network::destination(storage, id.network()) {
        Ok(to) => to,
        Err(cause) => {
            effects.stall(id, queue, coded(cause));
            return Ok(());
        }
    };
    let (operations, last) = requests::next_batch(storage, queue)?;
    let (sequence, timeout) = (queue.sequence.saturating_add(1), env.block.time.seconds() + to.timeout_seconds);
    let packet = IbcMsg::SendPacket {
        channel_id: to.channel.clone(),
        data: requests::packet(&Settings::load(storage)?.origin(env), id, sequence, &operations).into(),
        timeout: Timestamp::from_seconds(timeout).into(),
    };
    // A channel that takes no packet must undo neither the sender's transaction nor an acknowledgement.
    effects.messages.push(SubMsg::reply_on_error(packet, SEND).with_payload(store::encode(id)));
    let event = range_event("did_packet_sent", id, queue, last).add_attribute("channel", &to.channel);
    effects.events.push(event.add_attribute("sequence", sequence.to_string()));
    queue.trusted_channel.get_or_insert_with(|| to.channel.clone());
    queue.flight = Some(PacketInFlight { channel: to.channel, last, timeout });
    Ok(())
}

/// The reply to a send or a callback that failed.
pub fn on_failure(storage: &mut dyn Storage, reply: Reply) -> Result<Response, ContractError> {
    let id: QueueId = store::decode(&reply.payload)?;
    let cause = reply.result.into_result().err().unwrap_or_default();
    if reply.id == CALLBACK {
        return Ok(Response::new().add_event(id.event("did_callback_failed").add_attribute("error", coded(cause))));
    }
    let mut queue: Queue = store::require(storage, &id.key(), "the queue")?;
    let channel = queue.flight.take().map(|flight| flight.channel).unwrap_or_default();
    let reason = match cause.as_str() {
        CLIENT_NOT_ACTIVE => format!(
            "the client behind {channel} has expired or is frozen; it has to be recovered, or the network bound to a \
             new connection"
        ),
        _ => format!("{channel} took no packet ({cause})"),
    };
    let mut effects = Effects::default();
    effects.stall(&id, &mut queue, Code::NoRoute.because(&reason));
    queue.save(storage, &id);
    Ok(effects.into())
}

/// Finds a packet's queue, and takes the packet out of it. An abandoned packet is no longer there.
fn take_in_flight(
    storage: &dyn Storage,
    packet: &IbcPacket,
) -> Result<Option<(QueueId, Queue, Option<PacketInFlight>)>, ContractError> {
    #[derive(Deserialize)]
    struct Sent {
        write: Header,
    }
    #[derive(Deserialize)]
    struct Header {
        sender: String,
        did: String,
    }
    // This skips the operations unread. In a packet they may nest deeper than `json` can follow.
    let Ok(Sent { write: Header { sender, did } }) = serde_json::from_slice(&packet.data) else {
        return Ok(None);
    };
    let id = QueueId { sender, did };
    let Some(mut queue) = Queue::load(storage, &id)? else {
        return Ok(None);
    };
    // An abandoned packet's time was up before any later one left, so the two never share a timeout.
    let timeout = timeout_of(packet);
    let flight = queue.flight.take_if(|flight| flight.channel == packet.src.channel_id && flight.timeout == timeout);
    Ok(Some((id, queue, flight)))
}

fn timeout_of(packet: &IbcPacket) -> u64 {
    packet.timeout.timestamp().map_or(0, |time| time.seconds())
}

pub fn timed_out(storage: &mut dyn Storage, env: &Env, packet: &IbcPacket) -> Result<Effects, ContractError> {
    let Some((id, mut queue, flight)) = take_in_flight(storage, packet)? else {
        return Ok(Effects::default());
    };
    let Some(flight) = flight else {
        if !queue.rule_out_copy(timeout_of(packet)) {
            return Ok(Effects::default());
        }
        return advance(storage, env, &id, queue, Effects::default());
    };
    if flight.last > queue.settled + 1 {
        queue.halve_batch(flight.last - queue.settled);
    }
    let effects = Effects::of(range_event("did_packet_timed_out", &id, &queue, flight.last));
    advance(storage, env, &id, queue, effects)
}

pub fn acknowledged(deps: DepsMut, env: &Env, packet: &IbcPacket, ack: &[u8]) -> Result<Effects, ContractError> {
    let Some((id, mut queue, Some(flight))) = take_in_flight(deps.storage, packet)? else {
        return Ok(Effects::default());
    };
    // The registry looks for a repeat first, so any answer also tells of the abandoned copies.
    queue.abandoned = None;
    let outcome = match Acknowledgement::parse(ack) {
        Ok(receipt) => {
            queue.sequence = queue.sequence.saturating_add(1);
            queue.version = Some(receipt.version);
            // A repeat is acknowledged on any channel.
            if !receipt.repeat {
                queue.trusted_channel = Some(flight.channel);
            }
            queue.double_batch();
            Outcome::Applied { version: receipt.version }
        }
        Err(error) => {
            let error = shorten(error);
            if awaits_trust(deps.storage, &queue, &flight, &error)? {
                let mut effects = Effects::default();
                let reason = format!("the document has to trust the new channel first, by its delegate ({error})");
                effects.stall(&id, &mut queue, Code::Unauthorized.because(&reason));
                // Once the channel is trusted, no later request's own fault may hide that.
                queue.halve_batch(1);
                queue.save(deps.storage, &id);
                return Ok(effects);
            }
            if may_pass_next_time(&mut queue, &flight, &error) {
                return advance(deps.storage, env, &id, queue, Effects::default());
            }
            let request = Request::load(deps.storage, &queue, flight.last)?;
            queue.halted = request.halt_on_error && flight.last > queue.discarded;
            queue.refused = Some(flight.last);
            Outcome::Failed { error }
        }
    };

    let callback = callback(&deps, &id, &queue, flight.last, &outcome)?;
    let mut effects = Effects::of(settle(deps.storage, &id, &mut queue, flight.last, &outcome)?);
    if queue.halted {
        effects.events.push(id.event("did_lane_halted").add_attribute("request", flight.last.to_string()));
    }
    // The callback runs last, on a queue that is saved and has its next packet out, so it may write.
    let mut effects = advance(deps.storage, env, &id, queue, effects)?;
    effects.messages.extend(callback);
    Ok(effects)
}

/// After a move to another connection, an `unauthorized` error would fail every queued request before the
/// document's delegate could act.
fn awaits_trust(
    storage: &dyn Storage,
    queue: &Queue,
    flight: &PacketInFlight,
    error: &str,
) -> Result<bool, ContractError> {
    match &queue.trusted_channel {
        Some(trusted) if Code::Unauthorized.matches(error) && flight.last > queue.discarded => {
            Ok(!network::same_route(storage, trusted, &flight.channel)?)
        }
        _ => Ok(false),
    }
}

/// Prepares another attempt if the sequence number was wrong, or if the packet held several requests, of
/// which any may be at fault.
fn may_pass_next_time(queue: &mut Queue, flight: &PacketInFlight, error: &str) -> bool {
    let applied = expected_sequence(error).and_then(|expected| expected.checked_sub(1));
    if let Some(applied) = applied.filter(|applied| *applied != queue.sequence) {
        queue.sequence = applied;
        return true;
    }
    let carried = flight.last - queue.settled;
    queue.halve_batch(carried);
    carried > 1
}

fn callback(
    deps: &DepsMut,
    id: &QueueId,
    queue: &Queue,
    last: u64,
    outcome: &Outcome,
) -> Result<Option<SubMsg>, ContractError> {
    if json::code_id_of(&deps.querier, id.sender.as_ref()).is_none() {
        return Ok(None);
    }
    let mut requests = vec![];
    for number in queue.settled + 1..=last {
        let request = Request::load(deps.storage, queue, number)?;
        let is_wanted = match outcome {
            Outcome::Applied { .. } => request.call_back_on_success,
            _ => request.call_back_on_failure,
        };
        if is_wanted {
            requests.push(number);
        }
    }
    if requests.is_empty() {
        return Ok(None);
    }
    let message = CallbackMsg::DidCallback(DidCallback { did: id.did.clone(), requests, outcome: outcome.clone() });
    let call = SubMsg::reply_on_error(json::execute(&id.sender, &message)?, CALLBACK).with_payload(store::encode(id));
    Ok(Some(call.with_gas_limit(Settings::load(deps.storage)?.callback_gas)))
}

fn settle(
    storage: &mut dyn Storage,
    id: &QueueId,
    queue: &mut Queue,
    last: u64,
    outcome: &Outcome,
) -> Result<Event, ContractError> {
    let event = match outcome {
        Outcome::Applied { version } => {
            range_event("did_requests_applied", id, queue, last).add_attribute("version", version.to_string())
        }
        Outcome::Failed { error } => range_event("did_requests_failed", id, queue, last).add_attribute("error", error),
        Outcome::Discarded {} => range_event("did_requests_discarded", id, queue, last),
    };
    requests::settle(storage, queue, last, outcome)?;
    Ok(event)
}

fn range_event(name: &str, id: &QueueId, queue: &Queue, last: u64) -> Event {
    let first = queue.settled + 1;
    id.event(name).add_attribute("first_request", first.to_string()).add_attribute("last_request", last.to_string())
}

/// Another chain wrote the text, so it may be of any length. Some chains refuse an empty attribute.
fn shorten(error: String) -> String {
    if error.trim().is_empty() {
        return Code::UnreadableAcknowledgement.because("an error with no text");
    }
    let mut error = coded(error);
    let end = (0..=MAX_ERROR_BYTES.min(error.len())).rev().find(|end| error.is_char_boundary(*end));
    error.truncate(end.unwrap_or(0));
    error
}
