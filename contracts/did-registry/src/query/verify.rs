//! Checks signatures against DID documents. A refusal is an answer, not an error, because the chain hides
//! the text of an error from the contract that asked.

use std::collections::VecDeque;

use cosmwasm_std::Deps;
use fora_common::excerpt;
use fora_did::{
    document::{self, element_name, elements, Document, Relationship, CONTROLLER},
    id::{self, ForaDid},
    limits, mirror,
    proof::Signature,
    query::{ProofVerdict, SignCounter, SignatureVerdict, VerifySignature},
    DidError,
};
use serde_json::Value;

use super::documents::expand;
use crate::{
    settings::Settings,
    store::{digest, stored_document::StoredDocument, version::Version, Subject},
};

/// The most failures that a refusal lists.
const REASONS: usize = 4;

/// Checks a signature against one method. `own` stands in for the document of a DID being created.
pub fn proof(
    deps: Deps,
    settings: &Settings,
    url: &str,
    own: Option<Document>,
    message: &[u8],
    signature: &Signature,
) -> ProofVerdict {
    let check = || {
        id::check_url(url).map_err(|cause| cause.to_string())?;
        let (did, name) = id::split_url(url);
        let document = own.map_or_else(|| load(deps, settings, did, When::Now), |own| Ok((own, When::Now)));
        let document = document.map_err(|cause| cause.to_string())?.0;
        let method = *document::methods(did, &document).get(name).ok_or("the DID has no such method")?;
        let verified = fora_crypto::verify(deps.api, method, message, signature).map_err(|cause| cause.to_string())?;
        Ok::<_, String>(verified.sign_count.map(|value| SignCounter { key: passkey_id(url, method).into(), value }))
    };
    match check() {
        Ok(counter) => ProofVerdict { verified: true, reason: None, counter },
        Err(reason) => ProofVerdict { verified: false, reason: Some(reason), counter: None },
    }
}

/// A new key under an old id starts a new count.
fn passkey_id(url: &str, method: &Value) -> [u8; 16] {
    let key = method.as_object().into_iter().flatten().filter(|(property, _)| property.starts_with("publicKey"));
    digest(key.fold(url.to_owned(), |text, (_, value)| text + &value.to_string()).as_bytes())
}

pub fn signature(deps: Deps, settings: &Settings, question: &VerifySignature) -> SignatureVerdict {
    let mut reasons = vec![];
    let method_id = search(deps, settings, question, &mut reasons);
    if reasons.is_empty() {
        let which =
            question.method_id.as_deref().map_or("no method".to_owned(), |id| format!("no method {}", excerpt(id)));
        reasons.push(format!("{} has {which} in {}", excerpt(&question.did), question.relationship.as_str()));
    }
    reasons.truncate(REASONS);
    SignatureVerdict {
        verified: method_id.is_some(),
        reason: method_id.is_none().then(|| reasons.join("; ")),
        method_id,
    }
}

/// Follows a relationship to other DIDs as authority does, each as it stood at the version's time.
fn search(deps: Deps, settings: &Settings, question: &VerifySignature, reasons: &mut Vec<String>) -> Option<String> {
    let only = question.method_id.as_deref().map(|name| id::absolute(&question.did, name));
    let mut when = question.version_id.map_or(When::Now, When::Version);
    if let Err(cause) = id::check_did(&question.did) {
        reasons.push(cause.to_string());
        return None;
    }
    let mut seen = vec![(question.did.clone(), question.relationship)];
    let mut queue = VecDeque::from([(0, 0)]);
    while let Some((index, steps)) = queue.pop_front() {
        let (url, wanted) = seen[index].clone();
        let (did, named) = id::split_url(&url);
        let document = match load(deps, settings, did, when) {
            Ok((document, for_others)) => {
                when = if steps == 0 { for_others } else { when };
                document
            }
            Err(cause) => {
                reasons.push(cause.to_string());
                continue;
            }
        };
        let methods = document::methods(did, &document);
        for name in if named.is_empty() { listed(did, &document, wanted) } else { vec![named] } {
            let url = id::absolute(did, name);
            match methods.get(name) {
                Some(method) if id::is_own(name) && only.as_ref().is_none_or(|only| *only == url) => {
                    match attempt(deps, question, method) {
                        Ok(_) => return Some(url),
                        Err(cause) => reasons.push(format!("{}: {cause}", excerpt(name))),
                    }
                }
                None if !id::is_own(name) && steps < limits::MAX_STEPS && seen.len() < limits::MAX_VISITS => {
                    let next = (url, wanted.onward());
                    if !seen.contains(&next) {
                        queue.push_back((seen.len(), steps + 1));
                        seen.push(next);
                    }
                }
                _ => {}
            }
        }
    }
    None
}

fn listed<'a>(did: &str, document: &'a Document, wanted: Relationship) -> Vec<&'a str> {
    let controllers = if wanted == Relationship::CapabilityInvocation { elements(document, CONTROLLER) } else { &[] };
    elements(document, wanted.as_str()).iter().chain(controllers).filter_map(|entry| element_name(did, entry)).collect()
}

fn attempt(
    deps: Deps,
    question: &VerifySignature,
    method: &Value,
) -> Result<fora_crypto::Verified, fora_crypto::Error> {
    let verify = if question.message_is_challenge { fora_crypto::verify_with_challenge } else { fora_crypto::verify };
    verify(deps.api, method, &question.message, &question.signature)
}

#[derive(Clone, Copy)]
enum When {
    Now,
    Version(u64),
    Time(u64),
}

/// The document of a DID that was active then, and the moment at which to read the DIDs that it names.
fn load(deps: Deps, settings: &Settings, did: &str, when: When) -> Result<(Document, When), DidError> {
    let object = |value| if let Value::Object(document) = value { document } else { Document::new() };
    if id::is_self_certifying(did) {
        return Ok((expand(did)?, When::Now));
    }
    let is_foreign = ForaDid::parse(did).is_ok_and(|parsed| parsed.network != settings.network);
    if let (true, Some(outpost), When::Now) = (is_foreign, &settings.outpost, when) {
        let mirror = mirror::load_from(&deps.querier, outpost, did)?.ok_or_else(|| mirror::missing(did))?;
        return if mirror.deactivated {
            Err(DidError::Deactivated(did.into()))
        } else {
            Ok((object(mirror.document), when))
        };
    }
    let (subject, _) = Subject::find(deps.storage, &settings.network, did)?;
    let version = match when {
        When::Now => Version::load(deps.storage, &subject, None),
        When::Version(id) => Version::load(deps.storage, &subject, Some(id)),
        When::Time(time) => Version::at_time(deps.storage, &subject, time),
    }?;
    if version.deactivated {
        return Err(DidError::Deactivated(subject.did));
    }
    let for_others = if matches!(when, When::Version(_)) { When::Time(version.time) } else { when };
    Ok((StoredDocument::load(deps.storage, &subject, &version)?.document, for_others))
}
