//! Recalls: how the members stop an officer and undo what the officer has pending.

use cosmwasm_schema::cw_serde;
use cosmwasm_std::Decimal;
use fora_common::cbor::{Decode, Encode};
use fora_common::compact::FromJson;

/// Opens a recall or a reinstatement. If that authority has one open already, it votes yes on that
/// one instead, so members who send it at the same moment all count.
#[cw_serde]
#[derive(FromJson)]
#[serde(deny_unknown_fields)]
pub struct RecallMsg {
    pub community: String,
    /// A member with voting power, banned or not. The sender has to hold its `capabilityInvocation`.
    pub proposer: String,
    /// A seat such as `#enforcer1`, or a DID that holds a service by itself.
    pub authority: String,
    /// Kept only if this message opens the vote.
    pub title: Option<String>,
    /// Kept only if this message opens the vote.
    pub description: Option<String>,
}

/// What a proposal has to do with a recall.
#[cw_serde]
#[derive(Copy, Eq, Encode, Decode)]
#[cbor(index_only)]
pub enum RecallKind {
    /// A vote to recall an authority. Its `actions` read as one `cancel_pending`.
    #[n(0)]
    Recall,
    /// A vote to end a suspension. Its `actions` read as a `replace_holder` that keeps the holder.
    #[n(1)]
    Reinstatement,
    /// No vote, but the record of one `catch_up`. Its `actions` are the bans that a recall lifted.
    #[n(2)]
    Restoration,
}
names!(RecallKind { Recall => "recall", Reinstatement => "reinstatement", Restoration => "restoration" });

/// The part of a proposal that only a recall, a reinstatement or a restoration has.
#[cw_serde]
pub struct RecallDetails {
    pub kind: RecallKind,
    /// The seat or DID that it is about.
    pub authority: String,
    /// Who held the authority when the recall opened. A seat that was removed has nobody.
    pub holder: Option<String>,
    /// The recall that a reinstatement or a restoration follows from.
    pub follows: Option<u64>,
    /// Whether it would pass if it ended now; once it has ended, whether it passed.
    pub ahead: bool,
    /// The least yes power with which it passes, given the no votes so far.
    pub yes_needed: u64,
    /// The members who vote yes. It needs two, unless one holds over half of all power.
    pub supporters: u64,
    /// The lead changed in its last quarter, so it runs a quarter of a voting period longer.
    pub extended: bool,
}

/// An authority that the members can recall, or that is recalled.
#[cw_serde]
pub struct AuthorityStatus {
    /// A seat, or a DID that acts as an entity by itself.
    pub authority: String,
    /// Who holds it now. A seat that was removed has nobody, unless its last holder is still suspended.
    pub holder: Option<String>,
    /// The recall that suspends the holder, of this authority or of another that the holder has.
    pub suspended_by: Option<u64>,
    /// The recall of this authority that is open.
    pub recall: Option<u64>,
    /// The reinstatement of this authority that is open.
    pub reinstatement: Option<u64>,
    /// Whether a recall of it has passed, and the holder is suspended until a vote ends that.
    pub recalled: bool,
    /// When a recall has to open to stop the first of its pending changes. Absent if it has none.
    pub deadline: Option<RecallDeadline>,
}

/// When a recall has to open to stop a pending change. Either time may have passed.
#[cw_serde]
#[derive(Copy)]
pub struct RecallDeadline {
    /// When the change matures.
    pub matures_at: u64,
    /// Members who start by this time are in time, even if the officer has opened a recall first to
    /// use up time. It is two and a half voting periods before the change matures.
    pub open_by: u64,
    /// The last time at which a recall can open and be sure to end before the change matures. After
    /// it, count only on a yes from over half of all power, which passes a recall at once.
    pub last_chance: u64,
}

#[cw_serde]
pub struct AuthorityPage {
    /// Whether the members can recall anyone: only where `#members` is in `authentication`.
    pub recallable: bool,
    /// The share of the total power that has to vote yes in a recall that opens now.
    pub recall_threshold: Decimal,
    /// A recall has passed, and the document, the head counts and the change feed await `catch_up`.
    pub catching_up: bool,
    pub authorities: Vec<AuthorityStatus>,
    /// Send it as `start_after`. Absent on the last page.
    pub next: Option<String>,
}

/// The data of the response to `catch_up`.
#[cw_serde]
#[derive(Copy, Default)]
pub struct CaughtUp {
    /// The members whose restoration this step published.
    pub members: u64,
    /// The content bans whose lifting this step published.
    pub content: u64,
    /// Whether nothing is left to catch up.
    pub done: bool,
}

#[cw_serde]
pub struct CatchUpPage {
    /// The DIDs of communities in which a recall has ended, and `catch_up` has work to do.
    pub communities: Vec<String>,
    /// Send it as `start_after`. Absent on the last page; a page before it may be empty.
    pub next: Option<u64>,
}
