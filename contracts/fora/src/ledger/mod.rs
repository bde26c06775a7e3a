//! Voting power under the delay, with no keeper and no work that grows. README.md works through an example.
//!
//! Nothing runs when a change matures. The [`Ledger`] keeps the total that will hold once everything
//! pending has matured, and the total now is that, less what is still pending. Each member's own
//! [`Stake`] says what is pending for that member.

mod power_change;
mod range_sums;
mod stake;
#[cfg(test)]
mod tests;
mod totals;

pub use stake::Stake;
pub use totals::{Delay, Ledger, Pending};
