//! Decides whether a caller may act for a DID under a relationship. Every contract uses this one check.
//!
//! ```text
//! directory.authority(deps.querier).authorize(&member, Relationship::CapabilityInvocation, &Caller::Sender(info.sender))?;
//! ```
//!
//! It reads [`Record`]s by raw query, about 1,400 gas each, and never runs the registry.

use std::{collections::VecDeque, fmt};

use cosmwasm_std::{Addr, Api, QuerierWrapper, StdResult, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::{compact::Compact, excerpt, json, store};

use crate::{
    document::Relationship::{self, CapabilityAgent, CapabilityDelegation, CapabilityInvocation},
    id::{self, ForaDid},
    limits, mirror, packet,
    query::Config,
    record::{self, CosmosAddress, Grant, Holder, Record, Route, ANY_SENDER, CONTROLLER_BIT},
    DidError,
};

/// Who is asking. Each variant has been authenticated already.
#[derive(Clone, Debug, PartialEq)]
pub enum Caller {
    /// The account or contract that sent the message.
    Sender(Addr),
    /// The sender that a packet names, and the channel that it came over.
    Packet { channel: String, route: Route, sender: String },
    /// The verification method that signed a proof, as a whole DID URL. See [`crate::proof::consume`].
    Key(String),
}

impl fmt::Display for Caller {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Caller::Sender(address) => f.write_str(address.as_str()),
            Caller::Packet { channel, route, sender } => write!(f, "{channel}/{}/{sender}", route.port),
            Caller::Key(method) => f.write_str(method),
        }
    }
}

/// Where a contract finds DIDs. It is meant to be kept in the contract's configuration.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub struct Directory {
    #[n(0)]
    pub registry: String,
    #[n(1)]
    pub network: String,
    /// Holds the mirrors of other networks' DIDs.
    #[n(2)]
    pub outpost: Option<String>,
}

impl Directory {
    /// Asks a registry for its network and its outpost.
    pub fn discover(querier: &QuerierWrapper, registry: &Addr) -> StdResult<Self> {
        // Serializing `QueryMsg` would link the code for every other query.
        let Compact::<Config>(config) = json::query(querier, registry, &serde_json::json!({"config": {}}))?;
        Ok(Directory { registry: registry.to_string(), network: config.network, outpost: config.outpost })
    }

    /// Knows this network's DIDs and the self-certifying ones.
    pub fn authority<'a>(&'a self, querier: QuerierWrapper<'a>) -> Authority<'a> {
        Authority {
            querier,
            network: &self.network,
            registry: Registry::At(&self.registry),
            mirrors: None,
            known: None,
            api: None,
        }
    }

    /// Also knows other networks' DIDs, by mirrors that are at most `max_age` seconds old at `now`.
    pub fn authority_with_mirrors<'a>(&'a self, querier: QuerierWrapper<'a>, now: u64, max_age: u64) -> Authority<'a> {
        let mirrors = self.outpost.as_deref().map(|outpost| Mirrors { outpost, now, max_age });
        Authority { mirrors, ..self.authority(querier) }
    }
}

pub struct Authority<'a> {
    querier: QuerierWrapper<'a>,
    network: &'a str,
    registry: Registry<'a>,
    mirrors: Option<Mirrors<'a>>,
    known: Option<(&'a str, &'a Record)>,
    api: Option<&'a dyn Api>,
}

enum Registry<'a> {
    Own(&'a dyn Storage),
    At(&'a str),
}

struct Mirrors<'a> {
    outpost: &'a str,
    now: u64,
    max_age: u64,
}

/// One check of authority, which follows links from DID to DID.
struct Search<'a> {
    /// `None` asks whether there is anybody at all.
    caller: Option<&'a Caller>,
    /// The bytes of a sender's address.
    address: Option<Vec<u8>>,
    /// The DID being written, if that is the purpose.
    writing: Option<&'a str>,
}

impl<'a> Authority<'a> {
    /// The registry's view of its own storage.
    pub fn inside_registry(storage: &'a dyn Storage, querier: QuerierWrapper<'a>, network: &'a str) -> Self {
        Authority { querier, network, registry: Registry::Own(storage), mirrors: None, known: None, api: None }
    }

    /// Saves reading again the record of an active DID that the caller has just read.
    pub fn knowing(self, did: &'a str, record: &'a Record) -> Self {
        Authority { known: Some((did, record)), ..self }
    }

    /// Lets [`Self::can_match`] ask the chain whether an address holds a contract. Without it, none does.
    pub fn with_api(self, api: &'a dyn Api) -> Self {
        Authority { api: Some(api), ..self }
    }

    /// Whether any caller could match a method. One that none can match counts as no updater and no delegate.
    ///
    /// A derived address that holds no contract yet may become either kind, so it passes as both: a
    /// contract can be named before it is instantiated.
    pub fn can_match(&self, holder: &Holder) -> bool {
        let is_contract = |bytes: &[u8]| {
            let address = self.api.and_then(|api| api.addr_humanize(&bytes.into()).ok());
            address.is_some_and(|address| self.is_contract(&address))
        };
        match holder {
            Holder::Key => true,
            Holder::Account(bytes) if bytes.len() == CosmosAddress::DERIVED_BYTES => !is_contract(bytes),
            Holder::Account(bytes) => bytes.len() == CosmosAddress::KEY_BYTES,
            Holder::Contract(bytes) => bytes.len() == CosmosAddress::DERIVED_BYTES || is_contract(bytes),
            Holder::Packet(_, sender) => packet::is_sender(sender),
        }
    }

    fn is_contract(&self, address: &Addr) -> bool {
        json::code_id_of(&self.querier, address.as_ref()).is_some()
    }

    /// Refuses a caller who may not act for `did` under `relationship`.
    ///
    /// A relationship's entry is a method, another DID's method, or a bare DID, which stands for
    /// whoever acts for that DID. Controllers hold `capabilityInvocation`. A `capabilityAgent` holds
    /// all but `capabilityDelegation`.
    pub fn authorize(&self, did: &str, relationship: Relationship, caller: &Caller) -> Result<(), DidError> {
        id::check_did(did)?;
        self.search(did, relationship, &Search::new(Some(caller), None))
    }

    /// Refuses a caller who may not update `did` or create its children. A delegate may: it could
    /// make itself an invoker at any time.
    pub fn authorize_update(&self, did: &str, caller: &Caller) -> Result<(), DidError> {
        self.search_updater(did, Some(caller))
    }

    /// Refuses a caller who does not hold `capabilityDelegation`, for a write to `did`.
    pub fn authorize_delegate(&self, did: &str, caller: &Caller) -> Result<(), DidError> {
        self.search(did, CapabilityDelegation, &Search::new(Some(caller), Some(did)))
    }

    /// Whether anybody at all could update `did`.
    pub fn has_updater(&self, did: &str) -> Result<bool, DidError> {
        is_found(self.search_updater(did, None))
    }

    /// Whether anybody at all holds `capabilityDelegation` of `did`.
    pub fn has_delegate(&self, did: &str) -> Result<bool, DidError> {
        is_found(self.search(did, CapabilityDelegation, &Search::new(None, Some(did))))
    }

    /// Checks a DID that is about to be named as a controller, member or seat holder. One of this
    /// network has to exist, or a stranger could take the name and the role with it. Any other
    /// well-formed DID passes.
    pub fn check_named(&self, did: &str) -> Result<(), DidError> {
        id::check_did(did)?;
        match ForaDid::parse(did) {
            Ok(parsed) if parsed.network == self.network => self.record(did).map(drop),
            _ => Ok(()),
        }
    }

    /// The record of an active DID: of this network, or mirrored recently enough.
    pub fn record(&self, did: &str) -> Result<Record, DidError> {
        if let Some((_, record)) = self.known.filter(|(known, _)| *known == did) {
            return Ok(record.clone());
        }
        let out_of_reach = || DidError::WrongNetwork { did: excerpt(did), network: self.network.into() };
        let parsed =
            ForaDid::parse(did).map_err(|error| if did.starts_with("did:fora:") { error } else { out_of_reach() })?;
        let record = if parsed.network == self.network {
            let key = record::key(parsed.name);
            let found: Option<Record> = match self.registry {
                Registry::Own(storage) => store::load(storage, &key)?,
                Registry::At(address) => store::load_from(&self.querier, address, &key)?,
            };
            found.filter(|record| record.is_named(parsed.name)).ok_or_else(|| DidError::unknown(did))?
        } else {
            self.mirrored(did, self.mirrors.as_ref().ok_or_else(out_of_reach)?)?
        };
        if record.deactivated {
            return Err(DidError::Deactivated(did.into()));
        }
        Ok(record)
    }

    fn mirrored(&self, did: &str, mirrors: &Mirrors) -> Result<Record, DidError> {
        let mirrored = mirror::record_from(&self.querier, mirrors.outpost, did)?.ok_or_else(|| mirror::missing(did))?;
        let age = mirrors.now.saturating_sub(mirrored.time);
        if age > mirrors.max_age && !mirrored.record.deactivated {
            return Err(DidError::StaleMirror { did: did.into(), age, max_age: mirrors.max_age });
        }
        Ok(mirrored.record)
    }

    fn search_updater(&self, did: &str, caller: Option<&Caller>) -> Result<(), DidError> {
        let search = Search::new(caller, Some(did));
        match self.search(did, CapabilityInvocation, &search) {
            Err(refusal @ DidError::Unauthorized { .. }) => {
                self.search(did, CapabilityDelegation, &search).or(Err(refusal))
            }
            other => other,
        }
    }

    /// Breadth first, so that a wide document far away cannot crowd out a near one.
    fn search(&self, did: &str, relationship: Relationship, search: &Search) -> Result<(), DidError> {
        let mut seen = vec![(did.to_owned(), relationship)];
        let mut queue = VecDeque::from([(0, 0)]);
        let mut hint = String::new();
        while let Some((index, steps)) = queue.pop_front() {
            let (url, wanted) = seen[index].clone();
            let (owner, method) = id::split_url(&url);
            if id::is_self_certifying(owner) {
                if search.certifies(owner, &url) {
                    return Ok(());
                }
                continue;
            }
            let record = match self.record(owner) {
                Ok(record) => record,
                Err(error) if steps == 0 => return Err(error),
                Err(error) => {
                    hint = format!(" (on the way: {error})");
                    continue;
                }
            };

            let bits = search.bits(owner, wanted);
            let named =
                |grant: &&Grant| if method.is_empty() { grant.bits & bits != 0 } else { grant.method == method };
            if record.grants.iter().filter(named).any(|grant| self.holds(search, owner, grant)) {
                return Ok(());
            }
            if !method.is_empty() {
                continue;
            }
            for link in record.links.into_iter().filter(|link| link.bits & bits != 0) {
                let next = (link.url, wanted.onward());
                if seen.contains(&next) {
                    continue;
                }
                if steps == limits::MAX_STEPS || seen.len() == limits::MAX_VISITS {
                    hint = format!(
                        " (authority is followed for {} steps and {} DIDs)",
                        limits::MAX_STEPS,
                        limits::MAX_VISITS
                    );
                    break;
                }
                queue.push_back((seen.len(), steps + 1));
                seen.push(next);
            }
        }
        let caller = search.caller.map(|caller| caller.to_string()).unwrap_or_default();
        Err(DidError::Unauthorized { caller, relationship: relationship.as_str(), did: excerpt(did), hint })
    }

    fn holds(&self, search: &Search, did: &str, grant: &Grant) -> bool {
        let is_sender = |bytes: &Vec<u8>| search.address.as_ref() == Some(bytes);
        // The chain is asked what an address is only where its length is unusual for the method.
        match (search.caller, &grant.holder) {
            (None, holder) => self.can_match(holder),
            (Some(Caller::Sender(sender)), Holder::Account(bytes)) => {
                is_sender(bytes) && (bytes.len() == CosmosAddress::KEY_BYTES || !self.is_contract(sender))
            }
            (Some(Caller::Sender(sender)), Holder::Contract(bytes)) => {
                is_sender(bytes) && (bytes.len() != CosmosAddress::KEY_BYTES || self.is_contract(sender))
            }
            (Some(Caller::Packet { route, sender, .. }), Holder::Packet(trusted, name)) => {
                route == trusted && (name == sender || name == ANY_SENDER)
            }
            // An account proves itself away from a transaction by ADR-036.
            (Some(Caller::Key(method)), Holder::Key | Holder::Account(_)) => {
                id::split_url(method) == (did, grant.method.as_str())
            }
            _ => false,
        }
    }
}

fn is_found(outcome: Result<(), DidError>) -> Result<bool, DidError> {
    match outcome {
        Err(DidError::Unauthorized { .. }) => Ok(false),
        other => other.map(|()| true),
    }
}

impl<'a> Search<'a> {
    fn new(caller: Option<&'a Caller>, writing: Option<&'a str>) -> Self {
        let address = match caller {
            Some(Caller::Sender(sender)) => CosmosAddress::parse(sender.as_str()).map(|address| address.bytes),
            _ => None,
        };
        Search { caller, address, writing }
    }

    /// The entries of `did`'s document that count for a relationship.
    fn bits(&self, did: &str, wanted: Relationship) -> u8 {
        let mut bits = wanted.bit();
        if wanted == CapabilityInvocation {
            bits |= CONTROLLER_BIT;
        }
        if wanted != CapabilityDelegation && !self.writing.is_some_and(|target| id::is_within(target, did)) {
            bits |= CapabilityAgent.bit();
        }
        bits
    }

    /// Whether the caller is a self-certifying DID, or the method of it that `url` names.
    fn certifies(&self, did: &str, url: &str) -> bool {
        match self.caller {
            None => true,
            Some(Caller::Key(method)) => method == url || id::split_url(method).0 == url,
            Some(Caller::Sender(_)) => {
                let account = did.strip_prefix("did:pkh:").and_then(CosmosAddress::parse);
                (url == did || url.ends_with("#blockchainAccountId"))
                    && account.is_some_and(|account| {
                        account.chain_id.is_some()
                            && account.bytes.len() == CosmosAddress::KEY_BYTES
                            && Some(account.bytes) == self.address
                    })
            }
            Some(Caller::Packet { .. }) => false,
        }
    }
}
