//! Every storage key. A community's tables start with its number. `!`, `#`, `c` and `~` are taken by
//! proofs, the contract's version and its admin.

use fora_common::store::Key;

pub fn config() -> Key {
    Key::new(b'C')
}

pub fn last_community() -> Key {
    Key::new(b'N')
}

pub fn module(network: &str) -> Key {
    Key::new(b'M').tail(network)
}

pub fn communities() -> Key {
    Key::new(b'd')
}

/// In lower case, because the registry's names are unique without regard to case.
pub fn community_name(did: &str) -> String {
    did.strip_prefix("did:fora:").unwrap_or(did).to_ascii_lowercase()
}

pub fn community(did: &str) -> Key {
    communities().tail(community_name(did))
}

pub fn document(community: u64) -> Key {
    Key::new(b'D').num(community)
}

pub fn metadata(community: u64) -> Key {
    Key::new(b'X').num(community)
}

pub fn roll(community: u64) -> Key {
    Key::new(b'L').num(community)
}

pub fn sync(community: u64) -> Key {
    Key::new(b'S').num(community)
}

/// By DID.
pub fn members(community: u64) -> Key {
    Key::new(b'm').num(community)
}

/// A member's earlier stakes, by the change that made each.
pub fn past_stakes(community: u64, member: &str) -> Key {
    Key::new(b'h').num(community).part(member)
}

/// The running sums of one authority's pending changes, by time of maturity.
pub fn running_sums(community: u64, pending: u64) -> Key {
    Key::new(b'l').num(community).num(pending)
}

/// When each authority's pending changes were cancelled, by their id.
pub fn cancellations(community: u64) -> Key {
    Key::new(b'k').num(community)
}

pub fn withdrawals(community: u64, pending: u64) -> Key {
    Key::new(b'w').num(community).num(pending)
}

pub fn overlap(community: u64, bans: u64, grants: u64) -> Key {
    Key::new(b'o').num(community).num(bans).num(grants)
}

/// By id.
pub fn proposals(community: u64) -> Key {
    Key::new(b'p').num(community)
}

pub fn proposal_content(community: u64, proposal: u64) -> Key {
    Key::new(b't').num(community).num(proposal)
}

/// By voter.
pub fn ballots(community: u64, proposal: u64) -> Key {
    Key::new(b'v').num(community).num(proposal)
}

/// The proposals that a DID made or is the subject of, by id.
pub fn involvements(community: u64, did: &str) -> Key {
    Key::new(b'i').num(community).part(did)
}

pub fn open_proposals(community: u64, proposer: &str) -> Key {
    Key::new(b'O').num(community).tail(proposer)
}

/// The executed proposals, by cursor.
pub fn feed(community: u64) -> Key {
    Key::new(b'f').num(community)
}

/// By id or hash.
pub fn banned_content(community: u64) -> Key {
    Key::new(b'B').num(community)
}

/// By seat or DID: the votes that are open about it, and the suspension that a recall left.
pub fn authorities(community: u64) -> Key {
    Key::new(b'A').num(community)
}

/// The recalls of a holder that are open or have left a suspension, by id.
pub fn accusations(community: u64, holder: &str) -> Key {
    Key::new(b'a').num(community).part(holder)
}

pub fn failed_recalls(community: u64, holder: &str) -> Key {
    Key::new(b'F').num(community).tail(holder)
}

/// By the time when each ended, and then its cursor in the feed.
pub fn passed_recalls(community: u64, authority: &str) -> Key {
    Key::new(b'R').num(community).part(authority)
}

/// The open recalls and reinstatements, by the time when each ends, and then its id.
pub fn deadlines(community: u64) -> Key {
    Key::new(b'e').num(community)
}

/// The passed recalls that have yet to be published, by cursor.
pub fn backlog(community: u64) -> Key {
    Key::new(b'b').num(community)
}

/// The communities with a deadline or a backlog, by number.
pub fn recalling_communities() -> Key {
    Key::new(b'U')
}
