//! Works out from a document who holds authority over it.

use cosmwasm_std::{Deps, Env};
use fora_common::excerpt;
use fora_did::{
    authority::{Authority, Caller},
    document::{self, Relationship, METHODS},
    id::{self, ForaDid},
    path,
    record::{CosmosAddress, Grant, Holder, Link, NamedCaller, Record, CONTROLLER_BIT},
    DidError,
};
use serde_json::Value;

use super::next_version::NextVersion;
use crate::{ibc::channels, settings::Settings};

/// The most missing methods that one write names. The VM caps a response, so an invoker could
/// otherwise leave so many that the delegate's writes fail.
const MAX_DANGLING_WARNINGS: usize = 8;

/// The next version's record, and warnings about what in its document has no effect.
pub fn derive(
    deps: Deps,
    env: &Env,
    settings: &Settings,
    next: &NextVersion,
) -> Result<(Record, Vec<String>), DidError> {
    let (did, old) = (next.subject.did.as_str(), &next.record);
    let mut record = Record { number: old.number, spelling: old.spelling.clone(), ..Record::default() };
    let Some(body) = next.body.as_ref().filter(|_| !next.version.deactivated) else {
        return Ok((Record { deactivated: true, ..record }, vec![]));
    };

    let old_methods = document::methods(did, &next.before);
    let protected = document::protected(did, &body.document);
    // Version 0.1 stored keys without checking their curve. Such a key must not pass for the remaining
    // updater.
    let checks_again = next.needs_delegate();
    let dangling = record.read_document(did, &body.document, &mut |name, method| {
        // An unchanged method keeps its holder, also after the chain's id has changed.
        if old_methods.get(name) == Some(&method) {
            let holder = old.grants.iter().find(|grant| grant.method == name).map(|grant| grant.holder.clone());
            let is_suspect = checks_again && protected.iter().any(|(_, guarded, _)| *guarded == name);
            return Ok(holder.filter(|holder| !is_suspect || *holder != Holder::Key || fora_crypto::is_usable(method)));
        }
        holder(deps, env, name, method).map_err(|cause| DidError::document(&path::join(&[METHODS, name]), cause))
    })?;

    let mut warnings: Vec<String> = dangling
        .iter()
        .take(MAX_DANGLING_WARNINGS)
        .map(|name| format!("{} is referred to but not defined, and authorises nothing", excerpt(name)))
        .collect();
    if dangling.len() > MAX_DANGLING_WARNINGS {
        warnings.push(format!("{} more ids are referred to but not defined", dangling.len() - MAX_DANGLING_WARNINGS));
    }
    let authority = settings.authority(deps);
    for (property, name, method) in protected {
        let is_matched = |grant: &Grant| grant.method == name && authority.can_match(&grant.holder);
        if method.is_some() && !record.grants.iter().any(is_matched) {
            warnings.push(format!("{} is in {property}, but no caller on this chain can match it", excerpt(name)));
        }
    }
    let is_new = |link: &Link| !old.links.iter().any(|known| known.url == link.url);
    for link in record.links.iter().filter(|link| is_new(link)) {
        let other = id::split_url(&link.url).0;
        if other != did {
            authority.check_named(other)?;
        }
    }
    record.links.retain(|link| {
        let other = id::split_url(&link.url).0;
        let is_usable = ForaDid::parse_on(other, &settings.network).is_ok()
            || signs_by_itself(&link.url, checks_again || is_new(link));
        if !is_usable && is_protected(link) {
            let effect = match ForaDid::parse(other) {
                Ok(_) => "cannot write this DID, but can act for it in contracts that accept mirrors",
                Err(_) => "cannot act on this network",
            };
            warnings.push(format!("{} {effect}", excerpt(&link.url)));
        }
        // Another network's DID stays: a contract that accepts mirrors follows it.
        is_usable || !id::is_self_certifying(other)
    });
    Ok((record, warnings))
}

/// Warns if nobody holds a record's `capabilityDelegation`, or if an invoker holds it too, so that it
/// protects nothing.
pub fn delegation_warning(authority: &Authority, did: &str, record: &Record) -> Result<Option<String>, DidError> {
    if !authority.has_delegate(did)? {
        return Ok(Some("nobody holds capabilityDelegation, so who controls this DID can never change".into()));
    }
    let (invokes, delegates) = (Relationship::CapabilityInvocation.bit(), Relationship::CapabilityDelegation.bit());
    // A delegate that this DID controls lets in every invoker, so asking about one is enough.
    let invoker = record.grants.iter().find(|grant| {
        grant.bits & (invokes | delegates) == invokes && matches!(grant.holder, Holder::Key | Holder::Account(_))
    });
    Ok(invoker
        .filter(|_| record.links.iter().any(|link| link.bits & delegates != 0))
        .filter(|grant| authority.authorize_delegate(did, &Caller::Key(id::absolute(did, &grant.method))).is_ok())
        .map(|grant| {
            format!(
                "{} holds capabilityDelegation too, because a delegate leads back to this DID",
                excerpt(&grant.method)
            )
        }))
}

fn is_protected(link: &Link) -> bool {
    link.bits & CONTROLLER_BIT != 0 || Relationship::PROTECTED.iter().any(|each| link.bits & each.bit() != 0)
}

/// Whether a URL is a self-certifying DID that can sign, or the method of one.
fn signs_by_itself(url: &str, checks_curve: bool) -> bool {
    let signs = if checks_curve { fora_crypto::is_usable } else { fora_crypto::can_sign };
    let (did, fragment) = id::split_url(url);
    let Ok(Value::Object(expanded)) = fora_crypto::expand(did) else { return false };
    let methods = document::methods(did, &expanded);
    methods.iter().any(|(name, method)| (fragment.is_empty() || fragment == *name) && signs(method))
}

fn holder(deps: Deps, env: &Env, name: &str, method: &Value) -> Result<Option<Holder>, String> {
    let is_local = |address: &CosmosAddress| {
        CosmosAddress::parse(env.contract.address.as_str()).is_some_and(|own| own.prefix == address.prefix)
            && address.chain_id.is_none_or(|chain_id| chain_id == env.block.chain_id)
    };
    Ok(match NamedCaller::of_method(method)? {
        // Only the hash of a key names the same party on every chain. Contracts of different chains often
        // share an address.
        Some(NamedCaller::Account(address)) => (address.bytes.len() == CosmosAddress::KEY_BYTES || is_local(&address))
            .then_some(Holder::Account(address.bytes)),
        Some(NamedCaller::Contract(address)) => is_local(&address).then_some(Holder::Contract(address.bytes)),
        Some(NamedCaller::Packet { channel, port, sender }) => Some(packet_holder(deps, channel, port, sender)?),
        None => (id::is_own(name) && fora_crypto::is_usable(method)).then_some(Holder::Key),
    })
}

/// A channel has to be open already, or whoever opened the next one would get the DID.
fn packet_holder(deps: Deps, channel: &str, port: &str, sender: &str) -> Result<Holder, String> {
    let route =
        channels::load(deps.storage, channel).map_err(|cause| format!("names a channel that is {cause}"))?.route;
    if route.port != port {
        return Err(format!("names the port {}, but {channel} leads to {}", excerpt(port), route.port));
    }
    Ok(Holder::Packet(route, sender.into()))
}
