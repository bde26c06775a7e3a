//! Why a message is refused.

use std::fmt;

use cosmwasm_std::StdError;
use fora_common::{
    code::{coded, Code},
    CommonError,
};
use fora_did::DidError;

pub type Result<T> = std::result::Result<T, Error>;

/// A [`Code`] and a cause. It is only its text: an enum with `StdError` inside would be copied at
/// every `?`, which takes much wasm.
#[derive(Debug, PartialEq)]
pub struct Error(Box<str>);

/// An [`Error`] with a [`Code`] and a formatted cause.
macro_rules! error {
    ($code:ident, $($cause:tt)+) => {
        $crate::error::Error::new(fora_common::code::Code::$code, format_args!($($cause)+))
    };
}

/// Returns an [`error!`].
macro_rules! refuse {
    ($($error:tt)+) => {
        return Err($crate::error::error!($($error)+))
    };
}
pub(crate) use {error, refuse};

impl Error {
    #[inline(never)]
    pub(crate) fn new(code: Code, cause: fmt::Arguments) -> Self {
        Error(format!("{code}: {cause}").into())
    }

    pub(crate) fn protected(property: &str) -> Self {
        error!(InvalidDocument, "\"{property}\" is the Fora contract's to write; leave it out")
    }

    pub(crate) fn member_list_by_path() -> Self {
        error!(InvalidDocument, "the member list changes only by admit, update, revoke, ban and unban")
    }

    pub(crate) fn repeated_member(did: &str) -> Self {
        error!(RepeatedMember, "{did} is listed twice")
    }

    pub(crate) fn is(&self, code: Code) -> bool {
        code.matches(&self.0)
    }

    pub(crate) fn into_text(self) -> String {
        self.0.into()
    }
}

pub fn check_limit(what: &str, found: usize, limit: usize) -> Result<()> {
    check_power(what, found as u64, limit as u64)
}

pub fn check_power(what: &str, found: u64, limit: u64) -> Result<()> {
    if found > limit {
        refuse!(LimitExceeded, "{found} {what}, and the limit is {limit}");
    }
    Ok(())
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

macro_rules! from_text {
    ($($source:ty),+) => {
        $(impl From<$source> for Error {
            #[inline(never)]
            fn from(source: $source) -> Self {
                Error(coded(source).into())
            }
        })+
    };
}
from_text!(StdError, CommonError, DidError);

/// What to keep of a failure that the chain reports: the cause without its wrapping, of bounded
/// length. The chain hides the text of its own modules' errors, so the common ones get theirs back.
pub fn cause_of(reported: &str) -> String {
    const CHARS: usize = 600;
    let mut cause = reported;
    while let Some(inner) = cause.strip_suffix(": execute wasm contract failed") {
        cause = inner;
    }
    let (code, meaning) = match cause {
        "codespace: sdk, code: 4" => (Code::Unauthorized, "the account may not send this message"),
        "codespace: sdk, code: 5" => (Code::InsufficientFunds, "the account holds less than it would spend"),
        "codespace: sdk, code: 7" => {
            (Code::InvalidAddress, "a message names an address that this chain does not accept")
        }
        "codespace: sdk, code: 10" => (Code::InvalidCoins, "a message names an amount that is zero or malformed"),
        "codespace: wasm, code: 22" => (Code::NoSuchContract, "a message goes to an address that holds none"),
        _ if cause.starts_with("codespace: ") => {
            (Code::Failed, "the chain refused a message; simulate `execute` to read why")
        }
        _ => return coded(cause.chars().take(CHARS).collect::<String>()),
    };
    format!("{code}: {meaning} ({cause})")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reported_failure_keeps_its_cause_and_always_has_a_code() {
        let wrapped = "not found: x: execute wasm contract failed: execute wasm contract failed";
        assert_eq!(cause_of(wrapped), "not found: x");
        assert_eq!(Code::of(&cause_of("codespace: sdk, code: 5")), Some(Code::InsufficientFunds));
        assert_eq!(Code::of(&cause_of("codespace: gov, code: 3")), Some(Code::Failed));
        assert_eq!(cause_of(&"é".repeat(700)), format!("failed: {}", "é".repeat(600)));
    }
}
