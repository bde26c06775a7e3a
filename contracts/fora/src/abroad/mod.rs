//! Communities whose DID lives on another network, their *home*.
//!
//! The outpost queues a community's writes and sends them in order, and halts at the first that the home
//! network refuses. A resync drops what waits behind that one and sends the document as it stands, page
//! by page. Each write sets whole parts, so pages and new decisions can follow each other in any mix.

pub mod creation;
pub mod outpost;
pub mod resync;
pub mod sync;
