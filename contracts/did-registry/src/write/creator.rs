//! Makes a document's creator its updater, where the document names none.

use cosmwasm_std::{Addr, Env, QuerierWrapper};
use fora_did::{
    authority::Caller,
    document::{self, edit, Document, Relationship, METHODS},
    id,
    path::{self, Path},
    record::{COSMOS_ACCOUNT, IBC_PACKET, OBJECT_CAPABILITY},
    DidError,
};
use serde_json::{json, Value};

/// A blank document has no other purpose than to stand for its creator, who then also authenticates
/// and asserts for it.
pub fn add(
    querier: &QuerierWrapper,
    env: &Env,
    caller: &Caller,
    did: &str,
    document: &mut Document,
    is_blank: bool,
) -> Result<(), DidError> {
    let own = free_id(did, document, "#creator");
    let (reference, method) = match caller {
        Caller::Sender(sender) => (own.as_str(), Some(sender_method(querier, env, &own, sender))),
        Caller::Packet { channel, route, sender } => {
            let channel_name = format!("{channel}/{}", route.port);
            (own.as_str(), Some(json!({"id": own, "type": IBC_PACKET, "channelName": channel_name, "sender": sender})))
        }
        Caller::Key(method) => (id::relative(did, method), None),
    };
    let mut set = |list: &str, value| edit::set(did, document, &Path::parse(&path::join(&[list, reference]))?, value);
    if let Some(method) = method {
        set(METHODS, method)?;
    }
    if is_blank {
        set(Relationship::Authentication.as_str(), reference.into())?;
        set(Relationship::AssertionMethod.as_str(), reference.into())?;
    }
    set(Relationship::CapabilityInvocation.as_str(), reference.into())
}

/// The method that an account or a contract of this chain matches.
pub fn sender_method(querier: &QuerierWrapper, env: &Env, id: &str, sender: &Addr) -> Value {
    let account = format!("cosmos:{}:{sender}", env.block.chain_id);
    if fora_common::json::code_id_of(querier, sender.as_str()).is_some() {
        json!({"id": id, "type": OBJECT_CAPABILITY, "blockchainAccountId": account, "capName": id.trim_start_matches('#')})
    } else {
        json!({"id": id, "type": COSMOS_ACCOUNT, "blockchainAccountId": account})
    }
}

/// `wanted`, or `wanted-2` and so on: an id that nothing in the document has or refers to.
fn free_id(did: &str, document: &Document, wanted: &str) -> String {
    let mut id = wanted.to_owned();
    for number in 2.. {
        if !document::mentions(did, document, &id) {
            break;
        }
        id = format!("{wanted}-{number}");
    }
    id
}
