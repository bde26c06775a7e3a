//! Carrying out a proposal's actions: the changes to storage, and the messages and events that follow.

mod amend;
mod decision;
mod execution;
mod members;

pub use decision::{enact, may_fail_elsewhere};
pub use execution::Decision;
