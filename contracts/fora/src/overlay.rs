//! Writes held back until they are known to be wanted.
//!
//! A proposal runs against a [`StorageOverlay`], so that a refusal halfway leaves nothing behind and the
//! deciding vote can still be kept. That costs far less gas than having the contract call itself.

use std::{cell::RefCell, iter};

use cosmwasm_std::{Order, Record, Storage};

/// Values under their keys, in the order of the keys; `None` stands for a key that is absent.
#[derive(Default)]
pub struct Values(Vec<(Vec<u8>, Option<Vec<u8>>)>);

impl Values {
    pub fn apply(&self, storage: &mut dyn Storage) {
        for (key, value) in &self.0 {
            match value {
                Some(value) => storage.set(key, value),
                None => storage.remove(key),
            }
        }
    }

    fn position(&self, key: &[u8]) -> Result<usize, usize> {
        self.0.binary_search_by(|(known, _)| known.as_slice().cmp(key))
    }

    fn get(&self, key: &[u8]) -> Option<&Option<Vec<u8>>> {
        self.position(key).ok().map(|at| &self.0[at].1)
    }

    fn put(&mut self, key: &[u8], value: Option<Vec<u8>>) {
        match self.position(key) {
            Ok(at) => self.0[at].1 = value,
            Err(at) => self.0.insert(at, (key.to_vec(), value)),
        }
    }
}

/// A view of storage that keeps its writes to itself, and pays for reading a key only once.
pub struct StorageOverlay<'a> {
    base: &'a dyn Storage,
    read: RefCell<Values>,
    written: Values,
}

impl<'a> StorageOverlay<'a> {
    pub fn new(base: &'a dyn Storage) -> Self {
        StorageOverlay { base, read: RefCell::default(), written: Values::default() }
    }

    /// The bytes of the values that it has read by key.
    pub fn bytes_read(&self) -> usize {
        self.read.borrow().0.iter().filter_map(|(_, value)| value.as_ref()).map(Vec::len).sum()
    }

    /// Ends the overlay with what it would write. A value that it read and put back unchanged is left out.
    pub fn finish(mut self) -> Values {
        let read = self.read.into_inner();
        self.written.0.retain(|(key, value)| read.get(key) != Some(value));
        self.written
    }
}

impl Storage for StorageOverlay<'_> {
    fn get(&self, key: &[u8]) -> Option<Vec<u8>> {
        let mut read = self.read.borrow_mut();
        self.written.get(key).or(read.get(key)).cloned().unwrap_or_else(|| {
            let value = self.base.get(key);
            read.put(key, value.clone());
            value
        })
    }

    fn set(&mut self, key: &[u8], value: &[u8]) {
        self.written.put(key, Some(value.to_vec()));
    }

    fn remove(&mut self, key: &[u8]) {
        self.written.put(key, None);
    }

    fn range<'b>(
        &'b self,
        start: Option<&[u8]>,
        end: Option<&[u8]>,
        order: Order,
    ) -> Box<dyn Iterator<Item = Record> + 'b> {
        let at = |key| self.written.position(key).unwrap_or_else(|at| at);
        let written =
            self.written.0.get(start.map_or(0, at)..end.map_or(self.written.0.len(), at)).unwrap_or_default().iter();
        let mut own: Vec<Record> = written.filter_map(|(key, value)| Some((key.clone(), value.clone()?))).collect();
        let descending = matches!(order, Order::Descending);
        if descending {
            own.reverse();
        }
        let mut own = own.into_iter().peekable();
        let mut base = self.base.range(start, end, order).filter(|(key, _)| self.written.get(key).is_none()).peekable();
        Box::new(iter::from_fn(move || match (own.peek(), base.peek()) {
            (Some(ours), Some(theirs)) if (ours.0 < theirs.0) == descending => base.next(),
            (Some(_), _) => own.next(),
            (None, _) => base.next(),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cosmwasm_std::testing::MockStorage;

    fn contents(storage: &dyn Storage, order: Order) -> String {
        storage.range(None, Some(b"z"), order).flat_map(|(key, value)| [key[0] as char, value[0] as char]).collect()
    }

    #[test]
    fn an_overlay_shows_its_writes_and_keeps_them_from_storage_until_they_are_applied() {
        let mut storage = MockStorage::new();
        [b"a", b"c", b"e"].iter().for_each(|key| storage.set(*key, b"0"));

        let mut overlay = StorageOverlay::new(&storage);
        [b"b", b"e", b"z"].iter().for_each(|key| overlay.set(*key, b"1"));
        overlay.remove(b"c");
        assert_eq!(contents(&overlay, Order::Ascending), "a0b1e1");
        assert_eq!(contents(&overlay, Order::Descending), "e1b1a0");
        assert_eq!(contents(&storage, Order::Ascending), "a0c0e0");

        overlay.finish().apply(&mut storage);
        assert_eq!(contents(&storage, Order::Ascending), "a0b1e1");
    }
}
