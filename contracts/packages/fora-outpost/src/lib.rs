//! The interface of the Fora outpost, which writes DIDs that live on other chains.
//!
//! Send it any [`fora_did::write::WriteMsg`]. The write becomes a numbered *request* in the *queue* of
//! its sender and DID, and the requests of a queue are applied exactly once and in order. A contract gets
//! the outcome in a [`DidCallback`], and anyone can ask for it with a [`query::QueryMsg`].

mod callback;
pub mod limits;
pub mod msg;
pub mod query;

pub use callback::{CallbackMsg, DidCallback, Outcome};
