//! What changes with the members: their total power and their number.

use cosmwasm_std::Storage;
use fora_common::cbor::{Decode, Encode};
use fora_common::store;
use fora_community::{MemberCounts, MemberStatus};

use crate::{keys, ledger::Ledger};

#[derive(Encode, Decode)]
pub struct Roll {
    #[n(0)]
    pub ledger: Ledger,
    #[n(1)]
    pub counts: MemberCounts,
}

impl Roll {
    pub fn load(storage: &dyn Storage, community: u64) -> Self {
        store::read_present(storage, &keys::roll(community))
    }

    pub fn save(&self, storage: &mut dyn Storage, community: u64) {
        store::save(storage, &keys::roll(community), self);
    }

    pub fn count(&mut self, status: MemberStatus) -> &mut u64 {
        match status {
            MemberStatus::Active => &mut self.counts.active,
            MemberStatus::Banned => &mut self.counts.banned,
            MemberStatus::Revoked => &mut self.counts.revoked,
        }
    }

    pub fn recount(&mut self, from: MemberStatus, to: MemberStatus) {
        *self.count(from) -= 1;
        *self.count(to) += 1;
    }
}
