//! The answers to queries.

mod documents;
mod pages;
pub mod verify;

use cosmwasm_std::{Binary, Deps, Env};
use fora_common::{admin, json};
use fora_did::{
    authority::Caller,
    document::Relationship,
    query::{AuthorizeResponse, Config, QueryMsg, SequenceResponse},
    DidError,
};
use serde::Serialize;

use crate::{
    ibc::{channels, sequences::Sequence},
    settings::Settings,
    signed, wallets,
};
use documents::Reader;

pub fn answer(deps: Deps, env: &Env, settings: &Settings, message: QueryMsg) -> Result<Binary, DidError> {
    let (storage, network) = (deps.storage, settings.network.as_str());
    let reader = Reader { storage, network };
    match message {
        QueryMsg::ResolveDid { did, version_id, version_time } => reply(reader.resolve(&did, version_id, version_time)),
        QueryMsg::GetDidDocument { did } => reply(reader.document(&did)),
        QueryMsg::GetListPage { did, method_id, version_id, cursor, limit } => {
            reply(reader.list_page(&did, &method_id, version_id, cursor, limit))
        }
        QueryMsg::GetListElement { did, method_id, member, version_id } => {
            reply(reader.list_element(&did, &method_id, &member, version_id))
        }
        QueryMsg::GetVerificationMethod { did, method_id } => reply(reader.method(&did, &method_id)),
        QueryMsg::GetService { did, service_id } => reply(reader.service(&did, &service_id)),
        QueryMsg::ListDidDocuments { start_after, limit } => reply(pages::documents(&reader, None, start_after, limit)),
        QueryMsg::GetDidDocumentsByController { controller, start_after, limit } => {
            reply(pages::documents(&reader, Some(&controller), start_after, limit))
        }
        QueryMsg::History { did, start_before, limit } => reply(pages::history(&reader, &did, start_before, limit)),
        QueryMsg::GetWalletLink { wallet_type, chain_id, wallet_address } => {
            reply(wallets::find(storage, wallet_type, &chain_id, &wallet_address))
        }
        QueryMsg::Authorize { did, relationship, sender } => {
            reply(authorize(deps, settings, &did, relationship, &sender))
        }
        QueryMsg::VerifySignature(question) => reply(Ok(verify::signature(deps, settings, &question))),
        QueryMsg::VerifyProof { verification_method, message, signature } => {
            reply(Ok(verify::proof(deps, settings, &verification_method, None, &message, &signature)))
        }
        QueryMsg::CheckProof { contract, signed } => {
            reply(Ok(signed::check(deps, env, settings, &contract, &signed, None)))
        }
        QueryMsg::LastSequence { did, origin, sender } => {
            reply(Ok(SequenceResponse { sequence: Sequence::new(&did, &origin, &sender).last(storage)? }))
        }
        QueryMsg::Channels { start_after, limit } => reply(channels::page(storage, start_after, limit)),
        QueryMsg::Config {} => reply(Ok(Config {
            network: network.into(),
            outpost: settings.outpost.clone(),
            wallet_needs_vault: settings.wallet_needs_vault,
        })),
        QueryMsg::Admin {} => reply(Ok(admin::load(storage)?)),
    }
}

#[inline(never)]
fn reply(answer: Result<impl Serialize, DidError>) -> Result<Binary, DidError> {
    Ok(json::to_binary(&answer?)?)
}

fn authorize(
    deps: Deps,
    settings: &Settings,
    did: &str,
    relationship: Relationship,
    sender: &str,
) -> Result<AuthorizeResponse, DidError> {
    let caller = Caller::Sender(deps.api.addr_validate(sender)?);
    let reason =
        settings.authority(deps).authorize(did, relationship, &caller).err().map(|refusal| refusal.to_string());
    Ok(AuthorizeResponse { authorized: reason.is_none(), reason })
}
