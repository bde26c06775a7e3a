//! Applies one batch of operations: checks the caller's authority, edits the document and stores the new
//! version.
//!
//! A refusal may come after storage was touched. The chain then rolls the whole message or packet back.

pub mod creator;
pub mod events;
mod grants;
pub mod names;
mod next_version;

use cosmwasm_std::{Addr, DepsMut, Env, Event, Response};
use fora_common::{json, store};
use fora_crypto::admissible;
use fora_did::{
    authority::Caller,
    id::GOVERNANCE,
    record::{self, Record},
    write::{check_batch, Operation, Write, WriteResult},
    DidError,
};
use serde_json::Value;

use crate::{
    settings::Settings,
    store::{controllers, Subject},
    wallets,
};
use next_version::NextVersion;

pub struct Written {
    pub did: String,
    pub version: u64,
    pub events: Vec<Event>,
    /// Whether the caller became the updater of a new document that named none.
    pub added_creator: bool,
}

impl Written {
    pub fn into_response(self) -> Result<Response, DidError> {
        let result = json::to_binary(&WriteResult { did: self.did, version: self.version })?;
        Ok(Response::new().add_events(self.events).set_data(result))
    }
}

/// What every step of a write needs to know.
struct Context<'a> {
    deps: DepsMut<'a>,
    env: &'a Env,
    settings: &'a Settings,
    caller: &'a Caller,
}

pub fn apply(
    mut deps: DepsMut,
    env: &Env,
    settings: &Settings,
    caller: &Caller,
    write: Write,
) -> Result<Written, DidError> {
    check_batch(&write.operations)?;
    let context = Context { deps: deps.branch(), env, settings, caller };
    let next = match write.operations.first() {
        Some(Operation::Create { nonce, .. }) => {
            let did = names::claim(context.deps.as_ref(), settings, caller, write.did, write.network, *nonce)?;
            NextVersion::create(names::register(context.deps.storage, settings, did)?, env)
        }
        _ => context.open(&write.did.unwrap_or_default())?,
    };
    context.run(next, write.operations)
}

/// Creates or replaces a document that the registry itself keeps.
pub fn put_own(
    mut deps: DepsMut,
    env: &Env,
    settings: &Settings,
    cause: Addr,
    did: String,
    document: Value,
) -> Result<Vec<Event>, DidError> {
    let next = match Subject::find(deps.storage, &settings.network, &did) {
        Ok((subject, record)) => NextVersion::open(deps.storage, subject, record, env)?,
        Err(DidError::NotFound(_)) => NextVersion::create(names::register(deps.storage, settings, did)?, env),
        Err(error) => return Err(error),
    };
    let context = Context { deps: deps.branch(), env, settings, caller: &Caller::Sender(cause) };
    Ok(context.run(next, vec![Operation::set("", document)])?.events)
}

impl Context<'_> {
    fn open(&self, did: &str) -> Result<NextVersion, DidError> {
        let (subject, record) = Subject::find_active(self.deps.storage, &self.settings.network, did)?;
        self.settings.authority(self.deps.as_ref()).knowing(did, &record).authorize_update(did, self.caller)?;
        if subject.name() == GOVERNANCE {
            return Err(DidError::InvalidOperation(format!("{did} follows the registry's admin; use propose_admin")));
        }
        Ok(NextVersion::open(self.deps.storage, subject, record, self.env)?)
    }

    fn run(mut self, mut next: NextVersion, operations: Vec<Operation>) -> Result<Written, DidError> {
        for operation in operations {
            next.apply(self.deps.storage, operation)?;
        }
        if let Some(body) = &mut next.body {
            admissible::document(&next.subject.did, &mut body.document)?;
        }
        // No record has changed yet, so this asks who was a delegate before the batch.
        if next.record.delegated && next.needs_delegate() {
            self.settings.authority(self.deps.as_ref()).authorize_delegate(&next.subject.did, self.caller)?;
        }
        let notices = if next.body.is_some() { self.settle(&mut next)? } else { vec![] };
        let mut events = events::describe(&next, self.caller);
        events.extend(notices);
        let added_creator = next.added_creator;
        let (did, version) = next.save(self.deps.storage)?;
        Ok(Written { did, version, events, added_creator })
    }

    /// Brings the record and the indexes in line with the new document.
    fn settle(&mut self, next: &mut NextVersion) -> Result<Vec<Event>, DidError> {
        let (mut record, mut warnings) = self.save_record(next)?;
        if !record.deactivated && (next.is_new() || record != next.record) && !self.has_updater(next)? {
            let did = next.subject.did.clone();
            if !next.is_new() {
                return Err(DidError::LockedOut(did));
            }
            let is_blank = next.is_blank;
            let document = next.document(self.deps.storage)?;
            creator::add(&self.deps.querier, self.env, self.caller, &did, document, is_blank)?;
            admissible::document(&did, document)?;
            next.added_creator = true;
            (record, warnings) = self.save_record(next)?;
            if !self.has_updater(next)? {
                return Err(DidError::LockedOut(did));
            }
        }
        let did = &next.subject.did;
        if record.delegated && record != next.record {
            warnings.extend(grants::delegation_warning(&self.settings.authority(self.deps.as_ref()), did, &record)?);
        }
        controllers::update(self.deps.storage, &next.subject, &next.record, &record);
        let remaining = next.body.as_ref().filter(|_| !record.deactivated).map(|body| &body.document);
        let mut events = wallets::release(self.deps.storage, did, &next.before, remaining)?;
        events.extend(warnings.into_iter().map(|text| events::warning(did, text)));
        Ok(events)
    }

    fn save_record(&mut self, next: &NextVersion) -> Result<(Record, Vec<String>), DidError> {
        let (record, warnings) = grants::derive(self.deps.as_ref(), self.env, self.settings, next)?;
        if next.is_new() || record != next.record {
            store::save(self.deps.storage, &record::key(next.subject.name()), &record);
        }
        Ok((record, warnings))
    }

    fn has_updater(&self, next: &NextVersion) -> Result<bool, DidError> {
        self.settings.authority(self.deps.as_ref()).has_updater(&next.subject.did)
    }
}
