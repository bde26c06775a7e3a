//! Sign-up, and further passkeys for a DID.

use cosmwasm_std::{Deps, DepsMut, Env, Event, Response};
use fora_common::{excerpt, json};
use fora_did::{
    document::{Relationship, CONTROLLER, METHODS, SERVICES},
    id::{self, ForaDid},
    record::{COSMOS_ACCOUNT, OBJECT_CAPABILITY},
};
use fora_passkeys::{
    limits,
    msg::{Addition, NewCredential, Outcome, SignUp},
    query::{Attested, RegisterStart, RegistrationOptions},
};
use serde_json::{json, Value};

use crate::{
    challenge,
    credentials::{self, Passkey},
    error::ContractError,
    names, origin,
    settings::Settings,
    webauthn::{self, encode, AttestationType},
};

/// What a passkey may do for its DID.
const RELATIONSHIPS: [Relationship; 3] =
    [Relationship::Authentication, Relationship::AssertionMethod, Relationship::CapabilityInvocation];

/// What a sign-up asks for beside its name.
struct Options<'a> {
    assertion_did: Option<&'a str>,
    controller: Option<&'a str>,
    auto_create_vault: bool,
}

impl Options<'_> {
    fn terms(&self) -> Vec<Value> {
        vec!["register".into(), self.assertion_did.into(), self.controller.into(), self.auto_create_vault.into()]
    }

    /// Checks the options, and returns what they put in the new document.
    fn document(&self, deps: Deps, env: &Env, settings: &Settings) -> Result<Value, ContractError> {
        let mut document = json!({});
        if let Some(assertion_did) = self.assertion_did {
            names::check_assertion(deps, settings, assertion_did)?;
            append(&mut document, "alsoKnownAs", assertion_did.into());
        }
        match self.controller {
            Some(did) if did.starts_with("did:") => {
                settings.directory.authority(deps.querier).check_named(did)?;
                append(&mut document, CONTROLLER, did.into());
            }
            Some(address) => {
                append(&mut document, METHODS, controller_method(deps, env, address)?);
                append(&mut document, Relationship::CapabilityInvocation.as_str(), "#controller".into());
            }
            None => {}
        }
        if self.auto_create_vault {
            let cause = "this network has no vault to add; its admin sets vault_endpoint";
            let url = settings.vault_endpoint.as_deref().ok_or_else(|| ContractError::InvalidRequest(cause.into()))?;
            append(&mut document, SERVICES, json!({"id": "#vault", "type": "CredentialVault", "serviceEndpoint": url}));
        }
        Ok(document)
    }
}

fn append(document: &mut Value, list: &str, element: Value) {
    match &mut document[list] {
        Value::Array(elements) => elements.push(element),
        absent => *absent = Value::Array(vec![element]),
    }
}

fn controller_method(deps: Deps, env: &Env, address: &str) -> Result<Value, ContractError> {
    let refuse = |cause| ContractError::InvalidRequest(format!("the controller \"{}\" {cause}", excerpt(address)));
    let address =
        deps.api.addr_validate(address).map_err(|_| refuse("is neither a DID nor an address of this chain"))?;
    if address == env.contract.address {
        return Err(refuse("is this contract, which holds no authority over anyone"));
    }
    let account = format!("cosmos:{}:{address}", env.block.chain_id);
    let mut method = json!({"id": "#controller", "type": COSMOS_ACCOUNT, "blockchainAccountId": account});
    if json::code_id_of(&deps.querier, address.as_ref()).is_some() {
        method["type"] = OBJECT_CAPABILITY.into();
        method["capName"] = "controller".into();
    }
    Ok(method)
}

fn addition_terms() -> Vec<Value> {
    vec!["add".into()]
}

pub fn start(
    deps: Deps,
    env: &Env,
    settings: &Settings,
    request: RegisterStart,
) -> Result<RegistrationOptions, ContractError> {
    let allowed = origin::check(deps.storage, request.origin.as_deref().unwrap_or(origin::DEFAULT))?;
    let options = Options {
        assertion_did: request.assertion_did.as_deref(),
        controller: request.controller.as_deref(),
        auto_create_vault: request.auto_create_vault,
    };
    let has_options = options.assertion_did.is_some() || options.controller.is_some() || options.auto_create_vault;
    let (did, terms, existing) = match (&request.username, request.did) {
        (Some(username), None) => {
            let did = names::claimable(deps, settings, username)?;
            options.document(deps, env, settings)?;
            (did, options.terms(), vec![])
        }
        (None, Some(did)) if !has_options => {
            let did = names::follow(deps, settings, &did)?;
            let existing = credentials::listed(deps, settings, &did)?;
            (did, addition_terms(), existing)
        }
        _ => {
            let cause = "give a username to sign up, or only a did to add a passkey to it";
            return Err(ContractError::InvalidRequest(cause.into()));
        }
    };
    let session = challenge::session(env);
    Ok(RegistrationOptions {
        challenge: encode(&challenge::derive(env, &did, session, &terms)),
        relying_party_id: allowed.relying_party(settings),
        user: names::user(settings, &did, options.assertion_did),
        exclude_credential_ids: existing.iter().map(|passkey| encode(&passkey.credential_id)).collect(),
        did,
        session,
        timeout_seconds: settings.challenge_seconds,
    })
}

pub fn sign_up(deps: DepsMut, env: &Env, settings: &Settings, msg: SignUp) -> Result<Response, ContractError> {
    challenge::check_fresh(env, settings, msg.session)?;
    let did = names::claimable(deps.as_ref(), settings, &msg.username)?;
    let options = Options {
        assertion_did: msg.assertion_did.as_deref(),
        controller: msg.controller.as_deref(),
        auto_create_vault: msg.auto_create_vault,
    };
    let mut document = options.document(deps.as_ref(), env, settings)?;
    let challenge = challenge::derive(env, &did, msg.session, &options.terms());
    let passkey = enrol(deps, env, settings, &did, &challenge, &msg.webauthn_credential)?;

    // With the passkey as an updater, the registry does not add this contract as the creator.
    append(&mut document, METHODS, passkey.method());
    for relationship in RELATIONSHIPS {
        append(&mut document, relationship.as_str(), passkey.method_id().into());
    }
    let mut response = respond(&did, &passkey, None)?.add_message(names::create(settings, &did, document)?);
    if let Some(assertion_did) = options.assertion_did {
        response = response.add_message(names::create(settings, assertion_did, json!({CONTROLLER: [did]}))?);
    }
    Ok(response)
}

/// This needs no authority and grants none. The registry checks the authority of whoever approves the
/// addition.
pub fn add(deps: DepsMut, env: &Env, settings: &Settings, msg: Addition) -> Result<Response, ContractError> {
    challenge::check_fresh(env, settings, msg.session)?;
    settings.directory.authority(deps.querier).record(&msg.did)?;
    let challenge = challenge::derive(env, &msg.did, msg.session, &addition_terms());
    let passkey = enrol(deps, env, settings, &msg.did, &challenge, &msg.webauthn_credential)?;
    let relationships = RELATIONSHIPS.map(Relationship::as_str).to_vec();
    let approve = json!({"add_verification_method": {"did": msg.did, "method": passkey.method(), "relationships": relationships}});
    respond(&msg.did, &passkey, Some(approve))
}

/// Checks that a new passkey itself signed the challenge and its own attestation, and records it.
fn enrol(
    deps: DepsMut,
    env: &Env,
    settings: &Settings,
    did: &str,
    challenge: &[u8],
    given: &NewCredential,
) -> Result<Passkey, ContractError> {
    let (client_data, object) = (&given.client_data_json, &given.attestation_object);
    let found = webauthn::check_registration(deps.as_ref(), settings, challenge, client_data, object)?;
    if webauthn::decode_id(&given.credential_id)? != found.credential_id {
        return Err(ContractError::credential("credential_id is not the one in the attestation"));
    }
    let passkey = Passkey {
        name: ForaDid::parse(did)?.name.into(),
        credential_id: found.credential_id,
        key: found.key,
        attestation_type: found.attestation_type,
        origin: found.origin,
        rp_id: found.rp_id,
        created_at: env.block.time.seconds(),
    };
    let sign_count = match &given.confirmation {
        Some(assertion) => {
            let (method, challenge) = (passkey.method(), &found.confirmation_challenge);
            let confirmed = webauthn::check_assertion(deps.as_ref(), settings, &method, challenge, assertion)?;
            webauthn::check_count(found.sign_count, confirmed.sign_count)?;
            confirmed.sign_count
        }
        None if passkey.attestation_type == AttestationType::Own => found.sign_count,
        None => {
            return Err(ContractError::credential(
                "the new key did not sign its attestation, so it needs a confirmation",
            ))
        }
    };
    passkey.save_new(deps.storage)?;
    credentials::count(deps.storage, &id::absolute(did, &passkey.method_id()), &passkey.credential_id, sign_count)?;
    Ok(passkey)
}

fn respond(did: &str, passkey: &Passkey, approve: Option<Value>) -> Result<Response, ContractError> {
    let outcome = Outcome {
        did: did.into(),
        credential_id: encode(&passkey.credential_id),
        verification_method: id::absolute(did, &passkey.method_id()),
        rp_id: passkey.rp_id.clone(),
        approve,
    };
    let event = Event::new("webauthn_registered")
        .add_attribute("did", did)
        .add_attribute("credential_id", &outcome.credential_id)
        .add_attribute("attestation_type", passkey.attestation_type.as_str())
        .add_attribute("method_id", &outcome.verification_method)
        .add_attribute("active", outcome.approve.is_none().to_string());
    Ok(Response::new().add_event(event).set_data(json::to_binary(&outcome)?))
}

pub fn verify(
    deps: Deps,
    settings: &Settings,
    challenge: &str,
    client_data_json: &str,
    attestation_object: &str,
) -> Result<Attested, ContractError> {
    let challenge = webauthn::decode("bytes in a challenge", challenge, limits::MAX_CLIENT_DATA_BYTES)?;
    let found = webauthn::check_registration(deps, settings, &challenge, client_data_json, attestation_object)?;
    Ok(Attested {
        credential_id: encode(&found.credential_id),
        public_key: found.key.jwk(),
        algorithm: found.key.algorithm(),
        attestation_type: found.attestation_type.as_str().into(),
        origin: found.origin,
        rp_id: found.rp_id,
        sign_count: found.sign_count,
    })
}
