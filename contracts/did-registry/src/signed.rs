//! Writes that are authorised by a signed proof, and not by their sender.

use cosmwasm_std::{Deps, DepsMut, Env, Response};
use fora_common::excerpt;
use fora_did::{
    document::Document,
    id,
    msg::ExecuteMsg,
    proof::{self, SignedMessage},
    query::ProofCheck,
    write::Operation,
    DidError,
};

use crate::{contract, query::verify, settings::Settings, store::digest};

pub fn submit(deps: DepsMut, env: &Env, settings: &Settings, signed: &SignedMessage) -> Result<Response, DidError> {
    let (message, proof) = (signed.parse::<ExecuteMsg>()?, &signed.proof);
    let signer = id::split_url(&proof.verification_method).0;
    let (did, created) = target(message.clone())?;
    let expected = did.as_deref().unwrap_or(signer);
    if proof.did != expected {
        let (named, expected) = (excerpt(&proof.did), excerpt(expected));
        return Err(DidError::InvalidProof(format!("it is for {named}, but the message is for {expected}")));
    }

    // A DID may be created by a key of its own, which is in no stored document yet. If the name is
    // taken the creation fails, so this never speaks for a DID that exists.
    let own = created.filter(|_| did.as_deref() == Some(signer));
    let check = check(deps.as_ref(), env, settings, env.contract.address.as_str(), signed, own);
    let caller = proof::spend(deps.storage, env, proof, check)?;
    contract::act(deps, env, settings, &caller, message)
}

/// Checks a proof that is meant for `contract`. `own` stands in for the document of a DID being created.
pub fn check(
    deps: Deps,
    env: &Env,
    settings: &Settings,
    contract: &str,
    signed: &SignedMessage,
    own: Option<Document>,
) -> ProofCheck {
    let refused = |reason| ProofCheck { id: None, reason: Some(reason), counter: None };
    let bytes = match proof::prepare(env, contract, signed) {
        Ok(bytes) => bytes,
        Err(DidError::InvalidProof(cause)) => return refused(cause),
        Err(other) => return refused(other.to_string()),
    };
    let proof = &signed.proof;
    let verdict = verify::proof(deps, settings, &proof.verification_method, own, &bytes, &proof.signature);
    if verdict.verified {
        return ProofCheck { id: Some(digest::<20>(&bytes).into()), reason: None, counter: verdict.counter };
    }
    refused(format!(
        "{} did not sign this message for {} in contract {} on {}: {}",
        excerpt(&proof.verification_method),
        excerpt(&proof.did),
        excerpt(contract),
        env.block.chain_id,
        verdict.reason.unwrap_or_default(),
    ))
}

pub fn not_signable() -> DidError {
    DidError::InvalidOperation(
        "a proof authorizes only writes to a DID, and the linking and unlinking of wallets".into(),
    )
}

/// The DID that a message writes, and the document that it creates.
fn target(message: ExecuteMsg) -> Result<(Option<String>, Option<Document>), DidError> {
    match message.into_write() {
        Ok(write) => match write.operations.into_iter().next() {
            Some(Operation::Create { document: Some(serde_json::Value::Object(document)), .. }) => {
                Ok((write.did, Some(document)))
            }
            _ => Ok((write.did, None)),
        },
        Err(ExecuteMsg::LinkExternalWallet(link)) => Ok((Some(link.did), None)),
        Err(ExecuteMsg::UnlinkExternalWallet { did, .. }) => Ok((Some(did), None)),
        Err(_) => Err(not_signable()),
    }
}
