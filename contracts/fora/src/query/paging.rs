//! Walking a table for one page of an answer.

use cosmwasm_std::{Order, Storage};
use fora_common::store::{self, Key};

use crate::error::{check_limit, Result};

/// The entries that one page looks at, whether or not its filter keeps them.
pub const SCAN: usize = 500;
/// The stored bytes that one page looks at.
const SCAN_BYTES: usize = 128 * 1024;

/// Offers the rows of a table whose keys end in text, until `take` has no room for one. Returns the
/// cursor of the next page.
pub fn fill(
    storage: &dyn Storage,
    table: &Key,
    after: Option<&str>,
    take: &mut dyn FnMut(&str, &[u8]) -> bool,
) -> Result<Option<String>> {
    check_limit("bytes in a cursor", after.map_or(0, str::len), fora_did::limits::MAX_DID_BYTES)?;
    let from = after.map(|name| table.clone().tail(name).tail([0]));
    let (mut last, mut bytes) = (None, 0);
    for (seen, (name, value)) in store::scan(storage, table, from.as_ref(), Order::Ascending).enumerate() {
        let name = store::own_text(name);
        if seen == SCAN || bytes > SCAN_BYTES || !take(&name, &value) {
            return Ok(last);
        }
        bytes += name.len() + value.len();
        last = Some(name);
    }
    Ok(None)
}
