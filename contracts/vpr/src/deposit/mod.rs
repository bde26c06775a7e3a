//! Trust deposits. "Adjust Trust Deposit" is no message: it is `Call::lock`, `earn` and `free`.

mod payments;
mod pool;

use cosmwasm_std::Uint128;
use fora_common::store::{self, Key};
use fora_vpr::{
    query::{PoolResponse, TrustDepositResponse},
    TrustDeposit,
};
pub use payments::{Payments, Settlement};
pub use pool::{Deposit, Pool};

use crate::{
    call::Call,
    error::{invalid, Result},
    params::Param,
    reader::Reader,
    state::{Account, Table, Totals},
};

fn key(account: &Account) -> Key {
    Table::Deposits.key().tail(account)
}

pub fn reclaim_interest(call: &mut Call) -> Result<()> {
    let sender = call.sender.clone();
    let interest = call.change_deposit(&sender, Pool::take_interest)?;
    call.payments.pay(&sender, interest);
    call.emit("trust_deposit_interests_reclaimed", &[("account", &call.address.clone()), ("amount", &interest)]);
    Ok(())
}

pub fn reclaim(call: &mut Call, claimed: Uint128) -> Result<()> {
    if claimed.is_zero() {
        return Err(invalid("claimed", "it must be above 0"));
    }
    let sender = call.sender.clone();
    call.change_deposit(&sender, |pool, deposit| pool.take_claimable(deposit, claimed))?;
    // The burn is rounded up, or claiming coin by coin would escape it.
    let burnt = call.params().part_rounded_up(Param::BurnRate, claimed);
    call.payments.pay(&sender, claimed - burnt);
    call.payments.burn(burnt);
    call.emit(
        "trust_deposit_reclaimed",
        &[("account", &call.address.clone()), ("claimed", &claimed), ("burnt", &burnt)],
    );
    Ok(())
}

pub fn fund_yield(call: &mut Call) -> Result<()> {
    let coins = call.attached;
    if coins.is_zero() {
        return Err(invalid("funds", format!("attach the yield, in {}", call.config.denom)));
    }
    call.totals.pool.fund(coins)?;
    call.payments.charge(coins);
    let share_value = call.totals.pool.share_value;
    call.emit("yield_funded", &[("amount", &coins), ("share_value", &share_value)]);
    Ok(())
}

pub fn get(reader: &Reader, address: &str) -> Result<TrustDepositResponse> {
    let account = Account::parse(reader.api, "account", address)?;
    let Some(deposit) = store::load::<Deposit>(reader, &key(&account))? else {
        return Ok(TrustDepositResponse { trust_deposit: None });
    };
    let pool = Totals::load(reader)?.pool;
    let deposit = pool.current(deposit);
    let found = TrustDeposit {
        account: account.address(reader.api)?,
        share: deposit.share,
        amount: deposit.amount,
        claimable: deposit.claimable,
        interest: pool.interest(&deposit)?,
    };
    Ok(TrustDepositResponse { trust_deposit: Some(found) })
}

pub fn totals(reader: &Reader) -> Result<PoolResponse> {
    let Pool { escrow, shares, share_value, .. } = Totals::load(reader)?.pool;
    Ok(PoolResponse { escrow, shares, share_value })
}
