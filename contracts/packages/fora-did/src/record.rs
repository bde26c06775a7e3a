//! A DID's record lists who holds authority over it. It is derived from the document, and small enough to
//! read on every call.
//!
//! Other contracts read records straight from the registry's storage, so the key and the encoding
//! are an interface. They may gain fields, and never change.

use fora_common::cbor::{Decode, Encode};
use fora_common::store::Key;
use serde_json::Value;

use crate::{
    document::{self, element_name, elements, Document, Relationship, CONTROLLER},
    id, limits, DidError,
};

/// A method that an account matches, by `blockchainAccountId`.
pub const COSMOS_ACCOUNT: &str = "CosmosAccount";
/// A method that a contract matches, by `blockchainAccountId`.
pub const OBJECT_CAPABILITY: &str = "ObjectCapability";
/// A method that a packet matches, by `channelName` and `sender`.
pub const IBC_PACKET: &str = "IBCPacket";
/// The `sender` of an `IBCPacket` method that trusts every sender on its channel.
pub const ANY_SENDER: &str = "*";

/// Marks a [`Link`] as a controller, beside the bits of the relationships.
pub const CONTROLLER_BIT: u8 = 64;

/// The registry's table of records.
pub const TABLE: u8 = b'd';

/// Where the registry keeps the record of a name.
pub fn key(name: &str) -> Key {
    Key::new(TABLE).tail(name.to_ascii_lowercase())
}

#[derive(Clone, Debug, Default, PartialEq, Encode, Decode)]
pub struct Record {
    /// Identifies the DID in the registry's other storage keys.
    #[n(0)]
    pub number: u64,
    #[n(1)]
    pub deactivated: bool,
    /// Whether the document has `capabilityDelegation`.
    #[n(2)]
    pub delegated: bool,
    #[n(3)]
    pub grants: Vec<Grant>,
    #[n(4)]
    pub links: Vec<Link>,
    /// The name as it was created, if it has capitals; the key has none.
    #[n(5)]
    pub spelling: Option<String>,
}

/// A method that some caller can match.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub struct Grant {
    /// The method's relative id.
    #[n(0)]
    pub method: String,
    /// The relationships that name it.
    #[n(1)]
    pub bits: u8,
    #[n(2)]
    pub holder: Holder,
}

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub enum Holder {
    /// Whoever proves the method's key, passkey or wallet.
    #[n(0)]
    Key,
    #[n(1)]
    Account(#[cbor(n(0), with = "minicbor::bytes")] Vec<u8>),
    #[n(2)]
    Contract(#[cbor(n(0), with = "minicbor::bytes")] Vec<u8>),
    #[n(3)]
    Packet(#[n(0)] Route, #[n(1)] String),
}

/// What a channel proves about the other end. Every channel of one route has the same authority.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub struct Route {
    /// The connection, by its id on this chain.
    #[n(0)]
    pub connection: String,
    /// The port on the other chain.
    #[n(1)]
    pub port: String,
}

/// Another DID, or another DID's method, that the document names.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub struct Link {
    #[n(0)]
    pub url: String,
    #[n(1)]
    pub bits: u8,
}

/// Tells who matches a method, given its relative id.
pub type HolderOf<'a> = dyn FnMut(&str, &Value) -> Result<Option<Holder>, DidError> + 'a;

impl Record {
    /// The name as it was created, given the name in its key.
    pub fn name<'a>(&'a self, lower_case: &'a str) -> &'a str {
        self.spelling.as_deref().unwrap_or(lower_case)
    }

    /// Whether this is the record of exactly `name`: DIDs are case-sensitive, though names are unique
    /// without regard to case.
    pub fn is_named(&self, name: &str) -> bool {
        self.name(&name.to_ascii_lowercase()) == name
    }

    /// Sets the name, which costs storage only if it has capitals.
    pub fn named(mut self, name: &str) -> Self {
        self.spelling = name.bytes().any(|byte| byte.is_ascii_uppercase()).then(|| name.to_owned());
        self
    }

    /// Replaces grants and links by what a valid document says. Returns the references to methods that
    /// are not there.
    pub fn read_document(
        &mut self,
        did: &str,
        document: &Document,
        holder_of: &mut HolderOf,
    ) -> Result<Vec<String>, DidError> {
        let methods = document::methods(did, document);
        self.delegated = !elements(document, Relationship::CapabilityDelegation.as_str()).is_empty();
        self.links.clear();
        self.grants.clear();
        for (method, value) in &methods {
            if let Some(holder) = holder_of(method, value)? {
                self.grants.push(Grant { method: method.to_string(), bits: 0, holder });
            }
        }

        for controller in elements(document, CONTROLLER).iter().filter_map(Value::as_str).filter(|other| *other != did)
        {
            self.link(controller.into(), CONTROLLER_BIT)?;
        }
        let mut dangling = vec![];
        for relationship in Relationship::ALL {
            for name in elements(document, relationship.as_str()).iter().filter_map(|entry| element_name(did, entry)) {
                if methods.contains_key(name) {
                    self.grants
                        .iter_mut()
                        .filter(|grant| grant.method == name)
                        .for_each(|grant| grant.bits |= relationship.bit());
                } else if name.is_empty() || !id::is_own(name) {
                    self.link(id::absolute(did, name), relationship.bit())?;
                } else if !dangling.iter().any(|other| other == name) {
                    dangling.push(name.to_owned());
                }
            }
        }
        Ok(dangling)
    }

    fn link(&mut self, url: String, bit: u8) -> Result<(), DidError> {
        match self.links.iter_mut().find(|link| link.url == url) {
            Some(link) => link.bits |= bit,
            None => self.links.push(Link { url, bits: bit }),
        }
        limits::check("other DIDs named by a document", self.links.len(), limits::MAX_LINKS)
    }
}

/// The account, contract or channel that a method names, as far as its form can be checked without a chain.
#[derive(Debug, PartialEq)]
pub enum NamedCaller<'a> {
    Account(CosmosAddress<'a>),
    Contract(CosmosAddress<'a>),
    Packet { channel: &'a str, port: &'a str, sender: &'a str },
}

impl<'a> NamedCaller<'a> {
    /// `None` for a method of another type, such as a key. The error says what the method lacks.
    pub fn of_method(method: &'a Value) -> Result<Option<Self>, &'static str> {
        let address = || {
            CosmosAddress::of_method(method)
                .ok_or("needs a blockchainAccountId: a bech32 address, bare or as cosmos:<chain id>:<address>")
        };
        Ok(Some(match document::text(method, "type").unwrap_or_default() {
            COSMOS_ACCOUNT => NamedCaller::Account(address()?),
            OBJECT_CAPABILITY => NamedCaller::Contract(address()?),
            IBC_PACKET => {
                let name = document::text(method, "channelName").and_then(|name| name.split_once('/'));
                let name = name.filter(|(channel, port)| is_channel_id(channel) && !port.is_empty());
                let (channel, port) = name.ok_or("needs a channelName of the form <channel>/<remote port>")?;
                let sender = document::text(method, "sender").filter(|sender| !sender.is_empty());
                let sender = sender.ok_or("needs a sender, or \"*\" to trust every sender on the channel")?;
                NamedCaller::Packet { channel, port, sender }
            }
            _ => return Ok(None),
        }))
    }
}

fn is_channel_id(id: &str) -> bool {
    id.strip_prefix("channel-").is_some_and(|number| number.parse::<u64>().is_ok())
}

/// A `blockchainAccountId` that names a Cosmos address: bare, or as CAIP-10 `cosmos:<chain>:<address>`.
#[derive(Debug, PartialEq)]
pub struct CosmosAddress<'a> {
    pub chain_id: Option<&'a str>,
    pub prefix: String,
    pub bytes: Vec<u8>,
}

impl<'a> CosmosAddress<'a> {
    /// The length of an address that is the hash of a key, and so the same on every chain.
    pub const KEY_BYTES: usize = 20;
    /// The length of an address that the chain derives: a contract's, a group's or an interchain account's.
    pub const DERIVED_BYTES: usize = 32;

    pub fn parse(account: &'a str) -> Option<Self> {
        let (chain_id, address) = match account.strip_prefix("cosmos:") {
            Some(rest) => rest.rsplit_once(':').map(|(chain_id, address)| (Some(chain_id), address))?,
            None => (None, account),
        };
        let (prefix, bytes) = bech32::decode(address).ok()?;
        let prefix = prefix.to_lowercase();
        (!prefix.contains(':')).then_some(CosmosAddress { chain_id, prefix, bytes })
    }

    pub fn of_method(method: &'a Value) -> Option<Self> {
        Self::parse(document::text(method, "blockchainAccountId")?)
    }
}
