//! Reads and checks what browsers and authenticators send (Web Authentication Level 3, section 7).

mod attestation;
mod authenticator_data;
mod key;
#[cfg(test)]
mod tests;

use base64::{engine::general_purpose::URL_SAFE_NO_PAD, Engine};
use cosmwasm_std::{Deps, Storage};
use fora_common::excerpt;
use fora_did::{limits::check, proof::Signature};
use fora_passkeys::{limits, msg::Assertion};
use serde_json::Value;
use sha2::{Digest, Sha256};

pub use attestation::AttestationType;
pub use key::Key;

use crate::{error::ContractError, origin, settings::Settings};
use attestation::Attestation;
use authenticator_data::AuthenticatorData;

pub fn encode(bytes: &[u8]) -> String {
    URL_SAFE_NO_PAD.encode(bytes)
}

/// Reads base64url, and plain or padded base64 too. `what` is of the form "bytes in a …".
pub fn decode(what: &'static str, text: &str, limit: usize) -> Result<Vec<u8>, ContractError> {
    let text = text.trim_end_matches('=');
    check(what, text.len() * 3 / 4, limit)?;
    URL_SAFE_NO_PAD
        .decode(text.replace('+', "-").replace('/', "_"))
        .map_err(|_| ContractError::credential(format!("the {what} are not written in base64url")))
}

pub fn decode_id(credential_id: &str) -> Result<Vec<u8>, ContractError> {
    decode("bytes in a credential id", credential_id, limits::MAX_CREDENTIAL_ID_BYTES)
}

fn decode_client_data(text: &str) -> Result<Vec<u8>, ContractError> {
    decode("bytes in the client data", text, limits::MAX_CLIENT_DATA_BYTES)
}

pub fn sha256(bytes: &[u8]) -> [u8; 32] {
    Sha256::digest(bytes).into()
}

/// A new passkey, as its attestation describes it.
pub struct Registration {
    pub credential_id: Vec<u8>,
    pub key: Key,
    pub attestation_type: AttestationType,
    pub origin: String,
    pub rp_id: String,
    pub sign_count: u32,
    /// The challenge by which the passkey confirms all of this.
    pub confirmation_challenge: [u8; 32],
}

pub fn check_registration(
    deps: Deps,
    settings: &Settings,
    challenge: &[u8],
    client_data_json: &str,
    attestation_object: &str,
) -> Result<Registration, ContractError> {
    let client_data = decode_client_data(client_data_json)?;
    let object = decode("bytes in an attestation object", attestation_object, limits::MAX_ATTESTATION_BYTES)?;
    let (origin, allowed) = check_client_data(deps.storage, &client_data, "webauthn.create", challenge)?;
    let attestation = Attestation::parse(&object)?;
    let data = AuthenticatorData::parse(attestation.authenticator_data)?;
    let rp_id = allowed.relying_party(settings);
    if data.rp_id_hash != sha256(rp_id.as_bytes()) {
        return Err(ContractError::WrongRelyingParty { origin, expected: rp_id });
    }
    let key = Key::from_cose(data.public_key)?;
    let client_data_hash = sha256(&client_data);
    Ok(Registration {
        credential_id: data.credential_id.to_vec(),
        attestation_type: attestation.verify(deps.api, &key, &client_data_hash)?,
        key,
        origin,
        rp_id,
        sign_count: data.sign_count,
        confirmation_challenge: sha256(&[object.as_slice(), &client_data_hash].concat()),
    })
}

/// The data of an assertion that has been verified.
pub struct Asserted {
    pub origin: String,
    pub rp_id: String,
    pub sign_count: u32,
}

/// Checks that `method` answered `challenge` on a page that may ask it to.
pub fn check_assertion(
    deps: Deps,
    settings: &Settings,
    method: &Value,
    challenge: &[u8],
    assertion: &Assertion,
) -> Result<Asserted, ContractError> {
    let part = |what, text| decode(what, text, limits::MAX_ASSERTION_PART_BYTES);
    let data = part("bytes in an assertion's authenticator data", &assertion.authenticator_data)?;
    let client_data = decode_client_data(&assertion.client_data_json)?;
    let (origin, allowed) = check_client_data(deps.storage, &client_data, "webauthn.get", challenge)?;

    // A passkey keeps the relying party that it was made for, whatever the setting is now.
    let own = method["rpId"].as_str().filter(|rp_id| allowed.is_within(rp_id));
    let rp_id = own.map_or_else(|| allowed.relying_party(settings), str::to_ascii_lowercase);
    if !data.starts_with(&sha256(rp_id.as_bytes())) {
        return Err(ContractError::WrongRelyingParty { origin, expected: rp_id });
    }
    let signature = Signature::Webauthn {
        authenticator_data: data.into(),
        client_data_json: client_data.into(),
        signature: part("bytes in a signature", &assertion.signature)?.into(),
    };
    let verified = fora_crypto::verify_with_challenge(deps.api, method, challenge, &signature)
        .map_err(|cause| ContractError::credential(format!("its assertion fails: {cause}")))?;
    Ok(Asserted { origin, rp_id, sign_count: verified.sign_count.unwrap_or_default() })
}

/// Parses the JSON, because browsers add fields to it and may reorder them. Returns the origin.
fn check_client_data(
    storage: &dyn Storage,
    json: &[u8],
    ceremony: &str,
    challenge: &[u8],
) -> Result<(String, origin::Allowed), ContractError> {
    let data: Value = serde_json::from_slice(json.strip_prefix(b"\xef\xbb\xbf").unwrap_or(json))
        .map_err(|_| ContractError::credential("the client data is not JSON"))?;
    let text = |name: &str| data[name].as_str().unwrap_or_default();
    if text("type") != ceremony {
        let found = excerpt(text("type"));
        return Err(ContractError::credential(format!("the client data is of type \"{found}\", not {ceremony}")));
    }
    if text("challenge").trim_end_matches('=') != encode(challenge) {
        return Err(ContractError::WrongChallenge);
    }
    let allowed = origin::check(storage, text("origin"))?;
    if !data["topOrigin"].is_null() {
        origin::check(storage, text("topOrigin"))?;
    } else if data["crossOrigin"] == true {
        let cause = "is framed by a page that the browser does not name";
        return Err(ContractError::WrongOrigin { origin: text("origin").into(), cause });
    }
    Ok((text("origin").into(), allowed))
}

/// WebAuthn's rule: a passkey that counts must count up, or it may have been cloned.
pub fn check_count(last: u32, next: u32) -> Result<(), ContractError> {
    if last != 0 && next <= last {
        return Err(ContractError::credential(format!("the passkey's signature counter went from {last} to {next}")));
    }
    Ok(())
}
