//! A decision on its way through its actions.

use cosmwasm_std::{Event, Storage};
use fora_community::Action;
use fora_did::write::Operation;

use crate::{
    runtime::Runtime,
    state::{community::Community, feed, roll::Roll},
};

/// A decision that is to take effect.
#[derive(Clone, Copy)]
pub struct Decision<'a> {
    pub proposal: u64,
    pub entity: &'a str,
    /// What its changes are recorded under.
    pub authority: &'a str,
    pub actions: &'a [Action],
}

pub struct Execution<'a> {
    pub storage: &'a mut dyn Storage,
    pub runtime: &'a Runtime<'a>,
    pub community: Community,
    pub proposal: u64,
    pub authority: &'a str,
    /// The entity is in `authentication`, so nothing waits for the delay.
    pub sovereign: bool,
    /// Its cursor in the change feed.
    pub change: u64,
    pub roll: Roll,
    pub raises_power: bool,
    pub lowers_power: bool,
    /// The writes to the community's DID.
    pub operations: Vec<Operation>,
    pub events: Vec<Event>,
}

impl<'a> Execution<'a> {
    pub fn start(
        storage: &'a mut dyn Storage,
        runtime: &'a Runtime<'a>,
        community: &Community,
        decision: &Decision<'a>,
    ) -> Self {
        Execution {
            change: feed::last_cursor(storage, community.number) + 1,
            roll: Roll::load(storage, community.number),
            sovereign: community.charter.is_sovereign(decision.entity),
            community: community.clone(),
            proposal: decision.proposal,
            authority: decision.authority,
            raises_power: false,
            lowers_power: false,
            operations: vec![],
            events: vec![],
            storage,
            runtime,
        }
    }

    pub fn emit(&mut self, name: &str, attributes: &[(&str, &str)]) {
        self.events.push(self.community.event(name, &[&[("authority", self.authority)], attributes].concat()));
    }

    pub fn cancel(&mut self, authority: &str) {
        self.emit("pending_cancelled", &[("cancelled", authority)]);
        self.roll.ledger.cancel(self.storage, authority, self.runtime.now());
    }
}
