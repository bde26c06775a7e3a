use cosmwasm_std::StdError;
use fora_common::{Code, CommonError};
use fora_did::DidError;

/// Why a message was refused. Each starts with a [`Code`].
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum ContractError {
    #[error(transparent)]
    Std(#[from] StdError),
    #[error(transparent)]
    Common(#[from] CommonError),
    #[error(transparent)]
    Did(#[from] DidError),
    #[error("{code}: {0}", code = Code::InvalidRequest)]
    InvalidRequest(String),
    #[error("{code}: {0}", code = Code::InvalidSetting)]
    InvalidSetting(String),
    #[error("{code}: {0}", code = Code::InvalidCredential)]
    InvalidCredential(String),
    #[error("{code}: \"{origin}\" {cause}", code = Code::WrongOrigin)]
    WrongOrigin { origin: String, cause: &'static str },
    #[error("{code}: a passkey on {origin} has to be for {expected}", code = Code::WrongRelyingParty)]
    WrongRelyingParty { origin: String, expected: String },
    #[error("{code}: the passkey answered for another name, DID, option, session or chain", code = Code::WrongChallenge)]
    WrongChallenge,
    #[error("{code}: it is {age} s old, and lasts {limit} s; start again", code = Code::StaleChallenge)]
    StaleChallenge { age: u64, limit: u64 },
    #[error("{code}: its nonce is {found}, and the next login of {did} has {expected}; start again", code = Code::UsedChallenge)]
    UsedChallenge { did: String, found: u64, expected: u64 },
    #[error("{code}: this passkey's {0} is registered already", code = Code::CredentialTaken)]
    CredentialTaken(&'static str),
}

impl ContractError {
    pub(crate) fn credential(cause: impl Into<String>) -> Self {
        ContractError::InvalidCredential(cause.into())
    }

    pub(crate) fn not_found(what: String) -> Self {
        DidError::NotFound(what).into()
    }
}
