//! What the servers that host a community ask.

use cosmwasm_std::{Order, Storage};
use fora_common::{code::Code, compact::Compact, json, page::Page, store};
use fora_community::{
    limits, BannedContent, BannedContentPage, Change, ChangePage, CommunityStatus, HostCheck, MemberStatus,
};
use fora_did::{
    document::{self, Document},
    id, mirror,
    query::DocumentResponse,
};
use serde_json::Value;

use super::paging::fill;
use crate::{
    error::{check_limit, Result},
    keys, party,
    runtime::Runtime,
    state::{
        community::Community,
        content::ContentBan,
        member::Member,
        proposal::{Phase, Proposal},
    },
};

/// The other DIDs whose documents are read for the keys that one `authentication` names.
const LINKED_DOCUMENTS: usize = 4;

pub fn check(
    storage: &dyn Storage,
    runtime: &Runtime,
    community: &Community,
    did: &str,
    content: Option<&str>,
) -> Result<HostCheck> {
    let status = Member::find(storage, community.number, &party::spelling(did))?.map(|mut member| {
        member.restore(storage, community);
        member.status
    });
    check_limit("bytes in the id of content", content.map_or(0, str::len), limits::CONTENT_BYTES)?;
    let keys = authentication(runtime, community, did);
    let deactivated = keys.as_ref().is_err_and(|error| error.is(Code::Deactivated));
    Ok(HostCheck {
        active: community.status == CommunityStatus::Active && status == Some(MemberStatus::Active) && !deactivated,
        status,
        authentication_error: keys.as_ref().err().map(ToString::to_string),
        authentication: keys.unwrap_or_default(),
        content_banned: content.is_some_and(|content| ContentBan::is_in_force(storage, community, content)),
    })
}

/// A DID's `authentication` methods in full. One of another DID that cannot be read is left out.
fn authentication(runtime: &Runtime, community: &Community, did: &str) -> Result<Vec<Value>> {
    let own = resolve(runtime, community, did)?;
    let (mut found, mut linked) = (vec![], 0);
    for name in document::elements(&own, "authentication").iter().filter_map(|entry| document::element_name(did, entry))
    {
        let url = id::absolute(did, name);
        let (owner, fragment) = id::split_url(&url);
        let mut method = document::methods(did, &own).get(name).copied().cloned();
        if method.is_none() && owner != did && linked < LINKED_DOCUMENTS {
            linked += 1;
            let other = resolve(runtime, community, owner).unwrap_or_default();
            method = document::methods(owner, &other).get(fragment).copied().cloned();
        }
        if let Some(mut method) = method {
            method["id"] = url.into();
            found.push(method);
        }
    }
    Ok(found)
}

fn resolve(runtime: &Runtime, community: &Community, did: &str) -> Result<Document> {
    let is_registered = !id::is_self_certifying(did);
    if is_registered {
        party::authority(runtime, community).record(did)?;
    }
    let document = if is_registered && runtime.is_remote(did) {
        mirror::load_from(&runtime.querier, runtime.config.outpost()?, did)?
            .ok_or_else(|| mirror::missing(did))?
            .document
    } else {
        let query = serde_json::json!({"get_did_document": {"did": did}});
        json::query::<Compact<DocumentResponse>>(&runtime.querier, &runtime.config.directory.registry, &query)?
            .0
            .document
    };
    Ok(match document {
        Value::Object(document) => document,
        _ => Document::new(),
    })
}

pub fn banned_content(
    storage: &dyn Storage,
    community: &Community,
    after: Option<&str>,
    limit: Option<u32>,
) -> Result<BannedContentPage> {
    let mut page = Page::new(limit, 100, 500);
    let next = fill(storage, &keys::banned_content(community.number), after, &mut |content, record| {
        let ban: ContentBan = store::own(record);
        ban.lifted_by(storage, community).is_some()
            || page.push(BannedContent { content: content.into(), banned_at: ban.time, authority: ban.authority })
    })?;
    Ok(BannedContentPage { content: page.items, next })
}

pub fn changes(storage: &dyn Storage, community: &Community, after: Option<u64>, limit: Option<u32>) -> ChangePage {
    let (feed, mut cursor) = (keys::feed(community.number), after.unwrap_or(0));
    let mut page = Page::new(limit, 100, 100);
    for (_, id) in store::scan(storage, &feed, Some(&feed.clone().num(cursor.saturating_add(1))), Order::Ascending) {
        let proposal = Proposal::known(storage, community, store::own(&id));
        let content = proposal.content(storage, community);
        let time = if let Phase::Executed(time) = proposal.state.phase { time } else { proposal.state.opened_at };
        let authority = content.authority(&proposal.state).into();
        if !page.push(Change { cursor: cursor + 1, time, proposal: proposal.id, authority, actions: content.actions() })
        {
            return ChangePage { changes: page.items, cursor, more: true };
        }
        cursor += 1;
    }
    ChangePage { changes: page.items, cursor, more: false }
}
