use cosmwasm_std::{Coin, StdError};
use fora_common::{Code, CommonError};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Why a message was refused. Each starts with a [`Code`].
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Std(#[from] StdError),
    #[error(transparent)]
    Common(#[from] CommonError),
    #[error("{code} {parameter}: {reason}", code = Code::Invalid)]
    Invalid { parameter: &'static str, reason: String },
    #[error("{code}: there is no {0}", code = Code::NotFound)]
    NotFound(String),
    #[error("{code}: only {allowed} may do this, not {sender}", code = Code::Unauthorized)]
    Unauthorized { allowed: String, sender: String },
    /// The message is well formed, but the state does not allow it.
    #[error("{code}: {0}", code = Code::Refused)]
    Refused(String),
    #[error("{code}: this message costs {needed}, and {attached} came with it", code = Code::InsufficientFunds)]
    InsufficientFunds { needed: Coin, attached: Coin },
}

pub(crate) fn invalid(parameter: &'static str, reason: impl Into<String>) -> Error {
    Error::Invalid { parameter, reason: reason.into() }
}

/// Returns [`Error::Refused`] with a formatted reason.
macro_rules! refuse {
    ($($reason:tt)+) => {
        return Err($crate::Error::Refused(format!($($reason)+)))
    };
}
pub(crate) use refuse;
