//! Sending a community's decisions to its home network, and how far behind that is.

use cosmwasm_std::{Response, Storage, SubMsg};
use fora_common::cbor::{Decode, Encode};
use fora_common::store;
use fora_community::{limits, CommunityStatus, SyncState, SyncStatus};
use fora_did::write::Operation;
use fora_outpost::query::QueueStatus;

use super::outpost;
use crate::{
    error::{check_limit, Result},
    keys,
    runtime::{network_of, Runtime},
    state::community::Community,
};

/// The id of the reply to a write that the outpost would not take.
pub const WRITE_REFUSED: u64 = 2;

/// The outpost calls back once, under a gas cap that storing a large charter can exceed.
const LOST_CALLBACK: &str = "the home network has answered the creation, but the callback failed; resync fetches it";

/// What the outpost's queue does not know.
#[derive(Default, Encode, Decode)]
pub struct SyncRecord {
    /// Parts that the document has lost and its home may still have.
    #[n(0)]
    pub stale: Vec<String>,
    /// The last member that an unfinished resync has sent.
    #[n(1)]
    pub resumes_after: Option<String>,
    #[n(2)]
    pub refusal: Option<Refusal>,
}

/// The outpost would not take a write, as when the network was unbound, so later ones are not sent.
#[derive(Encode, Decode)]
pub struct Refusal {
    #[n(0)]
    cause: String,
    #[n(1)]
    since: u64,
    #[n(2)]
    unsent: u64,
}

impl SyncRecord {
    pub fn load(storage: &dyn Storage, community: &Community) -> Self {
        store::read(storage, &keys::sync(community.number)).unwrap_or_default()
    }

    pub fn save(&self, storage: &mut dyn Storage, community: &Community) {
        store::save(storage, &keys::sync(community.number), self);
    }

    fn status(&self, runtime: &Runtime, community: &Community) -> Result<SyncStatus> {
        let queue = outpost::queue(runtime, &community.did)?;
        let failed = queue.status == QueueStatus::Halted || community.status == CommunityStatus::Refused;
        let (state, reason) = match &self.refusal {
            _ if failed => (SyncState::Halted, queue.last_error.map(|last| last.error)),
            _ if community.status == CommunityStatus::Pending && queue.pending == 0 => {
                (SyncState::Halted, Some(LOST_CALLBACK.into()))
            }
            Some(refusal) => (SyncState::Halted, Some(refusal.cause.clone())),
            None if self.resumes_after.is_some() => (SyncState::Resyncing, queue.reason),
            None if queue.pending > 0 => (SyncState::Relaying, queue.reason),
            None => (SyncState::Current, None),
        };
        Ok(SyncStatus {
            network: network_of(&community.did).into(),
            state,
            behind: queue.pending + u64::from(failed) + self.refusal.as_ref().map_or(0, |refusal| refusal.unsent),
            behind_since: queue.pending_since.or(self.refusal.as_ref().map(|refusal| refusal.since)),
            version: queue.version,
            reason,
        })
    }

    /// Notes the parts that a batch removes, and says whether it removes any.
    fn track_stale(&mut self, runtime: &Runtime, community: &Community, operations: &[Operation]) -> Result<bool> {
        let removes = operations.iter().any(|operation| matches!(operation, Operation::Delete { .. }));
        if removes && self.status(runtime, community)?.state == SyncState::Current {
            self.stale.clear();
        }
        for operation in operations {
            match operation {
                Operation::Delete { path, .. } if !self.stale.contains(path) => self.stale.push(path.clone()),
                _ => {}
            }
        }
        let what = "parts removed from the document while its home network is behind";
        check_limit(what, self.stale.len(), limits::DOCUMENT_PARTS)?;
        Ok(removes)
    }
}

pub fn status(storage: &dyn Storage, runtime: &Runtime, community: &Community) -> Result<SyncStatus> {
    if runtime.is_remote(&community.did) {
        return SyncRecord::load(storage, community).status(runtime, community);
    }
    let network = runtime.config.directory.network.clone();
    Ok(SyncStatus { network, state: SyncState::Current, behind: 0, behind_since: None, version: None, reason: None })
}

/// The message that sends a batch, unless it has to wait for a resync. The decision stands whatever
/// becomes of its write.
pub fn write(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    community: &Community,
    operations: Vec<Operation>,
) -> Result<Option<SubMsg>> {
    let mut sync = SyncRecord::load(storage, community);
    // The last page of a resync deactivates; done now, it would have the pages before that refused.
    if sync.resumes_after.is_some() && matches!(operations[0], Operation::Deactivate {}) {
        return Ok(None);
    }
    if sync.track_stale(runtime, community, &operations)? {
        sync.save(storage, community);
    }
    let message = outpost::submit(runtime, &community.did, operations)?;
    let Some(refusal) = &mut sync.refusal else {
        return Ok(Some(SubMsg::reply_on_error(message, WRITE_REFUSED).with_payload(community.did.as_bytes())));
    };
    refusal.unsent += 1;
    sync.save(storage, community);
    Ok(None)
}

/// Takes the reply [`WRITE_REFUSED`].
pub fn note_refusal(storage: &mut dyn Storage, now: u64, payload: Vec<u8>, cause: String) -> Result<Response> {
    let community = Community::load(storage, &store::own_text(payload))?;
    let event = community.event("sync_halted", &[("error", &cause)]);
    let mut sync = SyncRecord::load(storage, &community);
    sync.refusal.get_or_insert(Refusal { cause, since: now, unsent: 0 }).unsent += 1;
    sync.save(storage, &community);
    Ok(Response::new().add_event(event))
}
