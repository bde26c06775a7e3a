//! A document without the elements of its keyed lists, stored as entries that versions share.
//!
//! An entry is `{"property": value}`, or `["property", element]` for one method or service.

use std::collections::BTreeMap;

use cosmwasm_std::{StdError, StdResult, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::store;
use fora_did::document::{self, validate, Document};
use serde_json::{json, Value};

use super::{
    tables::{ENTRIES, MANIFESTS},
    version::Version,
    Subject,
};

#[derive(Default, Encode, Decode)]
struct Manifest {
    #[n(0)]
    entries: Vec<u64>,
    /// The last number that was given to an entry or a list of this DID.
    #[n(1)]
    last_number: u64,
}

#[derive(Default)]
pub struct StoredDocument {
    pub document: Document,
    manifest: Manifest,
    /// The number of each entry, by its stored bytes.
    stored: BTreeMap<Vec<u8>, u64>,
}

impl StoredDocument {
    pub fn load(storage: &dyn Storage, subject: &Subject, version: &Version) -> StdResult<Self> {
        let manifest: Manifest = store::require(storage, &subject.key(MANIFESTS).num(version.manifest), "a manifest")?;
        let corrupt = || StdError::generic_err(format!("an entry of {} is missing or unreadable", subject.did));
        let (mut document, mut stored) = (Document::new(), BTreeMap::new());
        document.insert("id".into(), subject.did.as_str().into());
        for &number in &manifest.entries {
            let bytes = storage.get(subject.key(ENTRIES).num(number).as_bytes()).ok_or_else(corrupt)?;
            add_entry(&mut document, subject.unpack(&bytes)?).ok_or_else(corrupt)?;
            stored.insert(bytes, number);
        }
        Ok(StoredDocument { document, manifest, stored })
    }

    pub fn current(storage: &dyn Storage, subject: &Subject) -> StdResult<Self> {
        Self::load(storage, subject, &Version::latest(storage, subject)?)
    }

    /// Stores the entries that are new, and points `version` at them all.
    pub fn save(mut self, storage: &mut dyn Storage, subject: &Subject, version: &mut Version) -> StdResult<()> {
        self.manifest.entries.clear();
        for entry in entries(&self.document) {
            let bytes = subject.pack(&entry)?;
            let number = self.stored.get(&bytes).copied().unwrap_or_else(|| {
                let number = self.next_number();
                storage.set(subject.key(ENTRIES).num(number).as_bytes(), &bytes);
                number
            });
            self.manifest.entries.push(number);
        }
        version.manifest = version.id;
        store::save(storage, &subject.key(MANIFESTS).num(version.id), &self.manifest);
        Ok(())
    }

    pub fn next_number(&mut self) -> u64 {
        self.manifest.last_number += 1;
        self.manifest.last_number
    }

    /// The storage reads that loading it took.
    pub fn reads(&self) -> usize {
        self.manifest.entries.len() + 1
    }
}

fn entries(document: &Document) -> Vec<Value> {
    let mut entries = vec![];
    for (property, value) in document.iter().filter(|(property, _)| *property != "id") {
        if validate::is_split(property, value) {
            entries.extend(document::elements(document, property).iter().map(|element| json!([property, element])));
        } else {
            entries.push(json!({ property: value }));
        }
    }
    entries
}

fn add_entry(document: &mut Document, entry: Value) -> Option<()> {
    match entry {
        Value::Object(mut whole) => document.append(&mut whole),
        Value::Array(mut pair) => {
            let element = pair.pop()?;
            document.entry(pair.first()?.as_str()?).or_insert(json!([])).as_array_mut()?.push(element);
        }
        _ => return None,
    }
    Some(())
}
