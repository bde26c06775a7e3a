//! A community's document without its members: the contract's own copy, and the writes that carry a
//! change of it to the registry.

use cosmwasm_std::Storage;
use fora_common::{cbor::unreadable, json};
use fora_community::limits;
use fora_crypto::admissible;
use fora_did::{
    document::{Document, METHODS},
    id,
    path::{self, Path},
    record::{self, Record},
    write::Operation,
    DidError,
};
use serde_json::Value;

use crate::{
    charter::{ACCOUNT, MEMBERS},
    error::{check_limit, refuse, Result},
    keys,
};

/// The relationship that links a community to its account.
const AGENT: &str = "capabilityAgent";

pub fn load(storage: &dyn Storage, community: u64) -> Value {
    json::own(&storage.get(keys::document(community).as_bytes()).unwrap_or_else(|| unreadable()))
}

/// Stores a document, unless the registry's rules and limits refuse it.
pub fn save(storage: &mut dyn Storage, community: u64, did: &str, document: &Value) -> Result<()> {
    let mut checked: Document = document.as_object().cloned().unwrap_or_default();
    admissible::document(did, &mut checked)?;
    Record::default().read_document(did, &checked, &mut |name, method| {
        let refusal = |cause| DidError::document(&path::join(&[METHODS, name]), cause);
        record::NamedCaller::of_method(method).map(|_| None).map_err(refusal)
    })?;
    let parts = parts(did, document);
    check_limit("properties and methods in a community's document", parts.len(), limits::DOCUMENT_PARTS)?;
    // A property that no path names could never be changed, and would have every resync refused.
    if parts.iter().any(|(path, _)| Path::parse(path).is_err()) {
        refuse!(InvalidDocument, "the name of a property is empty, or too long for a path");
    }
    storage.set(keys::document(community).as_bytes(), document.to_string().as_bytes());
    Ok(())
}

pub fn methods(document: &mut Value) -> impl Iterator<Item = &mut Value> {
    document.get_mut(METHODS).and_then(Value::as_array_mut).into_iter().flatten()
}

/// The method with a relative id.
pub fn method<'a>(did: &str, document: &'a mut Value, fragment: &str) -> Option<&'a mut Value> {
    methods(document).find(|method| id_of(did, method) == fragment)
}

fn id_of<'a>(did: &str, method: &'a Value) -> &'a str {
    id::relative(did, method["id"].as_str().unwrap_or_default())
}

/// Takes out the link to the account, which no proposal may edit, and returns its method.
pub fn unlink_account(did: &str, document: &mut Value) -> Option<Value> {
    document.as_object_mut()?.remove(AGENT)?;
    let methods = document[METHODS].as_array_mut()?;
    Some(methods.remove(methods.iter().position(|method| id_of(did, method) == ACCOUNT)?))
}

/// Adds the account's method to a document that has been read.
pub fn link_account(document: &mut Value, method: Value) {
    document[AGENT] = Value::Array(vec![method["id"].clone()]);
    if let Some(methods) = document[METHODS].as_array_mut() {
        methods.push(method);
    }
}

/// Orders the methods as the registry will: each where it was, and new ones last.
pub fn keep_order(did: &str, document: &mut Value, before: &Value) {
    let known: Vec<&str> = before[METHODS].as_array().into_iter().flatten().map(|method| id_of(did, method)).collect();
    let Some(methods) = document[METHODS].as_array_mut() else { return };
    let mut rest = std::mem::take(methods);
    for id in known {
        methods.extend(rest.iter().position(|method| id_of(did, method) == id).map(|at| rest.remove(at)));
    }
    methods.append(&mut rest);
}

/// The parts that are written one by one, with their paths. Writing the list of methods, or
/// `#members` as a whole, would replace the member list.
pub fn parts<'a>(did: &str, document: &'a Value) -> Vec<(String, &'a Value)> {
    let properties = |object: &'a Value| object.as_object().into_iter().flatten();
    let mut parts = vec![];
    for method in document[METHODS].as_array().into_iter().flatten() {
        match id_of(did, method) {
            MEMBERS => {
                parts.extend(properties(method).map(|(key, value)| (path::join(&[METHODS, MEMBERS, key]), value)))
            }
            id => parts.push((path::join(&[METHODS, id]), method)),
        }
    }
    parts.extend(
        properties(document).filter(|(key, _)| *key != METHODS).map(|(key, value)| (path::join(&[key]), value)),
    );
    parts
}

/// The operations that turn one document into another.
pub fn changes(did: &str, before: &Value, after: &Value) -> Vec<Operation> {
    let (mut old, mut operations) = (parts(did, before), vec![]);
    for (path, value) in parts(did, after) {
        if old.iter().position(|(known, _)| *known == path).map(|at| old.remove(at).1) != Some(value) {
            operations.push(Operation::set(path, value.clone()));
        }
    }
    operations.extend(old.into_iter().map(|(path, _)| Operation::delete(path)));
    operations
}
