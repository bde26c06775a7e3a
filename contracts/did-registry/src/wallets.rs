//! Ethereum and Cosmos wallets, each linked to at most one DID.

use cosmwasm_std::{DepsMut, Env, Event, StdResult, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::{
    excerpt,
    store::{self, Key},
};
use fora_crypto::wallet::Wallet;
use fora_did::{
    authority::{Authority, Caller},
    document::{self, Document, Relationship},
    id,
    msg::{LinkExternalWallet, WalletType},
    query::WalletResponse,
    write::{AddVerificationMethod, RemoveVerificationMethod},
    DidError,
};

use crate::{
    settings::Settings,
    store::{stored_document::StoredDocument, tables::WALLETS, version::Version, Subject},
    write::{self, Written},
};

/// How old the block in a challenge may be.
const CHALLENGE_BLOCKS: u64 = 1200;
const VAULT_SERVICE: &str = "CredentialVault";

#[derive(PartialEq, Encode, Decode)]
struct Link {
    #[n(0)]
    did: String,
    /// A relative id.
    #[n(1)]
    method: String,
}

fn key(wallet: &Wallet) -> Key {
    Key::new(WALLETS).tail(wallet.index_key())
}

fn parse(wallet_type: WalletType, chain_id: &str, address: &str) -> Result<Wallet, DidError> {
    let family = match wallet_type {
        WalletType::Ethereum => "ethereum",
        WalletType::Cosmos => "cosmos",
    };
    Wallet::new(family, chain_id, address).map_err(|cause| DidError::InvalidOperation(cause.to_string()))
}

pub fn link(
    mut deps: DepsMut,
    env: &Env,
    settings: &Settings,
    caller: &Caller,
    message: LinkExternalWallet,
) -> Result<Written, DidError> {
    let wallet = parse(message.wallet_type, &message.chain_id, &message.wallet_address)?;
    let did = message.did;
    let document = current(deps.storage, settings, &did)?;
    check_challenge(env, &wallet, &message.challenge, &did)?;
    wallet
        .verify(deps.api, message.challenge.as_bytes(), &message.ownership_proof)
        .map_err(|cause| DidError::InvalidProof(cause.to_string()))?;
    if let Some(link) = store::load::<Link>(deps.storage, &key(&wallet))? {
        let (address, other) = (wallet.address(), link.did);
        return Err(DidError::InvalidOperation(format!("the wallet {address} is linked to {other} already")));
    }
    if settings.wallet_needs_vault && !has_vault(&did, &document) {
        return Err(DidError::InvalidOperation(format!("{did} needs a {VAULT_SERVICE} service to link a wallet")));
    }

    let method = method_id(&did, &document, message.verification_method_id)?;
    let add = AddVerificationMethod {
        did: did.clone(),
        method: wallet.method(&method, &did),
        relationships: vec![Relationship::AssertionMethod],
    };
    let mut written = write::apply(deps.branch(), env, settings, caller, add.into())?;
    let link = Link { did, method };
    store::save(deps.storage, &key(&wallet), &link);
    written.events.push(
        event("external_wallet_linked", &wallet, &link).add_attribute("block_height", env.block.height.to_string()),
    );
    Ok(written)
}

pub fn unlink(
    deps: DepsMut,
    env: &Env,
    settings: &Settings,
    caller: &Caller,
    did: String,
    method_id: String,
) -> Result<Written, DidError> {
    let document = current(deps.storage, settings, &did)?;
    let name = id::relative(&did, &method_id);
    let Some(wallet) = document::methods(&did, &document).get(name).and_then(|method| Wallet::of_method(method)) else {
        return Err(DidError::NotFound(format!("{did} has no wallet named {}", excerpt(&method_id))));
    };
    if is_wallet(caller, &wallet) && !may_remove(&settings.authority(deps.as_ref()), caller, &did, &document, name) {
        let link = Link { method: name.into(), did };
        return withdraw(deps.storage, settings, &wallet, link);
    }
    write::apply(deps, env, settings, caller, RemoveVerificationMethod { did, method_id }.into())
}

/// Whether the caller proved a `did:pkh` of the wallet. Unlike its method, no document can change that.
fn is_wallet(caller: &Caller, wallet: &Wallet) -> bool {
    let Caller::Key(method) = caller else { return false };
    let account = id::split_url(method).0.strip_prefix("did:pkh:");
    account.and_then(|account| Wallet::parse(account).ok()).is_some_and(|own| key(&own) == key(wallet))
}

fn may_remove(authority: &Authority, caller: &Caller, did: &str, document: &Document, method: &str) -> bool {
    let is_guarded = !document::elements(document, Relationship::CapabilityDelegation.as_str()).is_empty()
        && document::protected(did, document).iter().any(|(_, name, _)| *name == method);
    if is_guarded { authority.authorize_delegate(did, caller) } else { authority.authorize_update(did, caller) }.is_ok()
}

/// Ends a link when the wallet asks. Otherwise a lost or stolen DID would keep the wallet for ever. The
/// wallet may not write the document, so the method stays there, but no longer counts as linked.
fn withdraw(storage: &mut dyn Storage, settings: &Settings, wallet: &Wallet, link: Link) -> Result<Written, DidError> {
    if store::load::<Link>(storage, &key(wallet))?.as_ref() != Some(&link) {
        return Err(DidError::NotFound(format!("the wallet {} is not linked to {}", wallet.address(), link.did)));
    }
    store::remove(storage, &key(wallet));
    let (subject, _) = Subject::find(storage, &settings.network, &link.did)?;
    let stays = format!("the wallet is free, but {} stays in the document", excerpt(&link.method));
    let events = vec![event("external_wallet_unlinked", wallet, &link), write::events::warning(&link.did, stays)];
    Ok(Written { did: link.did, version: Version::latest(storage, &subject)?.id, events, added_creator: false })
}

/// Frees the wallets whose methods a write removed or changed; all of them if no document remains.
pub fn release(
    storage: &mut dyn Storage,
    did: &str,
    before: &Document,
    after: Option<&Document>,
) -> StdResult<Vec<Event>> {
    let remaining = after.map(|after| document::methods(did, after)).unwrap_or_default();
    let mut events = vec![];
    for (name, method) in document::methods(did, before) {
        if remaining.get(name) == Some(&method) {
            continue;
        }
        let Some(wallet) = Wallet::of_method(method) else { continue };
        let stays = remaining
            .get(name)
            .and_then(|method| Wallet::of_method(method))
            .is_some_and(|new| key(&new) == key(&wallet));
        let link = Link { did: did.into(), method: name.into() };
        if !stays && store::load::<Link>(storage, &key(&wallet))?.as_ref() == Some(&link) {
            store::remove(storage, &key(&wallet));
            events.push(event("external_wallet_unlinked", &wallet, &link));
        }
    }
    Ok(events)
}

pub fn find(
    storage: &dyn Storage,
    wallet_type: WalletType,
    chain_id: &str,
    address: &str,
) -> Result<WalletResponse, DidError> {
    let link: Option<Link> = store::load(storage, &key(&parse(wallet_type, chain_id, address)?))?;
    let method_id = link.as_ref().map(|link| id::absolute(&link.did, &link.method));
    Ok(WalletResponse { did: link.map(|link| link.did), method_id })
}

fn current(storage: &dyn Storage, settings: &Settings, did: &str) -> Result<Document, DidError> {
    let (subject, _) = Subject::find_active(storage, &settings.network, did)?;
    Ok(StoredDocument::current(storage, &subject)?.document)
}

fn check_challenge(env: &Env, wallet: &Wallet, challenge: &str, did: &str) -> Result<(), DidError> {
    let height = wallet.challenge_height(challenge, did).map_err(|cause| DidError::InvalidProof(cause.to_string()))?;
    let now = env.block.height;
    if now.checked_sub(height).is_none_or(|age| age > CHALLENGE_BLOCKS) {
        let cause =
            format!("the challenge names block {height}, which is not among the last {CHALLENGE_BLOCKS} before {now}");
        return Err(DidError::InvalidProof(cause));
    }
    Ok(())
}

fn has_vault(did: &str, document: &Document) -> bool {
    document::services(did, document).values().any(|service| match &service["type"] {
        serde_json::Value::Array(kinds) => kinds.iter().any(|kind| kind == VAULT_SERVICE),
        kind => kind == VAULT_SERVICE,
    })
}

/// An id that is only referred to counts as taken: the wallet would gain that reference's authority.
fn method_id(did: &str, document: &Document, given: Option<String>) -> Result<String, DidError> {
    let is_free = |name: &String| name.starts_with('#') && !document::mentions(did, document, name);
    let found = match &given {
        Some(given) => Some(id::relative(did, given).to_owned()).filter(is_free),
        None => (1u32..).map(|number| format!("#wallet-{number}")).find(is_free),
    };
    found.ok_or_else(|| {
        let given = excerpt(&given.unwrap_or_default());
        DidError::InvalidOperation(format!("a wallet needs an unused id such as #wallet-1, and \"{given}\" is none"))
    })
}

fn event(kind: &str, wallet: &Wallet, link: &Link) -> Event {
    Event::new(kind)
        .add_attribute("did", &link.did)
        .add_attribute("method_id", id::absolute(&link.did, &link.method))
        .add_attribute("wallet_type", wallet.wallet_type())
        .add_attribute("wallet_address", wallet.address())
}
