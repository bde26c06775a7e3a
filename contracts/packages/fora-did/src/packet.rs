//! The `fora-did-1` channel protocol.

use cosmwasm_schema::cw_serde;
use cosmwasm_std::{Binary, IbcChannel, IbcOrder, StdResult};
use fora_common::{excerpt, json, Code};

use crate::{id, limits, mirror::Mirror, record::Route, write::Operation, DidError};

/// The channel version. Channels are unordered.
pub const VERSION: &str = "fora-did-1";

#[cw_serde]
#[serde(deny_unknown_fields)]
pub enum Packet {
    /// To a registry: a batch of operations on one DID, applied whole or not at all.
    Write(WritePacket),
    /// From a registry: a DID's current keys and controllers.
    Mirror(Mirror),
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct WritePacket {
    /// Names the application that counts `sequence`, and stays the same when it moves to another
    /// channel. It keeps apart equal senders on different chains, and grants nothing.
    pub origin: String,
    /// Who asked for this on the sending chain. It is matched against the `sender` of the document's
    /// `IBCPacket` methods, so the sending application must never let a user choose it.
    pub sender: String,
    pub did: String,
    /// 1 for the first packet of this origin, sender and DID, and one more after each success. A
    /// packet that fails or times out does not use up its number.
    pub sequence: u64,
    pub operations: Vec<Operation>,
}

/// The envelope of ICS 4.
#[cw_serde]
pub enum Acknowledgement {
    /// The JSON of a `Receipt`, in base64.
    Result(Binary),
    /// Why nothing was applied. It starts with an error code.
    Error(String),
}

/// The result of a packet that was applied.
#[cw_serde]
pub struct Receipt {
    pub did: String,
    /// The version that a write made, or the version of the mirror that is now held.
    pub version: u64,
    /// True if the same packet had been applied before, so that this one had no effect.
    pub repeat: bool,
}

impl Packet {
    /// Parses a packet within the limits.
    pub fn parse(data: &[u8]) -> Result<Self, DidError> {
        limits::check("bytes in a packet", data.len(), limits::MAX_PACKET_BYTES)?;
        let packet = json::parse(data).map_err(|cause| DidError::MalformedPacket(excerpt(&cause.to_string())))?;
        if let Packet::Write(write) = &packet {
            for (field, value) in [("origin", &write.origin), ("sender", &write.sender)] {
                if !is_sender(value) {
                    let limit = limits::MAX_SENDER_BYTES;
                    return Err(DidError::MalformedPacket(format!(
                        "{field} has to be 1 to {limit} visible ASCII characters"
                    )));
                }
            }
            if write.sender == crate::record::ANY_SENDER {
                return Err(DidError::MalformedPacket("\"*\" stands for every sender, and cannot be one".into()));
            }
        }
        Ok(packet)
    }
}

/// Whether a packet can carry this text as its `sender` or `origin`.
pub(crate) fn is_sender(text: &str) -> bool {
    (1..=limits::MAX_SENDER_BYTES).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_graphic())
}

impl Acknowledgement {
    pub fn success(receipt: &Receipt) -> StdResult<Binary> {
        json::to_binary(&Acknowledgement::Result(json::to_binary(receipt)?))
    }

    /// The receipt, or the error's text. An acknowledgement that cannot be read counts as an error.
    pub fn parse(data: &[u8]) -> Result<Receipt, String> {
        let unreadable = |cause| Code::UnreadableAcknowledgement.because(&excerpt(&fora_common::entry::plain(cause)));
        match json::from_slice(data).map_err(unreadable)? {
            Acknowledgement::Result(receipt) => json::from_slice(&receipt).map_err(unreadable),
            Acknowledgement::Error(text) => Err(text),
        }
    }
}

/// The number that the registry asks for in an `out of sequence` error. The refused operations were
/// never applied, so it is safe to send them again under that number.
pub fn expected_sequence(error: &str) -> Option<u64> {
    error.strip_prefix("out of sequence: expected ")?.split(',').next()?.parse().ok()
}

/// The DID that a packet may create with no name of its choice. `channel` is the channel's id on the
/// registry's chain, and `port` the sender's port; `nonce` goes into the `create` operation.
pub fn derived_did(network: &str, channel: &str, port: &str, sender: &str, nonce: u64) -> String {
    id::fora_did(network, &id::derived_name(&format!("{channel}/{port}/{sender}"), nonce))
}

/// Refuses a handshake for anything but an unordered `fora-did-1` channel. A chain that opens with
/// no version leaves the choice to the contract, as ICS 4 allows.
pub fn check_handshake(channel: &IbcChannel, counterparty_version: Option<&str>) -> Result<(), DidError> {
    if channel.order != IbcOrder::Unordered {
        return Err(DidError::InvalidOperation(format!("a {VERSION} channel has to be unordered")));
    }
    let version = counterparty_version.unwrap_or(if channel.version.is_empty() { VERSION } else { &channel.version });
    if version != VERSION {
        return Err(DidError::InvalidOperation(format!(
            "the channel version has to be {VERSION}, not \"{}\"",
            excerpt(version)
        )));
    }
    Ok(())
}

impl From<&IbcChannel> for Route {
    fn from(channel: &IbcChannel) -> Self {
        Route { connection: channel.connection_id.clone(), port: channel.counterparty_endpoint.port_id.clone() }
    }
}
