//! Read-only storage for queries.

use std::cell::Cell;

use cosmwasm_std::{Api, Deps, Env, Order, Record, Storage};
use fora_vpr::Time;

/// Counts roughly what its reads cost, which a contract cannot ask the chain, so that a list can
/// stop before the gas runs out. It drops writes, so that `quote` can run the real message on it:
/// for that, no message may read back what it wrote.
pub struct Reader<'a> {
    storage: &'a dyn Storage,
    pub api: &'a dyn Api,
    pub now: Time,
    gas: Cell<usize>,
}

impl<'a> Reader<'a> {
    pub fn new(deps: Deps<'a>, env: &Env) -> Self {
        Reader { storage: deps.storage, api: deps.api, now: env.block.time.into(), gas: Cell::new(0) }
    }

    /// Whether a list should end here. Nodes allow a query 3,000,000 gas by default; the rest is
    /// left for the entry in hand and for writing the answer.
    pub fn is_spent(&self) -> bool {
        self.gas.get() > 1_200_000
    }

    fn count(&self, flat: usize, bytes: usize) {
        self.gas.set(self.gas.get() + flat + 3 * bytes);
    }
}

impl Storage for Reader<'_> {
    fn get(&self, key: &[u8]) -> Option<Vec<u8>> {
        let value = self.storage.get(key);
        self.count(1_200, key.len() + value.as_ref().map_or(0, Vec::len));
        value
    }

    fn range<'b>(
        &'b self,
        start: Option<&[u8]>,
        end: Option<&[u8]>,
        order: Order,
    ) -> Box<dyn Iterator<Item = Record> + 'b> {
        self.count(500, 0);
        Box::new(self.storage.range(start, end, order).inspect(|(key, value)| self.count(200, key.len() + value.len())))
    }

    fn set(&mut self, _: &[u8], _: &[u8]) {}

    fn remove(&mut self, _: &[u8]) {}
}
