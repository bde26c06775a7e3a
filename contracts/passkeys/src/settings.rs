//! The contract's settings, which the admin changes.

use cosmwasm_std::{Event, Response, StdResult, Storage};
use fora_common::{
    cbor::{Decode, Encode},
    excerpt,
    store::{self, Key},
};
use fora_did::{authority::Directory, id, limits::check};
use fora_passkeys::{limits, msg::UpdateConfig, query::Config};
use serde_json::Value;

use crate::{error::ContractError, origin, tables::SETTINGS};

#[derive(Encode, Decode)]
pub struct Settings {
    #[n(0)]
    pub directory: Directory,
    #[n(1)]
    pub challenge_seconds: u64,
    #[n(2)]
    pub prefixes: Vec<String>,
    #[n(3)]
    pub relying_party_id: Option<String>,
    #[n(4)]
    pub vault_endpoint: Option<String>,
}

impl Settings {
    pub fn new(directory: Directory) -> Self {
        Settings {
            directory,
            challenge_seconds: limits::DEFAULT_CHALLENGE_SECONDS,
            prefixes: vec![],
            relying_party_id: None,
            vault_endpoint: None,
        }
    }

    pub fn load(storage: &dyn Storage) -> StdResult<Self> {
        store::require(storage, &Key::new(SETTINGS), "the configuration")
    }

    pub fn save(&self, storage: &mut dyn Storage) {
        store::save(storage, &Key::new(SETTINGS), self);
    }

    /// The DID of a name on this network.
    pub fn did(&self, name: &str) -> String {
        id::fora_did(&self.directory.network, name)
    }

    pub fn update(mut self, storage: &mut dyn Storage, change: UpdateConfig) -> Result<Response, ContractError> {
        if let Some(seconds) = change.challenge_seconds {
            if !limits::CHALLENGE_SECONDS.contains(&seconds) {
                let (least, most) = limits::CHALLENGE_SECONDS.into_inner();
                let cause = format!("challenge_seconds is {seconds}, and has to be {least} to {most}");
                return Err(ContractError::InvalidSetting(cause));
            }
            self.challenge_seconds = seconds;
        }
        if let Some(domain) = change.relying_party_id {
            let expected = "relying_party_id has to be a domain, such as example.org";
            self.relying_party_id = optional(domain.to_ascii_lowercase(), origin::is_domain, expected)?;
        }
        if let Some(url) = change.vault_endpoint {
            self.vault_endpoint = optional(url, origin::is_url, "vault_endpoint has to be an http or https URL")?;
        }
        let count = change.allow_origins.len() + change.disallow_origins.len();
        check("origins in one message", count, limits::MAX_ORIGINS_AT_ONCE)?;
        change.disallow_origins.iter().try_for_each(|pattern| origin::disallow(storage, pattern))?;
        change.allow_origins.iter().try_for_each(|pattern| origin::allow(storage, pattern))?;
        self.save(storage);

        let event = Event::new("config_updated")
            .add_attribute("challenge_seconds", self.challenge_seconds.to_string())
            .add_attribute("relying_party_id", self.relying_party_id.as_deref().unwrap_or("none"))
            .add_attribute("vault_endpoint", self.vault_endpoint.as_deref().unwrap_or("none"))
            .add_attribute("allowed_origins", Value::from(change.allow_origins).to_string())
            .add_attribute("disallowed_origins", Value::from(change.disallow_origins).to_string());
        Ok(Response::new().add_event(event))
    }

    pub fn into_config(self) -> Config {
        Config {
            registry: self.directory.registry,
            network: self.directory.network,
            relying_party_id: self.relying_party_id,
            challenge_seconds: self.challenge_seconds,
            vault_endpoint: self.vault_endpoint,
            prefixes: self.prefixes,
        }
    }
}

/// A setting that the empty text removes.
fn optional(text: String, is_valid: fn(&str) -> bool, expected: &str) -> Result<Option<String>, ContractError> {
    match text.as_str() {
        "" => Ok(None),
        given if is_valid(given) => Ok(Some(text)),
        given => Err(ContractError::InvalidSetting(format!("{expected}, not \"{}\"", excerpt(given)))),
    }
}
