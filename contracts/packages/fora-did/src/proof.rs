//! Proofs: a message signed by a DID's key, which anyone may submit and pay for.
//!
//! A contract takes `submit_signed` as a [`SignedMessage`], passes it to [`consume`], parses the
//! inner message as one of its own, and authorizes the [`Caller`] for `proof.did`. The registry
//! does the cryptography, so other contracts link none.

use cosmwasm_schema::cw_serde;
use cosmwasm_std::{Binary, DepsMut, Env, Order, Storage};
use fora_common::compact::{Compact, FromJson};
use fora_common::{
    json,
    store::{self, Key},
};
use serde::{de::DeserializeOwned, Serialize};
use serde_json::Value;

use crate::{authority::Caller, id, limits, query::ProofCheck, DidError};

/// The `type` in the signed bytes.
pub const PROOF_TYPE: &str = "fora-proof-1";

/// From this size on, several integers share one double.
const FIRST_INEXACT: f64 = (1u64 << 53) as f64;

/// A message, with the signature by which a DID authorises it. It works once, in one contract on one chain.
#[cw_serde]
#[derive(FromJson)]
#[serde(deny_unknown_fields)]
pub struct SignedMessage {
    /// One of the contract's own messages.
    pub message: Value,
    pub proof: Proof,
}

#[cw_serde]
#[derive(FromJson)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// The DID that is written or acted for. To create a DID with a derived name, the signer's own.
    pub did: String,
    /// The key that signed, as a whole DID URL. It may be a controller's.
    pub verification_method: String,
    /// Any text that makes this proof differ from others for the same message.
    pub nonce: String,
    /// The proof is refused from this time on, in Unix seconds. At most 30 days ahead.
    pub expires: u64,
    /// Signs the RFC 8785 form of an object with `type` (`fora-proof-1`), `chain_id`, `contract`,
    /// `did`, `verification_method`, `nonce`, `expires` and `message`.
    pub signature: Signature,
}

#[cw_serde]
#[derive(FromJson)]
#[serde(deny_unknown_fields)]
pub enum Signature {
    /// Ed25519 over the bytes; or ECDSA (secp256k1, P-256) or RSA PKCS #1 v1.5 over their SHA-256.
    Raw(Binary),
    /// A compact JWS whose payload is the bytes, attached or detached.
    Jws(String),
    /// A passkey's assertion, whose challenge is the SHA-256 of the bytes.
    Webauthn { authenticator_data: Binary, client_data_json: Binary, signature: Binary },
    /// An Ethereum wallet's `personal_sign`, as `0x` and the hex of r, s and v.
    Eip191(String),
    /// A Cosmos wallet's `signArbitrary`.
    Adr036 { public_key: Binary, signature: Binary },
}

impl SignedMessage {
    /// The inner message, as it was signed, in the contract's own type.
    pub fn parse<M: DeserializeOwned>(&self) -> Result<M, DidError> {
        let mut message = self.message.clone();
        drop_empty_fractions(&mut message);
        json::from_value(&message).map_err(|cause| DidError::InvalidOperation(format!("malformed message: {cause}")))
    }
}

/// `1` and `1.0` share a signature, so the submitter must not get to choose which a contract sees.
fn drop_empty_fractions(value: &mut Value) {
    match value {
        Value::Array(list) => list.iter_mut().for_each(drop_empty_fractions),
        Value::Object(object) => object.values_mut().for_each(drop_empty_fractions),
        _ => {
            if let Some(whole) = value.as_f64().filter(|n| n.abs() < FIRST_INEXACT && *n == (*n as i64) as f64) {
                *value = Value::from(whole as i64);
            }
        }
    }
}

/// The bytes that a proof's signature covers.
pub fn signed_bytes(chain_id: &str, contract: &str, proof: &Proof, message: &Value) -> Result<Vec<u8>, DidError> {
    let signed = serde_json::json!({
        "type": PROOF_TYPE,
        "chain_id": chain_id,
        "contract": contract,
        "did": proof.did,
        "verification_method": proof.verification_method,
        "nonce": proof.nonce,
        "expires": proof.expires,
        "message": message,
    });
    if has_inexact_integer(&signed) {
        return Err(DidError::InvalidProof(
            "an integer above 2^53 cannot be signed exactly; write it as a string".into(),
        ));
    }
    serde_json_canonicalizer::to_vec(&signed).map_err(|cause| DidError::InvalidProof(cause.to_string()))
}

/// RFC 8785 writes numbers as doubles, so two such integers could share one signature.
fn has_inexact_integer(value: &Value) -> bool {
    match value {
        Value::Array(list) => list.iter().any(has_inexact_integer),
        Value::Object(object) => object.values().any(has_inexact_integer),
        Value::Number(number) => !number.is_f64() && number.as_f64().is_none_or(|n| n.abs() >= FIRST_INEXACT),
        _ => false,
    }
}

/// Checks a proof through the registry, spends it, and returns the key that signed. Whether that key
/// may act for `proof.did` is a question for [`crate::authority`].
///
/// The calling contract's tables `!` and `#` belong to this module.
pub fn consume(deps: DepsMut, env: &Env, registry: &str, signed: &SignedMessage) -> Result<Caller, DidError> {
    // Serializing `QueryMsg` would link the code for every other query.
    #[derive(Serialize)]
    #[serde(rename_all = "snake_case")]
    enum Query<'a> {
        CheckProof { contract: &'a str, signed: &'a SignedMessage },
    }
    limits::check("bytes in a signed message", json::to_binary(signed)?.len(), limits::MAX_CONSUMED_BYTES)?;
    let query = Query::CheckProof { contract: env.contract.address.as_str(), signed };
    let Compact(check) = json::query(&deps.querier, registry, &query)?;
    spend(deps.storage, env, &signed.proof, check)
}

/// Checks all of a proof for `contract` but its signature, and returns the signed bytes.
pub fn prepare(env: &Env, contract: &str, signed: &SignedMessage) -> Result<Vec<u8>, DidError> {
    let (proof, now) = (&signed.proof, env.block.time.seconds());
    id::check_did(&proof.did)?;
    id::check_url(&proof.verification_method)?;
    limits::check("bytes in a nonce", proof.nonce.len(), limits::MAX_NONCE_BYTES)?;
    if proof.expires <= now {
        return Err(DidError::InvalidProof(format!("it expired at {}", fora_common::time::format(proof.expires))));
    }
    if proof.expires - now > limits::MAX_PROOF_SECONDS {
        return Err(DidError::InvalidProof("it expires more than 30 days from now".into()));
    }
    signed_bytes(&env.block.chain_id, contract, proof, &signed.message)
}

/// Takes the registry's check of a proof, and records the proof as used.
pub fn spend(storage: &mut dyn Storage, env: &Env, proof: &Proof, check: ProofCheck) -> Result<Caller, DidError> {
    let Some(id) = check.id else {
        return Err(DidError::InvalidProof(check.reason.unwrap_or_default()));
    };
    let spent = Key::new(b'!').num(proof.expires).tail(id);
    if storage.get(spent.as_bytes()).is_some() {
        return Err(DidError::InvalidProof("it has been used already".into()));
    }
    if let Some(counter) = check.counter {
        advance_counter(storage, &counter.key, counter.value)?;
    }
    forget_expired(storage, env.block.time.seconds())?;
    store::save(storage, &spent, &true);
    Ok(Caller::Key(proof.verification_method.clone()))
}

/// WebAuthn's rule: a passkey that counts must count up, or it may have been cloned.
fn advance_counter(storage: &mut dyn Storage, passkey: &[u8], value: u32) -> Result<(), DidError> {
    let key = Key::new(b'#').tail(passkey);
    if let Some(last) = store::load::<u32>(storage, &key)?.filter(|last| value <= *last) {
        return Err(DidError::InvalidProof(format!("the passkey's signature counter went from {last} to {value}")));
    }
    if value != 0 {
        store::save(storage, &key, &value);
    }
    Ok(())
}

/// Each new proof deletes up to two that have expired, so nobody has to clean the table.
fn forget_expired(storage: &mut dyn Storage, now: u64) -> Result<(), DidError> {
    let table = Key::new(b'!');
    let oldest: Vec<_> = store::scan(storage, &table, None, Order::Ascending).take(2).collect();
    for (suffix, _) in oldest {
        if store::split_num(&suffix)?.0 <= now {
            store::remove(storage, &table.clone().tail(suffix));
        }
    }
    Ok(())
}
