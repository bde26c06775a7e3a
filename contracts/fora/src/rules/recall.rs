//! What a recall has to reach, and by when.

use fora_common::cbor::{Decode, Encode};
use fora_community::{limits, RecallDeadline};

use super::share::Share;

/// The share of the total power that has to vote yes. Taking power away never needs more turnout than giving it.
pub fn threshold(configured: Option<Share>, participation: Share) -> Share {
    configured.or(Share::new(limits::DEFAULT_RECALL_PERCENT, 2)).map_or(participation, |it| it.min(participation))
}

/// When a recall has to open to stop a change.
pub fn deadline(matures_at: u64, voting_period: u64) -> RecallDeadline {
    RecallDeadline {
        matures_at,
        open_by: matures_at.saturating_sub((voting_period * 5).div_ceil(2)),
        // A change that matures in the second in which the recall ends is no longer pending.
        last_chance: matures_at.saturating_sub(voting_period + voting_period / 4 + 1),
    }
}

/// The recalls of one holder that failed within a delay period. They keep a few members from suspending
/// the holder again and again.
#[derive(Debug, Default, Encode, Decode)]
#[cbor(transparent)]
pub struct FailedRecalls {
    /// Until when each counts, and the no that it had.
    #[n(0)]
    failures: Vec<(u64, u64)>,
}

impl FailedRecalls {
    const KEPT: usize = 16;

    /// A recall suspends the holder only with more yes than this. The largest no counts, or anyone
    /// could lower the bar with a recall that nobody bothers to oppose.
    pub fn bar(&self, now: u64) -> u64 {
        self.failures.iter().filter(|(until, _)| *until > now).map(|(_, no)| *no).max().unwrap_or(0)
    }

    pub fn add(&mut self, ended_at: u64, delay: u64, no: u64) {
        let until = ended_at + delay;
        self.failures.retain(|earlier| earlier.0 > ended_at && (earlier.0 > until || earlier.1 > no));
        self.failures.truncate(Self::KEPT - 1);
        self.failures.push((until, no));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_threshold_is_five_percent_unless_set_and_never_above_the_quorum() {
        let percent = |percent| Share::new(percent, 2).unwrap();
        assert_eq!(threshold(None, percent(80)), percent(5));
        assert_eq!(threshold(None, percent(3)), percent(3));
        assert_eq!(threshold(Some(percent(20)), percent(80)), percent(20));
        assert_eq!(threshold(Some(percent(90)), percent(80)), percent(80));
    }

    #[test]
    fn members_are_in_time_two_and_a_half_periods_ahead() {
        assert_eq!(deadline(1000, 100), RecallDeadline { matures_at: 1000, open_by: 750, last_chance: 874 });
    }

    #[test]
    fn a_later_failure_never_lowers_the_bar() {
        let mut failed = FailedRecalls::default();
        failed.add(100, 400, 60);
        failed.add(200, 400, 0);
        failed.add(300, 400, 20);
        assert_eq!([499, 500, 699, 700].map(|now| failed.bar(now)), [60, 20, 20, 0]);
    }

    #[test]
    fn failures_take_bounded_room_and_the_largest_stays() {
        let mut failed = FailedRecalls::default();
        (0..100).for_each(|time| failed.add(time, 1000, 500 - time));
        assert_eq!((failed.failures.len(), failed.bar(100)), (FailedRecalls::KEPT, 500));
    }
}
