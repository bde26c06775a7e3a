//! What is stored, one file for each kind of record. A stored type only ever gains optional fields.

pub mod community;
pub mod content;
pub mod document;
pub mod feed;
pub mod member;
pub mod proposal;
pub mod recall;
pub mod roll;
