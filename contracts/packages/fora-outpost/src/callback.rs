use cosmwasm_schema::cw_serde;
use fora_common::cbor::{Decode, Encode};
use fora_common::compact::FromJson;

/// What the outpost sends to a contract whose requests have ended. Give your `ExecuteMsg` the same
/// variant, and refuse it from any sender but the outpost.
#[cw_serde]
pub enum CallbackMsg {
    DidCallback(DidCallback),
}

/// The outcome of one packet. It comes once, under a gas cap; if handling it fails, the outcome
/// stands and the `request` query still tells it.
#[cw_serde]
#[derive(FromJson)]
pub struct DidCallback {
    pub did: String,
    /// The packet's requests that asked for a callback, in order. A failure concerns exactly one.
    pub requests: Vec<u64>,
    pub outcome: Outcome,
}

/// How a request ended.
#[cw_serde]
#[derive(Encode, Decode, FromJson)]
pub enum Outcome {
    /// The registry applied it, once.
    #[n(0)]
    Applied {
        /// The document's version that first holds it. Requests that shared a packet share a version.
        #[n(0)]
        version: u64,
    },
    /// The registry refused it, and nothing of it was applied.
    #[n(1)]
    Failed {
        /// The registry's error, which starts with a code.
        #[n(0)]
        error: String,
    },
    /// Its sender discarded it, and nothing of it was applied. There is no callback for this.
    #[n(2)]
    Discarded {},
}
