//! The entry points: they dispatch, and move the coins that a message settled on.

use std::collections::BTreeMap;

use cosmwasm_std::{coins, Addr, BankMsg, Binary, Coin, Deps, DepsMut, Env, Event, MessageInfo, Response, Uint128};
use fora_common::{
    admin, excerpt, json,
    migrate::{self, MigrateMsg},
    refuse_funds,
};
use fora_vpr::{
    execute::Created,
    query::{ConfigResponse, ParamsResponse, QuoteResponse},
    ExecuteMsg, InstantiateMsg, Module, QueryMsg,
};

use crate::{
    call::Call,
    deposit::{self, Settlement},
    directory,
    error::{invalid, Error, Result},
    params::{Params, SHARE_VALUE},
    permission::{self, grant, process, session},
    reader::Reader,
    registry, schema,
    state::{Account, Config, Totals},
};

const NAME: &str = "fora-vpr";
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn instantiate(deps: DepsMut, _: Env, info: MessageInfo, message: InstantiateMsg) -> Result<Response> {
    refuse_funds(&info)?;
    let InstantiateMsg { admin, network, denom, params: changes } = message;
    if !fora_did::id::is_network(&network) {
        return Err(invalid("network", fora_did::id::NETWORK_RULE));
    }
    if !is_denom(&denom) {
        return Err(invalid("denom", format!("\"{}\" is not the name of a coin", excerpt(&denom))));
    }
    let mut params = Params::default();
    params.update(None, &changes)?;

    migrate::init(deps.storage, NAME, VERSION)?;
    admin::init(deps.storage, &Account::parse(deps.api, "admin", &admin)?.address(deps.api)?);
    let event = Event::new("vpr_created").add_attribute("network", &network).add_attribute("denom", &denom);
    Config { network, denom, params }.save(deps.storage);
    Totals::default().save(deps.storage);
    Ok(Response::new().add_event(event))
}

/// The Cosmos SDK's rule.
fn is_denom(denom: &str) -> bool {
    (3..=128).contains(&denom.len())
        && denom.starts_with(|first: char| first.is_ascii_alphabetic())
        && denom.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"/:._-".contains(&byte))
}

pub fn migrate(deps: DepsMut, _: Env, _: MigrateMsg) -> Result<Response> {
    let event = migrate::check(deps.storage, NAME, VERSION)?;
    // Version 0.1 let a share's value grow until the pool held less than one, and took no more yield.
    let mut totals = Totals::load(deps.storage)?;
    if totals.pool.split_shares() {
        totals.save(deps.storage);
    }
    Ok(Response::new().add_event(event))
}

pub fn execute(deps: DepsMut, env: Env, info: MessageInfo, message: ExecuteMsg) -> Result<Response> {
    if !takes_funds(&message) {
        refuse_funds(&info)?;
    }
    let mut call = Call::begin(deps.storage, deps.api, deps.querier, env.block.time.into(), info.sender)?;
    for coin in info.funds {
        if coin.denom != call.config.denom {
            return Err(invalid("funds", format!("the registry takes {}, not {}", call.config.denom, coin.denom)));
        }
        call.attached += coin.amount;
    }
    run(&mut call, message)?;
    let settlement = call.finish()?;
    respond(call, settlement)
}

fn takes_funds(message: &ExecuteMsg) -> bool {
    use ExecuteMsg::*;
    matches!(
        message,
        CreateTrustRegistry(_)
            | CreateCredentialSchema(_)
            | StartPermissionVp(_)
            | RenewPermissionVp { .. }
            | CreateOrUpdatePermissionSession(_)
            | AddDid { .. }
            | RenewDid { .. }
            | FundYield {}
    )
}

fn run(call: &mut Call, message: ExecuteMsg) -> Result<()> {
    use ExecuteMsg::*;
    match message {
        CreateTrustRegistry(message) => registry::create(call, message),
        AddGovernanceFrameworkDocument(message) => registry::add_document(call, message),
        IncreaseActiveVersion { id } => registry::increase_active_version(call, id.0),
        UpdateTrustRegistry { id, did, aka } => registry::update(call, id.0, did, aka),
        ArchiveTrustRegistry { id, archive } => registry::archive(call, id.0, archive),

        CreateCredentialSchema(message) => schema::create(call, message),
        UpdateCredentialSchema(message) => schema::update(call, message),
        ArchiveCredentialSchema { id, archive } => schema::archive(call, id.0, archive),

        CreateRootPermission(message) => grant::create_root(call, message),
        CreatePermission(message) => grant::create_open(call, message),
        ExtendPermission { id, effective_until } => grant::extend(call, id.0, effective_until),
        RevokePermission { id } => grant::revoke(call, id.0),
        StartPermissionVp(message) => process::start(call, message),
        RenewPermissionVp { id } => process::renew(call, id.0),
        SetPermissionVpToValidated(message) => process::validate(call, message),
        RequestPermissionVpTermination { id } => process::request_termination(call, id.0),
        ConfirmPermissionVpTermination { id } => process::confirm_termination(call, id.0),
        CancelPermissionVpLastRequest { id } => process::cancel(call, id.0),
        ReleaseValidatorDeposit { id } => process::release_validator_deposit(call, id.0),
        CreateOrUpdatePermissionSession(message) => session::create_or_update(call, message),

        AddDid { did, years } => directory::add(call, &did, years),
        RenewDid { did, years } => directory::renew(call, &did, years),
        RemoveDid { did } => directory::remove(call, &did),
        TouchDid { did } => directory::touch(call, &did),

        ReclaimTrustDepositInterests {} => deposit::reclaim_interest(call),
        ReclaimTrustDeposit { claimed } => deposit::reclaim(call, claimed),
        FundYield {} => deposit::fund_yield(call),

        UpdateParams { module, params } => update_params(call, module, params),
        ProposeAdmin { admin } => {
            let deps = DepsMut { storage: call.storage, api: call.api, querier: call.querier };
            call.events.push(admin::propose(deps, &call.address, admin)?);
            Ok(())
        }
        AcceptAdmin {} => {
            call.events.push(admin::accept(call.storage, &call.address)?);
            Ok(())
        }
    }
}

fn update_params(call: &mut Call, module: Option<Module>, changes: BTreeMap<String, String>) -> Result<()> {
    admin::require(call.storage, &call.address)?;
    if changes.is_empty() {
        return Err(invalid("params", "name at least one parameter"));
    }
    call.config.params.update(module, &changes)?;
    call.config.save(call.storage);
    call.events.push(Event::new("params_updated").add_attributes(changes));
    Ok(())
}

fn respond(call: Call, settlement: Settlement) -> Result<Response> {
    let denom = &call.config.denom;
    let Ok(excess) = call.attached.checked_sub(settlement.due) else {
        let (needed, attached) = (Coin::new(settlement.due, denom), Coin::new(call.attached, denom));
        return Err(Error::InsufficientFunds { needed, attached });
    };
    let mut response = Response::new().add_events(call.events);
    for (address, amount) in settlement.to_others.into_iter().chain([(call.address, excess + settlement.payout)]) {
        if !amount.is_zero() {
            response =
                response.add_message(BankMsg::Send { to_address: address.into(), amount: coins(amount.u128(), denom) });
        }
    }
    if settlement.burn > Uint128::zero() {
        response = response.add_message(BankMsg::Burn { amount: coins(settlement.burn.u128(), denom) });
    }
    response.data = call.created.map(|id| json::to_binary(&Created { id })).transpose()?;
    Ok(response)
}

pub fn query(deps: Deps, env: Env, message: QueryMsg) -> Result<Binary> {
    use json::to_binary as answer;
    use QueryMsg::*;
    let reader = &Reader::new(deps, &env);
    Ok(match message {
        GetTrustRegistry(query) => answer(&registry::query::get(reader, query)?),
        ListTrustRegistries(query) => answer(&registry::query::list(reader, query)?),

        GetCredentialSchema { id } => answer(&schema::get(reader, id.0)?),
        ListCredentialSchemas(query) => answer(&schema::list(reader, query)?),
        RenderJsonSchema { id } => answer(&schema::render(reader, id.0)?),

        GetPermission { id } => answer(&permission::query::get(reader, id.0)?),
        ListPermissions(query) => answer(&permission::query::list(reader, query)?),
        ListSchemaPermissions(query) => answer(&permission::query::list_of_schema(reader, query)?),
        FindPermissionsWithDid(query) => answer(&permission::query::find_with_did(reader, query)?),
        FindValidPermissions(query) => answer(&permission::query::find_valid(reader, query)?),
        FindBeneficiaries { issuer_perm_id, verifier_perm_id } => {
            answer(&permission::query::find_beneficiaries(reader, issuer_perm_id, verifier_perm_id)?)
        }
        GetPermissionSession { id } => answer(&session::get(reader, &id)?),
        ListPermissionSessions(query) => answer(&session::list(reader, query)?),

        GetDid { did } => answer(&directory::get(reader, did)?),
        ListDids(query) => answer(&directory::list(reader, query)?),

        GetTrustDeposit { account } => answer(&deposit::get(reader, &account)?),
        Pool {} => answer(&deposit::totals(reader)?),

        Params { module } => answer(&list_params(reader, module)?),
        Quote { sender, message } => answer(&quote(deps, &env, &sender, *message)?),
        Config {} => answer(&config(reader)?),
    }?)
}

fn list_params(reader: &Reader, module: Option<Module>) -> Result<ParamsResponse> {
    let mut params = Config::load(reader)?.params.list(module);
    if matches!(module, None | Some(Module::Td)) {
        params.insert(SHARE_VALUE.into(), Totals::load(reader)?.pool.share_value.to_string());
    }
    Ok(ParamsResponse { params })
}

/// Runs the message itself and keeps nothing, so a quote cannot drift from the price.
fn quote(deps: Deps, env: &Env, sender: &str, message: ExecuteMsg) -> Result<QuoteResponse> {
    let sender = Account::parse(deps.api, "sender", sender)?.address(deps.api)?;
    let mut storage = Reader::new(deps, env);
    let mut call = Call::begin(&mut storage, deps.api, deps.querier, env.block.time.into(), sender)?;
    run(&mut call, message)?;
    let Settlement { due, payout, fees, deposit, from_claimable, burn, .. } = call.finish()?;
    Ok(QuoteResponse { funds: Coin::new(due, call.config.denom), fees, deposit, from_claimable, payout, burn })
}

fn config(reader: &Reader) -> Result<ConfigResponse> {
    let (Config { network, denom, .. }, current) = (Config::load(reader)?, admin::load(reader)?);
    let (admin, proposed_admin) = (Addr::unchecked(current.admin), current.proposed.map(Addr::unchecked));
    Ok(ConfigResponse { admin, proposed_admin, network, denom })
}
