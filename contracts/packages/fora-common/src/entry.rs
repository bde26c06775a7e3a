//! Entry points that read any JSON.
//!
//! `#[entry_point]` parses messages with `serde-json-wasm`, which refuses fractions, so a document
//! that holds `0.8` would never reach the contract. [`entry_points!`](crate::entry_points) exports
//! the same functions, but takes the message's bytes first and parses them with `serde_json`.
//! `reply` and the IBC entry points carry no documents and keep `#[entry_point]`.

use cosmwasm_std::StdResult;
use serde::{de::DeserializeOwned, Deserialize, Deserializer};

use crate::Code;

/// The largest message that a contract parses, in bytes.
pub const MAX_MESSAGE_BYTES: usize = 256 * 1024;

/// Parses a message, after a quick check of its size.
pub fn parse_message<M: DeserializeOwned>(bytes: &[u8]) -> StdResult<M> {
    if bytes.len() > MAX_MESSAGE_BYTES {
        return Err(Code::LimitExceeded
            .error(&format!("the message has {} bytes, and the limit is {MAX_MESSAGE_BYTES}", bytes.len())));
    }
    crate::json::parse(bytes).map_err(|err| Code::MalformedMessage.error(&err.to_string()))
}

/// Stands in for a message whose bytes were taken already.
#[doc(hidden)]
pub struct Taken;

impl<'de> Deserialize<'de> for Taken {
    fn deserialize<D: Deserializer<'de>>(_: D) -> Result<Self, D::Error> {
        Ok(Taken)
    }
}

/// Copies a message out of the VM's region and leaves the region empty, for `cosmwasm_std` to free.
///
/// # Safety
/// `pointer` must be a region that the VM passed to an entry point.
#[cfg(target_arch = "wasm32")]
#[doc(hidden)]
pub unsafe fn take_message(pointer: u32) -> Vec<u8> {
    // The layout is part of the VM's interface, version 8.
    #[repr(C)]
    struct Region {
        offset: u32,
        capacity: u32,
        length: u32,
    }
    let region = &mut *(pointer as *mut Region);
    let length = std::mem::take(&mut region.length) as usize;
    std::slice::from_raw_parts(region.offset as *const u8, length).to_vec()
}

/// Exports handlers with the usual signatures as a contract's entry points:
///
/// ```text
/// fora_common::entry_points! {
///     instantiate: contract::instantiate,
///     execute: contract::execute,
///     query: contract::query,
///     migrate: contract::migrate,
/// }
/// ```
///
/// `execute: compact contract::execute` reads the message by its [`FromJson`](crate::compact::FromJson).
#[macro_export]
macro_rules! entry_points {
    () => {};
    ($entry:ident: compact $handler:path $(, $($rest:tt)*)?) => {
        $crate::entry_points!(@$entry $handler, $crate::compact::unwrap);
        $($crate::entry_points!($($rest)*);)?
    };
    ($entry:ident: $handler:path $(, $($rest:tt)*)?) => {
        $crate::entry_points!(@$entry $handler, ::core::convert::identity);
        $($crate::entry_points!($($rest)*);)?
    };
    (@instantiate $handler:path, $unwrap:path) => {
        $crate::entry_points!(@export "instantiate", do_instantiate, $handler, $unwrap, env, info);
    };
    (@execute $handler:path, $unwrap:path) => {
        $crate::entry_points!(@export "execute", do_execute, $handler, $unwrap, env, info);
    };
    (@query $handler:path, $unwrap:path) => {
        $crate::entry_points!(@export "query", do_query, $handler, $unwrap, env);
    };
    (@migrate $handler:path, $unwrap:path) => {
        $crate::entry_points!(@export "migrate", do_migrate, $handler, $unwrap, env);
    };
    (@export $name:literal, $run:ident, $handler:path, $unwrap:path, $($arg:ident),+) => {
        #[cfg(target_arch = "wasm32")]
        const _: () = {
            #[export_name = $name]
            extern "C" fn exported($($arg: u32,)+ message: u32) -> u32 {
                // SAFETY: the VM is the only caller, and passes a region.
                let bytes = unsafe { $crate::entry::take_message(message) };
                ::cosmwasm_std::$run(
                    &|deps, $($arg,)+ _: $crate::entry::Taken| {
                        let message = $crate::entry::parse_message(&bytes).map_err($crate::code::coded)?;
                        $handler(deps, $($arg,)+ $unwrap(message)).map_err($crate::code::coded)
                    },
                    $($arg,)+
                    message,
                )
            }
        };
    };
}

/// An error's text without the label that `StdError` puts before every plain message.
pub fn plain(error: impl ToString) -> String {
    let text = error.to_string();
    match text.strip_prefix("Generic error: ") {
        Some(rest) => rest.to_owned(),
        None => text,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::{json, Value};

    #[test]
    fn a_message_may_hold_fractions() {
        assert_eq!(parse_message::<Value>(br#"{"a":0.8}"#), Ok(json!({"a": 0.8})));
    }

    #[test]
    fn a_message_is_read_up_to_the_limit_and_no_further() {
        let text = |length: usize| format!("\"{}\"", "x".repeat(length - 2));
        assert!(parse_message::<Value>(text(MAX_MESSAGE_BYTES).as_bytes()).is_ok());
        let error = parse_message::<Value>(text(MAX_MESSAGE_BYTES + 1).as_bytes()).unwrap_err();
        assert_eq!(plain(error), "limit exceeded: the message has 262145 bytes, and the limit is 262144");
    }
}
