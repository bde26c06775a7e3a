//! One member's voting power, and the changes that keep it in step with the ledger's total.

use cosmwasm_std::Storage;
use fora_common::cbor::{Decode, Encode};

use super::{
    power_change::PowerChange,
    totals::{Delay, Ledger, Pending},
};
use crate::error::Result;

/// Only a stake that is [`settled`](Stake::settled) as of now can be read or changed.
#[derive(Clone, Debug, Default, PartialEq, Encode, Decode)]
pub struct Stake {
    /// The power that has matured. A ban leaves it here, so that an unban knows what to give back.
    #[n(0)]
    power: u64,
    /// Whether a ban has taken the power.
    #[n(1)]
    pub ban_has_matured: bool,
    /// Whether any grant has matured.
    #[n(2)]
    pub established: bool,
    /// The power that is to take the place of `power`. It never matures after `ban`, since a banned
    /// member is granted nothing. Once a ban has matured, it is in none of the ledger's sums.
    #[n(3)]
    pub grant: Option<(Pending, u64)>,
    #[n(4)]
    pub ban: Option<Pending>,
}

impl Stake {
    pub fn voting_power(&self) -> u64 {
        if self.ban_has_matured {
            0
        } else {
            self.power
        }
    }

    /// The voting power at a time. Every vote asks this, so it does without the ledger: a change that
    /// has not matured by then makes no difference, cancelled or not.
    pub fn power_at(&self, storage: &dyn Storage, community: u64, time: u64) -> u64 {
        let is_cancelled = |it: &Pending| it.matures_at <= time && it.was_cancelled(storage, community);
        self.clone().advance(time, &is_cancelled).voting_power()
    }

    /// Applies what has matured by `time`, and drops what was cancelled before it could.
    pub fn settled(self, ledger: &Ledger, storage: &dyn Storage, time: u64) -> Stake {
        self.advance(time, &|it| ledger.authority_of(it).is_none() && it.was_cancelled(storage, ledger.community))
    }

    fn advance(mut self, time: u64, is_cancelled: &dyn Fn(&Pending) -> bool) -> Stake {
        self.grant = self.grant.filter(|(pending, _)| !is_cancelled(pending));
        if let Some((_, power)) = self.grant.take_if(|(pending, _)| pending.matures_at <= time) {
            (self.power, self.established) = (power, self.established || !self.ban_has_matured);
        }
        self.ban = self.ban.filter(|pending| !is_cancelled(pending));
        self.ban_has_matured |= self.ban.take_if(|pending| pending.matures_at <= time).is_some();
        self
    }

    /// Sets the power of a member who is not banned, in place of any pending grant.
    pub fn grant(
        &mut self,
        ledger: &mut Ledger,
        storage: &mut dyn Storage,
        power: u64,
        delay: Option<&Delay>,
    ) -> Result<()> {
        self.drop_grant(ledger, storage);
        let change = PowerChange::between(self.power, power);
        match delay {
            Some(delay) => self.grant = Some((ledger.schedule(storage, delay, change)?, power)),
            None => {
                ledger.eventual += change.net();
                (self.power, self.established) = (power, true);
            }
        }
        Ok(())
    }

    /// Takes, at once, all that a member who is not banned has or awaits.
    pub fn revoke(&mut self, ledger: &mut Ledger, storage: &mut dyn Storage) -> Result<()> {
        self.grant(ledger, storage, 0, None)?;
        self.established = false;
        Ok(())
    }

    /// Bans a member whose power has not left, in place of any pending ban.
    pub fn ban(&mut self, ledger: &mut Ledger, storage: &mut dyn Storage, delay: Option<&Delay>) -> Result<()> {
        self.drop_ban(ledger, storage)?;
        let Some(delay) = delay else {
            // The stake keeps the grant, or an unban would give back what a cancellation was to stop.
            let grant = self.grant;
            self.drop_grant(ledger, storage);
            ledger.eventual -= self.power as i64;
            (self.grant, self.ban_has_matured) = (grant, true);
            return Ok(());
        };
        let ban = ledger.schedule(storage, delay, PowerChange::between(self.power, 0))?;
        if let Some((grant, power)) = self.grant {
            ledger.overlap(storage, &ban, &grant, PowerChange::between(self.power, power))?;
        }
        self.ban = Some(ban);
        Ok(())
    }

    /// Cancels a ban that is pending, or grants again the power that a ban took.
    pub fn unban(&mut self, ledger: &mut Ledger, storage: &mut dyn Storage, delay: Option<&Delay>) -> Result<()> {
        if !std::mem::take(&mut self.ban_has_matured) {
            return self.drop_ban(ledger, storage);
        }
        let taken = std::mem::take(&mut self.power);
        let granted = self.grant.take().map_or(taken, |(_, power)| power);
        self.grant(ledger, storage, granted, delay)
    }

    fn drop_grant(&mut self, ledger: &mut Ledger, storage: &mut dyn Storage) {
        if let Some((grant, power)) = self.grant.take() {
            ledger.withdraw(storage, &grant, PowerChange::between(self.power, power));
        }
    }

    fn drop_ban(&mut self, ledger: &mut Ledger, storage: &mut dyn Storage) -> Result<()> {
        let Some(ban) = self.ban.take() else { return Ok(()) };
        // If a grant has matured since the ban, `power` includes it, and withdrawing that much
        // offsets the overlap, which no cancellation can touch any more.
        ledger.withdraw(storage, &ban, PowerChange::between(self.power, 0));
        match self.grant {
            Some((grant, power)) => ledger.overlap(storage, &ban, &grant, -PowerChange::between(self.power, power)),
            None => Ok(()),
        }
    }
}
