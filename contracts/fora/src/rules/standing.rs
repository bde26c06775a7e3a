//! Which action fits which member, and the bounds that all changes of power have to keep.

use fora_community::{
    limits,
    MemberStatus::{self, Active, Banned, Revoked},
    PendingTotals,
};

use super::share::Share;
use crate::error::{check_power, refuse, Result};

/// What the rules need to know of a member.
#[derive(Clone, Copy, Debug)]
pub struct Standing {
    pub status: MemberStatus,
    /// The member's first delay is over.
    pub established: bool,
    pub ban_is_pending: bool,
    pub ban_has_matured: bool,
    /// The member was granted power that a cancellation kept from arriving.
    pub grant_was_cancelled: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Change {
    Admit,
    Update,
    Revoke,
    Ban,
    Unban,
}

/// The member's status after a change, or what about the member forbids it. A `sovereign` change is
/// one through the document's `authentication`.
pub fn status_after(
    change: Change,
    member: Standing,
    sovereign: bool,
) -> std::result::Result<MemberStatus, &'static str> {
    match (change, member.status) {
        (Change::Admit, Banned) => Err("is banned, which only unban lifts"),
        (Change::Admit, Active) if !member.grant_was_cancelled => Err("is a member already"),
        (Change::Admit, _) | (Change::Update, Active) | (Change::Unban, Banned) => Ok(Active),
        (Change::Update | Change::Revoke, Banned) => Err("is banned, not active"),
        (Change::Update | Change::Revoke, Revoked) => Err("is revoked, not active"),
        (Change::Revoke, Active) if member.established && !sovereign => {
            Err("is past the first delay, and can no longer be revoked; propose a ban")
        }
        (Change::Revoke, Active) => Ok(Revoked),
        // A ban that was cancelled can be made again, and `authentication` can cut a pending one short.
        (Change::Ban, _) if member.ban_has_matured || (member.ban_is_pending && !sovereign) => Err("is banned already"),
        (Change::Ban, Revoked) => Err("was revoked, and is no member"),
        (Change::Ban, _) => Ok(Banned),
        (Change::Unban, _) => Err("is not banned"),
    }
}

/// The total power at one moment, and what each authority has pending then.
pub struct PowerSummary {
    pub total: u64,
    pub pending: Vec<PendingTotals>,
}

impl PowerSummary {
    /// The matured power that remains if every pending loss happens and no pending gain does.
    pub fn floor(&self) -> u64 {
        self.total - self.pending.iter().map(|pending| pending.loss).sum::<u64>()
    }

    /// The total if every pending gain happens and no pending loss does.
    pub fn ceiling(&self) -> u64 {
        self.total + self.pending.iter().map(|pending| pending.gain).sum::<u64>()
    }

    pub fn pending_gain(&self, authority: &str) -> u64 {
        self.pending.iter().find(|it| it.authority == authority).map_or(0, |it| it.gain)
    }

    /// Refuses a change that leaves nobody sure of a vote.
    pub fn check_floor(&self) -> Result<()> {
        if self.floor() == 0 {
            refuse!(NoPowerLeft, "some member has to hold voting power that has matured and is not about to leave");
        }
        Ok(())
    }

    /// Refuses grants past the community's limit, or past the `budget` of the seat that made them.
    pub fn check_grants(&self, seat: &str, budget: Option<Share>) -> Result<()> {
        check_power("of power in one community, with pending grants", self.ceiling(), limits::TOTAL_POWER)?;
        let (pending, total) = (self.pending_gain(seat), self.total);
        match budget.map(|share| share.of(total)) {
            Some(budget) if pending > budget => refuse!(
                OverBudget,
                "{seat} would have {pending} of power pending in grants, and may have {budget} while the total is \
                 {total}; wait for earlier grants to mature, or ask the members"
            ),
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Change::*, *};
    use fora_common::code::Code;

    const NEWCOMER: Standing = Standing {
        status: Active,
        established: false,
        ban_is_pending: false,
        ban_has_matured: false,
        grant_was_cancelled: false,
    };
    const MEMBER: Standing = Standing { established: true, ..NEWCOMER };
    const BANNED: Standing = Standing { status: Banned, ban_is_pending: true, ..MEMBER };

    fn by_service(change: Change, member: Standing) -> Option<MemberStatus> {
        status_after(change, member, false).ok()
    }

    #[test]
    fn admitting_never_lifts_a_ban() {
        assert_eq!(status_after(Admit, BANNED, true), Err("is banned, which only unban lifts"));
        assert_eq!(by_service(Unban, BANNED), Some(Active));
        assert_eq!(by_service(Unban, MEMBER), None);
    }

    #[test]
    fn only_the_revoked_and_those_whose_grant_was_cancelled_are_admitted_again() {
        assert_eq!(by_service(Admit, MEMBER), None);
        assert_eq!(by_service(Admit, Standing { status: Revoked, ..NEWCOMER }), Some(Active));
        assert_eq!(by_service(Admit, Standing { grant_was_cancelled: true, ..NEWCOMER }), Some(Active));
    }

    #[test]
    fn a_service_revokes_only_in_the_first_delay() {
        assert_eq!([NEWCOMER, MEMBER, BANNED].map(|it| by_service(Revoke, it)), [Some(Revoked), None, None]);
        assert_eq!(status_after(Revoke, MEMBER, true), Ok(Revoked));
    }

    #[test]
    fn a_ban_is_repeated_only_if_it_was_cancelled_or_to_cut_it_short() {
        assert_eq!(by_service(Ban, BANNED), None);
        assert_eq!(by_service(Ban, Standing { ban_is_pending: false, ..BANNED }), Some(Banned));
        assert_eq!(status_after(Ban, BANNED, true), Ok(Banned));
        assert!(status_after(Ban, Standing { ban_is_pending: false, ban_has_matured: true, ..BANNED }, true).is_err());
    }

    fn summary(total: u64, gain: u64, loss: u64) -> PowerSummary {
        PowerSummary { total, pending: vec![PendingTotals { authority: "#seat".into(), gain, loss, until: 1 }] }
    }

    #[test]
    fn pending_grants_do_not_make_up_for_pending_losses() {
        assert_eq!(summary(30, 0, 29).check_floor(), Ok(()));
        assert!(summary(30, 100, 30).check_floor().unwrap_err().is(Code::NoPowerLeft));
    }

    #[test]
    fn a_budget_binds_only_its_own_seat() {
        assert_eq!(summary(31, 15, 0).check_grants("#seat", Some(Share::HALF)), Ok(()));
        assert!(summary(31, 16, 0).check_grants("#seat", Some(Share::HALF)).unwrap_err().is(Code::OverBudget));
        assert_eq!(summary(31, 16, 0).check_grants("#other", Some(Share::HALF)), Ok(()));
        assert!(summary(1, limits::TOTAL_POWER, 0).check_grants("#seat", None).unwrap_err().is(Code::LimitExceeded));
    }
}
