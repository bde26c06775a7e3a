use cosmwasm_std::{Binary, Deps, DepsMut, Env, Event, MessageInfo, Response, StdError, StdResult, Storage};
use fora_common::{
    migrate, refuse_funds,
    store::{self, Key},
    Code, CommonError,
};
use fora_did::{
    id::ForaDid,
    write::{Apply, Operation, WriteMsg},
    DidError,
};
use fora_outpost::query::{NetworkResponse, QueryMsg as OutpostQuery};
use serde_json::{json, Value};

use crate::msg::{ExecuteMsg, InstantiateMsg, MigrateMsg, QueryMsg, Status, Via};

const NAME: &str = env!("CARGO_PKG_NAME");
const VERSION: &str = env!("CARGO_PKG_VERSION");
const STATUS: u8 = b's';

#[derive(Debug, thiserror::Error)]
pub enum ContractError {
    #[error(transparent)]
    Std(#[from] StdError),
    #[error(transparent)]
    Common(#[from] CommonError),
    #[error(transparent)]
    Did(#[from] DidError),
    #[error("{code}: only the app's {role} may send this, not {sender}", code = Code::Unauthorized)]
    Unauthorized { role: &'static str, sender: String },
    #[error("{code}: the outpost has no open channel to network {0}", code = Code::NoRoute)]
    NoRoute(String),
}

pub fn instantiate(deps: DepsMut, env: Env, info: MessageInfo, msg: InstantiateMsg) -> Result<Response, ContractError> {
    refuse_funds(&info)?;
    migrate::init(deps.storage, NAME, VERSION)?;
    let method = own_method(deps.as_ref(), &env, &msg)?;
    let mut document = json!({ "capabilityInvocation": [method["id"]], "verificationMethod": [method] });
    if let Some(delegate) = msg.delegate {
        document["capabilityDelegation"] = json!([delegate]);
    }
    let status = Status { did: msg.did, owner: info.sender.into(), via: msg.via, last_outcome: None };
    store::save(deps.storage, &Key::new(STATUS), &status);
    write(status, None, vec![Operation::Create { document: Some(document), nonce: None }])
}

/// The verification method that this contract matches: by its address at home, and from another
/// chain as a sender on the outpost's channel.
fn own_method(deps: Deps, env: &Env, msg: &InstantiateMsg) -> Result<Value, ContractError> {
    let address = env.contract.address.as_str();
    let Via::Outpost(outpost) = &msg.via else {
        return Ok(json!({
            "id": "#SameChainAuth", "type": "ObjectCapability", "blockchainAccountId": address, "capName": NAME,
        }));
    };
    let network = ForaDid::parse(&msg.did)?.network;
    let question = OutpostQuery::Network { network: network.into() };
    let answer: NetworkResponse = fora_common::json::query(&deps.querier, deps.api.addr_validate(outpost)?, &question)?;
    let channel = answer.binding.and_then(|binding| binding.channel_name);
    let channel = channel.ok_or_else(|| ContractError::NoRoute(network.into()))?;
    Ok(json!({ "id": "#InterchainAuth", "type": "IBCPacket", "channelName": channel, "sender": address }))
}

pub fn execute(deps: DepsMut, _: Env, info: MessageInfo, msg: ExecuteMsg) -> Result<Response, ContractError> {
    refuse_funds(&info)?;
    let (mut status, sender) = (load(deps.storage)?, info.sender.into_string());
    match msg {
        // Anyone can send a message of this shape, so it counts only if the outpost sent it.
        ExecuteMsg::DidCallback(_) if status.via != Via::Outpost(sender.clone()) => {
            Err(ContractError::Unauthorized { role: "outpost", sender })
        }
        ExecuteMsg::DidCallback(callback) => {
            status.last_outcome = Some(callback.outcome);
            store::save(deps.storage, &Key::new(STATUS), &status);
            Ok(Response::new().add_event(Event::new("app_called_back").add_attribute("did", callback.did)))
        }
        _ if sender != status.owner => Err(ContractError::Unauthorized { role: "owner", sender }),
        ExecuteMsg::SetEndpoint { url } => {
            let service = json!({ "id": "#app", "type": "LinkedDomains", "serviceEndpoint": url });
            write(status, None, vec![Operation::set("/service/#app", service)])
        }
        ExecuteMsg::Apply { did, operations } => write(status, did, operations),
    }
}

fn write(status: Status, did: Option<String>, operations: Vec<Operation>) -> Result<Response, ContractError> {
    let (Via::Registry(contract) | Via::Outpost(contract)) = status.via;
    let message = WriteMsg::Apply(Apply { did: did.unwrap_or(status.did), operations });
    Ok(Response::new().add_message(fora_common::json::execute(contract, &message)?))
}

pub fn query(deps: Deps, _: Env, QueryMsg::Status {}: QueryMsg) -> StdResult<Binary> {
    fora_common::json::to_binary(&load(deps.storage)?)
}

pub fn migrate(deps: DepsMut, _: Env, _: MigrateMsg) -> Result<Response, ContractError> {
    Ok(Response::new().add_event(migrate::check(deps.storage, NAME, VERSION)?))
}

fn load(storage: &dyn Storage) -> StdResult<Status> {
    store::require(storage, &Key::new(STATUS), "the app's status")
}
