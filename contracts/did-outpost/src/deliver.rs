//! Sends a lane's packets, and takes in what comes of them.

use cosmwasm_std::{
    DepsMut, Env, Event, IbcBasicResponse, IbcMsg, IbcPacket, Reply, Response, Storage, SubMsg, Timestamp,
};
use fora_common::{code::coded, json, store, Code};
use fora_did::packet::{expected_sequence, Acknowledgement};
use fora_outpost::{limits::MAX_ERROR_BYTES, CallbackMsg, DidCallback, Outcome};
use serde::Deserialize;

use crate::{
    error::ContractError,
    lane::{Flight, Lane, LaneId},
    network,
    queue::{self, Request},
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

    fn stall(&mut self, id: &LaneId, lane: &mut Lane, reason: String) {
        self.events.push(id.event("did_lane_stalled").add_attribute("reason", &reason));
        lane.stall = Some(reason);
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

/// Sends the lane's next packet if it may, and saves the lane.
pub fn advance(
    storage: &mut dyn Storage,
    env: &Env,
    id: &LaneId,
    mut lane: Lane,
    mut effects: Effects,
) -> Result<Effects, ContractError> {
    if let Some(flight) = lane.flight.as_ref().filter(|flight| flight.is_dead(env.block.time.seconds())) {
        if network::destination(storage, id.network()).is_ok_and(|now| now.channel != flight.channel) {
            lane.abandon_flight();
        }
    }
    if lane.flight.is_none() {
        lane.stall = None;
        if lane.unsure.is_none() && lane.given_up > lane.settled {
            let last = lane.given_up;
            effects.events.push(settle(storage, id, &mut lane, last, &Outcome::Discarded {})?);
        }
        if !lane.halted && lane.settled < lane.requests {
            send(storage, env, id, &mut lane, &mut effects)?;
        }
    }
    lane.save(storage, id);
    Ok(effects)
}

fn send(
    storage: &dyn Storage,
    env: &Env,
    id: &LaneId,
    lane: &mut Lane,
    effects: &mut Effects,
) -> Result<(), ContractError> {
    let to = match network::destination(storage, id.network()) {
        Ok(to) => to,
        Err(cause) => {
            effects.stall(id, lane, coded(cause));
            return Ok(());
        }
    };
    let (operations, last) = queue::next_batch(storage, lane)?;
    let (sequence, timeout) = (lane.sequence.saturating_add(1), env.block.time.seconds() + to.timeout_seconds);
    let packet = IbcMsg::SendPacket {
        channel_id: to.channel.clone(),
        data: queue::packet(&Settings::load(storage)?.origin(env), id, sequence, &operations).into(),
        timeout: Timestamp::from_seconds(timeout).into(),
    };
    // A channel that takes no packet must undo neither the sender's transaction nor an acknowledgement.
    effects.messages.push(SubMsg::reply_on_error(packet, SEND).with_payload(store::encode(id)));
    let event = range_event("did_packet_sent", id, lane, last).add_attribute("channel", &to.channel);
    effects.events.push(event.add_attribute("sequence", sequence.to_string()));
    lane.trusted.get_or_insert_with(|| to.channel.clone());
    lane.flight = Some(Flight { channel: to.channel, last, timeout });
    Ok(())
}

/// The reply to a send or a callback that failed.
pub fn on_failure(storage: &mut dyn Storage, reply: Reply) -> Result<Response, ContractError> {
    let id: LaneId = store::decode(&reply.payload)?;
    let cause = reply.result.into_result().err().unwrap_or_default();
    if reply.id == CALLBACK {
        return Ok(Response::new().add_event(id.event("did_callback_failed").add_attribute("error", coded(cause))));
    }
    let mut lane: Lane = store::require(storage, &id.key(), "the lane")?;
    let channel = lane.flight.take().map(|flight| flight.channel).unwrap_or_default();
    let reason = match cause.as_str() {
        CLIENT_NOT_ACTIVE => format!(
            "the client behind {channel} has expired or is frozen; it has to be recovered, or the network bound to a \
             new connection"
        ),
        _ => format!("{channel} took no packet ({cause})"),
    };
    let mut effects = Effects::default();
    effects.stall(&id, &mut lane, Code::NoRoute.because(&reason));
    lane.save(storage, &id);
    Ok(effects.into())
}

/// Finds a packet's lane, and ends the wait for word of it. An abandoned packet has no flight.
fn land(storage: &dyn Storage, packet: &IbcPacket) -> Result<Option<(LaneId, Lane, Option<Flight>)>, ContractError> {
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
    let id = LaneId { sender, did };
    let Some(mut lane) = Lane::load(storage, &id)? else {
        return Ok(None);
    };
    // An abandoned packet's time was up before any later one left, so the two never share a timeout.
    let timeout = timeout_of(packet);
    let flight = lane.flight.take_if(|flight| flight.channel == packet.src.channel_id && flight.timeout == timeout);
    Ok(Some((id, lane, flight)))
}

fn timeout_of(packet: &IbcPacket) -> u64 {
    packet.timeout.timestamp().map_or(0, |time| time.seconds())
}

pub fn timed_out(storage: &mut dyn Storage, env: &Env, packet: &IbcPacket) -> Result<Effects, ContractError> {
    let Some((id, mut lane, flight)) = land(storage, packet)? else {
        return Ok(Effects::default());
    };
    let Some(flight) = flight else {
        if !lane.rule_out_copy(timeout_of(packet)) {
            return Ok(Effects::default());
        }
        return advance(storage, env, &id, lane, Effects::default());
    };
    if flight.last > lane.settled + 1 {
        lane.narrow(flight.last - lane.settled);
    }
    let effects = Effects::of(range_event("did_packet_timed_out", &id, &lane, flight.last));
    advance(storage, env, &id, lane, effects)
}

pub fn acknowledged(deps: DepsMut, env: &Env, packet: &IbcPacket, ack: &[u8]) -> Result<Effects, ContractError> {
    let Some((id, mut lane, Some(flight))) = land(deps.storage, packet)? else {
        return Ok(Effects::default());
    };
    // The registry looks for a repeat first, so any answer also tells of the abandoned copies.
    lane.unsure = None;
    let outcome = match Acknowledgement::parse(ack) {
        Ok(receipt) => {
            lane.sequence = lane.sequence.saturating_add(1);
            lane.version = Some(receipt.version);
            // A repeat is acknowledged on any channel.
            if !receipt.repeat {
                lane.trusted = Some(flight.channel);
            }
            lane.widen();
            Outcome::Applied { version: receipt.version }
        }
        Err(error) => {
            let error = shorten(error);
            if awaits_trust(deps.storage, &lane, &flight, &error)? {
                let mut effects = Effects::default();
                let reason = format!("the document has to trust the new channel first, by its delegate ({error})");
                effects.stall(&id, &mut lane, Code::Unauthorized.because(&reason));
                // Once the channel is trusted, no later request's own fault may hide that.
                lane.narrow(1);
                lane.save(deps.storage, &id);
                return Ok(effects);
            }
            if may_pass_next_time(&mut lane, &flight, &error) {
                return advance(deps.storage, env, &id, lane, Effects::default());
            }
            let request = Request::load(deps.storage, &lane, flight.last)?;
            lane.halted = request.halt_on_error && flight.last > lane.given_up;
            lane.refused = Some(flight.last);
            Outcome::Failed { error }
        }
    };

    let callback = callback(&deps, &id, &lane, flight.last, &outcome)?;
    let mut effects = Effects::of(settle(deps.storage, &id, &mut lane, flight.last, &outcome)?);
    if lane.halted {
        effects.events.push(id.event("did_lane_halted").add_attribute("request", flight.last.to_string()));
    }
    // The callback runs last, on a lane that is saved and has its next packet out, so it may write.
    let mut effects = advance(deps.storage, env, &id, lane, effects)?;
    effects.messages.extend(callback);
    Ok(effects)
}

/// After a move to another connection, a refusal for want of authority would fail every queued
/// request before the document's delegate could act.
fn awaits_trust(storage: &dyn Storage, lane: &Lane, flight: &Flight, error: &str) -> Result<bool, ContractError> {
    match &lane.trusted {
        Some(trusted) if Code::Unauthorized.matches(error) && flight.last > lane.given_up => {
            Ok(!network::same_route(storage, trusted, &flight.channel)?)
        }
        _ => Ok(false),
    }
}

/// Mends the lane if the refusal was of the packet's number, or cannot be laid on one request.
fn may_pass_next_time(lane: &mut Lane, flight: &Flight, error: &str) -> bool {
    let applied = expected_sequence(error).and_then(|expected| expected.checked_sub(1));
    if let Some(applied) = applied.filter(|applied| *applied != lane.sequence) {
        lane.sequence = applied;
        return true;
    }
    let carried = flight.last - lane.settled;
    lane.narrow(carried);
    carried > 1
}

fn callback(
    deps: &DepsMut,
    id: &LaneId,
    lane: &Lane,
    last: u64,
    outcome: &Outcome,
) -> Result<Option<SubMsg>, ContractError> {
    if deps.querier.query_wasm_contract_info(&id.sender).is_err() {
        return Ok(None);
    }
    let mut requests = vec![];
    for number in lane.settled + 1..=last {
        let request = Request::load(deps.storage, lane, number)?;
        if if matches!(outcome, Outcome::Applied { .. }) { request.tell_success } else { request.tell_failure } {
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
    id: &LaneId,
    lane: &mut Lane,
    last: u64,
    outcome: &Outcome,
) -> Result<Event, ContractError> {
    let event = match outcome {
        Outcome::Applied { version } => {
            range_event("did_requests_applied", id, lane, last).add_attribute("version", version.to_string())
        }
        Outcome::Failed { error } => range_event("did_requests_failed", id, lane, last).add_attribute("error", error),
        Outcome::Discarded {} => range_event("did_requests_discarded", id, lane, last),
    };
    queue::settle(storage, lane, last, outcome)?;
    Ok(event)
}

fn range_event(name: &str, id: &LaneId, lane: &Lane, last: u64) -> Event {
    let first = lane.settled + 1;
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
