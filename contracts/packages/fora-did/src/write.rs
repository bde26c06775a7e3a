//! The messages that write a DID. The registry takes them for its own network, and an outpost takes
//! the same ones for other networks. Each comes down to one batch of [`Operation`]s.

use cosmwasm_schema::cw_serde;
use serde_json::Value;

use crate::{
    document::{edit::APPEND, text, Relationship, METHODS, SERVICES},
    limits,
    path::{self, Path},
    DidError,
};

/// One step of a batch. A path is a JSON Pointer in which an element of a list is named by its id,
/// such as `/service/#inbox/serviceEndpoint`.
#[cw_serde]
#[serde(deny_unknown_fields)]
pub enum Operation {
    /// Creates the DID; only as the first step.
    Create {
        /// If it gives nobody a way to update it, the creator is added as one.
        document: Option<Value>,
        /// In a packet that creates a DID with a derived name, the nonce that it was derived from.
        nonce: Option<u64>,
    },
    /// Replaces or adds a value. The empty path is the whole document, and `-` appends to a list.
    Set { path: String, value: Value },
    /// Removes a value.
    Delete {
        path: String,
        /// If true, finding nothing there is no error.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        if_present: bool,
    },
    /// Ends the DID for good; only as the last step.
    Deactivate {},
}

#[cw_serde]
#[derive(Default)]
#[serde(deny_unknown_fields)]
pub struct CreateDid {
    /// With none, a name is derived. Only someone who may update a DID can create its children.
    pub did: Option<String>,
    /// Tells an outpost where to create a DID with a derived name.
    pub network: Option<String>,
    /// DID Core JSON. `id` and the methods' `controller` may be left out. If it gives nobody a way
    /// to update it, the creator is added as one.
    pub document: Option<Value>,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct UpdateDid {
    pub did: String,
    /// Replaces the whole document, its keyed lists included.
    pub document: Value,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct DeactivateDid {
    pub did: String,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct Set {
    pub did: String,
    /// Such as `/service/#inbox/serviceEndpoint`.
    pub path: String,
    pub value: Value,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct Delete {
    pub did: String,
    pub path: String,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct Apply {
    pub did: String,
    /// Applied in order, as one version, whole or not at all.
    pub operations: Vec<Operation>,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct AddVerificationMethod {
    pub did: String,
    /// Refused if its id is in use.
    pub method: Value,
    /// The relationships that will name it. With none it can be used for nothing yet.
    #[serde(default)]
    pub relationships: Vec<Relationship>,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct RemoveVerificationMethod {
    pub did: String,
    /// The method also leaves every relationship that names it.
    pub method_id: String,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct AddService {
    pub did: String,
    /// Refused if its id is in use.
    pub service: Value,
}

#[cw_serde]
#[serde(deny_unknown_fields)]
pub struct RemoveService {
    pub did: String,
    pub service_id: String,
}

/// The `data` of the registry's response to a write.
#[cw_serde]
pub struct WriteResult {
    pub did: String,
    pub version: u64,
}

/// The batch of operations that a write message stands for.
#[derive(Clone, Debug, PartialEq)]
pub struct Write {
    /// `None` only for a creation with a derived name.
    pub did: Option<String>,
    /// Where that creation should happen, if the message says.
    pub network: Option<String>,
    pub operations: Vec<Operation>,
}

/// Declares an `ExecuteMsg` that has every write message before its own variants, and
/// `into_write`, which gives back any message that is not a write.
#[macro_export]
macro_rules! with_write_messages {
    ($(#[$meta:meta])* pub enum $name:ident { $($own:tt)* }) => {
        $(#[$meta])*
        pub enum $name {
            /// Creates a DID. Names go to the first comer, and are never given out again.
            CreateDid($crate::write::CreateDid),
            /// Replaces a document.
            UpdateDid($crate::write::UpdateDid),
            /// Ends a DID for good. Its history stays.
            DeactivateDid($crate::write::DeactivateDid),
            /// Replaces or adds one value.
            Set($crate::write::Set),
            /// Removes one value.
            Delete($crate::write::Delete),
            /// Applies a batch as one version.
            Apply($crate::write::Apply),
            /// Adds a key, an account, a contract or a channel.
            AddVerificationMethod($crate::write::AddVerificationMethod),
            /// Removes a method and the references to it.
            RemoveVerificationMethod($crate::write::RemoveVerificationMethod),
            /// Adds a service.
            AddService($crate::write::AddService),
            /// Removes a service.
            RemoveService($crate::write::RemoveService),
            $($own)*
        }

        impl $name {
            /// The batch that a write message stands for; any other message comes back.
            #[allow(unreachable_patterns, clippy::result_large_err)]
            pub fn into_write(self) -> ::core::result::Result<$crate::write::Write, Self> {
                Ok(match self {
                    Self::CreateDid(message) => message.into(),
                    Self::UpdateDid(message) => message.into(),
                    Self::DeactivateDid(message) => message.into(),
                    Self::Set(message) => message.into(),
                    Self::Delete(message) => message.into(),
                    Self::Apply(message) => message.into(),
                    Self::AddVerificationMethod(message) => message.into(),
                    Self::RemoveVerificationMethod(message) => message.into(),
                    Self::AddService(message) => message.into(),
                    Self::RemoveService(message) => message.into(),
                    other => return Err(other),
                })
            }
        }
    };
}

with_write_messages! {
    /// What an app sends to write its DID, to a registry and to an outpost alike.
    #[cw_serde]
    pub enum WriteMsg {}
}

impl Operation {
    pub fn set(path: impl Into<String>, value: impl Into<Value>) -> Self {
        Operation::Set { path: path.into(), value: value.into() }
    }

    pub fn delete(path: impl Into<String>) -> Self {
        Operation::Delete { path: path.into(), if_present: false }
    }
}

/// Checks what can be checked of a batch without the document: its size, its order and its paths.
pub fn check_batch(operations: &[Operation]) -> Result<(), DidError> {
    let refuse = |cause: &str| Err(DidError::InvalidOperation(cause.into()));
    if operations.is_empty() {
        return refuse("a batch needs at least one operation");
    }
    limits::check("operations in a batch", operations.len(), limits::MAX_OPERATIONS)?;
    for (index, operation) in operations.iter().enumerate() {
        match operation {
            Operation::Create { .. } if index != 0 => return refuse("create has to be first in its batch"),
            Operation::Deactivate {} if index + 1 != operations.len() => {
                return refuse("deactivate has to be last in its batch")
            }
            Operation::Set { path, .. } | Operation::Delete { path, .. } => drop(Path::parse(path)?),
            _ => {}
        }
    }
    Ok(())
}

impl Write {
    pub fn to(did: String, operations: Vec<Operation>) -> Self {
        Write { did: Some(did), network: None, operations }
    }
}

impl From<CreateDid> for Write {
    fn from(CreateDid { did, network, document }: CreateDid) -> Self {
        Write { did, network, operations: vec![Operation::Create { document, nonce: None }] }
    }
}

impl From<UpdateDid> for Write {
    fn from(message: UpdateDid) -> Self {
        Write::to(message.did, vec![Operation::set("", message.document)])
    }
}

impl From<DeactivateDid> for Write {
    fn from(message: DeactivateDid) -> Self {
        Write::to(message.did, vec![Operation::Deactivate {}])
    }
}

impl From<Set> for Write {
    fn from(message: Set) -> Self {
        Write::to(message.did, vec![Operation::set(message.path, message.value)])
    }
}

impl From<Delete> for Write {
    fn from(message: Delete) -> Self {
        Write::to(message.did, vec![Operation::delete(message.path)])
    }
}

impl From<Apply> for Write {
    fn from(message: Apply) -> Self {
        Write::to(message.did, message.operations)
    }
}

impl From<AddVerificationMethod> for Write {
    fn from(AddVerificationMethod { did, method, relationships }: AddVerificationMethod) -> Self {
        // A method with no id gets no references, and is then refused for the missing id.
        let id = text(&method, "id").filter(|id| !id.is_empty()).map(str::to_owned);
        let mut operations = vec![Operation::set(path::join(&[METHODS, APPEND]), method)];
        if let Some(id) = id {
            operations.extend(
                relationships.iter().map(|each| Operation::set(path::join(&[each.as_str(), &id]), id.as_str())),
            );
        }
        Write::to(did, operations)
    }
}

impl From<RemoveVerificationMethod> for Write {
    fn from(RemoveVerificationMethod { did, method_id }: RemoveVerificationMethod) -> Self {
        let mut operations = vec![Operation::delete(path::join(&[METHODS, &method_id]))];
        for relationship in Relationship::ALL {
            operations
                .push(Operation::Delete { path: path::join(&[relationship.as_str(), &method_id]), if_present: true });
        }
        Write::to(did, operations)
    }
}

impl From<AddService> for Write {
    fn from(message: AddService) -> Self {
        Write::to(message.did, vec![Operation::set(path::join(&[SERVICES, APPEND]), message.service)])
    }
}

impl From<RemoveService> for Write {
    fn from(message: RemoveService) -> Self {
        Write::to(message.did, vec![Operation::delete(path::join(&[SERVICES, &message.service_id]))])
    }
}
