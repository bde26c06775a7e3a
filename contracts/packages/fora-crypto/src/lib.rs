//! Keys, signatures and wallets of DID documents, checked inside a contract.
//!
//! A verification method is plain JSON. This package decides what, if anything, can sign for it,
//! and checks signatures with the host's cryptography wherever the host has it. It keeps no state:
//! nonces, expiry and signature counters are the caller's to store.

pub mod admissible;
mod encoding;
mod error;
mod expand;
mod jws;
mod key;
mod method;
mod private;
pub mod wallet;
mod webauthn;

use cosmwasm_std::Api;
use fora_did::proof::Signature;
use serde_json::Value;
use sha2::{Digest, Sha256};

pub use error::Error;
pub use expand::{expand, is_self_describing};
pub use private::check_public;

use method::Signer;

/// Further data of a signature that has been verified.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Verified {
    /// The authenticator's signature counter, for a WebAuthn assertion. The caller has to see it rise.
    pub sign_count: Option<u32>,
}

/// Checks that `method` made `signature` over `message`.
///
/// The challenge of a WebAuthn assertion is the SHA-256 of `message`.
pub fn verify(api: &dyn Api, method: &Value, message: &[u8], signature: &Signature) -> Result<Verified, Error> {
    if matches!(signature, Signature::Webauthn { .. }) {
        return verify_with_challenge(api, method, &sha256(message), signature);
    }
    match (Signer::of(method)?, signature) {
        (Signer::Key(key), Signature::Raw(bytes)) => key.verify(api, message, bytes),
        (Signer::Key(key), Signature::Jws(token)) => jws::verify(api, &key, message, token),
        (Signer::Key(key), _) => wallet::verify_for_key(api, &key, message, signature),
        (Signer::Wallet(wallet), _) => wallet.verify(api, message, signature),
        (Signer::Passkey { .. }, _) => Err(Error::wrong_form("a passkey", "webauthn", signature)),
    }?;
    Ok(Verified::default())
}

/// Checks a WebAuthn assertion whose challenge is `challenge` itself, as in a login ceremony.
pub fn verify_with_challenge(
    api: &dyn Api,
    method: &Value,
    challenge: &[u8],
    signature: &Signature,
) -> Result<Verified, Error> {
    let Signature::Webauthn { authenticator_data, client_data_json, signature: bytes } = signature else {
        return Err(Error::wrong_form("a challenge", "webauthn", signature));
    };
    let (key, rp_id) = match Signer::of(method)? {
        Signer::Key(key) => (key, None),
        Signer::Passkey { key, rp_id } => (key, rp_id),
        Signer::Wallet(wallet) => return Err(wallet.wrong_form(signature)),
    };
    let assertion = webauthn::Assertion { authenticator_data, client_data_json, signature: bytes };
    let sign_count = assertion.verify(api, &key, rp_id, challenge)?;
    Ok(Verified { sign_count: Some(sign_count) })
}

/// Whether a proof could match `method`: its type is known and it holds a well-formed signing key
/// or wallet address. Any other method may stay in a document, and authorises no proof.
pub fn can_sign(method: &Value) -> bool {
    Signer::of(method).is_ok()
}

/// [`can_sign`], and the key is a point of its curve. This costs more gas, so it is for the moment when
/// a key is given authority.
pub fn is_usable(method: &Value) -> bool {
    match Signer::of(method) {
        // WebAuthn has no assertion by such a key, and a passkey signs in no other way.
        Ok(Signer::Passkey { key: key::PublicKey::Secp256k1(_), .. }) => false,
        Ok(Signer::Key(key) | Signer::Passkey { key, .. }) => key.is_on_curve(),
        Ok(Signer::Wallet(_)) => true,
        Err(_) => false,
    }
}

fn sha256(bytes: &[u8]) -> [u8; 32] {
    Sha256::digest(bytes).into()
}
