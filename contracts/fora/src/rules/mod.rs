//! The rules that need no storage, as plain functions over plain values.

pub mod poll;
pub mod recall;
pub mod share;
pub mod standing;
pub mod tally;
