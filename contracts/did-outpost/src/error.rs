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
    #[error("{code}: {0}", code = Code::InvalidSetting)]
    InvalidSetting(String),
    #[error("{code}: {0} is this chain's own, so its DIDs are in the registry here and need no outpost", code = Code::WrongNetwork)]
    OwnNetwork(String),
    #[error("{code}: network {0} is not bound on this chain; the outpost's admin binds it", code = Code::NoRoute)]
    Unbound(String),
    #[error("{code}: no channel to network {network} is open; anyone can open one over {connection} to {port}", code = Code::NoRoute)]
    NoChannel { network: String, connection: String, port: String },
    #[error("{code}: {channel} does not lead to the registry that network {network} is bound to", code = Code::Unauthorized)]
    ForeignMirror { channel: String, network: String },
    #[error("{code}: the queue of {sender} for {did} {state}", code = Code::NothingToDo)]
    NothingToDo { sender: String, did: String, state: &'static str },
}

impl ContractError {
    pub(crate) fn operation(cause: impl Into<String>) -> Self {
        DidError::InvalidOperation(cause.into()).into()
    }

    pub(crate) fn not_found(what: String) -> Self {
        DidError::NotFound(what).into()
    }
}
