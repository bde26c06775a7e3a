//! The ledger against a model that keeps every pending change with its member and adds them up.

use cosmwasm_std::testing::MockStorage;
use proptest::{prelude::*, test_runner::RngSeed};

use super::{
    stake::Stake,
    totals::{Delay, Ledger},
};

const MEMBERS: usize = 5;
const AUTHORITIES: [&str; 3] = ["#a", "#b", "#c"];

#[derive(Clone, Debug)]
enum Step {
    Grant(usize, u64, Option<usize>),
    Ban(usize, Option<usize>),
    Unban(usize, Option<usize>),
    Revoke(usize),
    Cancel(usize),
    Wait(u64),
    SetDelay(u64),
}

fn step() -> impl Strategy<Value = Step> {
    let (member, by) = (|| 0..MEMBERS, || prop::option::weighted(0.9, 0..AUTHORITIES.len()));
    prop_oneof![
        6 => (member(), 0..9u64, by()).prop_map(|(member, power, by)| Step::Grant(member, power, by)),
        4 => (member(), by()).prop_map(|(member, by)| Step::Ban(member, by)),
        4 => (member(), by()).prop_map(|(member, by)| Step::Unban(member, by)),
        1 => member().prop_map(Step::Revoke),
        1 => (0..AUTHORITIES.len()).prop_map(Step::Cancel),
        6 => (1..6u64).prop_map(Step::Wait),
        1 => (2..40u64).prop_map(Step::SetDelay),
    ]
}

#[derive(Clone, Copy, Default)]
struct Expected {
    banned: bool,
    voting: u64,
    /// What a ban that has matured took.
    taken: Option<u64>,
    /// The power, when it matures, and its authority.
    grant: Option<(u64, u64, usize)>,
    ban: Option<(u64, usize)>,
    /// The grant that was pending when a ban took effect at once. Unless cancelled, it replaces `taken`.
    parked: Option<(u64, u64, usize)>,
}

#[derive(Default)]
struct World {
    storage: MockStorage,
    stakes: [Stake; MEMBERS],
    expected: [Expected; MEMBERS],
    /// When each authority's last change matures, even if it was withdrawn since.
    latest: [u64; AUTHORITIES.len()],
    now: u64,
    period: u64,
}

impl World {
    fn due(&mut self, by: usize) -> u64 {
        self.latest[by] = self.latest.into_iter().fold(self.now + self.period, u64::max);
        self.latest[by]
    }

    fn take(&mut self, ledger: &mut Ledger, step: Step) {
        let (now, period) = (self.now, self.period);
        let delay = |by: Option<usize>| by.map(|by| Delay { authority: AUTHORITIES[by], now, period });
        match step {
            Step::Grant(member, power, by) if !self.expected[member].banned => {
                self.stakes[member].grant(ledger, &mut self.storage, power, delay(by).as_ref()).unwrap();
                self.expect_grant(member, power, by);
            }
            Step::Revoke(member) if !self.expected[member].banned => {
                self.stakes[member].revoke(ledger, &mut self.storage).unwrap();
                self.expect_grant(member, 0, None);
            }
            Step::Ban(member, by) if self.expected[member].taken.is_none() => {
                self.stakes[member].ban(ledger, &mut self.storage, delay(by).as_ref()).unwrap();
                let ban = by.map(|by| (self.due(by), by));
                let it = &mut self.expected[member];
                (it.banned, it.ban) = (true, ban);
                if ban.is_none() {
                    (it.taken, it.parked, it.voting) = (Some(it.voting), it.grant.take(), 0);
                }
            }
            Step::Unban(member, by) if self.expected[member].banned => {
                self.stakes[member].unban(ledger, &mut self.storage, delay(by).as_ref()).unwrap();
                (self.expected[member].banned, self.expected[member].ban) = (false, None);
                if let Some(power) = self.expected[member].taken.take() {
                    let power = self.expected[member].parked.take().map_or(power, |grant| grant.0);
                    self.expect_grant(member, power, by);
                }
            }
            Step::Cancel(by) => {
                ledger.cancel(&mut self.storage, AUTHORITIES[by], now);
                self.latest[by] = 0;
                for it in &mut self.expected {
                    (it.grant, it.ban) = (it.grant.filter(|grant| grant.2 != by), it.ban.filter(|ban| ban.1 != by));
                    it.parked = it.parked.filter(|grant| grant.2 != by);
                }
            }
            Step::Wait(seconds) => self.now += seconds,
            Step::SetDelay(period) => self.period = period,
            _ => {}
        }
    }

    fn expect_grant(&mut self, member: usize, power: u64, by: Option<usize>) {
        self.expected[member].grant = by.map(|by| (power, self.due(by), by));
        if by.is_none() {
            self.expected[member].voting = power;
        }
    }

    fn settle(&mut self, ledger: &Ledger) {
        for (stake, it) in self.stakes.iter_mut().zip(&mut self.expected) {
            *stake = stake.clone().settled(ledger, &self.storage, self.now);
            if let Some((power, ..)) = it.grant.take_if(|grant| grant.1 <= self.now) {
                it.voting = power;
            }
            if let Some((power, ..)) = it.parked.take_if(|grant| grant.1 <= self.now) {
                it.taken = Some(power);
            }
            if it.ban.take_if(|ban| ban.0 <= self.now).is_some() {
                it.taken = Some(std::mem::take(&mut it.voting));
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 250, ..Default::default() })]

    #[test]
    fn totals_are_the_sums_over_the_members_after_any_history(steps in prop::collection::vec(step(), 1..150)) {
        let (mut world, mut ledger) = (World { period: 12, ..World::default() }, Ledger::new(1));
        for step in steps {
            world.take(&mut ledger, step);
            world.settle(&ledger);
            let sum = |part: &dyn Fn(&Expected) -> u64| world.expected.iter().map(part).sum::<u64>();
            let summary = ledger.summary(&world.storage, world.now);

            prop_assert_eq!(world.stakes.each_ref().map(Stake::voting_power), world.expected.map(|it| it.voting));
            let at_once = world.stakes.each_ref().map(|stake| stake.power_at(&world.storage, 1, world.now));
            prop_assert_eq!(at_once, world.expected.map(|it| it.voting));
            prop_assert_eq!(ledger.total(&world.storage, world.now), sum(&|it| it.voting));
            prop_assert_eq!(summary.total, sum(&|it| it.voting));
            let kept = |it: &Expected| if it.ban.is_some() { 0 } else { it.grant.map_or(it.voting, |grant| grant.0.min(it.voting)) };
            prop_assert_eq!(summary.floor(), sum(&kept));
            for (by, authority) in AUTHORITIES.into_iter().enumerate() {
                let gain = |it: &Expected| it.grant.filter(|grant| grant.2 == by).map_or(0, |grant| grant.0.saturating_sub(it.voting));
                let pending = summary.pending.iter().find(|it| it.authority == authority);
                prop_assert_eq!(pending.map_or(0, |it| it.gain), sum(&gain));
            }
        }
    }
}

fn by(authority: &str) -> Option<Delay<'_>> {
    Some(Delay { authority, now: 0, period: 10 })
}

#[test]
fn a_ledger_that_is_full_of_authorities_still_cancels() {
    let (mut storage, mut ledger) = (MockStorage::new(), Ledger::new(1));
    for seat in 0..64 {
        Stake::default().grant(&mut ledger, &mut storage, 1, by(&format!("#{seat}")).as_ref()).unwrap();
    }
    let refusal = Stake::default().grant(&mut ledger, &mut storage, 1, by("#late").as_ref()).unwrap_err();
    assert_eq!(refusal.to_string(), "limit exceeded: 65 authorities with changes pending, and the limit is 64");

    ledger.cancel(&mut storage, "#0", 0);
    Stake::default().grant(&mut ledger, &mut storage, 5, by("#late").as_ref()).unwrap();
    assert_eq!(ledger.total(&storage, 10), 63 + 5);
}

#[test]
fn a_ledger_that_is_full_of_overlaps_still_cancels() {
    let (mut storage, mut ledger) = (MockStorage::new(), Ledger::new(1));
    let admit_and_ban = |storage: &mut MockStorage, ledger: &mut Ledger, pair: u64| {
        let mut stake = Stake::default();
        stake.grant(ledger, storage, 1, by(&format!("#admittor{}", pair % 16)).as_ref())?;
        stake.ban(ledger, storage, by(&format!("#enforcer{}", pair / 16)).as_ref())
    };
    (0..128).for_each(|pair| admit_and_ban(&mut storage, &mut ledger, pair).unwrap());
    // A refused change is thrown away with its storage.
    let refusal = admit_and_ban(&mut MockStorage::new(), &mut ledger.clone(), 128).unwrap_err();
    assert!(refusal.to_string().starts_with("limit exceeded: 129 pairs"), "{refusal}");

    ledger.cancel(&mut storage, "#enforcer0", 0);
    assert_eq!(ledger.total(&storage, 10), 16);
}
