//! How the ids and DIDs in a community's document are read.

use fora_common::excerpt;
use fora_community::limits;

use super::{fields::Fields, model::ACCOUNT};
use crate::error::{refuse, Result};

pub struct Context<'a> {
    /// The community's DID.
    pub did: &'a str,
    /// The module's DID.
    pub module: &'a str,
    /// Checks that a DID may be named, and returns its one spelling.
    pub identify: &'a dyn Fn(&str) -> Result<String>,
}

impl Context<'_> {
    /// A reference to a part of this document as its fragment, and any other as it is.
    pub fn relative<'a>(&self, id: &'a str) -> &'a str {
        id.strip_prefix(self.did).filter(|rest| rest.starts_with('#')).unwrap_or(id)
    }

    pub fn absolute(&self, id: &str) -> String {
        if id.starts_with('#') {
            format!("{}{id}", self.did)
        } else {
            id.to_owned()
        }
    }

    /// A DID that is to be a member, a holder or an entity.
    pub fn party(&self, did: &str) -> Result<String> {
        if did.eq_ignore_ascii_case(self.did) || did.eq_ignore_ascii_case(self.module) {
            let rule = "cannot be a member, a holder or an entity of the community that it is or controls";
            refuse!(InvalidParty, "{did} {rule}");
        }
        (self.identify)(did)
    }
}

/// Makes the id of a method or service absolute, and returns its fragment.
pub fn read_id(fields: &mut Fields, ids: &mut Vec<String>, context: &Context) -> Result<String> {
    let id = context.relative(&fields.text("id")?).to_owned();
    if !id.starts_with('#') || !(2..=limits::ID_BYTES).contains(&id.len()) {
        let reason = format!(
            "the id \"{}\" must be a fragment such as #admittors, of at most {} bytes",
            excerpt(&id),
            limits::ID_BYTES
        );
        return Err(fields.refuse(reason));
    }
    fields.place.clone_from(&id);
    if id == ACCOUNT {
        return Err(fields.refuse("this id is kept for the community's account"));
    }
    if ids.contains(&id) {
        return Err(fields.refuse("this id is used twice"));
    }
    fields.set("id", context.absolute(&id));
    ids.push(id.clone());
    Ok(id)
}
