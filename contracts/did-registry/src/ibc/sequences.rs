//! Applies packets exactly once and in order. The packets of one origin and sender for one DID are numbered
//! in one sequence, on any channel. Only a packet that is applied uses up a number, so a stranger cannot
//! block a sequence.

use cosmwasm_std::{DepsMut, Env, Event, StdResult, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::{
    json,
    store::{self, Key},
};
use fora_did::{
    authority::Caller,
    packet::{Receipt, WritePacket},
    record::Route,
    write::{Operation, Write},
    DidError,
};

use crate::{
    settings::Settings,
    store::{digest, tables::SEQUENCES},
    write,
};

pub struct Sequence(Key);

/// What it takes to tell a repeat from another packet with the same number, and to answer it again.
#[derive(Encode, Decode)]
struct Applied {
    #[cbor(n(0), with = "minicbor::bytes")]
    operations: [u8; 16],
    #[cbor(n(1), with = "minicbor::bytes")]
    route: [u8; 16],
    #[n(2)]
    version: u64,
    /// `Some` if the packet's route and sender became the updater of a new document.
    #[n(3)]
    added_creator: Option<bool>,
}

impl Sequence {
    pub fn new(did: &str, origin: &str, sender: &str) -> Self {
        Sequence(Key::new(SEQUENCES).tail(digest::<20>(&store::encode(&(did, origin, sender)))))
    }

    pub fn last(&self, storage: &dyn Storage) -> StdResult<u64> {
        Ok(store::latest::<Applied>(storage, &self.0, u64::MAX)?.map_or(0, |(sequence, _)| sequence))
    }
}

pub fn receive(
    mut deps: DepsMut,
    env: &Env,
    caller: &Caller,
    route: &Route,
    packet: WritePacket,
) -> Result<(Receipt, Vec<Event>), DidError> {
    let settings = Settings::load(deps.storage)?;
    let sequence = Sequence::new(&packet.did, &packet.origin, &packet.sender);
    let (expected, key) = (sequence.last(deps.storage)? + 1, sequence.0.num(packet.sequence));
    let (operations, route) = (digest(&json::to_binary(&packet.operations)?), digest(&store::encode(route)));

    if packet.sequence == expected {
        let written = write::apply(deps.branch(), env, &settings, caller, Write::to(packet.did, packet.operations))?;
        let added_creator = written.added_creator.then_some(true);
        store::save(deps.storage, &key, &Applied { operations, route, version: written.version, added_creator });
        return Ok((Receipt { did: written.did, version: written.version, repeat: false }, written.events));
    }

    // A repeat is answered even if that very packet ended its sender's authority. A creation is the
    // exception: it needs none, so another chain may have sent the same one and got the DID.
    let creates = matches!(packet.operations.first(), Some(Operation::Create { .. }));
    let same = store::load::<Applied>(deps.storage, &key)?.filter(|applied| applied.operations == operations);
    if same.as_ref().map_or(expected > 1 || !creates, |applied| creates && applied.route != route) {
        settings.authority(deps.as_ref()).authorize_update(&packet.did, caller)?;
    }
    let applied = same.ok_or(DidError::OutOfSequence { expected, found: packet.sequence })?;
    // The same operations made another chain the owner. It may have lent this sender a right to
    // update, and a success would pass that off as the DID that the sender asked for.
    if applied.added_creator.is_some() && applied.route != route {
        return Err(DidError::NameTaken(packet.did));
    }
    Ok((Receipt { did: packet.did, version: applied.version, repeat: true }, vec![]))
}
