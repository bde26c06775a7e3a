//! One document, or one part of it.

use cosmwasm_std::Storage;
use fora_common::excerpt;
use fora_did::{
    document::{self, element_name, elements, Document, Relationship},
    id,
    query::{DocumentResponse, ElementResponse, ListPage, ListSummary, MethodResponse, Resolution, ServiceResponse},
    DidError,
};
use serde_json::Value;

use crate::store::{list::List, stored_document::StoredDocument, version::Version, Subject};

pub struct Reader<'a> {
    pub storage: &'a dyn Storage,
    pub network: &'a str,
}

impl Reader<'_> {
    pub fn subject(&self, did: &str) -> Result<Subject, DidError> {
        Ok(Subject::find(self.storage, self.network, did)?.0)
    }

    pub fn resolve(&self, did: &str, version_id: Option<u64>, time: Option<u64>) -> Result<Resolution, DidError> {
        let subject = self.subject(did)?;
        let version = match (version_id, time) {
            (Some(_), Some(_)) => return Err(DidError::InvalidOperation("give a version or a time, not both".into())),
            (None, Some(time)) => Version::at_time(self.storage, &subject, time),
            (id, None) => Version::load(self.storage, &subject, id),
        }?;
        Ok(self.resolution(&subject, version)?.0)
    }

    /// Also returns the storage reads that it took.
    pub fn resolution(&self, subject: &Subject, version: Version) -> Result<(Resolution, usize), DidError> {
        let body = StoredDocument::load(self.storage, subject, &version)?;
        let (reads, metadata) = (body.reads(), version.metadata(self.storage, subject)?);
        let lists = version.lists.into_iter().map(|list| ListSummary { count: list.count, method_id: list.method });
        Ok((Resolution { document: Value::Object(body.document), metadata, lists: lists.collect() }, reads))
    }

    fn active(&self, did: &str) -> Result<Document, DidError> {
        if id::is_self_certifying(did) {
            return expand(did);
        }
        let (subject, _) = Subject::find_active(self.storage, self.network, did)?;
        Ok(StoredDocument::current(self.storage, &subject)?.document)
    }

    pub fn document(&self, did: &str) -> Result<DocumentResponse, DidError> {
        Ok(DocumentResponse { document: Value::Object(self.active(did)?) })
    }

    pub fn method(&self, did: &str, method_id: &str) -> Result<MethodResponse, DidError> {
        let (document, name) = (self.active(did)?, id::relative(did, method_id));
        let method = *document::methods(did, &document).get(name).ok_or_else(|| missing(did, "method", name))?;
        let names_it = |each: &Relationship| {
            elements(&document, each.as_str()).iter().any(|entry| element_name(did, entry) == Some(name))
        };
        Ok(MethodResponse {
            method: method.clone(),
            relationships: Relationship::ALL.into_iter().filter(names_it).collect(),
        })
    }

    pub fn service(&self, did: &str, service_id: &str) -> Result<ServiceResponse, DidError> {
        let (document, name) = (self.active(did)?, id::relative(did, service_id));
        let service = *document::services(did, &document).get(name).ok_or_else(|| missing(did, "service", name))?;
        Ok(ServiceResponse { service: service.clone() })
    }

    fn list(&self, did: &str, method_id: &str, version_id: Option<u64>) -> Result<(Subject, List, u64), DidError> {
        let subject = self.subject(did)?;
        let version = Version::load(self.storage, &subject, version_id)?;
        let list =
            version.list(id::relative(did, method_id)).ok_or_else(|| missing(did, "keyed list in", method_id))?;
        Ok((subject, list.clone(), version.id))
    }

    pub fn list_page(
        &self,
        did: &str,
        method_id: &str,
        version_id: Option<u64>,
        cursor: Option<u64>,
        limit: Option<u32>,
    ) -> Result<ListPage, DidError> {
        let (subject, list, version_id) = self.list(did, method_id, version_id)?;
        let (elements, next) = list.page(self.storage, &subject, version_id, cursor.unwrap_or(0), limit)?;
        Ok(ListPage { elements, count: list.count, version_id, next })
    }

    pub fn list_element(
        &self,
        did: &str,
        method_id: &str,
        member: &str,
        version_id: Option<u64>,
    ) -> Result<ElementResponse, DidError> {
        let (subject, list, version_id) = self.list(did, method_id, version_id)?;
        let element = list.find(self.storage, &subject, member, version_id)?.element;
        Ok(ElementResponse { element: element.ok_or_else(|| missing(did, "member", member))? })
    }
}

/// The document of a self-certifying DID.
pub fn expand(did: &str) -> Result<Document, DidError> {
    id::check_did(did)?;
    match fora_crypto::expand(did) {
        Ok(Value::Object(document)) => Ok(document),
        Ok(_) => Ok(Document::new()),
        Err(cause) => Err(DidError::did(did, format!("is unusable: {cause}"))),
    }
}

fn missing(did: &str, what: &str, name: &str) -> DidError {
    DidError::NotFound(format!("{did} has no {what} {}", excerpt(name)))
}
