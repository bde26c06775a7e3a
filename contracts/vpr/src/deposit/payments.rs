//! Who owes what within one message. Everything is netted, so an account in several roles has its
//! deposit written once and gets one payment.

use cosmwasm_std::{Addr, Uint128};
use fora_common::store;

use super::{key, Deposit};
use crate::{call::Call, error::Result, params::Param, state::Account};

#[derive(Default)]
pub struct Payments {
    parties: Vec<Party>,
    /// What the sender pays to others.
    fees: Uint128,
    burn: Uint128,
}

struct Party {
    account: Account,
    earned: Uint128,
    /// What was locked in its deposit, and how much of that was not claimable before.
    locked: Uint128,
    fresh: Uint128,
    /// Loaded only to be changed.
    deposit: Option<Deposit>,
}

/// The coins that a message moves.
#[derive(Default)]
pub struct Settlement {
    /// What the sender has to attach. Either this or `payout` is zero.
    pub due: Uint128,
    pub payout: Uint128,
    pub fees: Uint128,
    pub deposit: Uint128,
    pub from_claimable: Uint128,
    pub burn: Uint128,
    pub to_others: Vec<(Addr, Uint128)>,
}

impl Payments {
    fn party(&mut self, account: &Account) -> &mut Party {
        let at = self.parties.iter().position(|party| party.account == *account).unwrap_or_else(|| {
            let zero = Uint128::zero();
            self.parties.push(Party {
                account: account.clone(),
                earned: zero,
                locked: zero,
                fresh: zero,
                deposit: None,
            });
            self.parties.len() - 1
        });
        &mut self.parties[at]
    }

    /// Charges the sender for something other than its own deposit.
    pub fn charge(&mut self, coins: Uint128) {
        self.fees += coins;
    }

    pub fn pay(&mut self, account: &Account, coins: Uint128) {
        self.party(account).earned += coins;
    }

    pub fn burn(&mut self, coins: Uint128) {
        self.burn += coins;
    }
}

impl Call<'_> {
    /// Raises the sender's deposit, at its expense.
    pub fn lock(&mut self, coins: Uint128) -> Result<()> {
        self.lock_for(&self.sender.clone(), coins)
    }

    /// Pays an account a fee, of which `trust_deposit_rate` is locked in its deposit. Returns that part.
    pub fn earn(&mut self, account: &Account, fee: Uint128) -> Result<Uint128> {
        let locked = self.params().part(Param::DepositRate, fee);
        self.payments.pay(account, fee);
        self.lock_for(account, locked)?;
        Ok(locked)
    }

    /// Makes part of an account's deposit claimable.
    pub fn free(&mut self, account: &Account, coins: Uint128) -> Result<()> {
        if coins.is_zero() {
            return Ok(());
        }
        self.change_deposit(account, |_, deposit| deposit.free(coins))
    }

    fn lock_for(&mut self, account: &Account, coins: Uint128) -> Result<()> {
        if coins.is_zero() {
            return Ok(());
        }
        let fresh = self.change_deposit(account, |pool, deposit| Ok(pool.raise(deposit, coins)))?;
        let party = self.payments.party(account);
        party.locked += coins;
        party.fresh += fresh;
        Ok(())
    }

    pub(super) fn change_deposit<T>(
        &mut self,
        account: &Account,
        change: impl FnOnce(&mut super::Pool, &mut Deposit) -> Result<T>,
    ) -> Result<T> {
        let slot = &mut self.payments.party(account).deposit;
        let deposit = match slot {
            Some(deposit) => deposit,
            None => {
                slot.insert(self.totals.pool.current(store::load(self.storage, &key(account))?.unwrap_or_default()))
            }
        };
        change(&mut self.totals.pool, deposit)
    }

    pub fn settle(&mut self) -> Result<Settlement> {
        let Payments { parties, fees, burn } = std::mem::take(&mut self.payments);
        let mut settlement = Settlement { due: fees, fees, burn, ..Default::default() };
        for party in parties {
            let address = party.account.address(self.api)?;
            if let Some(deposit) = &party.deposit {
                store::save(self.storage, &key(&party.account), deposit);
                self.emit(
                    "trust_deposit_changed",
                    &[("account", &address), ("amount", &deposit.amount), ("claimable", &deposit.claimable)],
                );
            }
            if party.account == self.sender {
                settlement.due = (fees + party.fresh).saturating_sub(party.earned);
                settlement.payout = party.earned.saturating_sub(fees + party.fresh);
                settlement.deposit = party.locked;
                settlement.from_claimable = party.locked - party.fresh;
            } else {
                settlement.to_others.push((address, party.earned - party.fresh));
            }
        }
        Ok(settlement)
    }
}
