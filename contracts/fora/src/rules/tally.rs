//! Which count of votes passes a proposal.

use fora_common::cbor::{Decode, Encode};
use fora_community::{limits, Choice, Rejection, Tally, Threshold};

use super::share::Share;

/// What a proposal needs.
#[derive(Clone, Copy, Debug, PartialEq, Encode, Decode)]
pub enum Rule {
    /// This many seats say yes.
    #[n(0)]
    Seats(#[n(0)] u64),
    /// An ordinary vote of the members.
    #[n(1)]
    Power {
        #[n(0)]
        participation: Share,
        #[n(1)]
        yes: Share,
        /// The second quorum.
        #[n(2)]
        second: Option<Share>,
    },
    /// A recall or a reinstatement.
    #[n(2)]
    Recall {
        #[n(0)]
        threshold: Share,
        /// In a reinstatement, the yes that the recall had.
        #[n(1)]
        to_beat: u64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Undecided,
    Passed,
    Rejected(Rejection),
}

impl Rule {
    /// The verdict while votes can still come. An ordinary vote is decided if no way of casting the
    /// rest changes it, and a recall by a yes from over half of all power.
    pub fn so_far(self, tally: &Tally) -> Verdict {
        if let Rule::Recall { to_beat, .. } = self {
            return if tally.yes > to_beat.max(tally.total / 2) { Verdict::Passed } else { Verdict::Undecided };
        }
        let uncast = tally.total - tally.yes - tally.no - tally.abstain;
        if self.has_quorum(tally) && self.approves(tally.yes, tally.no + uncast) {
            Verdict::Passed
        } else if self.approves(tally.yes + uncast, tally.no) {
            Verdict::Undecided
        } else {
            Verdict::Rejected(Rejection::VotedDown)
        }
    }

    /// The verdict once all of the time has ended. `supporters` counts the members who vote yes.
    pub fn at_end(self, tally: &Tally, supporters: u64) -> Verdict {
        let wins = self.approves(tally.yes, tally.no);
        let counts = match self {
            Rule::Recall { .. } if !wins => true,
            Rule::Recall { .. } => {
                self.so_far(tally) == Verdict::Passed
                    || (tally.yes >= self.yes_needed(tally) && supporters >= limits::RECALL_SUPPORTERS)
            }
            Rule::Power { second: Some(_), .. } if wins && !self.has_quorum(tally) => {
                tally.yes >= self.yes_needed(tally) && supporters >= limits::SECOND_QUORUM_SUPPORTERS
            }
            _ => self.has_quorum(tally),
        };
        match (counts, wins) {
            (false, _) => Verdict::Rejected(Rejection::Expired),
            (true, false) => Verdict::Rejected(Rejection::VotedDown),
            (true, true) => Verdict::Passed,
        }
    }

    /// Whether a proposal has won its vote and missed only the quorum, where there is a second one.
    pub fn earns_second_period(self, tally: &Tally) -> bool {
        matches!(self, Rule::Power { second: Some(_), .. })
            && self.approves(tally.yes, tally.no)
            && !self.has_quorum(tally)
    }

    /// The least yes that passes a recall, or meets the second quorum.
    pub fn yes_needed(self, tally: &Tally) -> u64 {
        match self {
            Rule::Recall { threshold, to_beat } => {
                threshold.reached_at(tally.total).min(tally.total / 2 + 1).max(tally.no.max(to_beat) + 1)
            }
            Rule::Power { second: Some(second), .. } => second.reached_at(tally.total),
            _ => 0,
        }
    }

    /// The seats or the power that have to take part.
    pub fn quorum(self, total: u64) -> u64 {
        match self {
            Rule::Seats(needed) => needed,
            Rule::Power { participation, .. } => participation.reached_at(total),
            Rule::Recall { .. } => 0,
        }
    }

    pub fn has_quorum(self, tally: &Tally) -> bool {
        present(tally) >= self.quorum(tally.total)
    }

    pub fn is_recall(self) -> bool {
        matches!(self, Rule::Recall { .. })
    }

    /// Whether the number of members who vote yes can matter.
    pub fn counts_supporters(self) -> bool {
        matches!(self, Rule::Recall { .. } | Rule::Power { second: Some(_), .. })
    }

    fn approves(self, yes: u64, no: u64) -> bool {
        match self {
            Rule::Seats(needed) => yes >= needed,
            Rule::Power { yes: needed, .. } if needed.is_all() => yes > 0 && no == 0,
            Rule::Power { yes: needed, .. } => yes > needed.of(yes + no),
            Rule::Recall { .. } => yes > no,
        }
    }

    pub fn view(self) -> Threshold {
        let (participation, yes) = match self {
            Rule::Seats(yes) => return Threshold::Seats { yes },
            Rule::Power { participation, yes, .. } => (participation, yes),
            Rule::Recall { threshold, .. } => (threshold, Share::HALF),
        };
        Threshold::Power { participation: participation.decimal(), yes: yes.decimal() }
    }
}

/// What counts towards the quorum.
pub fn present(tally: &Tally) -> u64 {
    tally.yes + tally.no + tally.abstain + tally.excused
}

/// The sum of the votes for one choice.
pub fn column(tally: &mut Tally, choice: Choice) -> &mut u64 {
    match choice {
        Choice::Yes => &mut tally.yes,
        Choice::No => &mut tally.no,
        Choice::Abstain => &mut tally.abstain,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use fora_community::limits::TOTAL_POWER;
    use proptest::{prelude::*, test_runner::RngSeed};

    const VOTED_DOWN: Verdict = Verdict::Rejected(Rejection::VotedDown);

    fn rule(participation: u64, yes: u64) -> Rule {
        Rule::Power { participation: percent(participation), yes: percent(yes), second: None }
    }

    fn percent(percent: u64) -> Share {
        Share::new(percent, 2).unwrap()
    }

    fn recall(to_beat: u64) -> Rule {
        Rule::Recall { threshold: percent(5), to_beat }
    }

    fn cast(yes: u64, no: u64, abstain: u64, total: u64) -> Tally {
        Tally { yes, no, abstain, total, excused: 0 }
    }

    #[test]
    fn a_vote_in_which_everyone_abstains_is_rejected() {
        assert_eq!(rule(80, 50).so_far(&cast(0, 0, 30, 30)), VOTED_DOWN);
        assert_eq!(rule(80, 100).at_end(&cast(0, 0, 30, 30), 0), VOTED_DOWN);
    }

    #[test]
    fn a_tie_is_rejected_at_a_threshold_of_one_half() {
        assert_eq!(rule(80, 50).at_end(&cast(12, 12, 0, 30), 0), VOTED_DOWN);
        assert_eq!(rule(80, 50).at_end(&cast(13, 12, 0, 30), 0), Verdict::Passed);
    }

    #[test]
    fn participation_is_met_at_exactly_its_threshold() {
        assert_eq!(rule(80, 50).at_end(&cast(24, 0, 0, 30), 0), Verdict::Passed);
        assert_eq!(rule(80, 50).at_end(&cast(23, 0, 0, 30), 0), Verdict::Rejected(Rejection::Expired));
    }

    #[test]
    fn a_threshold_of_one_needs_a_yes_and_none_against() {
        assert_eq!(rule(10, 100).at_end(&cast(1, 0, 9, 30), 0), Verdict::Passed);
        assert_eq!(rule(10, 100).so_far(&cast(29, 0, 0, 30)), Verdict::Undecided);
        assert_eq!(rule(10, 100).so_far(&cast(0, 1, 0, 30)), VOTED_DOWN);
    }

    #[test]
    fn an_excused_holder_counts_as_present_and_can_still_vote_no() {
        assert_eq!(rule(80, 50).so_far(&Tally { excused: 12, ..cast(18, 0, 0, 30) }), Verdict::Passed);
        let outweighs = Tally { excused: 20, ..cast(10, 0, 0, 30) };
        assert_eq!(rule(80, 50).so_far(&outweighs), Verdict::Undecided);
        assert_eq!(rule(80, 50).at_end(&outweighs, 0), Verdict::Passed);
    }

    #[test]
    fn seats_are_rejected_once_too_few_are_left() {
        assert_eq!(Rule::Seats(3).so_far(&cast(1, 1, 1, 5)), Verdict::Undecided);
        assert_eq!(Rule::Seats(3).so_far(&cast(1, 2, 1, 5)), VOTED_DOWN);
        assert_eq!(Rule::Seats(3).so_far(&cast(3, 2, 0, 5)), Verdict::Passed);
    }

    #[test]
    fn the_largest_power_is_counted_to_the_last_unit() {
        let half = TOTAL_POWER / 2;
        assert_eq!(rule(100, 50).so_far(&cast(half + 1, half, 0, TOTAL_POWER)), Verdict::Passed);
        assert_eq!(rule(100, 50).so_far(&cast(half, half, 1, TOTAL_POWER)), VOTED_DOWN);
    }

    #[test]
    fn a_recall_needs_its_threshold_a_majority_of_the_votes_and_two_members() {
        assert_eq!(recall(0).at_end(&cast(50, 49, 0, 1000), 2), Verdict::Passed);
        assert_eq!(recall(0).at_end(&cast(49, 0, 900, 1000), 49), Verdict::Rejected(Rejection::Expired));
        assert_eq!(recall(0).at_end(&cast(50, 50, 0, 1000), 50), VOTED_DOWN);
        assert_eq!(recall(0).at_end(&cast(500, 0, 0, 1000), 1), Verdict::Rejected(Rejection::Expired));
    }

    #[test]
    fn only_a_yes_from_over_half_of_all_power_ends_a_recall_early() {
        assert_eq!(recall(0).so_far(&cast(501, 0, 0, 1000)), Verdict::Passed);
        assert_eq!(recall(0).so_far(&cast(500, 0, 500, 1000)), Verdict::Undecided);
        assert_eq!(recall(0).so_far(&cast(0, 1000, 0, 1000)), Verdict::Undecided);
    }

    #[test]
    fn a_reinstatement_needs_more_yes_than_the_recall_had_even_to_pass_early() {
        assert_eq!(recall(600).so_far(&cast(600, 0, 0, 1000)), Verdict::Undecided);
        assert_eq!(recall(600).so_far(&cast(601, 0, 0, 1000)), Verdict::Passed);
        assert_eq!(recall(80).at_end(&cast(80, 0, 0, 1000), 80), Verdict::Rejected(Rejection::Expired));
        assert_eq!(recall(80).at_end(&cast(81, 0, 0, 1000), 2), Verdict::Passed);
    }

    #[test]
    fn the_second_quorum_counts_yes_votes_alone_and_needs_three_members() {
        let rule = Rule::Power { participation: percent(50), yes: percent(50), second: Some(percent(10)) };
        assert_eq!(rule.at_end(&cast(10, 9, 0, 100), 3), Verdict::Passed);
        assert_eq!(rule.at_end(&cast(10, 0, 0, 100), 2), Verdict::Rejected(Rejection::Expired));
        assert_eq!(rule.at_end(&cast(9, 8, 30, 100), 9), Verdict::Rejected(Rejection::Expired));
        assert_eq!(rule.at_end(&cast(10, 10, 0, 100), 9), Verdict::Rejected(Rejection::Expired));
        assert_eq!(rule.so_far(&cast(49, 0, 0, 100)), Verdict::Undecided);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

        #[test]
        fn a_vote_is_decided_exactly_when_the_rest_cannot_change_it(
            (yes, no, abstain, uncast) in (0..6u64, 0..6u64, 0..6u64, 0..6u64),
            (participation, needed) in (1..=10u64, 1..=10u64),
        ) {
            let total = yes + no + abstain + uncast;
            let passes = |yes: u64, no: u64, abstain: u64| {
                let approved = if needed == 10 { yes > 0 && no == 0 } else { yes * 10 > needed * (yes + no) };
                approved && (yes + no + abstain) * 10 >= participation * total
            };
            let mut endings = vec![];
            for y in 0..=uncast {
                for n in 0..=uncast - y {
                    endings.extend((0..=uncast - y - n).map(|a| passes(yes + y, no + n, abstain + a)));
                }
            }
            let expected = match (endings.contains(&true), endings.contains(&false)) {
                (true, true) => Verdict::Undecided,
                (true, false) => Verdict::Passed,
                (false, _) => VOTED_DOWN,
            };
            let (rule, tally) = (rule(participation * 10, needed * 10), cast(yes, no, abstain, total));
            prop_assert_eq!(rule.so_far(&tally), expected);
            prop_assert_eq!(rule.at_end(&tally, 0) == Verdict::Passed, passes(yes, no, abstain));
        }
    }
}
