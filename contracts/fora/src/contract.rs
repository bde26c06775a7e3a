//! The entry points, which only dispatch.

use cosmwasm_std::{entry_point, Binary, Deps, DepsMut, Env, MessageInfo, Reply, Response, Storage};
use fora_common::{admin, compact::Compact, migrate as versions, refuse_funds};
use fora_community::{ExecuteMsg, InstantiateMsg, MigrateMsg, QueryMsg, RecallKind};
use fora_did::{
    authority::Directory,
    proof::{self, SignedMessage},
};

use crate::{
    abroad::{creation, resync, sync},
    account,
    error::{cause_of, refuse, Result},
    founding, module,
    party::Actor,
    proposal::{decide, open},
    recall::{self, catch_up, settle},
    runtime::{Config, Runtime},
    state::community::{event, Community},
};

const NAME: &str = env!("CARGO_PKG_NAME");
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn instantiate(deps: DepsMut, _: Env, info: MessageInfo, message: InstantiateMsg) -> Result<Response> {
    refuse_funds(&info)?;
    versions::init(deps.storage, NAME, VERSION)?;
    let admin = message.admin.map(|admin| deps.api.addr_validate(&admin)).transpose()?;
    admin::init(deps.storage, &admin.unwrap_or(info.sender));
    configure(deps, &message.registry, message.account_code_id)
}

pub fn execute(deps: DepsMut, env: Env, info: MessageInfo, message: ExecuteMsg) -> Result<Response> {
    refuse_funds(&info)?;
    let config = Config::load(deps.storage);
    let runtime = &Runtime { api: deps.api, querier: deps.querier, env: &env, config: &config };
    let with_event = |event| Response::new().add_event(event);
    match message {
        ExecuteMsg::SubmitSigned(signed) => submit_signed(deps, runtime, signed),
        ExecuteMsg::UpgradeAccount { community } => {
            account::upgrade(runtime, &Community::load(deps.storage, &community)?)
        }
        ExecuteMsg::RegisterModule { network, name } => {
            module::register(deps.storage, runtime, &info.sender, network, name)
        }
        ExecuteMsg::DidCallback(callback) => creation::acknowledge(deps.storage, runtime, &info.sender, callback),
        ExecuteMsg::UpdateConfig { account_code_id } => {
            admin::require(deps.storage, &info.sender)?;
            configure(deps, &config.directory.registry, account_code_id.unwrap_or(config.account_code_id))
        }
        ExecuteMsg::ProposeAdmin { admin } => Ok(with_event(admin::propose(deps, &info.sender, admin)?)),
        ExecuteMsg::AcceptAdmin {} => Ok(with_event(admin::accept(deps.storage, &info.sender)?)),
        message => act(deps.storage, runtime, &Actor::sender(info.sender), message),
    }
}

fn submit_signed(mut deps: DepsMut, runtime: &Runtime, signed: SignedMessage) -> Result<Response> {
    let Compact(message) = signed.parse()?;
    let key = proof::consume(deps.branch(), runtime.env, &runtime.config.directory.registry, &signed)?;
    act(deps.storage, runtime, &Actor::signer(key, signed.proof.did), message)
}

/// The messages that a proof can carry as well as a sender.
fn act(storage: &mut dyn Storage, runtime: &Runtime, actor: &Actor, message: ExecuteMsg) -> Result<Response> {
    let mut community = match message {
        ExecuteMsg::CreateCommunity(create) => return founding::create(storage, runtime, actor, create),
        ExecuteMsg::Resync { community } => {
            let community = Community::load(storage, &community)?;
            return resync::resync(storage, runtime, &community);
        }
        _ => match community_of(&message) {
            Some(did) => Community::load(storage, did)?,
            None => refuse!(Unauthorized, "a proof carries only the messages of a community, not those of the admin"),
        },
    };
    community.require_active()?;
    let mut events = settle::before_message(storage, &mut community, runtime.now());
    let mut response = govern(storage, runtime, actor, &mut community, message)?;
    events.append(&mut response.events);
    response.events = events;
    Ok(response)
}

/// The community whose decisions a message takes part in.
fn community_of(message: &ExecuteMsg) -> Option<&str> {
    match message {
        ExecuteMsg::Propose(propose) => Some(&propose.community),
        ExecuteMsg::Recall(recall) | ExecuteMsg::Reinstate(recall) => Some(&recall.community),
        ExecuteMsg::Vote { community, .. }
        | ExecuteMsg::Withdraw { community, .. }
        | ExecuteMsg::Execute { community, .. }
        | ExecuteMsg::CatchUp { community } => Some(community),
        _ => None,
    }
}

/// Takes a message that [`community_of`] knows.
fn govern(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    actor: &Actor,
    community: &mut Community,
    message: ExecuteMsg,
) -> Result<Response> {
    let kind = if matches!(message, ExecuteMsg::Recall(_)) { RecallKind::Recall } else { RecallKind::Reinstatement };
    match message {
        ExecuteMsg::Propose(mut propose) => {
            propose.proposer = actor.acts_for(storage, runtime, community, &propose.proposer)?;
            let new = open::prepare(storage, community, propose, runtime.now())?;
            open::propose(storage, runtime, community, new)
        }
        ExecuteMsg::Recall(mut message) | ExecuteMsg::Reinstate(mut message) => {
            message.proposer = actor.acts_for(storage, runtime, community, &message.proposer)?;
            recall::open::open_or_join(storage, runtime, community, kind, message)
        }
        ExecuteMsg::Vote { proposal, voter, choice, .. } => {
            let voter = actor.acts_for(storage, runtime, community, &voter)?;
            decide::vote(storage, runtime, community, proposal, &voter, choice)
        }
        ExecuteMsg::Withdraw { proposal, .. } => decide::withdraw(storage, runtime, actor, community, proposal),
        ExecuteMsg::Execute { proposal, .. } => decide::execute(storage, runtime, community, proposal),
        _ => catch_up::step(storage, runtime, community),
    }
}

fn configure(deps: DepsMut, registry: &str, account_code_id: u64) -> Result<Response> {
    let directory = Directory::discover(&deps.querier, &deps.api.addr_validate(registry)?)?;
    account::checksum(&deps.querier, account_code_id)?;
    let outpost = directory.outpost.as_deref().unwrap_or("none");
    let event = event("config_set", &[("outpost", outpost), ("account_code_id", &account_code_id.to_string())]);
    Config { directory, account_code_id }.save(deps.storage);
    Ok(Response::new().add_event(event))
}

pub fn query(deps: Deps, env: Env, message: QueryMsg) -> Result<Binary> {
    let config = Config::load(deps.storage);
    let runtime = Runtime { api: deps.api, querier: deps.querier, env: &env, config: &config };
    crate::query::answer(deps.storage, &runtime, message).map(Binary::new)
}

#[entry_point]
pub fn reply(deps: DepsMut, env: Env, reply: Reply) -> Result<Response> {
    let cause = cause_of(&reply.result.into_result().err().unwrap_or_default());
    match reply.id {
        decide::EXECUTION_FAILED => decide::note_failure(deps.storage, &reply.payload, cause),
        _ => sync::note_refusal(deps.storage, env.block.time.seconds(), reply.payload.into(), cause),
    }
}

pub fn migrate(deps: DepsMut, _: Env, _: MigrateMsg) -> Result<Response> {
    Ok(Response::new().add_event(versions::check(deps.storage, NAME, VERSION)?))
}
