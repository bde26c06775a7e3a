//! Compact storage. A stored byte costs 30 gas, key and value alike, so keys are a one-byte table
//! tag and packed parts, and values are CBOR arrays with numbered fields (`minicbor`). A value
//! gains a field by giving the next number to an `Option`: old values read it as `None`.

use cosmwasm_std::{Order, QuerierWrapper, StdError, StdResult, Storage};
use minicbor::{Decode, Encode};

use crate::cbor::unreadable;

/// What can be stored.
pub trait Stored: Encode<()> + for<'b> Decode<'b, ()> {}
impl<T: Encode<()> + for<'b> Decode<'b, ()>> Stored for T {}

/// A storage key, or the prefix of a range of keys.
#[derive(Clone, Debug, PartialEq)]
pub struct Key(Vec<u8>);

impl Key {
    /// Starts a key in a table. `c` is not a table, because `cw2` keeps `contract_info` there, and
    /// `~` is the admin's.
    pub fn new(table: u8) -> Self {
        debug_assert_ne!(table, b'c');
        Key(vec![table])
    }

    /// Appends a number in one to nine bytes. Keys sort as the numbers do.
    pub fn num(mut self, number: u64) -> Self {
        // As in UTF-8, the leading ones of the first byte count the bytes that follow.
        let extra = (0..8).find(|extra| number >> (7 * (extra + 1)) == 0).unwrap_or(8);
        let bytes = u128::from(number).to_be_bytes();
        let start = self.0.len();
        self.0.extend_from_slice(&bytes[15 - extra..]);
        self.0[start] |= !(0xffu16 >> extra) as u8;
        self
    }

    /// Appends bytes after their length, so that more parts can follow.
    pub fn part(self, bytes: impl AsRef<[u8]>) -> Self {
        self.num(bytes.as_ref().len() as u64).tail(bytes)
    }

    /// Appends the last part as it is. Keys sort as these bytes do.
    pub fn tail(mut self, bytes: impl AsRef<[u8]>) -> Self {
        self.0.extend_from_slice(bytes.as_ref());
        self
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The first key after all that start with this one.
    fn end(&self) -> Option<Vec<u8>> {
        let last = self.0.iter().rposition(|byte| *byte != 0xff)?;
        let mut end = self.0[..=last].to_vec();
        end[last] += 1;
        Some(end)
    }
}

/// Reads a number that [`Key::num`] wrote, and returns what follows it.
pub fn split_num(bytes: &[u8]) -> StdResult<(u64, &[u8])> {
    let corrupt = || StdError::generic_err("a stored key ends inside a number");
    let (first, rest) = bytes.split_first().ok_or_else(corrupt)?;
    let extra = first.leading_ones() as usize;
    let (more, rest) = rest.split_at_checked(extra).ok_or_else(corrupt)?;
    let high = u64::from(*first) & (0xff >> extra);
    Ok((more.iter().fold(high, |number, byte| number << 8 | u64::from(*byte)), rest))
}

pub fn encode<T: Encode<()>>(value: &T) -> Vec<u8> {
    minicbor::to_vec(value).unwrap_or_else(|_| unreachable!("writing to a vector cannot fail"))
}

pub fn decode<T: Stored>(bytes: &[u8]) -> StdResult<T> {
    minicbor::decode(bytes).map_err(|_| StdError::generic_err("a stored value is unreadable"))
}

pub fn load<T: Stored>(storage: &dyn Storage, key: &Key) -> StdResult<Option<T>> {
    storage.get(&key.0).map(|bytes| decode(&bytes)).transpose()
}

/// Loads a value that the contract itself keeps present; `what` names it if it is not.
pub fn require<T: Stored>(storage: &dyn Storage, key: &Key, what: &str) -> StdResult<T> {
    load(storage, key)?.ok_or_else(|| StdError::generic_err(format!("{what} is missing from storage")))
}

/// Loads a value from another contract's storage, without running that contract.
pub fn load_from<T: Stored>(querier: &QuerierWrapper, contract: &str, key: &Key) -> StdResult<Option<T>> {
    crate::json::query_raw(querier, contract, &key.0)?.map(|bytes| decode(&bytes)).transpose()
}

pub fn save<T: Encode<()>>(storage: &mut dyn Storage, key: &Key, value: &T) {
    storage.set(&key.0, &encode(value));
}

pub fn remove(storage: &mut dyn Storage, key: &Key) {
    storage.remove(&key.0);
}

/// Walks the keys under `prefix`, from `from` (a whole key, included) or else from the near end.
/// It yields what follows the prefix in each key, and the value's bytes. A step costs 30 gas where
/// a read costs 1,000, both with 3 a byte.
pub fn scan<'a>(
    storage: &'a dyn Storage,
    prefix: &Key,
    from: Option<&Key>,
    order: Order,
) -> impl Iterator<Item = (Vec<u8>, Vec<u8>)> + 'a {
    let (start, end) = match (from, order) {
        (None, _) => (prefix.0.clone(), prefix.end()),
        (Some(from), Order::Ascending) => (from.0.clone(), prefix.end()),
        (Some(from), Order::Descending) => (prefix.0.clone(), Some(from.clone().tail([0]).0)),
    };
    let length = prefix.0.len();
    storage.range(Some(&start), end.as_deref(), order).map(move |(mut key, value)| (key.split_off(length), value))
}

/// Among the keys `prefix.num(n)`, finds the one with the highest `n` that is at most `at_most`.
pub fn latest<T: Stored>(storage: &dyn Storage, prefix: &Key, at_most: u64) -> StdResult<Option<(u64, T)>> {
    scan(storage, prefix, Some(&prefix.clone().num(at_most)), Order::Descending)
        .next()
        .map(|(suffix, value)| Ok((split_num(&suffix)?.0, decode(&value)?)))
        .transpose()
}

// A contract's own storage holds only what it wrote. The functions below abort where those above would
// return an error, as a derived `Decode` does anyway, which spares every caller the wasm for that case.

/// Like [`decode`], for bytes that the contract itself stored.
pub fn own<T: Stored>(bytes: &[u8]) -> T {
    minicbor::decode(bytes).unwrap_or_else(|_| unreadable())
}

/// Like [`load`].
pub fn read<T: Stored>(storage: &dyn Storage, key: &Key) -> Option<T> {
    storage.get(&key.0).map(|bytes| own(&bytes))
}

/// Like [`require`].
pub fn read_present<T: Stored>(storage: &dyn Storage, key: &Key) -> T {
    read(storage, key).unwrap_or_else(|| unreadable())
}

/// Like [`latest`].
pub fn read_latest<T: Stored>(storage: &dyn Storage, prefix: &Key, at_most: u64) -> Option<(u64, T)> {
    let (suffix, value) = scan(storage, prefix, Some(&prefix.clone().num(at_most)), Order::Descending).next()?;
    Some((take_num(&mut &suffix[..]), own(&value)))
}

/// Like [`split_num`], and moves `key` past the number.
pub fn take_num(key: &mut &[u8]) -> u64 {
    let (number, rest) = split_num(key).unwrap_or_else(|_| unreadable());
    *key = rest;
    number
}

/// The last part of a key, where that is text.
pub fn own_text(part: Vec<u8>) -> String {
    String::from_utf8(part).unwrap_or_else(|_| unreadable())
}

#[cfg(test)]
mod tests {
    use super::*;
    use cosmwasm_std::testing::MockStorage;
    use proptest::{prelude::*, test_runner::RngSeed};

    fn any_width() -> impl Strategy<Value = u64> {
        (any::<u64>(), 0..64u32).prop_map(|(number, shift)| number >> shift)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 2000, ..Default::default() })]

        #[test]
        fn keys_sort_as_their_numbers_and_give_them_back(a in any_width(), b in any_width()) {
            let (key_a, key_b) = (Key::new(1).num(a), Key::new(1).num(b));
            prop_assert_eq!(key_a.0.cmp(&key_b.0), a.cmp(&b));
            let longer = key_a.tail("rest");
            prop_assert_eq!(split_num(&longer.0[1..]).unwrap(), (a, &b"rest"[..]));
        }
    }

    #[test]
    fn latest_stays_within_its_prefix() {
        let mut storage = MockStorage::new();
        let row = |id| Key::new(b'v').num(id);
        for (id, version) in [(1, 5), (2, 3), (2, 300), (3, 1)] {
            save(&mut storage, &row(id).num(version), &(id * 1000 + version));
        }
        assert_eq!(latest::<u64>(&storage, &row(2), 2), Ok(None));
        assert_eq!(latest::<u64>(&storage, &row(2), 3), Ok(Some((3, 2003))));
        assert_eq!(latest::<u64>(&storage, &row(2), 299), Ok(Some((3, 2003))));
        assert_eq!(latest::<u64>(&storage, &row(2), u64::MAX), Ok(Some((300, 2300))));
    }
}
