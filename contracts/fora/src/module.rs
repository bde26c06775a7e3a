//! The module's DID on each network: the parent and the controller of its communities.

use cosmwasm_std::{Addr, Event, Response, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::{admin, excerpt, json, store};
use fora_did::{
    id::{self, ADMIN_METHOD, GOVERNANCE},
    record::OBJECT_CAPABILITY,
    write::CreateDid,
    DidError,
};
use serde_json::json;

use crate::{
    abroad::outpost,
    error::{error, refuse, Result},
    keys,
    runtime::{network_of, Runtime},
    state::community::event,
};

const DEFAULT_NAME: &str = "fora";

#[derive(Default, Encode, Decode)]
pub struct Module {
    #[n(0)]
    pub did: Option<String>,
    #[n(1)]
    pub pending: bool,
    #[n(2)]
    pub error: Option<String>,
}

impl Module {
    pub fn load(storage: &dyn Storage, network: &str) -> Result<Self> {
        if !id::is_network(network) {
            refuse!(NotFound, "there is no network \"{}\": {}", excerpt(network), id::NETWORK_RULE);
        }
        Ok(store::read(storage, &keys::module(network)).unwrap_or_default())
    }
}

/// The module's DID on a network where it has one.
pub fn did(storage: &dyn Storage, network: &str) -> Result<String> {
    let module = Module::load(storage, network)?;
    let advice = if module.pending { "its registration awaits a relayer" } else { "send register_module first" };
    module.did.ok_or_else(|| error!(NotFound, "this contract has no DID on {network} yet; {advice}"))
}

pub fn register(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    sender: &Addr,
    network: Option<String>,
    name: Option<String>,
) -> Result<Response> {
    let directory = &runtime.config.directory;
    let network = network.unwrap_or_else(|| directory.network.clone());
    let is_local = network == directory.network;
    if is_local || name.is_some() {
        admin::require(storage, sender)?;
    }
    let module = Module::load(storage, &network)?;
    if module.pending || module.did.is_some() {
        let did = module.did.as_deref().unwrap_or("a registration under way");
        refuse!(WrongStatus, "this contract already has {did} on {network}");
    }
    let name = name.or(is_local.then(|| DEFAULT_NAME.into()));
    if let Some(name) = name.as_ref().filter(|name| !id::is_name_part(name)) {
        return Err(DidError::did(name, "is not a name of one part").into());
    }
    let did = name.map(|name| id::fora_did(&network, &name));

    let address = runtime.env.contract.address.as_str();
    let (fragment, mut method) = if is_local {
        let method =
            json!({"type": OBJECT_CAPABILITY, "blockchainAccountId": address, "capName": "capability/did/fora"});
        ("#SameChainAuth", method)
    } else {
        ("#InterchainAuth", outpost::packet_method(runtime, &network, address)?)
    };
    method["id"] = fragment.into();
    // The network's own governance is the delegate abroad too: it can replace that registry anyway, and
    // only a delegate at home can move the DID to a new channel once a client has expired.
    let delegate = format!("{}{ADMIN_METHOD}", id::fora_did(&network, GOVERNANCE));
    let document = json!({
        "verificationMethod": [method],
        "authentication": [fragment],
        "capabilityInvocation": [fragment],
        "capabilityDelegation": [delegate],
    });

    let module = Module { did: did.clone().filter(|_| is_local), pending: !is_local, error: None };
    let event = save(storage, &network, &module);
    let create = CreateDid { network: did.is_none().then_some(network), did, document: Some(document) };
    let writer = if is_local { &directory.registry } else { runtime.config.outpost()? };
    Ok(Response::new().add_message(json::execute(writer, &json::Variant("create_did", &create))?).add_event(event))
}

/// Records what another network answered to a registration.
pub fn acknowledge(storage: &mut dyn Storage, did: String, error: Option<String>) -> Event {
    let network = network_of(&did).to_owned();
    save(storage, &network, &Module { did: error.is_none().then_some(did), pending: false, error })
}

fn save(storage: &mut dyn Storage, network: &str, module: &Module) -> Event {
    store::save(storage, &keys::module(network), module);
    match (&module.did, &module.error) {
        (Some(did), _) => event("module_registered", &[("did", did), ("network", network)]),
        (None, Some(error)) => event("module_refused", &[("error", error), ("network", network)]),
        (None, None) => event("module_requested", &[("network", network)]),
    }
}
