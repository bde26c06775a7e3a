//! The actions on members. Which action fits which member is in [`crate::rules::standing`].

use fora_community::{limits, MemberStatus};
use serde_json::{Map, Value};

use super::execution::Execution;
use crate::{
    charter::{check_member_properties, Context},
    error::{check_power, error, Error, Result},
    ledger::Delay,
    party,
    rules::standing::{status_after, Change},
    state::member::{is_unpublishable, Member},
};

pub fn change(
    run: &mut Execution,
    change: Change,
    did: &str,
    power: Option<u64>,
    properties: Option<&Map<String, Value>>,
) -> Result<()> {
    let (runtime, community) = (run.runtime, &run.community);
    if change == Change::Admit {
        Context { did: &community.did, module: community.module(), identify: &|did| party::identify(runtime, did) }
            .party(did)?;
    }
    let mut member = match take(run, did)? {
        Some(mut member) => {
            let status = status_after(change, member.standing(), run.sovereign)
                .map_err(|state| error!(WrongStatus, "{did} {state}"))?;
            if change != Change::Update {
                run.roll.recount(member.status, status);
                (member.status, member.status_time, member.restoration) = (status, runtime.now(), None);
            }
            member
        }
        None if change == Change::Admit => {
            run.roll.counts.active += 1;
            Member::new(MemberStatus::Active, 0, runtime.now())
        }
        None => return Err(Member::unknown(did, &run.community.did)),
    };
    if let Some(properties) = properties {
        member.properties = check_member_properties(did, properties)?;
    }
    move_power(run, change, &mut member, power)?;

    (member.change, member.authority) = (run.change, Some(run.authority.into()));
    match member.operation(did) {
        Err(_) if change != Change::Admit && is_unpublishable(did) => {}
        operation => run.operations.push(operation?),
    }
    member.save(run.storage, run.community.number, did);
    let event = match change {
        Change::Admit => "member_admitted",
        Change::Update => "member_updated",
        Change::Revoke => "member_revoked",
        Change::Ban => "member_banned",
        Change::Unban => "member_unbanned",
    };
    run.emit(event, &[("member", did), ("power", &member.power.to_string())]);
    Ok(())
}

/// Loads a member who is about to change, as the member stands now.
fn take(run: &mut Execution, did: &str) -> Result<Option<Member>> {
    let Some(mut member) = Member::find(run.storage, run.community.number, did)? else { return Ok(None) };
    if member.change == run.change {
        return Err(Error::repeated_member(did));
    }
    member.archive(run.storage, run.community.number, did);
    if member.restore(run.storage, &run.community) {
        run.roll.recount(MemberStatus::Banned, MemberStatus::Active);
    }
    member.stake = member.stake.settled(&run.roll.ledger, run.storage, run.runtime.now());
    Ok(Some(member))
}

fn move_power(run: &mut Execution, change: Change, member: &mut Member, power: Option<u64>) -> Result<()> {
    let delay = Delay { authority: run.authority, now: run.runtime.now(), period: run.community.charter.voting.delay };
    let (delay, ledger, stake) = ((!run.sovereign).then_some(&delay), &mut run.roll.ledger, &mut member.stake);
    match (change, power) {
        (Change::Admit | Change::Update, None) => Ok(()),
        (Change::Admit | Change::Update, Some(power)) => {
            check_power("of power for one member", power, limits::MEMBER_POWER)?;
            run.raises_power |= power > stake.voting_power();
            run.lowers_power |= power < stake.voting_power();
            member.power = power;
            stake.grant(ledger, run.storage, power, delay)
        }
        (Change::Revoke, _) => {
            run.lowers_power |= stake.voting_power() > 0;
            stake.revoke(ledger, run.storage)
        }
        (Change::Ban, _) => {
            run.lowers_power = true;
            stake.ban(ledger, run.storage, delay)
        }
        (Change::Unban, _) => {
            run.raises_power |= stake.ban_has_matured;
            stake.unban(ledger, run.storage, delay)
        }
    }
}

/// Checks what all the actions together have left.
pub fn check_totals(run: &Execution) -> Result<()> {
    if !run.raises_power && !run.lowers_power {
        return Ok(());
    }
    let summary = run.roll.ledger.summary(run.storage, run.runtime.now());
    summary.check_floor()?;
    if !run.raises_power {
        return Ok(());
    }
    let budget = run.community.charter.seat(run.authority).and_then(|seat| seat.budget);
    summary.check_grants(run.authority, budget.filter(|_| !run.sovereign))
}
