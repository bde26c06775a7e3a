//! Trust registries and their governance frameworks.

mod framework;
pub mod query;

use cosmwasm_std::{Storage, Uint128};
use fora_common::store::{self, Key};
use fora_vpr::{execute::CreateTrustRegistry, Time, Whole};
pub use framework::{add_document, increase_active_version};
use framework::{Document, Version};
use minicbor::{Decode, Encode};

use crate::{
    call::Call,
    error::{refuse, Error, Result},
    params::Param,
    state::{mark, Account, Table},
    syntax,
};

#[derive(Encode, Decode)]
pub struct Registry {
    #[cbor(skip)]
    id: u64,
    #[n(0)]
    did: String,
    #[n(1)]
    pub controller: Account,
    #[n(2)]
    created: Time,
    #[n(3)]
    modified: Time,
    #[cbor(n(4), with = "crate::compact")]
    deposit: Uint128,
    #[n(5)]
    language: String,
    #[n(6)]
    active_version: u32,
    #[n(7)]
    last_version: u32,
    #[n(8)]
    aka: Option<String>,
    #[n(9)]
    archived: Option<Time>,
}

impl Registry {
    fn find(storage: &dyn Storage, id: u64) -> Result<Option<Self>> {
        Ok(store::load(storage, &Table::Registries.key().num(id))?.map(|stored| Registry { id, ..stored }))
    }

    pub fn load(storage: &dyn Storage, id: u64) -> Result<Self> {
        Self::find(storage, id)?.ok_or_else(|| Error::NotFound(format!("trust registry {id}")))
    }

    /// Loads a registry for its controller, and refuses anyone else.
    pub fn controlled(call: &Call, id: u64) -> Result<Self> {
        let registry = Self::load(call.storage, id)?;
        call.only(&registry.controller, format_args!("the controller of trust registry {id}"))?;
        Ok(registry)
    }

    fn index_keys(&self) -> [Key; 2] {
        [Table::RegistriesByTime.key(), Table::RegistriesByController.key().part(&self.controller)]
            .map(|index| index.num(self.modified.millis()).num(self.id))
    }

    fn insert(&self, storage: &mut dyn Storage) {
        store::save(storage, &Table::Registries.key().num(self.id), self);
        self.index_keys().iter().for_each(|key| mark(storage, key));
    }

    fn update(mut self, call: &mut Call) {
        self.index_keys().iter().for_each(|key| store::remove(call.storage, key));
        self.modified = call.now;
        self.insert(call.storage);
    }
}

fn check_names(did: &str, aka: Option<&str>) -> Result<()> {
    syntax::did(did)?;
    aka.map(|aka| syntax::uri("aka", aka)).transpose().map(drop)
}

pub fn create(call: &mut Call, message: CreateTrustRegistry) -> Result<()> {
    let CreateTrustRegistry { did, aka, language, doc_url, doc_digest_sri } = message;
    check_names(&did, aka.as_deref())?;
    let language = syntax::language("language", &language)?;
    let document = Document::new(call, doc_url, &doc_digest_sri)?;

    let deposit = call.params().coins(call.params().get(Param::RegistryDeposit));
    call.lock(deposit)?;
    let (id, now) = (call.totals.registries.take(), call.now);
    Version { active_since: Some(now), documents: 1, ..Version::new(call) }.save(call.storage, id, 1);
    document.save(call.storage, id, 1, &language);
    call.emit("trust_registry_created", &[("id", &id), ("did", &did)]);
    call.created = Some(Whole(id));

    let controller = call.sender.clone();
    let registry = Registry {
        id,
        did,
        controller,
        created: now,
        modified: now,
        deposit,
        language,
        active_version: 1,
        last_version: 1,
        aka,
        archived: None,
    };
    registry.insert(call.storage);
    Ok(())
}

pub fn update(call: &mut Call, id: u64, did: String, aka: Option<String>) -> Result<()> {
    let registry = Registry::controlled(call, id)?;
    check_names(&did, aka.as_deref())?;
    call.emit("trust_registry_updated", &[("id", &id), ("did", &did)]);
    Registry { did, aka, ..registry }.update(call);
    Ok(())
}

pub fn archive(call: &mut Call, id: u64, archive: bool) -> Result<()> {
    let mut registry = Registry::controlled(call, id)?;
    if archive == registry.archived.is_some() {
        refuse!("trust registry {id} is {} archived", if archive { "already" } else { "not" });
    }
    registry.archived = archive.then_some(call.now);
    registry.update(call);
    call.emit("trust_registry_archived", &[("id", &id), ("archived", &archive)]);
    Ok(())
}
