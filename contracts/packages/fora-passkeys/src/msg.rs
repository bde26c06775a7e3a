//! The contract's messages. Bytes from WebAuthn are base64url, as a browser gives them.

use cosmwasm_schema::cw_serde;
use serde_json::Value;

pub use fora_common::migrate::MigrateMsg;

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct InstantiateMsg {
    /// The address of the DID registry.
    pub registry: String,
    /// The address that may change the allowed origins and the settings. The sender, if absent.
    pub admin: Option<String>,
    /// The first settings, as for `update_config`.
    pub config: Option<UpdateConfig>,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub enum ExecuteMsg {
    /// Creates a DID that a new passkey controls. On Fora's own chain it needs no fee and no signer.
    RegisterWebauthnCredential(SignUp),
    /// Checks a further passkey for a DID, and answers with the registry message that adds it. The
    /// passkey can do nothing until someone who may update the DID sends or signs that message.
    AddWebauthnCredential(Addition),
    /// Checks a passkey's answer to `login_start`, and spends the challenge.
    Login(Login),
    /// Admin only: changes the settings that are given.
    UpdateConfig(UpdateConfig),
    /// Admin only: creates `did:fora:<network>:<prefix>`, whose children are then assertion DIDs. Have
    /// the registry reserve the name for this contract in the same transaction.
    ClaimPrefix { prefix: String },
    /// Admin only: names the next admin, or withdraws the offer.
    ProposeAdmin { admin: Option<String> },
    /// The proposed admin takes over.
    AcceptAdmin {},
}

/// Every field but the passkey's answers has to be as it was in `register_start`.
#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct SignUp {
    /// The DID will be `did:fora:<network>:<username>`.
    pub username: String,
    /// Also creates this DID, such as `did:fora:<network>:email:<BLAKE3 of the address>`, with the new
    /// one as its controller. It proves nothing about the mailbox.
    pub assertion_did: Option<String>,
    /// An address or a DID that may update the new DID and act for it, as the passkey may.
    pub controller: Option<String>,
    /// If true, the document names the configured vault as its `CredentialVault` service.
    #[serde(default)]
    pub auto_create_vault: bool,
    pub session: Session,
    pub webauthn_credential: NewCredential,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct Addition {
    pub did: String,
    pub session: Session,
    pub webauthn_credential: NewCredential,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct Login {
    /// The `did` that `login_start` answered with.
    pub did: String,
    pub session: Session,
    /// The `nonce` that `login_start` answered with.
    pub nonce: u64,
    pub credential_id: String,
    pub assertion: Assertion,
}

/// The block at which a ceremony started. A query can store nothing, so the client brings it back.
#[cw_serde]
#[derive(Copy)]
#[serde(deny_unknown_fields)]
pub struct Session {
    pub height: u64,
    /// Unix seconds.
    pub time: u64,
}

/// A passkey's answer to `navigator.credentials.create`. Its key, algorithm and origin are read from it.
#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct NewCredential {
    pub credential_id: String,
    pub client_data_json: String,
    /// Of the format `none` or `packed`, for an ES256 or RS256 key.
    pub attestation_object: String,
    /// The new passkey's assertion for the challenge SHA-256(attestation object ‖ SHA-256(client data)).
    /// Only a `packed` self-attestation needs none, since no other is signed by the new key.
    pub confirmation: Option<Assertion>,
}

/// A passkey's answer to `navigator.credentials.get`.
#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct Assertion {
    pub authenticator_data: String,
    pub client_data_json: String,
    pub signature: String,
}

#[cw_serde]
#[derive(Default)]
#[serde(deny_unknown_fields)]
pub struct UpdateConfig {
    /// Origins whose pages may register passkeys and log in, such as `https://example.org`, or
    /// `https://*.example.org` for that host and all below it. Those on localhost always may.
    #[serde(default)]
    pub allow_origins: Vec<String>,
    /// Origins to take off the list. Their passkeys can still sign proofs.
    #[serde(default)]
    pub disallow_origins: Vec<String>,
    /// A domain that shares its passkeys among all hosts below it. Any other host is its own relying
    /// party. The empty text removes the setting.
    pub relying_party_id: Option<String>,
    /// How long a challenge lasts: 10 to 3,600.
    pub challenge_seconds: Option<u64>,
    /// The URL that `auto_create_vault` puts in a document. The empty text removes the setting.
    pub vault_endpoint: Option<String>,
}

/// The `data` of the response to a sign-up, an addition or a login.
#[cw_serde]
pub struct Outcome {
    pub did: String,
    pub credential_id: String,
    /// The passkey's method, as the whole DID URL that a proof names.
    pub verification_method: String,
    pub rp_id: String,
    /// After an addition: the message to the registry that puts the passkey in the document.
    pub approve: Option<Value>,
}
