//! Sends a DID's keys and controllers to another chain.

use cosmwasm_std::{Env, Event, IbcMsg, IbcPacket, Response, Storage};
use fora_common::{excerpt, json};
use fora_did::{
    document::{self, element_name, elements, Document, Relationship, CONTROLLER, METHODS},
    mirror::{holder_abroad, Mirror},
    packet::Packet,
    record::Holder,
    DidError,
};
use serde_json::Value;

use super::channels;
use crate::{
    settings::Settings,
    store::{stored_document::StoredDocument, version::Version, Subject},
};

/// A late mirror does no harm, since its age runs from when it was sent.
const TIMEOUT_SECONDS: u64 = 24 * 60 * 60;

pub fn send(
    storage: &dyn Storage,
    env: &Env,
    settings: &Settings,
    did: &str,
    channel: String,
) -> Result<Response, DidError> {
    if !channels::load(storage, &channel)?.open {
        return Err(DidError::InvalidOperation(format!("{channel} is closed")));
    }
    let (subject, _) = Subject::find(storage, &settings.network, did)?;
    let version = Version::latest(storage, &subject)?;
    let whole =
        if version.deactivated { Document::new() } else { StoredDocument::load(storage, &subject, &version)?.document };
    let packet = Packet::Mirror(Mirror {
        did: subject.did,
        version: version.id,
        time: env.block.time.seconds(),
        deactivated: version.deactivated,
        document: Value::Object(reduce(did, &whole)),
    });
    let event = Event::new("mirror_sent")
        .add_attribute("did", did)
        .add_attribute("version", version.id.to_string())
        .add_attribute("channel", &channel);
    let timeout = env.block.time.plus_seconds(TIMEOUT_SECONDS).into();
    Ok(Response::new()
        .add_message(IbcMsg::SendPacket { channel_id: channel, data: json::to_binary(&packet)?, timeout })
        .add_event(event))
}

/// Keeps what means the same on every chain: controllers, keys, keys' accounts, and references to those.
fn reduce(did: &str, whole: &Document) -> Document {
    let methods = document::methods(did, whole);
    let travels = |name: &str, method: &Value| match holder_abroad(name, method) {
        Some(Holder::Key) => {
            let has_key =
                method.as_object().is_some_and(|object| object.keys().any(|key| key.starts_with("publicKey")));
            has_key || fora_crypto::can_sign(method)
        }
        other => other.is_some(),
    };
    let stays = |entry: &&Value| {
        element_name(did, entry).is_some_and(|name| methods.get(name).is_none_or(|method| travels(name, method)))
    };
    let mut reduced = Document::new();
    reduced.insert("id".into(), did.into());
    for property in [CONTROLLER, METHODS].into_iter().chain(Relationship::ALL.map(Relationship::as_str)) {
        let kept: Vec<Value> = elements(whole, property).iter().filter(stays).cloned().collect();
        if !kept.is_empty() {
            reduced.insert(property.into(), Value::Array(kept));
        }
    }
    reduced
}

/// How a mirror ended. Nothing is retried: anyone can send a newer one.
pub fn outcome(packet: &IbcPacket, failure: Option<String>) -> Event {
    let event = Event::new(if failure.is_some() { "mirror_failed" } else { "mirror_delivered" })
        .add_attribute("channel", &packet.src.channel_id)
        .add_attributes(failure.map(|cause| ("error", format!("\"{}\"", excerpt(&cause)))));
    match Packet::parse(&packet.data) {
        Ok(Packet::Mirror(mirror)) => {
            event.add_attribute("did", mirror.did).add_attribute("version", mirror.version.to_string())
        }
        _ => event,
    }
}
