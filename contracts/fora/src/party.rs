//! The DIDs that a community names, and who acts for them.

use cosmwasm_std::{Addr, Storage};
use fora_common::excerpt;
use fora_community::limits;
use fora_did::{
    authority::{Authority, Caller},
    document::Relationship,
    id,
};

use crate::{
    error::{refuse, Result},
    runtime::Runtime,
    state::community::Community,
};

/// Whoever is behind a message.
pub struct Actor {
    caller: Caller,
    /// The DID that a proof was signed for. It acts for no other, even one that shares the key.
    signed_for: Option<String>,
}

impl Actor {
    pub fn sender(address: Addr) -> Self {
        Actor { caller: Caller::Sender(address), signed_for: None }
    }

    pub fn signer(key: Caller, did: String) -> Self {
        Actor { caller: key, signed_for: Some(did) }
    }

    /// Refuses an actor who may not act for `did` in a community, and returns the DID's one spelling.
    pub fn acts_for(
        &self,
        storage: &dyn Storage,
        runtime: &Runtime,
        community: &Community,
        did: &str,
    ) -> Result<String> {
        id::check_did(did)?;
        let party = spelling(did);
        // A wallet's proof spells its address in one way, and the member list may have another.
        let did = match &self.signed_for {
            Some(signed_for) if spelling(signed_for) != party => {
                refuse!(Unauthorized, "the proof was signed for {signed_for}, not for {did}");
            }
            signed_for => signed_for.as_deref().unwrap_or(did),
        };
        match authority(runtime, community).authorize(did, Relationship::CapabilityInvocation, &self.caller) {
            Err(_) if self.is_account_of(storage, runtime, did) => Ok(party),
            verdict => Ok(verdict.map(|()| party)?),
        }
    }

    /// Refuses a proof whose key does not act for the DID that it names.
    pub fn check_proof(&self, storage: &dyn Storage, runtime: &Runtime, community: &Community) -> Result<()> {
        self.signed_for.as_ref().map_or(Ok(()), |did| self.acts_for(storage, runtime, community, did).map(drop))
    }

    fn is_account_of(&self, storage: &dyn Storage, runtime: &Runtime, did: &str) -> bool {
        matches!(&self.caller, Caller::Sender(sender) if account_abroad(storage, runtime, did).as_deref() == Some(sender.as_str()))
    }
}

/// A mirror drops contracts, so the account of a community that lives abroad is known only here.
fn account_abroad(storage: &dyn Storage, runtime: &Runtime, did: &str) -> Option<String> {
    Community::find(storage, did).filter(|it| runtime.is_remote(did) && it.deleted_at.is_none())?.account
}

/// Refuses a DID for which nobody can act now, whatever its role, and returns its one spelling.
pub fn can_act(storage: &dyn Storage, runtime: &Runtime, community: &Community, did: &str) -> Result<String> {
    id::check_did(did)?;
    if !id::is_self_certifying(did) && account_abroad(storage, runtime, did).is_none() {
        authority(runtime, community).record(did)?;
    }
    Ok(spelling(did))
}

/// Knows other networks' DIDs by mirrors that are as recent as the community asks.
pub fn authority<'a>(runtime: &Runtime<'a>, community: &Community) -> Authority<'a> {
    runtime.config.directory.authority_with_mirrors(
        runtime.querier,
        runtime.now(),
        community.charter.voting.max_mirror_age,
    )
}

/// An Ethereum address is one wallet in any letter case, and so one member.
pub fn spelling(did: &str) -> String {
    if did.starts_with("did:pkh:eip155:") {
        did.to_ascii_lowercase()
    } else {
        did.to_owned()
    }
}

/// Checks a DID that is about to get a role, and returns its one spelling.
pub fn identify(runtime: &Runtime, did: &str) -> Result<String> {
    runtime.config.directory.authority(runtime.querier).check_named(did)?;
    Ok(spelling(did))
}

/// An entity or a seat as the charter names it: by a fragment, or by a DID.
pub fn reference(community: &Community, given: &str) -> Result<String> {
    match id::relative(&community.did, given) {
        fragment if fragment.starts_with('#') && fragment.len() <= limits::ID_BYTES => Ok(fragment.into()),
        did if id::check_did(did).is_ok() => Ok(spelling(did)),
        _ => refuse!(InvalidAction, "\"{}\" is neither an id such as #admittor1 nor a DID", excerpt(given)),
    }
}
