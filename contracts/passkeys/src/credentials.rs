//! The passkeys that were registered here, and those that a document lists.

use cosmwasm_std::{Deps, Order, Storage};
use fora_common::{
    cbor::{Decode, Encode},
    excerpt, json,
    page::Page,
    store::{self, Key},
};
use fora_did::{
    document::{self, element_name, elements, text, Relationship::Authentication},
    id,
    query::DocumentResponse,
};
use fora_passkeys::query::{Credential, CredentialPage};
use serde_json::{json, Value};

use crate::{
    error::ContractError,
    settings::Settings,
    tables::{CREDENTIALS, KEYS, SIGN_COUNTS},
    webauthn::{self, encode, AttestationType},
};

const DIGEST_BYTES: usize = 20;
/// A stranger may offer a passkey to any DID, so it must be infeasible to find a key with the same id as
/// another's.
const METHOD_ID_BYTES: usize = 16;

fn digest(bytes: &[u8]) -> Vec<u8> {
    webauthn::sha256(bytes)[..DIGEST_BYTES].to_vec()
}

/// What is kept of a registration. It is never removed, so no passkey registers twice.
#[derive(Encode, Decode)]
pub struct Passkey {
    /// The name of its DID on this network.
    #[n(0)]
    pub name: String,
    #[cbor(n(1), with = "minicbor::bytes")]
    pub credential_id: Vec<u8>,
    #[n(2)]
    pub key: webauthn::Key,
    #[n(3)]
    pub attestation_type: AttestationType,
    #[n(4)]
    pub origin: String,
    #[n(5)]
    pub rp_id: String,
    #[n(6)]
    pub created_at: u64,
}

impl Passkey {
    fn load(storage: &dyn Storage, credential_id: &[u8]) -> Result<Option<Self>, ContractError> {
        Ok(store::load(storage, &Key::new(CREDENTIALS).tail(digest(credential_id)))?)
    }

    pub fn save_new(&self, storage: &mut dyn Storage) -> Result<(), ContractError> {
        let by_id = Key::new(CREDENTIALS).tail(digest(&self.credential_id));
        let by_key = Key::new(KEYS).tail(self.key_digest());
        for (key, part) in [(&by_id, "credential id"), (&by_key, "public key")] {
            if storage.get(key.as_bytes()).is_some() {
                return Err(ContractError::CredentialTaken(part));
            }
        }
        store::save(storage, &by_id, self);
        store::save(storage, &by_key, &true);
        Ok(())
    }

    fn key_digest(&self) -> Vec<u8> {
        digest(&store::encode(&self.key))
    }

    /// It follows from the key, so that nobody else's passkey can pass for one that a document lists.
    pub fn method_id(&self) -> String {
        format!("#passkey-{}", hex::encode(&self.key_digest()[..METHOD_ID_BYTES]))
    }

    pub fn method(&self) -> Value {
        json!({
            "id": self.method_id(),
            "type": "WebAuthnCredential",
            "credentialId": encode(&self.credential_id),
            "rpId": self.rp_id,
            "publicKeyJwk": self.key.jwk(),
        })
    }

    fn describe(self, deps: Deps, settings: &Settings) -> Credential {
        let (did, method_id) = (settings.did(&self.name), self.method_id());
        let grants = settings.directory.authority(deps.querier).record(&did).map(|record| record.grants);
        Credential {
            active: grants
                .iter()
                .flatten()
                .any(|grant| grant.method == method_id && grant.bits & Authentication.bit() != 0),
            verification_method: id::absolute(&did, &method_id),
            did,
            credential_id: encode(&self.credential_id),
            rp_id: Some(self.rp_id),
            public_key: Some(self.key.jwk()),
            algorithm: Some(self.key.algorithm()),
            attestation_type: Some(self.attestation_type.as_str().into()),
            origin: Some(self.origin),
            created_at: Some(self.created_at),
        }
    }
}

/// A passkey in a document's `authentication`.
pub struct Listed {
    pub credential_id: Vec<u8>,
    /// The method's whole URL.
    pub url: String,
    pub method: Value,
}

/// The methods, embedded or referred to, that have a `credentialId` and can sign.
pub fn listed(deps: Deps, settings: &Settings, did: &str) -> Result<Vec<Listed>, ContractError> {
    // The chain would hide the text of the registry's own refusal.
    settings.directory.authority(deps.querier).record(did)?;
    let question = json!({"get_did_document": {"did": did}});
    let answer: DocumentResponse = json::query(&deps.querier, &settings.directory.registry, &question)?;
    let Value::Object(document) = answer.document else { return Ok(vec![]) };
    let methods = document::methods(did, &document);
    let passkey = |entry| {
        let name = element_name(did, entry).filter(|name| id::is_own(name))?;
        let method = *methods.get(name)?;
        let credential_id = webauthn::decode_id(text(method, "credentialId")?).ok()?;
        fora_crypto::can_sign(method).then(|| Listed {
            credential_id,
            url: id::absolute(did, name),
            method: method.clone(),
        })
    };
    Ok(elements(&document, Authentication.as_str()).iter().filter_map(passkey).collect())
}

pub fn of_did(deps: Deps, settings: &Settings, did: &str) -> Result<Vec<Credential>, ContractError> {
    let describe = |listed: Listed| {
        let known = Passkey::load(deps.storage, &listed.credential_id)?;
        let known = known.filter(|passkey| passkey.key.jwk() == listed.method["publicKeyJwk"]);
        Ok(Credential {
            did: did.into(),
            credential_id: encode(&listed.credential_id),
            verification_method: listed.url,
            active: true,
            rp_id: text(&listed.method, "rpId").map(Into::into),
            public_key: listed.method.get("publicKeyJwk").cloned(),
            algorithm: known.as_ref().map(|passkey| passkey.key.algorithm()),
            attestation_type: known.as_ref().map(|passkey| passkey.attestation_type.as_str().into()),
            created_at: known.as_ref().map(|passkey| passkey.created_at),
            origin: known.map(|passkey| passkey.origin),
        })
    };
    listed(deps, settings, did)?.into_iter().map(describe).collect()
}

pub fn find(deps: Deps, settings: &Settings, credential_id: &str) -> Result<Credential, ContractError> {
    match Passkey::load(deps.storage, &webauthn::decode_id(credential_id)?)? {
        Some(passkey) => Ok(passkey.describe(deps, settings)),
        None => Err(ContractError::not_found(format!("no passkey has the credential id {}", excerpt(credential_id)))),
    }
}

pub fn list(
    deps: Deps,
    settings: &Settings,
    after: Option<String>,
    limit: Option<u32>,
) -> Result<CredentialPage, ContractError> {
    let table = Key::new(CREDENTIALS);
    let after = after.map(|credential_id| webauthn::decode_id(&credential_id)).transpose()?;
    let from = after.map(|credential_id| table.clone().tail(digest(&credential_id)).tail([0]));
    let (mut page, mut next) = (Page::<Credential>::new(limit, 30, 100), None);
    for (_, value) in store::scan(deps.storage, &table, from.as_ref(), Order::Ascending) {
        if !page.push(store::decode::<Passkey>(&value)?.describe(deps, settings)) {
            next = page.items.last().map(|last| last.credential_id.clone());
            break;
        }
    }
    Ok(CredentialPage { credentials: page.items, next })
}

/// Records a passkey's signature counter, which has to rise. Anyone can copy a passkey into a
/// document of their own, so the count is kept for the method and not for the credential id alone.
pub fn count(storage: &mut dyn Storage, url: &str, credential_id: &[u8], next: u32) -> Result<(), ContractError> {
    let key = Key::new(SIGN_COUNTS).tail(digest(&[url.as_bytes(), b" ", credential_id].concat()));
    webauthn::check_count(store::load(storage, &key)?.unwrap_or(0), next)?;
    if next != 0 {
        store::save(storage, &key, &next);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_method_id_holds_128_bits_of_the_key_and_nothing_else() {
        let id = |credential_id: u8, y: u8| {
            let passkey = Passkey {
                name: "alice".into(),
                credential_id: vec![credential_id],
                key: webauthn::Key::P256(vec![1; 32], vec![y; 32]),
                attestation_type: AttestationType::None,
                origin: "http://localhost".into(),
                rp_id: "localhost".into(),
                created_at: 0,
            };
            hex::decode(passkey.method_id().strip_prefix("#passkey-").unwrap()).unwrap()
        };
        assert_eq!(id(1, 1).len(), 16);
        assert_eq!(id(1, 1), id(2, 1));
        assert_ne!(id(1, 1), id(1, 2));
    }
}
