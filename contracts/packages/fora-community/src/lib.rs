//! The interface of the Fora contract and of a community's account: what a third party imports.
//!
//! Times are Unix seconds and periods are seconds. A community is named by its DID, and one of its
//! entities or seats by a fragment such as `#admittors`. Whatever depends on time is answered as of
//! the block that is read.

/// Gives a plain enum the names that it has in JSON, for events and errors.
macro_rules! names {
    ($type:ident { $($variant:ident => $name:literal),+ }) => {
        impl $type {
            pub fn name(self) -> &'static str {
                match self {
                    $($type::$variant => $name),+
                }
            }
        }
    };
}

pub mod account;
mod action;
mod community;
mod host;
pub mod limits;
mod member;
mod msg;
mod preview;
mod proposal;
mod recall;

pub use action::*;
pub use community::*;
pub use host::*;
pub use member::*;
pub use msg::*;
pub use preview::*;
pub use proposal::*;
pub use recall::*;
