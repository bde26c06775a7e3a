//! Answers to queries. None reads more than a bounded number of entries.

mod answer;
mod communities;
mod hosts;
mod members;
mod paging;
mod previews;
mod proposals;
mod recalls;

pub use answer::answer;
