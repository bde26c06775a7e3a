//! The arithmetic of deposits and shares.
//!
//! The contract owes an account the greater of its `amount` and the value of its shares. Shares are
//! bought rounding down and sold rounding up, so no step raises that debt by more than came in, or
//! lowers it by less than went out.
//!
//! Whoever is alone in the pool can raise the value of a share at no cost, by funding a yield and
//! taking it back. Later deposits would then buy only crumbs of a share. So a share that reaches
//! [`SPLIT`] coins is split into that many, which changes nobody's holding.

use cosmwasm_std::{Decimal256, StdError, Uint128, Uint256};
use minicbor::{Decode, Encode};

use crate::error::{refuse, Result};

const SPLIT: Decimal256 = Decimal256::raw(1000 * 10u128.pow(18));

#[derive(Clone, Debug, PartialEq, Encode, Decode)]
pub struct Pool {
    /// Fees of pending validations. They earn no yield.
    #[cbor(n(0), with = "crate::compact")]
    pub escrow: Uint128,
    #[cbor(n(1), with = "crate::compact")]
    pub shares: Decimal256,
    #[cbor(n(2), with = "crate::compact")]
    pub share_value: Decimal256,
    /// How often the shares were split. Until the first time this takes no storage.
    #[n(3)]
    splits: Option<u64>,
}

#[derive(Clone, Debug, Default, PartialEq, Encode, Decode)]
pub struct Deposit {
    #[cbor(n(0), with = "crate::compact")]
    pub share: Decimal256,
    #[cbor(n(1), with = "crate::compact")]
    pub amount: Uint128,
    #[cbor(n(2), with = "crate::compact")]
    pub claimable: Uint128,
    /// The pool's splits that `share` takes account of.
    #[n(3)]
    splits: Option<u64>,
}

impl Default for Pool {
    fn default() -> Self {
        Pool { escrow: Uint128::zero(), shares: Decimal256::zero(), share_value: Decimal256::one(), splits: None }
    }
}

/// Coins divided by a decimal, rounded down.
fn per(coins: Uint128, divisor: Decimal256) -> Decimal256 {
    Decimal256::from_ratio(coins, 1u8) / divisor
}

impl Pool {
    /// Applies the splits since a deposit was stored. Every other method expects a deposit that came through here.
    pub fn current(&self, mut deposit: Deposit) -> Deposit {
        // Shares never exceed the coins that exist, so a deposit that has any has missed only a few splits.
        if !deposit.share.is_zero() {
            for _ in deposit.splits.unwrap_or(0)..self.splits.unwrap_or(0) {
                deposit.share *= SPLIT;
            }
        }
        Deposit { splits: self.splits, ..deposit }
    }

    /// Brings the value of a share below [`SPLIT`]. Returns whether it was not there already.
    pub fn split_shares(&mut self) -> bool {
        let is_due = self.share_value >= SPLIT;
        while self.share_value >= SPLIT {
            self.share_value /= SPLIT;
            self.shares *= SPLIT;
            self.splits = Some(self.splits.unwrap_or(0) + 1);
        }
        is_due
    }

    /// Locks `augend` more, from freed coins first. Returns what the account still has to pay.
    pub fn raise(&mut self, deposit: &mut Deposit, augend: Uint128) -> Uint128 {
        let fresh = augend.saturating_sub(deposit.claimable);
        let share = per(fresh, self.share_value);
        deposit.claimable -= augend - fresh;
        deposit.amount += fresh;
        deposit.share += share;
        self.shares += share;
        fresh
    }

    /// The yield that a deposit could take out now.
    pub fn interest(&self, deposit: &Deposit) -> Result<Uint128> {
        let value = Uint128::try_from((deposit.share * self.share_value).to_uint_floor()).map_err(StdError::from)?;
        Ok(value.saturating_sub(deposit.amount))
    }

    pub fn take_interest(&mut self, deposit: &mut Deposit) -> Result<Uint128> {
        let interest = self.interest(deposit)?;
        if interest.is_zero() {
            refuse!("the trust deposit has earned no interest that is still to be reclaimed");
        }
        self.sell(deposit, interest);
        Ok(interest)
    }

    pub fn take_claimable(&mut self, deposit: &mut Deposit, claimed: Uint128) -> Result<()> {
        if claimed > deposit.claimable {
            refuse!("{claimed} was claimed, but only {} of the trust deposit is claimable", deposit.claimable);
        }
        if deposit.share * self.share_value < Decimal256::from_ratio(deposit.amount - claimed, 1u8) {
            refuse!("the trust deposit's shares are worth less than the {} that would stay", deposit.amount - claimed);
        }
        deposit.claimable -= claimed;
        deposit.amount -= claimed;
        self.sell(deposit, claimed);
        Ok(())
    }

    /// Spreads coins over all shares. A pool with less than one share holds under 1,000 base coins, and takes none.
    pub fn fund(&mut self, coins: Uint128) -> Result<()> {
        if self.shares < Decimal256::one() {
            refuse!("there are no trust deposits to give the yield to");
        }
        self.share_value += per(coins, self.shares);
        self.split_shares();
        Ok(())
    }

    fn sell(&mut self, deposit: &mut Deposit, coins: Uint128) {
        let mut share = per(coins, self.share_value);
        if share * self.share_value < Decimal256::from_ratio(coins, 1u8) {
            share += Decimal256::new(Uint256::one());
        }
        let share = share.min(deposit.share);
        deposit.share -= share;
        self.shares -= share;
    }
}

impl Deposit {
    /// Makes locked coins claimable. They stay in the pool, and go on earning.
    pub fn free(&mut self, coins: Uint128) -> Result<()> {
        if self.claimable + coins > self.amount {
            refuse!("{coins} cannot be freed from a trust deposit with {} locked", self.amount - self.claimable);
        }
        self.claimable += coins;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::{collection::vec, prelude::*, test_runner::RngSeed};

    fn coins(amount: u128) -> Uint128 {
        Uint128::new(amount)
    }

    fn holding(pool: &mut Pool, amount: u128) -> Deposit {
        let mut deposit = pool.current(Deposit::default());
        assert_eq!(pool.raise(&mut deposit, coins(amount)), coins(amount));
        deposit
    }

    #[test]
    fn td_msg_1_3_new_shares_are_bought_with_what_the_claimable_part_does_not_cover() {
        let mut pool = Pool::default();
        let mut deposit = holding(&mut pool, 100);
        pool.fund(coins(100)).unwrap();
        deposit.free(coins(30)).unwrap();

        assert_eq!(pool.raise(&mut deposit, coins(10)), coins(0));
        assert_eq!(pool.raise(&mut deposit, coins(50)), coins(30));
        assert_eq!(deposit, Deposit { share: "115".parse().unwrap(), amount: coins(130), ..Deposit::default() });
    }

    #[test]
    fn td_msg_1_2_1_no_more_is_freed_than_is_locked() {
        assert!(Deposit::default().free(coins(1)).is_err());
        let mut deposit = holding(&mut Pool::default(), 10);
        deposit.free(coins(6)).unwrap();
        assert!(deposit.free(coins(5)).is_err());
        deposit.free(coins(4)).unwrap();
    }

    #[test]
    fn td_msg_3_2_1_shares_must_cover_what_stays() {
        let mut short = Deposit { share: Decimal256::one(), amount: coins(10), claimable: coins(10), splits: None };
        let refusal = Pool::default().take_claimable(&mut short, coins(8)).unwrap_err();
        assert!(refusal.to_string().contains("worth less than the 2 that would stay"));
    }

    #[test]
    fn a_latecomer_shares_only_in_later_yield_and_gets_its_whole_deposit_back() {
        let mut pool = Pool::default();
        let early = holding(&mut pool, 100);
        pool.fund(coins(200)).unwrap();
        let mut late = holding(&mut pool, 100);
        assert_eq!((pool.interest(&early), pool.interest(&late)), (Ok(coins(200)), Ok(coins(0))));

        late.free(coins(100)).unwrap();
        pool.take_claimable(&mut late, coins(100)).unwrap();
        assert_eq!((late, pool.shares), (Deposit::default(), early.share));
    }

    #[test]
    fn yield_needs_a_whole_share() {
        let mut pool = Pool::default();
        let mut deposit = holding(&mut pool, 1);
        pool.fund(coins(1)).unwrap();
        pool.take_interest(&mut deposit).unwrap();
        assert!(pool.fund(coins(1)).is_err());
    }

    #[test]
    fn a_pool_and_a_deposit_that_never_split_are_stored_as_before() {
        // CBOR: an array of three.
        assert_eq!(minicbor::to_vec(Pool::default()).unwrap()[0], 0x83);
        assert_eq!(minicbor::to_vec(Deposit::default()).unwrap()[0], 0x83);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(11), cases: 200, ..Default::default() })]

        /// The amounts reach those of a coin with 18 decimals.
        #[test]
        fn whatever_the_first_depositor_does_later_deposits_earn_their_part(
            rounds in vec((0..4u32, 0..26u32, 1..1000u128), 1..40),
            later in vec(1000..10u128.pow(12), 1..5),
            yielded in 1..10u128.pow(12),
        ) {
            let mut pool = Pool::default();
            let mut first = holding(&mut pool, 1);
            let mut held = 1;
            for (action, digits, factor) in rounds {
                let amount = factor * 10u128.pow(digits);
                first = pool.current(first);
                match action {
                    0 => held += pool.raise(&mut first, coins(factor)).u128(),
                    1 => held += pool.fund(coins(amount)).map_or(0, |()| amount),
                    _ => held -= pool.take_interest(&mut first).map_or(0, |interest| interest.u128()),
                }
                prop_assert!(pool.shares * pool.share_value <= Decimal256::from_ratio(held, 1u8));
                prop_assert_eq!(pool.current(first.clone()).share, pool.shares);
            }
            first = pool.current(first);
            held -= pool.take_interest(&mut first).map_or(0, |interest| interest.u128());

            let deposits: Vec<_> = later.iter().map(|amount| holding(&mut pool, *amount)).collect();
            let total = later.iter().sum::<u128>() + first.amount.u128();
            pool.fund(coins(yielded)).unwrap();
            held += later.iter().sum::<u128>() + yielded;
            prop_assert!(pool.shares * pool.share_value <= Decimal256::from_ratio(held, 1u8));
            for (deposit, amount) in deposits.into_iter().zip(later) {
                let mut deposit = pool.current(deposit);
                // The first depositor keeps less than a coin of interest, which earns too.
                let fair = (yielded * amount / (total + 1)).saturating_sub(1)..=yielded * amount / (total - 1);
                prop_assert!(fair.contains(&pool.interest(&deposit).unwrap().u128()), "{:?}", (&deposit, &pool, &fair));
                deposit.free(coins(amount)).unwrap();
                pool.take_claimable(&mut deposit, coins(amount)).unwrap();
            }
        }
    }
}
