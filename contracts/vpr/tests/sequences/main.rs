//! Random sequences of messages, with all balances checked after each one.

mod moves;
mod world;

use std::{cell::RefCell, collections::BTreeSet};

use cosmwasm_std::{Decimal256, Uint128};
use fora_vpr::ValidationState;
use moves::{Dice, KINDS};
use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{RngSeed, TestRunner},
};
use serde_json::{json, Value};
use world::{Snapshot, World, START_BALANCE, USERS};

#[test]
fn no_sequence_makes_or_loses_a_coin_or_frees_a_deposit_twice() {
    let config =
        ProptestConfig { rng_seed: RngSeed::Fixed(7), cases: 24, failure_persistence: None, ..Default::default() };
    let accepted = RefCell::new(BTreeSet::new());
    let sequences = (any::<[u8; 2]>(), vec(any::<[u8; 8]>().prop_map(Dice), 100..160));
    let outcome = TestRunner::new(config).run(&sequences, |(modes, steps)| {
        let mut world = moves::opening(modes);
        let mut before = world.snapshot();
        for dice in steps {
            let Some((kind, sender, message)) = dice.choose(&mut world, &before) else { continue };
            if let Some(after) = play(&mut world, &before, sender, &message, dice.0[7].into()) {
                accepted.borrow_mut().insert(kind);
                check_totals(&world, &after);
                before = after;
            }
        }
        check_that_each_can_leave(&mut world);
        Ok(())
    });
    outcome.unwrap();
    assert_eq!(accepted.into_inner(), KINDS.into_iter().collect(), "some kind of message never got through");
}

/// Sends a message with its quoted price and `extra` more, and holds the outcome against the quote.
fn play(world: &mut World, before: &Snapshot, sender: usize, message: &Value, extra: u128) -> Option<Snapshot> {
    let mut burnt = 0;
    let cost = if message.get("fund_yield").is_some() {
        // Some yields are so large beside the deposits that the shares split.
        let coins = extra * if extra.is_multiple_of(4) { 9_999_991 } else { 997 };
        world.send(sender, message, coins).ok()?;
        coins as i128
    } else {
        let Ok(quote) = world.quote(sender, message) else {
            assert!(world.send(sender, message, 0).is_err(), "{message} ran although its quote failed");
            return None;
        };
        let price = quote.funds.amount.u128();
        if price > 0 {
            assert!(world.send(sender, message, price - 1).unwrap_err().contains("insufficient funds"));
        }
        world.send(sender, message, if price > 0 { price + extra } else { 0 }).unwrap();
        burnt = quote.burn.u128();
        price as i128 - quote.payout.u128() as i128
    };
    let after = world.snapshot();
    assert_eq!(before.balances[sender] as i128 - after.balances[sender] as i128, cost, "{message}");
    assert_eq!(before.total() - after.total(), burnt, "{message}");
    for other in (0..USERS).filter(|other| *other != sender) {
        assert!(after.balances[other] >= before.balances[other], "{message} took coins from a bystander");
    }
    Some(after)
}

/// Each user ends its permissions with no help, and then has nothing locked for any that lives on.
fn check_that_each_can_leave(world: &mut World) {
    for user in 0..USERS {
        for message in ["revoke_permission", "confirm_permission_vp_termination", "release_validator_deposit"] {
            let state = world.snapshot();
            for perm in &state.permissions {
                let actor = if message == "revoke_permission" { Some(perm) } else { state.validator(perm) };
                if actor.is_some_and(|actor| world.user(&actor.grantee) == user) {
                    world.send(user, &json!({ message: {"id": perm.id} }), 0).ok();
                }
            }
        }
        let state = world.snapshot();
        check_totals(world, &state);
        for perm in state.permissions.iter().filter(|perm| perm.terminated.is_none()) {
            if state.validator(perm).is_some_and(|validator| world.user(&validator.grantee) == user) {
                assert!(perm.vp_validator_deposit.is_zero(), "{}", json!(perm));
            }
        }
    }
}

fn check_totals(world: &World, state: &Snapshot) {
    assert!(state.total() <= START_BALANCE * USERS as u128);

    let escrowed: Uint128 = state.permissions.iter().map(|perm| perm.vp_current_fees).sum();
    assert_eq!(state.pool.escrow, escrowed);
    assert_eq!(state.pool.shares, state.deposits.iter().map(|deposit| deposit.share).sum::<Decimal256>());

    let for_depositors = Uint128::new(state.held) - escrowed;
    assert!(Decimal256::from_ratio(for_depositors, 1u8) >= state.pool.shares * state.pool.share_value);
    let owed: Uint128 = state.deposits.iter().map(|deposit| deposit.amount + deposit.interest).sum();
    assert!(for_depositors >= owed, "the contract holds {for_depositors} and owes {owed}");
    // Only the fractions of a coin, one for each account, belong to nobody.
    assert!((for_depositors - owed).u128() <= USERS as u128, "{for_depositors} held, and only {owed} owed");

    for deposit in &state.deposits {
        let locked_by = state.locked_by(world, &deposit.account);
        assert_eq!(deposit.amount - deposit.claimable, locked_by, "the deposit of {}", deposit.account);
    }
    for perm in &state.permissions {
        if perm.revoked.is_some() || perm.vp_state == ValidationState::Terminated {
            assert!(perm.deposit.is_zero() && perm.vp_current_fees.is_zero(), "{}", json!(perm));
        }
    }
}
