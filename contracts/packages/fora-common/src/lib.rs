//! What every Fora contract needs, whatever its subject.

// The derive names this crate, also inside it.
extern crate self as fora_common;

pub mod admin;
pub mod cbor;
pub mod code;
pub mod compact;
pub mod entry;
pub mod json;
pub mod migrate;
pub mod page;
pub mod store;
#[cfg(feature = "testing")]
pub mod testing;
pub mod time;
mod tree;

use cosmwasm_std::MessageInfo;

pub use code::Code;

/// Refusals that all contracts share.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum CommonError {
    #[error(transparent)]
    Std(#[from] cosmwasm_std::StdError),
    #[error("{code}: this message takes no funds, but {0} came with it", code = Code::UnexpectedFunds)]
    UnexpectedFunds(String),
    #[error("{code}: only the admin ({admin}) may do this, not {sender}", code = Code::Unauthorized)]
    NotAdmin { admin: String, sender: String },
    #[error("{code}: {sender} has not been proposed as the next admin", code = Code::Unauthorized)]
    NotProposedAdmin { sender: String },
    #[error("{code}: the state belongs to {found}, and this code is {expected}", code = Code::CannotMigrate)]
    ForeignState { expected: String, found: String },
    #[error("{} from version {stored} down to {code}", Code::CannotMigrate)]
    Downgrade { stored: String, code: String },
}

/// Refuses funds, which would otherwise stay in the contract for good.
pub fn refuse_funds(info: &MessageInfo) -> Result<(), CommonError> {
    if info.funds.is_empty() {
        return Ok(());
    }
    let coins: Vec<String> = info.funds.iter().map(ToString::to_string).collect();
    Err(CommonError::UnexpectedFunds(coins.join(",")))
}

/// Shortens a user's text for an error message, which may travel in an acknowledgement or be stored.
pub fn excerpt(text: &str) -> String {
    const CHARS: usize = 160;
    match text.char_indices().nth(CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use cosmwasm_std::{coins, testing::message_info, Addr};

    #[test]
    fn funds_are_refused_by_amount() {
        let sender = Addr::unchecked("alice");
        assert_eq!(refuse_funds(&message_info(&sender, &[])), Ok(()));
        assert_eq!(
            refuse_funds(&message_info(&sender, &coins(5, "ufora"))),
            Err(CommonError::UnexpectedFunds("5ufora".into()))
        );
    }

    #[test]
    fn an_excerpt_ends_between_characters() {
        assert_eq!(excerpt("short"), "short");
        assert_eq!(excerpt(&"é".repeat(200)), format!("{}…", "é".repeat(160)));
    }
}
