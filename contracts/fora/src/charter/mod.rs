//! Who may do what in a community: the part of its document that the contract acts on, in a form
//! that is cheap to read with every vote, and the code that reads it out of a document.

mod context;
mod fields;
mod founders;
mod model;
mod read;
mod service;
mod services;

pub use context::Context;
pub use fields::{check_member_properties, share};
pub use founders::{take_founders, Founder};
pub use model::{Charter, Entity, Seat, ACCOUNT, MEMBERS};
pub use read::{read, MULTISIG, PROTECTED, SEAT, SECOND_QUORUM};
pub use services::hosts_service;
