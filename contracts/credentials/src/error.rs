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
    #[error("{code}: {0}", code = Code::InvalidRecord)]
    Invalid(String),
    #[error("{code}: {issuer} has recorded {id} already", code = Code::IdTaken)]
    IdTaken { issuer: String, id: String },
    #[error("{code}: another credential of the issuer has index {index} of list {list}; sign this one again with a free index", code = Code::StatusEntryTaken)]
    EntryTaken { list: u32, index: u32 },
    #[error("{code}: {issuer} has recorded no credential {id}", code = Code::NotFound)]
    NotFound { issuer: String, id: String },
    #[error("{code}: {0}", code = Code::RevokedAlready)]
    RevokedAlready(String),
    #[error("{code}: the proof is for {proven}, and the issuer is {issuer}", code = Code::Unauthorized)]
    OtherIssuer { proven: String, issuer: String },
    #[error("{code}: a proof can only issue or revoke", code = Code::Unauthorized)]
    NotByProof,
}
