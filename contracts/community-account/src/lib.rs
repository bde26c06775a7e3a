//! A community's own address. It sends what the Fora contract tells it to, which is what the
//! community voted for. So the Fora contract, which writes every community's document, never sends a
//! message of a community's choice under its own address.

use cosmwasm_std::{Binary, Deps, DepsMut, Env, Event, MessageInfo, Response, StdResult, Storage};
use fora_common::{
    json, migrate as versions, refuse_funds,
    store::{self, Key},
    Code, CommonError,
};
use fora_community::{
    account::{ExecuteMsg, InstantiateMsg, Owner, QueryMsg},
    MigrateMsg,
};

const NAME: &str = env!("CARGO_PKG_NAME");
const VERSION: &str = env!("CARGO_PKG_VERSION");
const OWNER: u8 = b'o';

fora_common::entry_points! { instantiate: instantiate, execute: execute, query: query, migrate: migrate }

pub fn instantiate(deps: DepsMut, _: Env, info: MessageInfo, message: InstantiateMsg) -> Result<Response, CommonError> {
    refuse_funds(&info)?;
    versions::init(deps.storage, NAME, VERSION)?;
    store::save(deps.storage, &Key::new(OWNER), &Owner { community: message.community, fora: info.sender.into() });
    Ok(Response::new())
}

pub fn execute(deps: DepsMut, _: Env, info: MessageInfo, message: ExecuteMsg) -> Result<Response, CommonError> {
    refuse_funds(&info)?;
    let ExecuteMsg::Execute { messages } = message;
    let Owner { community, fora } = owner(deps.storage)?;
    if info.sender.as_str() != fora {
        let refusal = format!("the account of {community} acts by its vote, not for {}", info.sender);
        return Err(Code::Unauthorized.error(&refusal).into());
    }
    let event = Event::new("account_executed").add_attribute("community", community);
    Ok(Response::new().add_event(event.add_attribute("messages", messages.len().to_string())).add_messages(messages))
}

pub fn query(deps: Deps, _: Env, QueryMsg::Owner {}: QueryMsg) -> StdResult<Binary> {
    json::to_binary(&owner(deps.storage)?)
}

pub fn migrate(deps: DepsMut, _: Env, _: MigrateMsg) -> Result<Response, CommonError> {
    Ok(Response::new().add_event(versions::check(deps.storage, NAME, VERSION)?))
}

fn owner(storage: &dyn Storage) -> StdResult<Owner> {
    store::require(storage, &Key::new(OWNER), "the owner")
}
