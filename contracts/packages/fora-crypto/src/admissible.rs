//! What a registry asks of a document whatever its own state is. A contract that writes to a registry
//! on another chain makes the same checks first, because it learns of a refusal too late to undo anything.

use fora_did::{
    document::{validate, Document, METHODS},
    DidError,
};
use serde_json::Value;

/// Completes and checks a document. The elements of its keyed lists have to be taken out first.
pub fn document(did: &str, document: &mut Document) -> Result<(), DidError> {
    validate::document(did, document)?;
    let mut public = document.iter().filter(|(property, _)| *property != "@context");
    public.try_for_each(|(property, value)| check_public(property, value))
}

/// Checks one element of a keyed list, whose path is `place`.
pub fn element(place: &str, element: &Value) -> Result<(), DidError> {
    validate::element(place, element)?;
    check_public(METHODS, element)
}

fn check_public(property: &str, value: &Value) -> Result<(), DidError> {
    let named = serde_json::json!({ property: value });
    crate::private::check_public(&named)
        .map_err(|cause| DidError::document(&format!("/{property}:"), cause.to_string()))
}
