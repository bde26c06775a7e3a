//! The entry points for messages and queries.

use cosmwasm_std::{Binary, Deps, DepsMut, Env, Event, MessageInfo, Reply, Response};
use fora_common::{admin, json, migrate, refuse_funds};
use fora_did::{id::ForaDid, mirror, write::Write};
use fora_outpost::{
    limits,
    msg::{Callback, ExecuteMsg, InstantiateMsg, MigrateMsg},
    query::QueryMsg,
};

pub use crate::error::ContractError;
use crate::{deliver, network, query, queue::QueueId, state::Settings, write};

const NAME: &str = env!("CARGO_PKG_NAME");
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn instantiate(deps: DepsMut, _: Env, info: MessageInfo, msg: InstantiateMsg) -> Result<Response, ContractError> {
    refuse_funds(&info)?;
    network::check_name(&msg.network)?;
    let admin = msg.admin.map_or(Ok(info.sender), |address| deps.api.addr_validate(&address))?;
    migrate::init(deps.storage, NAME, VERSION)?;
    admin::init(deps.storage, &admin);
    let event = Event::new("outpost_created").add_attribute("network", &msg.network).add_attribute("admin", admin);
    Settings { network: msg.network, callback_gas: limits::DEFAULT_CALLBACK_GAS }.save(deps.storage);
    Ok(Response::new().add_event(event))
}

pub fn execute(deps: DepsMut, env: Env, info: MessageInfo, msg: ExecuteMsg) -> Result<Response, ContractError> {
    refuse_funds(&info)?;
    let sender = info.sender.as_str();
    match msg.into_write() {
        Ok(write) => write::submit(deps.storage, &env, sender, write, false, Callback::Always),
        Err(ExecuteMsg::Submit(msg)) => {
            let write = Write::to(msg.did, msg.operations);
            write::submit(deps.storage, &env, sender, write, msg.halt_on_error, msg.callback)
        }
        Err(ExecuteMsg::Resume { did }) => write::resume(deps.storage, &env, &QueueId::new(sender, &did)?),
        Err(ExecuteMsg::Discard { did }) => write::discard(deps.storage, &env, &QueueId::new(sender, &did)?),
        Err(ExecuteMsg::Retry { sender, did }) => write::retry(deps.storage, &env, &QueueId::new(&sender, &did)?),
        Err(other) => Ok(Response::new().add_event(administer(deps, &info, other)?)),
    }
}

fn administer(deps: DepsMut, info: &MessageInfo, msg: ExecuteMsg) -> Result<Event, ContractError> {
    if matches!(msg, ExecuteMsg::AcceptAdmin {}) {
        return Ok(admin::accept(deps.storage, &info.sender)?);
    }
    admin::require(deps.storage, &info.sender)?;
    match msg {
        ExecuteMsg::BindNetwork(msg) => network::bind(deps.storage, msg),
        ExecuteMsg::UnbindNetwork { network } => network::unbind(deps.storage, &network),
        ExecuteMsg::RemoveMirror { did } => {
            ForaDid::parse(&did)?;
            mirror::load(deps.storage, &did)?.ok_or_else(|| mirror::missing(&did))?;
            mirror::remove(deps.storage, &did);
            Ok(Event::new("mirror_removed").add_attribute("did", did))
        }
        ExecuteMsg::UpdateConfig { callback_gas } => {
            network::check_range("callback_gas", callback_gas, limits::CALLBACK_GAS)?;
            Settings { callback_gas, ..Settings::load(deps.storage)? }.save(deps.storage);
            Ok(Event::new("config_updated").add_attribute("callback_gas", callback_gas.to_string()))
        }
        ExecuteMsg::ProposeAdmin { admin } => Ok(admin::propose(deps, &info.sender, admin)?),
        _ => unreachable!("execute handles every other message"),
    }
}

pub fn query(deps: Deps, env: Env, msg: QueryMsg) -> Result<Binary, ContractError> {
    let (storage, now) = (deps.storage, env.block.time.seconds());
    Ok(match msg {
        QueryMsg::Request { sender, did, request } => {
            json::to_binary(&query::request(storage, &QueueId::new(&sender, &did)?, request)?)
        }
        QueryMsg::Lane { sender, did } => json::to_binary(&query::queue(storage, now, QueueId::new(&sender, &did)?)?),
        QueryMsg::Lanes { did, start_after, limit } => {
            json::to_binary(&query::queues(storage, now, did, start_after, limit)?)
        }
        QueryMsg::Mirror { did } => json::to_binary(&query::mirror(storage, now, &did)?),
        QueryMsg::Network { network } => json::to_binary(&query::network(storage, network)?),
        QueryMsg::Networks { start_after, limit } => json::to_binary(&query::networks(storage, start_after, limit)?),
        QueryMsg::Channels { start_after, limit } => json::to_binary(&query::channels(storage, start_after, limit)?),
        QueryMsg::Config {} => json::to_binary(&query::config(storage, &env)?),
        QueryMsg::Admin {} => json::to_binary(&admin::load(storage)?),
    }?)
}

#[cfg_attr(target_arch = "wasm32", cosmwasm_std::entry_point)]
pub fn reply(deps: DepsMut, _: Env, reply: Reply) -> Result<Response, ContractError> {
    deliver::on_failure(deps.storage, reply)
}

pub fn migrate(deps: DepsMut, _: Env, _: MigrateMsg) -> Result<Response, ContractError> {
    Ok(Response::new().add_event(migrate::check(deps.storage, NAME, VERSION)?))
}
