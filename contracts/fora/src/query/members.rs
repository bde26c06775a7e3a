//! A community's members.

use cosmwasm_std::Storage;
use fora_common::{page::Page, store};
use fora_community::{self as view, MemberPage, MemberStatus, PendingChange};

use super::paging::fill;
use crate::{
    charter::MEMBERS,
    error::Result,
    keys,
    ledger::{Ledger, Pending},
    party,
    recall::suspension::suspended_by,
    rules::recall,
    state::{community::Community, member::Member, roll::Roll},
};

pub fn one(storage: &dyn Storage, now: u64, community: &Community, did: &str) -> Result<view::Member> {
    let did = party::spelling(did);
    let mut member =
        Member::find(storage, community.number, &did)?.ok_or_else(|| Member::unknown(&did, &community.did))?;
    member.restore(storage, community);
    Ok(member_view(storage, now, community, &Roll::load(storage, community.number).ledger, &did, member))
}

pub fn all(
    storage: &dyn Storage,
    now: u64,
    community: &Community,
    status: Option<MemberStatus>,
    after: Option<&str>,
    limit: Option<u32>,
) -> Result<MemberPage> {
    let ledger = Roll::load(storage, community.number).ledger;
    let mut page = Page::new(limit, 100, 500);
    let next = fill(storage, &keys::members(community.number), after, &mut |did, record| {
        let mut member: Member = store::own(record);
        member.restore(storage, community);
        status.is_some_and(|status| status != member.status)
            || page.push(member_view(storage, now, community, &ledger, did, member))
    })?;
    Ok(MemberPage { members: page.items, next })
}

fn member_view(
    storage: &dyn Storage,
    now: u64,
    community: &Community,
    ledger: &Ledger,
    did: &str,
    member: Member,
) -> view::Member {
    let (charter, properties) = (&community.charter, member.properties());
    let stake = member.stake.settled(ledger, storage, now);
    let change = |pending: Pending, power| PendingChange {
        power,
        matures_at: pending.matures_at,
        authority: ledger.authority_of(&pending).unwrap_or_default().into(),
    };
    let grant = stake.grant.filter(|_| !stake.ban_has_matured);
    // A pending reduction never matures after a ban, so it is the first thing that the member stands to lose.
    let urgent = grant.filter(|(_, power)| stake.ban.is_none() || *power < stake.voting_power());
    let recallable = urgent.map(|(pending, _)| pending).or(stake.ban).filter(|_| charter.is_sovereign(MEMBERS));
    view::Member {
        member: did.into(),
        status: member.status,
        power: member.power,
        voting_power: stake.voting_power(),
        status_timestamp: member.status_time,
        authority: member.authority,
        established: stake.established,
        pending_grant: grant.map(|(pending, power)| change(pending, power)),
        pending_ban: stake.ban.map(|pending| change(pending, 0)),
        properties,
        suspended_by: suspended_by(storage, community, did, now),
        restored_by: member.restoration.map(|restoration| restoration.recall),
        recall_deadline: recallable.map(|pending| recall::deadline(pending.matures_at, charter.voting.period)),
    }
}
