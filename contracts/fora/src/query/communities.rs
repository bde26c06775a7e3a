//! Communities as a whole.

use cosmwasm_std::Storage;
use fora_common::{page::Page, store};
use fora_community::{self as view, CommunityPage, CommunitySummary};
use serde_json::Value;

use super::paging::fill;
use crate::{
    abroad::sync,
    charter::{hosts_service, Charter, Seat},
    error::Result,
    keys,
    rules::share::Share,
    runtime::Runtime,
    state::{community::Community, document, feed, roll::Roll},
};

pub fn one(storage: &dyn Storage, runtime: &Runtime, community: &Community) -> Result<view::Community> {
    let roll = Roll::load(storage, community.number);
    let power = roll.ledger.summary(storage, runtime.now());
    let mut document = document::load(storage, community.number);
    Ok(view::Community {
        sync: runtime.is_remote(&community.did).then(|| sync::status(storage, runtime, community)).transpose()?,
        did: community.did.clone(),
        status: community.status,
        created_at: community.created_at,
        metadata: community.metadata(storage),
        parameters: community.charter.voting.view(),
        rules: texts(&document["rules"]),
        hosts: hosts_service(&mut document).map_or(vec![], |service| texts(&service["hosts"])),
        document,
        seats: community.charter.seats.iter().map(|seat| seat_view(&community.charter, seat)).collect(),
        members: roll.counts,
        total_power: power.total,
        pending: power.pending,
        last_change: feed::last_cursor(storage, community.number),
        account: community.account.clone(),
    })
}

fn texts(list: &Value) -> Vec<String> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str).map(String::from).collect()
}

fn seat_view(charter: &Charter, seat: &Seat) -> view::Seat {
    let multisigs = charter.multisigs.iter().filter(|multisig| multisig.seats.iter().any(|(id, _)| *id == seat.id));
    view::Seat {
        id: seat.id.clone(),
        holder: seat.holder.clone(),
        budget: seat.budget.map(Share::decimal),
        entities: multisigs.map(|multisig| multisig.id.clone()).collect(),
    }
}

pub fn all(storage: &dyn Storage, after: Option<&str>, limit: Option<u32>) -> Result<CommunityPage> {
    let mut page = Page::new(limit, 50, 100);
    let next = fill(storage, &keys::communities(), after.map(keys::community_name).as_deref(), &mut |_, record| {
        let community: Community = store::own(record);
        page.push(CommunitySummary {
            status: community.status,
            created_at: community.created_at,
            metadata: community.metadata(storage),
            members: Roll::load(storage, community.number).counts,
            did: community.did,
        })
    })?;
    let next = next.and(page.items.last().map(|last| last.did.clone()));
    Ok(CommunityPage { communities: page.items, next })
}
