//! The answers to queries.

use cosmwasm_std::{Env, Order, StdResult, Storage};
use fora_common::{
    page::Page,
    store::{self, Key, Stored},
    time,
};
use fora_did::{
    id::ForaDid,
    query::{self as registry, ChannelPage},
};
use fora_outpost::{
    limits::CLOCK_DRIFT_SECONDS,
    query::{
        self as view, Config, InFlight, MirrorResponse, NetworkPage, NetworkResponse, QueueError, QueuePage,
        QueueStatus, RequestResponse,
    },
    Outcome,
};
use serde::Serialize;

use crate::{
    error::ContractError,
    network::{Binding, Channel},
    queue::{Queue, QueueId},
    requests,
    state::{Settings, BINDINGS, CHANNELS, QUEUES},
};

const DEFAULT_PAGE: u32 = 50;
const MAX_PAGE: u32 = 100;

pub fn request(storage: &dyn Storage, id: &QueueId, request: u64) -> Result<RequestResponse, ContractError> {
    match Queue::load(storage, id)?.filter(|queue| (1..=queue.requests).contains(&request)) {
        Some(queue) => Ok(RequestResponse { outcome: requests::outcome(storage, &queue, request)? }),
        None => Err(ContractError::not_found(format!("{} has made no request {request} for {}", id.sender, id.did))),
    }
}

pub fn queue(storage: &dyn Storage, now: u64, id: QueueId) -> StdResult<view::Queue> {
    let queue = Queue::load(storage, &id)?.unwrap_or_default();
    describe_queue(storage, now, id, queue)
}

pub fn queues(
    storage: &dyn Storage,
    now: u64,
    did: Option<String>,
    start_after: Option<String>,
    limit: Option<u32>,
) -> Result<QueuePage, ContractError> {
    let within = match did {
        Some(did) => ForaDid::parse(&did).map(|_| format!("{did}/"))?,
        None => String::new(),
    };
    let (queues, next) = page(storage, QUEUES, &within, start_after, limit, |name, queue| {
        let (did, sender) = name.split_once('/').unwrap_or_default();
        describe_queue(storage, now, QueueId { sender: sender.into(), did: did.into() }, queue)
    })?;
    Ok(QueuePage { lanes: queues, next })
}

fn describe_queue(storage: &dyn Storage, now: u64, id: QueueId, queue: Queue) -> StdResult<view::Queue> {
    let mut last_error = None;
    if let Some(request) = queue.refused {
        if let Some(Outcome::Failed { error }) = requests::outcome(storage, &queue, request)? {
            last_error = Some(QueueError { request, error });
        }
    }
    let (pending, (status, reason)) = (queue.pending(), status(&queue, now));
    Ok(view::Queue {
        sender: id.sender,
        did: id.did,
        status,
        reason,
        requests: queue.requests,
        pending,
        pending_since: (pending > 0).then_some(queue.pending_since),
        version: queue.version,
        in_flight: queue.flight.map(|flight| InFlight {
            channel: flight.channel,
            sequence: queue.sequence.saturating_add(1),
            first_request: queue.settled + 1,
            last_request: flight.last,
            timeout: flight.timeout,
        }),
        last_error,
    })
}

fn status(queue: &Queue, now: u64) -> (QueueStatus, Option<String>) {
    match &queue.flight {
        Some(flight) if now < flight.timeout => (QueueStatus::Sending, None),
        Some(flight) => {
            let reason = format!(
                "no relayer has brought the acknowledgement or the timeout of the packet on {}; from {} anyone can retry",
                flight.channel,
                time::format(flight.timeout + CLOCK_DRIFT_SECONDS),
            );
            (QueueStatus::Overdue, Some(reason))
        }
        None if queue.halted => {
            let reason = format!("request {} was refused; the sender has to resume or discard", queue.settled);
            (QueueStatus::Halted, Some(reason))
        }
        None if queue.pending() > 0 => (QueueStatus::Stalled, queue.stall_reason.clone()),
        None => (QueueStatus::Idle, None),
    }
}

pub fn mirror(storage: &dyn Storage, now: u64, did: &str) -> Result<MirrorResponse, ContractError> {
    ForaDid::parse(did)?;
    let mirror = fora_did::mirror::load(storage, did)?;
    Ok(MirrorResponse { age: mirror.as_ref().map(|mirror| now.saturating_sub(mirror.time)), mirror })
}

pub fn network(storage: &dyn Storage, network: String) -> Result<NetworkResponse, ContractError> {
    crate::network::check_name(&network)?;
    let binding = Binding::load(storage, &network)?;
    Ok(NetworkResponse { binding: binding.map(|binding| describe_binding(storage, &network, binding)).transpose()? })
}

pub fn networks(storage: &dyn Storage, start_after: Option<String>, limit: Option<u32>) -> StdResult<NetworkPage> {
    let describe = |network: &str, binding| describe_binding(storage, network, binding);
    let (networks, next) = page(storage, BINDINGS, "", start_after, limit, describe)?;
    Ok(NetworkPage { networks, next })
}

fn describe_binding(storage: &dyn Storage, network: &str, binding: Binding) -> StdResult<view::Binding> {
    let id = binding.channel(storage)?;
    let channel = id.as_deref().map(|id| Channel::load(storage, id)).transpose()?;
    Ok(view::Binding {
        network: network.into(),
        connection: binding.route.connection,
        port: binding.route.port,
        timeout_seconds: binding.timeout_seconds,
        channel: id,
        channel_name: channel.as_ref().map(|channel| format!("{}/{}", channel.remote_channel, channel.port)),
        remote_channel: channel.map(|channel| channel.remote_channel),
    })
}

pub fn channels(storage: &dyn Storage, start_after: Option<String>, limit: Option<u32>) -> StdResult<ChannelPage> {
    let (channels, next) = page(storage, CHANNELS, "", start_after, limit, |id, channel: Channel| {
        Ok(registry::Channel {
            channel: id.into(),
            connection: channel.route.connection,
            remote_port: channel.route.port,
            remote_channel: channel.remote_channel,
            open: channel.open,
        })
    })?;
    Ok(ChannelPage { channels, next })
}

pub fn config(storage: &dyn Storage, env: &Env) -> StdResult<Config> {
    let settings = Settings::load(storage)?;
    Ok(Config { origin: settings.origin(env), network: settings.network, callback_gas: settings.callback_gas })
}

/// Pages through the names that start with `within`, in a table whose keys are text.
fn page<S: Stored, T: Serialize>(
    storage: &dyn Storage,
    table: u8,
    within: &str,
    start_after: Option<String>,
    limit: Option<u32>,
    describe: impl Fn(&str, S) -> StdResult<T>,
) -> StdResult<(Vec<T>, Option<String>)> {
    let prefix = Key::new(table).tail(within);
    let from = start_after.and_then(|name| Some(prefix.clone().tail(name.strip_prefix(within)?).tail([0])));
    let (mut page, mut last) = (Page::new(limit, DEFAULT_PAGE, MAX_PAGE), None);
    for (rest, value) in store::scan(storage, &prefix, from.as_ref(), Order::Ascending) {
        let name = format!("{within}{}", String::from_utf8_lossy(&rest));
        if !page.push(describe(&name, store::decode(&value)?)?) {
            return Ok((page.items, last));
        }
        last = Some(name);
    }
    Ok((page.items, None))
}
