//! Whom the members can recall, and which communities have recalls to publish.

use cosmwasm_std::{Order, Storage};
use fora_common::{page::Page, store};
use fora_community::{AuthorityPage, AuthorityStatus, CatchUpPage};

use super::paging::{fill, SCAN};
use crate::{
    charter::MEMBERS,
    error::Result,
    keys,
    recall::suspension::suspended_by,
    rules::recall,
    state::{
        community::Community,
        recall::{AuthorityRecord, Backlog, Deadline},
        roll::Roll,
    },
};

const PAGE: u32 = 100;

pub fn authorities(
    storage: &dyn Storage,
    now: u64,
    community: &Community,
    after: Option<&str>,
    limit: Option<u32>,
) -> Result<AuthorityPage> {
    let (charter, ledger) = (&community.charter, Roll::load(storage, community.number).ledger);
    let mut recorded = vec![];
    let unread = fill(storage, &keys::authorities(community.number), after, &mut |authority, _| {
        recorded.push(authority.to_owned());
        recorded.len() <= PAGE as usize
    })?;
    let mut names: Vec<&str> = vec![];
    for name in charter.officers().into_iter().chain(ledger.authorities(now)).chain(recorded.iter().map(String::as_str))
    {
        let is_on_page = Some(name) > after && unread.as_deref().is_none_or(|last| name <= last);
        if let (Err(at), true) = (names.binary_search(&name), is_on_page) {
            names.insert(at, name);
        }
    }

    let (mut page, mut next) = (Page::new(limit, PAGE, PAGE), unread.clone());
    for (at, name) in names.iter().enumerate() {
        let record = AuthorityRecord::load(storage, community, name);
        let holder = charter.holder(name).or(record.suspension.as_ref().map(|suspension| suspension.holder.as_str()));
        let status = AuthorityStatus {
            authority: (*name).into(),
            holder: holder.map(String::from),
            suspended_by: holder.and_then(|holder| suspended_by(storage, community, holder, now)),
            recall: record.recall,
            reinstatement: record.reinstatement,
            recalled: record.suspension.is_some(),
            deadline: ledger
                .next_maturity(storage, name, now)
                .map(|time| recall::deadline(time, charter.voting.period)),
        };
        if !page.push(status) {
            next = Some(names[at - 1].into());
            break;
        }
    }
    Ok(AuthorityPage {
        recallable: charter.is_sovereign(MEMBERS),
        recall_threshold: charter.voting.recall_threshold().decimal(),
        catching_up: community.deleted_at.is_none() && Backlog::first(storage, community.number).is_some(),
        authorities: page.items,
        next,
    })
}

pub fn catching_up(storage: &dyn Storage, now: u64, after: Option<u64>, limit: Option<u32>) -> CatchUpPage {
    let table = keys::recalling_communities();
    let from = table.clone().num(after.unwrap_or(0).saturating_add(1));
    let (mut page, mut last) = (Page::<String>::new(limit, PAGE, PAGE), None);
    for (seen, (key, did)) in store::scan(storage, &table, Some(&from), Order::Ascending).enumerate() {
        let number = store::take_num(&mut &key[..]);
        let has_work = Backlog::first(storage, number).is_some()
            || Deadline::first(storage, number).is_some_and(|deadline| deadline.ends_at <= now);
        if seen == SCAN || (has_work && !page.push(store::own(&did))) {
            return CatchUpPage { communities: page.items, next: last };
        }
        last = Some(number);
    }
    CatchUpPage { communities: page.items, next: None }
}
