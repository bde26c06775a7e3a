//! Mirrors: copies of other networks' DIDs, which an outpost stores and any contract reads by raw query.

use cosmwasm_schema::cw_serde;
use cosmwasm_std::{QuerierWrapper, StdResult, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::{
    json,
    store::{self, Key},
};
use serde_json::Value;

use crate::{
    document::{text, validate, Document},
    id::{self, ForaDid},
    record::{CosmosAddress, Holder, Record, COSMOS_ACCOUNT, IBC_PACKET, OBJECT_CAPABILITY},
    DidError,
};

// The names of version 0.1.
pub use self::{record_from as head_from, MirroredRecord as Head};

/// A DID's keys and controllers as they stood at one time on its home chain.
#[cw_serde]
pub struct Mirror {
    pub did: String,
    /// The document's version at home. A mirror of an older version never replaces a newer one.
    pub version: u64,
    /// The home chain's block time when it sent this, in Unix seconds. A mirror's age runs from here.
    pub time: u64,
    /// Once true, the DID acts nowhere, whatever the mirror's age.
    pub deactivated: bool,
    /// The document's controllers, keys, accounts and relationships. Services, and methods for
    /// contracts and channels, mean something only at home and are left out.
    pub document: Value,
}

/// The part of a mirror that a check of authority reads. It is stored apart from the document.
#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub struct MirroredRecord {
    #[n(0)]
    pub version: u64,
    #[n(1)]
    pub time: u64,
    #[n(2)]
    pub record: Record,
}

/// The outpost's tables `M` and `N` belong to this module.
fn record_key(did: &str) -> Key {
    Key::new(b'M').tail(did)
}

fn document_key(did: &str) -> Key {
    Key::new(b'N').tail(did)
}

/// Stores a mirror unless a newer one is there, and returns the version that is now held. The caller
/// has checked that it came from the DID's own network.
pub fn save(storage: &mut dyn Storage, mirror: &Mirror) -> Result<u64, DidError> {
    let did = &mirror.did;
    let home = ForaDid::parse(did)?.network;
    let held: Option<MirroredRecord> = store::load(storage, &record_key(did))?;
    if let Some(held) = held.as_ref().filter(|held| (held.version, held.time) >= (mirror.version, mirror.time)) {
        return Ok(held.version);
    }
    let mut document = mirror
        .document
        .as_object()
        .cloned()
        .ok_or_else(|| DidError::document("the mirror", "has to be a JSON object"))?;
    validate::document(did, &mut document)?;

    let mut record = Record { deactivated: mirror.deactivated, ..Record::default() };
    record.read_document(did, &document, &mut |method, value| Ok(holder_abroad(method, value)))?;
    // A DID of a third network, or of this one, has no authority at home, so it gets none here.
    record.links.retain(|link| {
        let other = id::split_url(&link.url).0;
        id::is_self_certifying(other) || ForaDid::parse_on(other, home).is_ok()
    });
    store::save(storage, &record_key(did), &MirroredRecord { version: mirror.version, time: mirror.time, record });
    if held.is_none_or(|held| held.version != mirror.version) {
        storage.set(document_key(did).as_bytes(), &json::to_binary(&document)?);
    }
    Ok(mirror.version)
}

/// Forgets a mirror, whatever its version.
pub fn remove(storage: &mut dyn Storage, did: &str) {
    store::remove(storage, &record_key(did));
    store::remove(storage, &document_key(did));
}

/// Who matches a method away from its home: a key, or the account of a key under any prefix.
pub fn holder_abroad(relative_id: &str, method: &Value) -> Option<Holder> {
    match text(method, "type")? {
        OBJECT_CAPABILITY | IBC_PACKET => None,
        COSMOS_ACCOUNT => CosmosAddress::of_method(method)
            .filter(|address| address.bytes.len() == CosmosAddress::KEY_BYTES)
            .map(|address| Holder::Account(address.bytes)),
        _ => id::is_own(relative_id).then_some(Holder::Key),
    }
}

/// Reads a mirror inside the outpost.
pub fn load(storage: &dyn Storage, did: &str) -> StdResult<Option<Mirror>> {
    assemble(did, store::load(storage, &record_key(did))?, storage.get(document_key(did).as_bytes()))
}

/// Reads a mirror from another contract.
pub fn load_from(querier: &QuerierWrapper, outpost: &str, did: &str) -> StdResult<Option<Mirror>> {
    assemble(did, record_from(querier, outpost, did)?, json::query_raw(querier, outpost, document_key(did).as_bytes())?)
}

pub fn record_from(querier: &QuerierWrapper, outpost: &str, did: &str) -> StdResult<Option<MirroredRecord>> {
    store::load_from(querier, outpost, &record_key(did))
}

pub fn missing(did: &str) -> DidError {
    DidError::NotFound(format!("{did} lives on another network and has no mirror here; anyone can send one"))
}

fn assemble(did: &str, mirrored: Option<MirroredRecord>, document: Option<Vec<u8>>) -> StdResult<Option<Mirror>> {
    let (Some(mirrored), Some(document)) = (mirrored, document) else {
        return Ok(None);
    };
    let document = Value::Object(json::from_slice::<Document>(&document)?);
    Ok(Some(Mirror {
        did: did.into(),
        version: mirrored.version,
        time: mirrored.time,
        deactivated: mirrored.record.deactivated,
        document,
    }))
}
