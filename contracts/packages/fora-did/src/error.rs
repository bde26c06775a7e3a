use cosmwasm_std::StdError;
use fora_common::{excerpt, Code, CommonError};

/// Why a DID, a document, a write or a caller was refused. Each starts with a [`Code`],
/// which programs may match in errors and in acknowledgements.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum DidError {
    #[error(transparent)]
    Std(#[from] StdError),
    #[error(transparent)]
    Common(#[from] CommonError),
    #[error("{code}: \"{did}\" {cause}", code = Code::InvalidDid)]
    InvalidDid { did: String, cause: String },
    #[error("{code}: \"{path}\" {cause}", code = Code::InvalidPath)]
    InvalidPath { path: String, cause: String },
    #[error("{code}: {place} {cause}", code = Code::InvalidDocument)]
    InvalidDocument { place: String, cause: String },
    #[error("{code}: {0}", code = Code::InvalidOperation)]
    InvalidOperation(String),
    #[error("{code}: {0}", code = Code::InvalidProof)]
    InvalidProof(String),
    #[error("{code}: {0}", code = Code::MalformedPacket)]
    MalformedPacket(String),
    #[error("{code}: {found} {what}, and the limit is {limit}", code = Code::LimitExceeded)]
    Limit { what: &'static str, found: usize, limit: usize },
    #[error("{code}: {0}", code = Code::NotFound)]
    NotFound(String),
    #[error("{code}: {did} does not live on {network}", code = Code::WrongNetwork)]
    WrongNetwork { did: String, network: String },
    #[error("{code}: {0} exists already, and names are unique without regard to case", code = Code::NameTaken)]
    NameTaken(String),
    #[error("{code}: {0}", code = Code::NameReserved)]
    NameReserved(String),
    #[error("{code}: {0} was deactivated, which is final", code = Code::Deactivated)]
    Deactivated(String),
    #[error("{code}: the mirror of {did} is {age} s old, and at most {max_age} s is accepted; send a new one", code = Code::StaleMirror)]
    StaleMirror { did: String, age: u64, max_age: u64 },
    #[error("{code}: {caller} does not hold {relationship} of {did}{hint}", code = Code::Unauthorized)]
    Unauthorized { caller: String, relationship: &'static str, did: String, hint: String },
    #[error("{code}: nobody could update {0} after this change", code = Code::LockedOut)]
    LockedOut(String),
    #[error("{code}: expected {expected}, but the packet carries {found} and repeats no earlier one", code = Code::OutOfSequence)]
    OutOfSequence { expected: u64, found: u64 },
}

impl DidError {
    pub fn did(did: &str, cause: impl Into<String>) -> Self {
        DidError::InvalidDid { did: excerpt(did), cause: cause.into() }
    }

    pub fn path(path: &str, cause: impl Into<String>) -> Self {
        DidError::InvalidPath { path: excerpt(path), cause: cause.into() }
    }

    pub fn document(place: &str, cause: impl Into<String>) -> Self {
        DidError::InvalidDocument { place: excerpt(place), cause: cause.into() }
    }

    pub fn unknown(did: &str) -> Self {
        DidError::NotFound(format!("{} is not registered", excerpt(did)))
    }
}
