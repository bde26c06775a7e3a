//! The queue of one sender's writes to one DID, and how many of them have been sent and answered.
//!
//! At most one packet of a queue can still be applied at any time, which gives the order. The
//! registry acknowledges a repeat without effect, which makes it safe to send a packet again.

use cosmwasm_std::{Event, StdResult, Storage};
use fora_common::cbor::{Decode, Encode};
use fora_common::store::{self, Key};
use fora_did::{id::ForaDid, limits::MAX_SENDER_BYTES, DidError};
use fora_outpost::limits::{CLOCK_DRIFT_SECONDS, MAX_MERGED_REQUESTS};

use crate::{error::ContractError, state::QUEUES};

#[derive(Encode, Decode)]
pub struct QueueId {
    #[n(0)]
    pub sender: String,
    #[n(1)]
    pub did: String,
}

impl QueueId {
    pub fn new(sender: &str, did: &str) -> Result<Self, DidError> {
        fora_did::limits::check("bytes in a sender", sender.len(), MAX_SENDER_BYTES)?;
        ForaDid::parse(did)?;
        Ok(QueueId { sender: sender.into(), did: did.into() })
    }

    /// A DID has no slash, so the queues of one DID lie together.
    pub fn key(&self) -> Key {
        Key::new(QUEUES).tail(&self.did).tail("/").tail(&self.sender)
    }

    pub fn network(&self) -> &str {
        self.did.split(':').nth(2).unwrap_or_default()
    }

    pub fn event(&self, name: &str) -> Event {
        Event::new(name).add_attribute("sender", &self.sender).add_attribute("did", &self.did)
    }

    pub fn nothing_to_do(&self, state: &'static str) -> ContractError {
        ContractError::NothingToDo { sender: self.sender.clone(), did: self.did.clone(), state }
    }
}

/// Requests are counted from 1, and each count here is the number of the last one concerned.
#[derive(Debug, Default, Encode, Decode)]
pub struct Queue {
    /// Identifies the queue in other storage keys.
    #[n(0)]
    pub number: u64,
    #[n(1)]
    pub requests: u64,
    /// Those that have a stored outcome.
    #[n(2)]
    pub settled: u64,
    /// Those whose operations have left storage.
    #[n(3)]
    pub deleted: u64,
    /// Those that the sender discarded. They settle once no packet can still apply one of them.
    #[n(4)]
    pub discarded: u64,
    /// The last sequence number that the registry applied.
    #[n(5)]
    pub sequence: u64,
    /// How many requests the next packet may carry.
    #[n(6)]
    pub batch_size: u64,
    /// When the oldest pending request was made.
    #[n(7)]
    pub pending_since: u64,
    #[n(8)]
    pub halted: bool,
    #[n(9)]
    pub flight: Option<PacketInFlight>,
    #[n(10)]
    pub abandoned: Option<AbandonedPacket>,
    /// The channel that the document is taken to trust: the one that last worked, or else the first.
    #[n(11)]
    pub trusted_channel: Option<String>,
    #[n(12)]
    pub version: Option<u64>,
    /// The latest request that the registry refused.
    #[n(13)]
    pub refused: Option<u64>,
    /// Why the last attempt to send failed.
    #[n(14)]
    pub stall_reason: Option<String>,
}

/// The packet under way. It carries the requests after the settled ones, up to `last`.
#[derive(Debug, Encode, Decode)]
pub struct PacketInFlight {
    #[n(0)]
    pub channel: String,
    #[n(1)]
    pub last: u64,
    #[n(2)]
    pub timeout: u64,
}

/// A packet that was abandoned with its outcome unknown. Until that is known, only an identical packet may
/// follow, because the registry recognises no other as a repeat.
#[derive(Clone, Copy, Debug, Encode, Decode)]
pub struct AbandonedPacket {
    #[n(0)]
    pub last: u64,
    /// The timeout of its first abandoned copy. Those of the queue's earlier packets lie before it.
    #[n(1)]
    since: u64,
    /// The abandoned copies that are not known to have timed out.
    #[n(2)]
    copies: u64,
}

impl PacketInFlight {
    /// Whether the home chain would surely refuse it by now, so that it cannot overtake a successor.
    pub fn has_expired(&self, now: u64) -> bool {
        now >= self.timeout + CLOCK_DRIFT_SECONDS
    }
}

impl Queue {
    pub fn new(number: u64) -> Self {
        Queue { number, batch_size: MAX_MERGED_REQUESTS, ..Queue::default() }
    }

    pub fn load(storage: &dyn Storage, id: &QueueId) -> StdResult<Option<Self>> {
        store::load(storage, &id.key())
    }

    pub fn save(&self, storage: &mut dyn Storage, id: &QueueId) {
        store::save(storage, &id.key(), self);
    }

    /// The last request that may have been applied already.
    pub fn committed(&self) -> u64 {
        let abandoned = self.abandoned.map(|abandoned| abandoned.last);
        self.flight.as_ref().map(|flight| flight.last).or(abandoned).unwrap_or(self.settled)
    }

    /// The requests whose outcome is not known.
    pub fn pending(&self) -> u64 {
        self.requests - self.settled - self.discarded.saturating_sub(self.committed())
    }

    /// Stops waiting for the acknowledgement or the timeout of the packet in flight.
    pub fn abandon_flight(&mut self) {
        if let Some(flight) = self.flight.take() {
            self.abandoned
                .get_or_insert(AbandonedPacket { last: flight.last, since: flight.timeout, copies: 0 })
                .copies += 1;
        }
    }

    /// Counts a packet that timed out, and says whether it was a copy of the abandoned one. If the registry
    /// can never take that packet, only this lets it be split or discarded.
    pub fn rule_out_copy(&mut self, timeout: u64) -> bool {
        let Some(abandoned) = self.abandoned.filter(|abandoned| abandoned.since <= timeout) else {
            return false;
        };
        self.abandoned = (abandoned.copies > 1).then(|| AbandonedPacket { copies: abandoned.copies - 1, ..abandoned });
        true
    }

    /// After a packet that failed, halves the next. That finds the one bad request among many, and
    /// gets a packet through that was too costly to relay.
    pub fn halve_batch(&mut self, failed_requests: u64) {
        self.batch_size = failed_requests.div_ceil(2);
    }

    pub fn double_batch(&mut self) {
        self.batch_size = (self.batch_size * 2).min(MAX_MERGED_REQUESTS);
    }
}
