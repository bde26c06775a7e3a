//! The outpost's messages.

use cosmwasm_schema::cw_serde;
use fora_did::write::Operation;

pub use fora_common::migrate::MigrateMsg;

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct InstantiateMsg {
    /// This chain's own network. It is part of every packet's `origin`, and can never change.
    pub network: String,
    /// Binds foreign networks. The sender, if absent.
    pub admin: Option<String>,
}

fora_did::with_write_messages! {
    /// A write is queued for the DID's home chain, and answered with a `Queued` as the response's
    /// data. If its sender is a contract, the outcome comes as a `did_callback`.
    #[cw_serde]
    #[serde(deny_unknown_fields)]
    pub enum ExecuteMsg {
        /// Like `apply`, with options to halt the queue on an error and to choose which callbacks come.
        Submit(Submit),
        /// Lets the sender's halted queue go on with the request after the one that failed.
        Resume { did: String },
        /// Discards all of the sender's pending requests for a DID, and lifts a halt. A packet that is
        /// under way may still be applied, but is not sent again once it is known not to have been.
        Discard { did: String },
        /// Sends a queue's packet again if it is stalled, or ten minutes overdue. Anyone may.
        Retry { sender: String, did: String },
        /// Admin only: says where a foreign network's registry is. Writes go there, and mirrors of
        /// its DIDs are taken from there alone. Binding a network again moves it.
        BindNetwork(BindNetwork),
        /// Admin only: stops packets to a network, and mirrors from it. Existing queues keep their requests
        /// and accept more.
        UnbindNetwork { network: String },
        /// Admin only: forgets a mirror, such as one whose version came from a wrong binding and so
        /// keeps out the true ones.
        RemoveMirror { did: String },
        /// Admin only: sets the gas that one callback may use, from 100,000 to 10,000,000.
        UpdateConfig { callback_gas: u64 },
        /// Admin only: names the next admin, or withdraws the offer.
        ProposeAdmin { admin: Option<String> },
        /// The proposed admin takes over.
        AcceptAdmin {},
    }
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct Submit {
    pub did: String,
    /// Applied in order, whole or not at all.
    pub operations: Vec<Operation>,
    /// If true and the registry refuses this request, later ones wait until the sender resumes.
    #[serde(default)]
    pub halt_on_error: bool,
    /// Which outcomes the sender is called back with.
    #[serde(default)]
    pub callback: Callback,
}

/// When a contract wants a `did_callback`. An account never gets one.
#[cw_serde]
#[derive(Copy, Default)]
pub enum Callback {
    /// For every outcome.
    #[default]
    Always,
    /// Only if the request is not applied, which spares the relayer the gas of the others.
    OnError,
    /// For none.
    Never,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct BindNetwork {
    pub network: String,
    /// The connection to the network's chain, by its id on this chain. Whoever is behind it decides
    /// who that network's DIDs are here, so check its client first.
    pub connection: String,
    /// The registry's port on that chain: `wasm.` and its address.
    pub port: String,
    /// The channel to send over while it is open. With none, the one that opened first over that
    /// connection to that port, so that opening another diverts nothing.
    pub channel: Option<String>,
    /// How long a packet may take before it is sent again: 5 seconds to 7 days, an hour if absent.
    pub timeout_seconds: Option<u64>,
}

/// The `data` of the outpost's response to a write.
#[cw_serde]
pub struct Queued {
    /// For a creation with no name, the DID that was derived.
    pub did: String,
    /// Counts this sender's requests for this DID, from 1.
    pub request: u64,
}
