//! Paying for an issuance or a verification, and the sessions that prove it.

use cosmwasm_std::{Api, Storage, Uint128};
use fora_common::store::{self, Key};
use fora_vpr::{
    execute::CreateOrUpdatePermissionSession,
    limits::MAX_SESSION_ENTRIES,
    query::{ListModified, SessionResponse, SessionsResponse},
    PermissionSession, PermissionType, SessionAuthz, Time, Whole,
};
use minicbor::{Decode, Encode};

use super::{process::only_grantee, Perm};
use crate::{
    call::Call,
    error::{invalid, refuse, Error, Result},
    list::{self, List},
    params::Param,
    reader::Reader,
    state::{mark, Account, Table},
    syntax,
};

#[derive(Encode, Decode)]
struct Session {
    #[n(0)]
    controller: Account,
    #[n(1)]
    agent: u64,
    #[n(2)]
    created: Time,
    #[n(3)]
    modified: Time,
    #[n(4)]
    entries: Vec<Entry>,
}

#[derive(PartialEq, Encode, Decode)]
struct Entry {
    #[n(0)]
    wallet_agent: u64,
    #[n(1)]
    issuer: Option<u64>,
    #[n(2)]
    verifier: Option<u64>,
}

impl Session {
    fn find(storage: &dyn Storage, uuid: &[u8]) -> Result<Option<Self>> {
        Ok(store::load(storage, &Table::Sessions.key().tail(uuid))?)
    }

    fn time_key(&self, uuid: &[u8]) -> Key {
        Table::SessionsByTime.key().num(self.modified.millis()).tail(uuid)
    }

    fn view(self, api: &dyn Api, uuid: &[u8]) -> Result<PermissionSession> {
        let authz = self.entries.iter().map(|entry| SessionAuthz {
            issuer_perm_id: entry.issuer.map(Whole),
            verifier_perm_id: entry.verifier.map(Whole),
            wallet_agent_perm_id: Whole(entry.wallet_agent),
        });
        Ok(PermissionSession {
            id: syntax::format_uuid(uuid),
            controller: self.controller.address(api)?,
            agent_perm_id: Whole(self.agent),
            created: self.created,
            modified: self.modified,
            authz: authz.collect(),
        })
    }
}

pub(super) fn no_party() -> Error {
    invalid("issuer_perm_id", "give it, verifier_perm_id or both")
}

/// The permissions that earn from an issuance or, where there is a verifier, a verification, by id.
pub(super) fn beneficiaries(storage: &dyn Storage, issuer: Option<Perm>, verifier: Option<Perm>) -> Result<Vec<Perm>> {
    let is_verification = verifier.is_some();
    let mut found: Vec<Perm> = vec![];
    for (party, earns) in [(issuer, is_verification), (verifier, false)] {
        let Some(party) = party else { continue };
        let ancestors = party.ancestors(storage)?;
        // Someone with no permission yet asks about an OPEN schema by its root.
        let itself = (earns || party.kind == PermissionType::Ecosystem).then_some(party);
        for perm in ancestors.into_iter().chain(itself).filter(|perm| !perm.has_ended()) {
            if let Err(at) = found.binary_search_by_key(&perm.id, |other| other.id) {
                found.insert(at, perm);
            }
        }
    }
    Ok(found)
}

pub fn create_or_update(call: &mut Call, message: CreateOrUpdatePermissionSession) -> Result<()> {
    let uuid = syntax::uuid(&message.id)?;
    let acting = |parameter, role, id: Whole, kind| {
        let perm = Perm::load(call.storage, id.0)?;
        if perm.kind != kind {
            return Err(invalid(parameter, format!("permission {id} is {}, and has to be {kind}", perm.kind)));
        }
        perm.require_valid(call.now, role).map(|()| perm)
    };
    let issuer = message.issuer_perm_id.map(|id| acting("issuer_perm_id", "issuer's", id, PermissionType::Issuer));
    let verifier =
        message.verifier_perm_id.map(|id| acting("verifier_perm_id", "verifier's", id, PermissionType::Verifier));
    let (issuer, verifier) = (issuer.transpose()?, verifier.transpose()?);
    let payer = verifier.as_ref().or(issuer.as_ref()).ok_or_else(no_party)?;
    only_grantee(call, payer)?;
    if let Some(issuer) = issuer.as_ref().filter(|issuer| issuer.schema != payer.schema) {
        refuse!("the issuer is of credential schema {}, and the verifier of {}", issuer.schema, payer.schema);
    }
    let agent = acting("agent_perm_id", "agent's", message.agent_perm_id, PermissionType::Issuer)?;
    let wallet =
        acting("wallet_agent_perm_id", "wallet agent's", message.wallet_agent_perm_id, PermissionType::Issuer)?;

    let id_of = |perm: &Option<Perm>| perm.as_ref().map(|perm| perm.id);
    record(
        call,
        &uuid,
        agent.id,
        Entry { wallet_agent: wallet.id, issuer: id_of(&issuer), verifier: id_of(&verifier) },
    )?;

    let (payer, is_verification) = (payer.id, verifier.is_some());
    let earners = beneficiaries(call.storage, issuer, verifier)?;
    let fees = pay(call, payer, earners, is_verification, [agent, wallet])?;
    call.emit("permission_session_paid", &[("id", &syntax::format_uuid(&uuid)), ("perm_id", &payer), ("fees", &fees)]);
    Ok(())
}

fn record(call: &mut Call, uuid: &[u8], agent: u64, entry: Entry) -> Result<()> {
    let now = call.now;
    let mut session = match Session::find(call.storage, uuid)? {
        None => Session { controller: call.sender.clone(), agent, created: now, modified: now, entries: vec![] },
        Some(session) => {
            call.only(&session.controller, format_args!("the session's creator"))?;
            store::remove(call.storage, &session.time_key(uuid));
            session
        }
    };
    // The session would otherwise show one agent an entry whose reward went to another.
    if session.agent != agent {
        return Err(invalid("agent_perm_id", format!("the session's agent is permission {}", session.agent)));
    }
    if session.entries.contains(&entry) {
        refuse!("the session already has this entry, and it has been paid for");
    }
    if session.entries.len() == MAX_SESSION_ENTRIES {
        refuse!("the session has {MAX_SESSION_ENTRIES} entries, which is the limit");
    }
    session.entries.push(entry);
    session.modified = now;
    store::save(call.storage, &Table::Sessions.key().tail(uuid), &session);
    mark(call.storage, &session.time_key(uuid));
    Ok(())
}

/// Pays the beneficiaries and both agents, and returns the beneficiaries' fees together.
fn pay(call: &mut Call, payer: u64, earners: Vec<Perm>, is_verification: bool, agents: [Perm; 2]) -> Result<Uint128> {
    let params = call.params();
    let fee_of = |perm: &Perm| params.coins(if is_verification { perm.fees.verification } else { perm.fees.issuance });
    let mut payments: Vec<(Uint128, Perm)> = earners.into_iter().map(|perm| (fee_of(&perm), perm)).collect();
    let fees: Uint128 = payments.iter().map(|(fee, _)| fee).sum();
    if fees.is_zero() {
        return Ok(fees);
    }
    let rewards = [Param::AgentRewardRate, Param::WalletRewardRate].map(|rate| params.part(rate, fees));
    payments.extend(rewards.into_iter().zip(agents));

    let own_deposit = params.part(Param::DepositRate, fees);
    call.lock(own_deposit)?;
    let mut deposits = vec![(own_deposit, Perm::load(call.storage, payer)?)];
    for (coins, perm) in payments {
        call.payments.charge(coins);
        let locked = call.earn(&perm.grantee, coins)?;
        // One permission can have several roles, and is written once.
        match deposits.iter_mut().find(|(_, other)| other.id == perm.id) {
            Some((sum, _)) => *sum += locked,
            None => deposits.push((locked, perm)),
        }
    }
    for (locked, mut perm) in deposits.into_iter().filter(|(locked, _)| !locked.is_zero()) {
        perm.deposit += locked;
        perm.update(call, "permission_deposit_raised");
    }
    Ok(fees)
}

pub fn get(reader: &Reader, id: &str) -> Result<SessionResponse> {
    let uuid = syntax::uuid(id)?;
    let session = Session::find(reader, &uuid)?.map(|session| session.view(reader.api, &uuid)).transpose()?;
    Ok(SessionResponse { session })
}

pub fn list(reader: &Reader, query: ListModified) -> Result<SessionsResponse> {
    let index = Table::SessionsByTime.key();
    let list = List { index, modified_after: query.modified_after, size: query.response_max_size, after: query.after };
    let (sessions, next) = list.page(reader, &|key, _| {
        let uuid = list::rest(key)?;
        Session::find(reader, uuid)?.map(|session| session.view(reader.api, uuid)).transpose()
    })?;
    Ok(SessionsResponse { sessions, next })
}
