//! Making and upgrading a community's account.

use cosmwasm_std::{instantiate2_address, Checksum, QuerierWrapper, Response, WasmMsg};
use fora_common::json;
use fora_community::{account::InstantiateMsg, MigrateMsg};
use fora_did::record::OBJECT_CAPABILITY;
use serde_json::{json, Value};

use crate::{
    abroad::outpost,
    charter::ACCOUNT,
    error::{error, refuse, Result},
    runtime::{network_of, Runtime},
    state::community::Community,
};

pub struct Opening {
    pub address: String,
    pub instantiate: WasmMsg,
}

pub fn checksum(querier: &QuerierWrapper, code_id: u64) -> Result<Checksum> {
    json::checksum_of(querier, code_id)
        .ok_or_else(|| error!(NotFound, "this chain has no code {code_id} to make accounts from"))
}

/// The address is known beforehand, so that one proposal can make the account, link it and use it.
pub fn open(runtime: &Runtime, community: &Community) -> Result<Opening> {
    let (code_id, fora) = (runtime.config.account_code_id, &runtime.env.contract.address);
    let salt = community.number.to_be_bytes();
    let creator = runtime.api.addr_canonicalize(fora.as_str())?;
    let address = instantiate2_address(checksum(&runtime.querier, code_id)?.as_slice(), &creator, &salt)
        .map_err(|cause| error!(Failed, "{cause}"))?;
    let address = runtime.api.addr_humanize(&address)?.into_string();

    let instantiate = WasmMsg::Instantiate2 {
        admin: Some(fora.to_string()),
        code_id,
        label: format!("community account {}", community.number),
        msg: json::to_binary(&InstantiateMsg { community: community.did.clone() })?,
        funds: vec![],
        salt: salt.into(),
    };
    Ok(Opening { address, instantiate })
}

/// What the community's document knows the account by.
pub fn method(runtime: &Runtime, community: &Community, address: &str) -> Result<Value> {
    let mut method = if runtime.is_remote(&community.did) {
        outpost::packet_method(runtime, network_of(&community.did), address)?
    } else {
        json!({"type": OBJECT_CAPABILITY, "blockchainAccountId": address, "capName": "capability/fora/account"})
    };
    method["id"] = format!("{}{ACCOUNT}", community.did).into();
    method["controller"] = community.did.as_str().into();
    Ok(method)
}

/// Only the account reads a message in full, which spares this contract the wasm for that.
pub fn check_messages(messages: &[Value]) -> Result<()> {
    const KINDS: [&str; 6] = ["bank", "wasm", "ibc", "gov", "any", "stargate"];
    let is_message = |message: &Value| {
        message.as_object().is_some_and(|object| object.len() == 1)
            && KINDS.iter().any(|kind| message[kind].is_object())
    };
    if messages.is_empty() || !messages.iter().all(is_message) {
        let rule = "execute needs a list of messages, each an object with one of the keys bank, wasm, ibc, gov and any";
        refuse!(InvalidAction, "{rule}");
    }
    Ok(())
}

/// The account's `execute`.
pub fn execute(account: &str, messages: Vec<Value>) -> Result<WasmMsg> {
    let mut message = Value::Null;
    message["execute"]["messages"] = Value::Array(messages);
    Ok(json::execute(account, &message)?)
}

pub fn upgrade(runtime: &Runtime, community: &Community) -> Result<Response> {
    let (did, new_code_id) = (&community.did, runtime.config.account_code_id);
    let contract_addr = community.account.clone().ok_or_else(|| error!(NotFound, "{did} has no account"))?;
    if json::code_id_of(&runtime.querier, &contract_addr) == Some(new_code_id) {
        refuse!(WrongStatus, "the account of {did} runs code {new_code_id} already");
    }
    let migrate = WasmMsg::Migrate { contract_addr, new_code_id, msg: json::to_binary(&MigrateMsg {})? };
    let event = community.event("account_upgraded", &[("code_id", &new_code_id.to_string())]);
    Ok(Response::new().add_message(migrate).add_event(event))
}
