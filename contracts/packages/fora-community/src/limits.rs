//! The limits of every input. Past one, a message is refused and the error names the limit.

/// The most power that one member holds.
pub const MEMBER_POWER: u64 = 1_000_000_000_000_000;
/// The most power that a community holds, pending grants included. Every JSON reader reads it exactly.
pub const TOTAL_POWER: u64 = (1 << 53) - 1;
/// The longest voting period or delay: ten years.
pub const PERIOD_SECONDS: u64 = 10 * 365 * 86_400;
/// How old a mirror may be in a community that sets no `maxMirrorAge`: one day.
pub const DEFAULT_MIRROR_AGE: u64 = 86_400;

/// Members in a founding document. Later ones are admitted.
pub const FOUNDERS: usize = 200;
/// Seats of one community, and also its multisigs, and the entities that one service lists.
pub const SEATS: usize = 32;
/// The id of a seat, an entity or a service, with its `#`.
pub const ID_BYTES: usize = 64;
/// Authorities that have changes pending at one time.
pub const PENDING_AUTHORITIES: usize = 64;
/// Pairs of authorities of which one has a ban pending on a member with a grant of the other.
pub const PENDING_OVERLAPS: usize = 128;

/// A community's document without its members and hosts, as JSON.
pub const DOCUMENT_BYTES: usize = 24 * 1024;
/// The document's properties, its methods and the properties of `#members`, together.
pub const DOCUMENT_PARTS: usize = 120;
/// A community's metadata, as JSON.
pub const METADATA_BYTES: usize = 16 * 1024;
/// The further properties of one member, as JSON.
pub const MEMBER_PROPERTIES_BYTES: usize = 1024;
/// The id or hash of banned content.
pub const CONTENT_BYTES: usize = 512;
/// Default hosts of one community.
pub const HOSTS: usize = 32;
/// The URI of one host.
pub const HOST_BYTES: usize = 256;

/// Proposals that one DID has open in one community.
pub const OPEN_PROPOSALS: usize = 5;
/// Actions in one proposal.
pub const ACTIONS: usize = 100;
/// The actions of one proposal, as JSON.
pub const ACTIONS_BYTES: usize = 32 * 1024;
pub const TITLE_BYTES: usize = 256;
pub const DESCRIPTION_BYTES: usize = 8 * 1024;

/// Members in one page of a resync.
pub const RESYNC_MEMBERS: usize = 100;
/// Bans that one `catch_up` publishes as lifted.
pub const CATCH_UP_ACTIONS: usize = 100;

/// The `recallThreshold` of a community that sets none, in percent of the total power.
pub const DEFAULT_RECALL_PERCENT: u64 = 5;
/// The members who have to vote yes in a recall, unless they hold over half of all power.
pub const RECALL_SUPPORTERS: u64 = 2;
/// The members who have to vote yes on a proposal that passes by the second quorum.
pub const SECOND_QUORUM_SUPPORTERS: u64 = 3;
