//! Writing a community's DID: in this chain's registry, or through the outpost on another network.

use cosmwasm_std::{Storage, SubMsg, WasmMsg};
use fora_common::{entry::MAX_MESSAGE_BYTES, json};
use fora_did::write::{Apply, Operation};

use crate::{
    abroad::{outpost, sync},
    error::{check_limit, Result},
    runtime::Runtime,
    state::community::Community,
};

pub fn create(runtime: &Runtime, did: &str, operation: Operation) -> Result<WasmMsg> {
    let send = if runtime.is_remote(did) { outpost::submit } else { apply };
    send(runtime, did, vec![operation])
}

/// The message that writes a batch, unless there is none to send.
pub fn write(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    community: &Community,
    operations: Vec<Operation>,
) -> Result<Option<SubMsg>> {
    if operations.is_empty() {
        Ok(None)
    } else if runtime.is_remote(&community.did) {
        sync::write(storage, runtime, community, operations)
    } else {
        Ok(Some(SubMsg::new(apply(runtime, &community.did, operations)?)))
    }
}

fn apply(runtime: &Runtime, did: &str, operations: Vec<Operation>) -> Result<WasmMsg> {
    let msg = json::to_binary(&json::Variant("apply", &Apply { did: did.into(), operations }))?;
    check_limit("bytes in one write to the registry", msg.len(), MAX_MESSAGE_BYTES)?;
    Ok(WasmMsg::Execute { contract_addr: runtime.config.directory.registry.clone(), msg, funds: vec![] })
}
