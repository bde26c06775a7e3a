//! The next version of a DID while a batch is applied to it. The document is loaded only once an
//! operation names something other than an element of a keyed list.

use cosmwasm_std::{Env, StdResult, Storage};
use fora_common::excerpt;
use fora_crypto::admissible;
use fora_did::{
    document::{self, edit, text, Document, CONTEXT_V1, ELEMENT_KEY, KEYED_LIST, METHODS},
    id, limits,
    path::{self, Path},
    record::Record,
    write::Operation,
    DidError,
};
use serde_json::{json, Value};

use crate::store::{list::List, stored_document::StoredDocument, version::Version, Subject};

/// The parts of a path up to an element: methods, method, list, member.
const ELEMENT_DEPTH: usize = 4;

pub struct NextVersion {
    pub subject: Subject,
    /// The record as it was before the batch.
    pub record: Record,
    pub version: Version,
    pub body: Option<StoredDocument>,
    /// The document as it was before the batch, if `body` is loaded.
    pub before: Document,
    /// Whether it is being created with no document.
    pub is_blank: bool,
    pub added_creator: bool,
    pub changed_a_list: bool,
    changed_a_guarded_list: bool,
}

impl NextVersion {
    pub fn create(subject: Subject, env: &Env) -> Self {
        let record = Record { number: subject.number, ..Record::default() }.named(subject.name());
        NextVersion { body: Some(StoredDocument::default()), ..Self::after(Version::default(), subject, record, env) }
    }

    pub fn open(storage: &dyn Storage, subject: Subject, record: Record, env: &Env) -> StdResult<Self> {
        Ok(Self::after(Version::latest(storage, &subject)?, subject, record, env))
    }

    fn after(last: Version, subject: Subject, record: Record, env: &Env) -> Self {
        NextVersion {
            version: Version { id: last.id + 1, time: env.block.time.seconds(), height: env.block.height, ..last },
            subject,
            record,
            body: None,
            before: Document::new(),
            is_blank: false,
            added_creator: false,
            changed_a_list: false,
            changed_a_guarded_list: false,
        }
    }

    pub fn is_new(&self) -> bool {
        self.version.id == 1
    }

    fn take_body(&mut self, storage: &dyn Storage) -> StdResult<StoredDocument> {
        if let Some(body) = self.body.take() {
            return Ok(body);
        }
        let body = StoredDocument::load(storage, &self.subject, &self.version)?;
        self.before = body.document.clone();
        Ok(body)
    }

    pub fn document(&mut self, storage: &dyn Storage) -> StdResult<&mut Document> {
        let body = self.take_body(storage)?;
        Ok(&mut self.body.insert(body).document)
    }

    pub fn apply(&mut self, storage: &mut dyn Storage, operation: Operation) -> Result<(), DidError> {
        let (path, value, if_present) = match operation {
            Operation::Create { document, .. } => {
                self.is_blank = document.is_none();
                (String::new(), Some(document.unwrap_or_else(|| json!({ "@context": [CONTEXT_V1] }))), false)
            }
            Operation::Set { path, value } => (path, Some(value), false),
            Operation::Delete { path, if_present } => (path, None, if_present),
            Operation::Deactivate {} => {
                self.document(storage)?;
                self.version.deactivated = true;
                return Ok(());
            }
        };
        let path = Path::parse(&path)?;
        let found = match self.list_in(&path) {
            Some(index) if path.parts.len() >= ELEMENT_DEPTH && path.parts[2] == KEYED_LIST => {
                self.edit_element(storage, index, &path, value)?
            }
            Some(_) if path.parts.get(2).is_some_and(|property| property == "id") => {
                return Err(DidError::path(&path.text, "would rename a method that has members; replace the method"));
            }
            _ => self.edit_body(storage, &path, value)?,
        };
        if found || if_present {
            Ok(())
        } else {
            Err(edit::nothing_at(&path))
        }
    }

    /// The list of the method that a path leads to or into.
    fn list_in(&self, path: &Path) -> Option<usize> {
        let [property, method, ..] = &path.parts[..] else { return None };
        let method = id::relative(&self.subject.did, method);
        self.version.lists.iter().position(|list| property == METHODS && list.method == method)
    }

    /// Sets or deletes an element, or something inside it. False if there was nothing to delete.
    fn edit_element(
        &mut self,
        storage: &mut dyn Storage,
        index: usize,
        path: &Path,
        value: Option<Value>,
    ) -> Result<bool, DidError> {
        let (subject, version, list) = (&self.subject, self.version.id, &mut self.version.lists[index]);
        self.changed_a_list = true;
        self.changed_a_guarded_list |= list.guarded;
        let (member, is_whole) = (&path.parts[ELEMENT_DEPTH - 1], path.parts.len() == ELEMENT_DEPTH);
        if let (Some(element), true) = (&value, is_whole && member == edit::APPEND) {
            return append(storage, subject, list, element, version).map(|()| true);
        }

        let place = list.find(storage, subject, member, version)?;
        let element = match (place.element.clone(), value) {
            (None, None) => return Ok(false),
            (Some(_), None) if is_whole => None,
            (_, Some(mut element)) if is_whole => {
                if let Value::Object(object) = &mut element {
                    object.entry(ELEMENT_KEY).or_insert(member.as_str().into());
                }
                Some(element)
            }
            (None, Some(_)) => {
                return Err(DidError::path(
                    &path.text,
                    format!("leads through \"{}\", which does not exist", excerpt(member)),
                ));
            }
            (Some(mut element), Some(value)) => {
                edit::set_below(&subject.did, &mut element, path, ELEMENT_DEPTH, value)?;
                Some(element)
            }
            (Some(mut element), None) => match edit::delete_below(&subject.did, &mut element, path, ELEMENT_DEPTH) {
                true => Some(element),
                false => return Ok(false),
            },
        };
        if let Some(element) = &element {
            if id::relative(&subject.did, check_element(list, element)?) != id::relative(&subject.did, member) {
                return Err(DidError::path(&path.text, "would hold an element of another member"));
            }
        }
        list.put(storage, subject, place, element.as_ref(), version)?;
        Ok(true)
    }

    fn edit_body(&mut self, storage: &mut dyn Storage, path: &Path, value: Option<Value>) -> Result<bool, DidError> {
        let mut body = self.take_body(storage)?;
        let found = match value {
            Some(value) => edit::set(&self.subject.did, &mut body.document, path, value).map(|()| true),
            None => {
                let embedded = edit::embedded(&self.subject.did, &body.document, path);
                edit::delete(&self.subject.did, &mut body.document, embedded.as_ref().unwrap_or(path))
            }
        }?;
        self.drop_lists_under(path);
        self.take_out_lists(storage, &mut body)?;
        self.body = Some(body);
        Ok(found)
    }

    fn drop_lists_under(&mut self, path: &Path) {
        let did = &self.subject.did;
        self.version.lists.retain(|list| {
            let whole = [METHODS, &list.method, KEYED_LIST];
            let covered = path.parts.len() <= whole.len()
                && path.parts.iter().zip(whole).all(|(part, step)| id::relative(did, part) == step);
            self.changed_a_list |= covered;
            self.changed_a_guarded_list |= covered && list.guarded;
            !covered
        });
    }

    /// Moves the `members` that an operation brought into lists of their own.
    fn take_out_lists(&mut self, storage: &mut dyn Storage, body: &mut StoredDocument) -> Result<(), DidError> {
        let mut brought = vec![];
        for method in body.document.get_mut(METHODS).and_then(Value::as_array_mut).into_iter().flatten() {
            let Some(name) = text(method, "id").map(|name| id::relative(&self.subject.did, name).to_owned()) else {
                continue;
            };
            if let Some(elements) = document::keyed_list(method).filter(|_| self.version.list(&name).is_none()) {
                brought.push((name, std::mem::take(elements)));
            }
        }
        limits::check("keyed lists in a document", self.version.lists.len() + brought.len(), limits::MAX_LISTS)?;
        for (method, elements) in brought {
            if self.version.list(&method).is_some() {
                return Err(DidError::document(&path::join(&[METHODS, &method]), "is listed twice"));
            }
            let mut list = List::new(method, body.next_number());
            elements
                .iter()
                .try_for_each(|element| append(storage, &self.subject, &mut list, element, self.version.id))?;
            self.version.lists.push(list);
            self.changed_a_list = true;
        }
        Ok(())
    }

    /// Whether the batch does what only `capabilityDelegation` may.
    pub fn needs_delegate(&self) -> bool {
        let protected = |document| document::protected(&self.subject.did, document);
        self.version.deactivated
            || self.changed_a_guarded_list
            || self.body.as_ref().is_some_and(|body| protected(&body.document) != protected(&self.before))
    }

    /// Stores the version, and returns the DID and the version's id.
    pub fn save(mut self, storage: &mut dyn Storage) -> StdResult<(String, u64)> {
        if let Some(body) = self.body {
            let protected = document::protected(&self.subject.did, &body.document);
            for list in &mut self.version.lists {
                list.guarded = protected.iter().any(|(_, name, _)| *name == list.method);
            }
            body.save(storage, &self.subject, &mut self.version)?;
        }
        self.version.save(storage, &self.subject);
        Ok((self.subject.did, self.version.id))
    }
}

fn append(
    storage: &mut dyn Storage,
    subject: &Subject,
    list: &mut List,
    element: &Value,
    version: u64,
) -> Result<(), DidError> {
    let member = check_element(list, element)?;
    let place = list.find(storage, subject, member, version)?;
    if place.element.is_some() {
        return Err(DidError::document(&path::join(&[METHODS, &list.method, KEYED_LIST, member]), "is listed twice"));
    }
    Ok(list.put(storage, subject, place, Some(element), version)?)
}

/// Returns the element's member.
fn check_element<'a>(list: &List, element: &'a Value) -> Result<&'a str, DidError> {
    let place = path::join(&[METHODS, &list.method, KEYED_LIST]);
    let member = text(element, ELEMENT_KEY).filter(|member| !member.is_empty() && *member != edit::APPEND);
    let member = member.ok_or_else(|| DidError::document(&place, "holds only objects that name their member"))?;
    admissible::element(&place, element)?;
    Ok(member)
}
