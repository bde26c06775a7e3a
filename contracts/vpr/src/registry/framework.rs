//! The versions of a governance framework, and their documents.

use cosmwasm_std::Storage;
use fora_common::store::{self, Key};
use fora_vpr::{execute::AddGovernanceFrameworkDocument, limits::MAX_DOCUMENTS, Time, Whole};
use minicbor::{Decode, Encode};

use super::Registry;
use crate::{
    call::Call,
    error::{invalid, refuse, Result},
    state::Table,
    syntax::{self, Digest},
};

#[derive(Encode, Decode)]
pub struct Version {
    #[n(0)]
    pub id: u64,
    #[n(1)]
    pub created: Time,
    #[n(2)]
    pub documents: u32,
    #[n(3)]
    pub active_since: Option<Time>,
}

#[derive(Encode, Decode)]
pub struct Document {
    #[n(0)]
    pub id: u64,
    #[n(1)]
    pub created: Time,
    #[n(2)]
    pub url: String,
    #[n(3)]
    pub digest: Digest,
}

impl Version {
    pub fn new(call: &mut Call) -> Self {
        Version { id: call.totals.versions.take(), created: call.now, documents: 0, active_since: None }
    }

    pub fn load(storage: &dyn Storage, registry: u64, number: u32) -> Result<Self> {
        Ok(store::require(storage, &Self::key(registry, number), "a version of a governance framework")?)
    }

    pub fn save(&self, storage: &mut dyn Storage, registry: u64, number: u32) {
        store::save(storage, &Self::key(registry, number), self);
    }

    fn key(registry: u64, number: u32) -> Key {
        Table::Versions.key().num(registry).num(number.into())
    }
}

impl Document {
    pub fn new(call: &mut Call, url: String, digest: &str) -> Result<Self> {
        syntax::url("doc_url", &url)?;
        let digest = Digest::parse("doc_digest_sri", digest)?;
        Ok(Document { id: call.totals.documents.take(), created: call.now, url, digest })
    }

    pub fn find(storage: &dyn Storage, registry: u64, version: u32, language: &str) -> Result<Option<Self>> {
        Ok(store::load(storage, &Self::prefix(registry, version).tail(language))?)
    }

    pub fn save(&self, storage: &mut dyn Storage, registry: u64, version: u32, language: &str) {
        store::save(storage, &Self::prefix(registry, version).tail(language), self);
    }

    pub fn prefix(registry: u64, version: u32) -> Key {
        Table::Documents.key().num(registry).num(version.into())
    }
}

pub fn add_document(call: &mut Call, message: AddGovernanceFrameworkDocument) -> Result<()> {
    let (id, number) = (message.tr_id.0, message.version);
    let mut registry = Registry::controlled(call, id)?;
    let (active, next) = (registry.active_version, registry.last_version + 1);
    if number <= active || number > next {
        let rule = format!("it must be above the active version, {active}, and at most {next}");
        return Err(invalid("version", format!("version {number} of trust registry {id} takes no documents: {rule}")));
    }
    let language = syntax::language("doc_language", &message.doc_language)?;
    let document = Document::new(call, message.doc_url, &message.doc_digest_sri)?;

    let mut version = if number == next { Version::new(call) } else { Version::load(call.storage, id, number)? };
    if Document::find(call.storage, id, number, &language)?.is_none() {
        if version.documents == MAX_DOCUMENTS {
            refuse!("version {number} of trust registry {id} has {MAX_DOCUMENTS} languages, which is the limit");
        }
        version.documents += 1;
        version.save(call.storage, id, number);
    }
    document.save(call.storage, id, number, &language);

    // Documents are part of a registry's answer, so whoever follows `modified` has to see them.
    registry.last_version = registry.last_version.max(number);
    registry.update(call);
    call.created = Some(Whole(document.id));
    call.emit(
        "governance_framework_document_added",
        &[("id", &document.id), ("tr_id", &id), ("version", &number), ("language", &language)],
    );
    Ok(())
}

pub fn increase_active_version(call: &mut Call, id: u64) -> Result<()> {
    let mut registry = Registry::controlled(call, id)?;
    let number = registry.active_version + 1;
    if number > registry.last_version {
        refuse!("trust registry {id} has no version {number}: add a governance framework document to it first");
    }
    if Document::find(call.storage, id, number, &registry.language)?.is_none() {
        refuse!("version {number} of trust registry {id} has no document in its language, {}", registry.language);
    }
    let version = Version { active_since: Some(call.now), ..Version::load(call.storage, id, number)? };
    version.save(call.storage, id, number);
    registry.active_version = number;
    registry.update(call);
    call.emit("active_version_increased", &[("id", &id), ("version", &number)]);
    Ok(())
}
