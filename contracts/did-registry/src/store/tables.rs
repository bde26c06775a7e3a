//! The first byte of every storage key. They are part of the storage format, beside `d` (records,
//! which other contracts read), `!` and `#` (spent proofs), `~` (the admin) and `c` (`cw2`).
//!
//! Below, "DID" is the number in the DID's record.

/// The settings.
pub const SETTINGS: u8 = b's';
/// The last number that was given to a DID.
pub const COUNTER: u8 = b'n';
/// Lower-case name → who may create it.
pub const RESERVED: u8 = b'r';
/// DID, version → what that version consists of.
pub const VERSIONS: u8 = b'v';
/// DID, version → the entries of its document, for each version that changed them.
pub const MANIFESTS: u8 = b'm';
/// DID, entry → one property, method or service. Never rewritten.
pub const ENTRIES: u8 = b'b';
/// DID, list, member → slot.
pub const SLOTS: u8 = b'i';
/// DID, list, slot, version → the element from that version on.
pub const ELEMENTS: u8 = b'e';
/// Controller, lower-case name → nothing.
pub const CONTROLLED: u8 = b'o';
/// Wallet → the method that links it.
pub const WALLETS: u8 = b'w';
/// Channel id → its other end.
pub const CHANNELS: u8 = b'h';
/// Digest of the DID, origin and sender; sequence number → the packet that was applied.
pub const SEQUENCES: u8 = b'l';
