//! Ending a halt, by sending the home network the whole document again.

use cosmwasm_std::{Order, Response, Storage};
use fora_common::{json, store};
use fora_community::{limits, CommunityStatus, Resynced, SyncState};
use fora_did::{document::METHODS, path, write::Operation};
use fora_outpost::query::QueueStatus;

use super::{
    creation::{end_pending, DISCARDED},
    outpost,
    sync::{self, SyncRecord},
};
use crate::{
    charter::MEMBERS,
    error::{refuse, Result},
    keys,
    runtime::Runtime,
    state::{
        community::Community,
        document,
        member::{is_unpublishable, Member},
    },
};

/// A page ends after the member that takes it past this.
const PAGE_BYTES: usize = 32 * 1024;

pub fn resync(storage: &mut dyn Storage, runtime: &Runtime, community: &Community) -> Result<Response> {
    let (did, state) = (&community.did, sync::status(storage, runtime, community)?.state);
    if community.status == CommunityStatus::Refused {
        refuse!(WrongStatus, "{did} was never created on its home network; create it again");
    }
    let (mut sync, mut response) = (SyncRecord::load(storage, community), Response::new());
    match state {
        SyncState::Halted => {
            let queue = outpost::queue(runtime, did)?;
            if community.status == CommunityStatus::Pending {
                let error = queue.last_error.map_or_else(|| DISCARDED.into(), |last| last.error);
                let event = end_pending(storage, community.clone(), queue.version.is_none().then_some(error));
                return Ok(response.add_event(event).set_data(json::to_vec(&Resynced { members: 0, done: true })));
            }
            if queue.status == QueueStatus::Halted {
                response = response.add_message(outpost::discard(runtime, did)?);
            }
            // No vote can mend what the home refused any more, and it must not keep the DID alive.
            if community.status == CommunityStatus::Deleted {
                return send_page(storage, runtime, community, response, SyncRecord::default(), vec![]);
            }
            response = response.add_message(outpost::submit(runtime, did, whole_document(storage, community, &sync))?);
            (sync.refusal, sync.resumes_after) = (None, None);
        }
        SyncState::Resyncing => {}
        _ => refuse!(WrongStatus, "the writes of {did} are not halted, so there is nothing to resync"),
    }
    let members = next_members(storage, community, &mut sync.resumes_after)?;
    send_page(storage, runtime, community, response, sync, members)
}

fn send_page(
    storage: &mut dyn Storage,
    runtime: &Runtime,
    community: &Community,
    mut response: Response,
    sync: SyncRecord,
    mut operations: Vec<Operation>,
) -> Result<Response> {
    let page = Resynced { members: operations.len() as u64, done: sync.resumes_after.is_none() };
    if page.done && community.status == CommunityStatus::Deleted {
        operations.push(Operation::Deactivate {});
    }
    sync.save(storage, community);
    if !operations.is_empty() {
        response = response.add_message(outpost::submit(runtime, &community.did, operations)?);
    }
    let event =
        community.event("resync_sent", &[("members", &page.members.to_string()), ("done", &page.done.to_string())]);
    Ok(response.add_event(event).set_data(json::to_vec(&page)))
}

fn whole_document(storage: &dyn Storage, community: &Community, sync: &SyncRecord) -> Vec<Operation> {
    let document = document::load(storage, community.number);
    let mut operations: Vec<_> =
        sync.stale.iter().map(|path| Operation::Delete { path: path.clone(), if_present: true }).collect();
    // The registry lets nobody write the id of a method that has members, even unchanged.
    let members_id = path::join(&[METHODS, MEMBERS, "id"]);
    for (path, value) in document::parts(&community.did, &document) {
        if path != members_id {
            operations.push(Operation::set(path, value.clone()));
        }
    }
    operations
}

/// The writes of the members after `cursor`, which moves to the last of them if more follow.
fn next_members(storage: &dyn Storage, community: &Community, cursor: &mut Option<String>) -> Result<Vec<Operation>> {
    let table = keys::members(community.number);
    let from = cursor.as_ref().map(|did| table.clone().tail(did).tail([0]));
    let (mut operations, mut bytes) = (vec![], 0);
    for (seen, (did, record)) in store::scan(storage, &table, from.as_ref(), Order::Ascending).enumerate() {
        if seen == limits::RESYNC_MEMBERS || bytes > PAGE_BYTES {
            return Ok(operations);
        }
        let did = cursor.insert(store::own_text(did));
        if !is_unpublishable(did) {
            let operation = store::own::<Member>(&record).operation(did)?;
            bytes += json::to_vec(&operation).len();
            operations.push(operation);
        }
    }
    *cursor = None;
    Ok(operations)
}
