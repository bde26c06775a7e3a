//! The life of a proposal, from its opening to its execution.

pub mod ballot;
pub mod decide;
pub mod open;
pub mod status;
