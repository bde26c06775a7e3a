//! The services that a community's document can give to entities, and which actions each covers.

use fora_common::cbor::{Decode, Encode};
use fora_community::Action;

#[derive(Clone, Copy, Debug, PartialEq, Encode, Decode)]
#[cbor(index_only)]
pub enum Service {
    #[n(0)]
    Admit,
    #[n(1)]
    Update,
    #[n(2)]
    Revoke,
    #[n(3)]
    Ban,
    #[n(4)]
    Hosts,
    #[n(5)]
    Metadata,
    #[n(6)]
    Delete,
}

impl Service {
    pub const ALL: [Service; 7] =
        [Self::Admit, Self::Update, Self::Revoke, Self::Ban, Self::Hosts, Self::Metadata, Self::Delete];
    pub const REQUIRED: [Service; 3] = [Self::Admit, Self::Ban, Self::Metadata];

    /// Its `type` in a document.
    pub fn type_name(self) -> &'static str {
        match self {
            Service::Admit => "ForaAdmitService",
            Service::Update => "ForaUpdateService",
            Service::Revoke => "ForaRevokeService",
            Service::Ban => "ForaBanService",
            Service::Hosts => "ForaHostDiscoveryService",
            Service::Metadata => "ForaUpdateMetadataService",
            Service::Delete => "ForaDeleteService",
        }
    }

    /// The path of its `serviceEndpoint`.
    pub fn endpoint(self) -> &'static str {
        match self {
            Service::Admit => "admitMember",
            Service::Update => "updateMember",
            Service::Revoke => "revokeMember",
            Service::Ban => "banMember",
            Service::Hosts => "defaultHosts",
            Service::Metadata => "updateMetadata",
            Service::Delete => "deleteCommunity",
        }
    }

    /// The service that may take an action. What none may take is left to `authentication`.
    pub fn of(action: &Action) -> Option<Service> {
        match action {
            Action::Admit { .. } => Some(Service::Admit),
            Action::Update { .. } => Some(Service::Update),
            Action::Revoke { .. } => Some(Service::Revoke),
            Action::Ban { .. } | Action::Unban { .. } | Action::BanContent { .. } | Action::UnbanContent { .. } => {
                Some(Service::Ban)
            }
            Action::SetHosts { .. } => Some(Service::Hosts),
            Action::SetMetadata { .. } => Some(Service::Metadata),
            Action::DeleteCommunity {} => Some(Service::Delete),
            Action::ReplaceHolder { .. }
            | Action::CancelPending { .. }
            | Action::SetParameters { .. }
            | Action::SetRules { .. }
            | Action::Set { .. }
            | Action::Unset { .. }
            | Action::OpenAccount {}
            | Action::Execute { .. } => None,
        }
    }
}
