//! Recalls: how the members stop an officer and undo what the officer has pending.
//!
//! A recall takes effect at its end, with no transaction. Every message and every query therefore first
//! [`settle`]s the recalls whose time has ended: a message in storage, and a query in an overlay that it
//! throws away. Settling touches no member. A ban is read against the recalls of its authority instead,
//! until [`catch_up`] has rewritten it.

pub mod catch_up;
pub mod open;
pub mod settle;
pub mod suspension;
