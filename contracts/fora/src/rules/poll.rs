//! A vote through time: when it ends, what extends it, and where it stands at a given moment.

use fora_community::{Choice, Tally};

use super::tally::{column, Rule, Verdict};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Poll {
    pub rule: Rule,
    pub opened_at: u64,
    pub period: u64,
    pub tally: Tally,
    /// The members who vote yes.
    pub supporters: u64,
    /// A vote has extended it, or was cast in its extension. See [`Poll::is_extended`].
    pub extended: bool,
}

impl Poll {
    /// A second quorum extends a vote with no transaction, so until the next ballot it follows from the tally.
    pub fn is_extended(&self, now: u64) -> bool {
        self.extended || (now >= self.first_end() && self.rule.earns_second_period(&self.tally))
    }

    pub fn first_end(&self) -> u64 {
        self.opened_at + self.period
    }

    pub fn ends_at(&self, now: u64) -> u64 {
        self.first_end() + if self.is_extended(now) { extension(self.rule, self.period) } else { 0 }
    }

    /// Whether it would pass if all of its time ended now.
    pub fn is_ahead(&self) -> bool {
        self.rule.at_end(&self.tally, self.supporters) == Verdict::Passed
    }

    /// What time has made of a vote that no ballot has decided.
    pub fn verdict(&self, now: u64) -> Verdict {
        if now < self.ends_at(now) {
            Verdict::Undecided
        } else {
            self.rule.at_end(&self.tally, self.supporters)
        }
    }

    /// Counts a ballot, in place of the voter's `previous` one.
    pub fn cast(&mut self, now: u64, previous: Option<Choice>, choice: Choice, power: u64) {
        self.extended = self.is_extended(now);
        let led = self.rule.is_recall().then(|| self.is_ahead());
        if let Some(previous) = previous {
            *column(&mut self.tally, previous) -= power;
        }
        *column(&mut self.tally, choice) += power;
        self.supporters = self.supporters + u64::from(choice == Choice::Yes) - u64::from(previous == Some(Choice::Yes));
        if let Some(led) = led.filter(|_| self.rule.so_far(&self.tally) == Verdict::Undecided) {
            self.extended |= led != self.is_ahead() && now + extension(self.rule, self.period) >= self.first_end();
        }
    }
}

/// How much longer than its voting period a vote can run.
pub fn extension(rule: Rule, period: u64) -> u64 {
    match rule {
        Rule::Recall { .. } => period / 4,
        Rule::Power { second: Some(_), .. } => period,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::share::Share;
    use fora_community::{
        Choice::{Abstain, No, Yes},
        Rejection,
    };
    use proptest::{prelude::*, test_runner::RngSeed};

    fn poll(rule: Rule) -> Poll {
        let tally = Tally { total: 100, ..Tally::default() };
        Poll { rule, opened_at: 1000, period: 100, tally, supporters: 0, extended: false }
    }

    fn recall() -> Poll {
        poll(Rule::Recall { threshold: Share::new(5, 2).unwrap(), to_beat: 0 })
    }

    fn with_second_quorum() -> Poll {
        poll(Rule::Power { participation: Share::HALF, yes: Share::HALF, second: Share::new(1, 1) })
    }

    #[test]
    fn a_change_of_lead_extends_a_recall_only_in_its_last_quarter_and_only_once() {
        let mut poll = recall();
        poll.cast(1000, None, Yes, 3);
        poll.cast(1074, None, Yes, 3);
        assert!(poll.is_ahead());
        poll.cast(1080, None, No, 5);
        assert_eq!(poll.ends_at(1080), 1100, "the lead has not changed late");

        poll.cast(1099, None, No, 1);
        assert_eq!((poll.is_ahead(), poll.ends_at(1099)), (false, 1125));
        poll.cast(1124, Some(No), Abstain, 1);
        assert_eq!((poll.verdict(1124), poll.verdict(1125)), (Verdict::Undecided, Verdict::Passed));
    }

    #[test]
    fn a_changed_vote_takes_its_support_with_it() {
        let mut poll = recall();
        poll.cast(1000, None, Yes, 20);
        poll.cast(1000, None, Yes, 1);
        poll.cast(1001, Some(Yes), Abstain, 1);
        assert_eq!((poll.supporters, poll.tally.yes, poll.is_ahead()), (1, 20, false));
    }

    #[test]
    fn a_vote_that_missed_only_the_quorum_gets_one_more_period() {
        let mut poll = with_second_quorum();
        poll.cast(1000, None, Yes, 4);
        assert_eq!((poll.ends_at(1099), poll.ends_at(1100)), (1100, 1200));
        assert_eq!(poll.verdict(1200), Verdict::Rejected(Rejection::Expired));

        poll.cast(1150, None, No, 5);
        assert_eq!(poll.verdict(1199), Verdict::Undecided, "falling behind does not end the second period");
        poll.cast(1160, None, Yes, 3);
        poll.cast(1199, None, Yes, 3);
        assert_eq!(poll.verdict(1200), Verdict::Passed);
    }

    #[test]
    fn a_vote_that_lost_or_had_its_quorum_gets_no_second_period() {
        let (mut lost, mut quorate) = (with_second_quorum(), with_second_quorum());
        lost.cast(1000, None, Yes, 20);
        lost.cast(1000, None, No, 20);
        assert_eq!(lost.verdict(1100), Verdict::Rejected(Rejection::Expired));
        quorate.cast(1000, None, Yes, 1);
        quorate.cast(1000, None, Abstain, 49);
        assert_eq!(quorate.verdict(1100), Verdict::Passed);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 500, ..Default::default() })]

        #[test]
        fn a_recall_is_ahead_by_the_last_vote_of_each_member(
            votes in prop::collection::vec((0..5usize, 0..3usize, 0..12u64), 0..20),
        ) {
            const POWER: [u64; 5] = [1, 2, 4, 30, 50];
            let (mut poll, mut last, mut now) = (recall(), [None; 5], 1000);
            for (member, choice, wait) in votes {
                now += wait;
                if poll.verdict(now) != Verdict::Undecided {
                    break;
                }
                let choice = [Yes, No, Abstain][choice];
                poll.cast(now, last[member].replace(choice), choice, POWER[member]);
                let voters = |choice| (0..5).filter(move |member| last[*member] == Some(choice));
                let [yes, no] = [Yes, No].map(|choice| voters(choice).map(|member| POWER[member]).sum::<u64>());
                prop_assert_eq!(poll.is_ahead(), yes > 50 || (yes > no && yes >= 5 && voters(Yes).count() >= 2));
                prop_assert!(poll.ends_at(now) <= 1125);
            }
        }
    }
}
