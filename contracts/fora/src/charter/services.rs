//! A document's services, and the entities that hold them.

use fora_common::excerpt;
use fora_community::limits;
use serde_json::Value;

use super::{
    context::{read_id, Context},
    fields::{check_foreign_type, Fields},
    model::{Charter, MEMBERS},
    service::Service,
};
use crate::error::{check_limit, Result};

/// The service that lists the default hosts.
pub fn hosts_service(document: &mut Value) -> Option<&mut Value> {
    let services = document.get_mut("service")?.as_array_mut()?;
    services.iter_mut().find(|service| service["type"] == Service::Hosts.type_name())
}

/// Reads the `authentication` of the document or of a service.
pub fn read_entities(fields: &mut Fields, charter: &Charter, context: &Context) -> Result<Vec<String>> {
    let (listed, mut entities) = (fields.texts("authentication")?, vec![]);
    check_limit("entities in one \"authentication\"", listed.len(), limits::SEATS)?;
    for id in &listed {
        let entity = match context.relative(id) {
            did if !did.contains('#') => context.party(did)?,
            id if id.starts_with('#') && charter.entity(id).is_some() => id.to_owned(),
            other => {
                return Err(fields.refuse(format!(
                "\"authentication\" names {}, which is not {MEMBERS}, a multisig or a seat of this document, nor a DID",
                excerpt(other)
            )))
            }
        };
        if !entities.contains(&entity) {
            entities.push(entity);
        }
    }
    if entities.is_empty() {
        return Err(fields.refuse("\"authentication\" must name at least one entity"));
    }
    fields.set("authentication", entities.iter().map(|id| context.absolute(id)).collect::<Vec<_>>());
    Ok(entities)
}

pub fn read_service(
    service: &mut Value,
    charter: &mut Charter,
    ids: &mut Vec<String>,
    context: &Context,
) -> Result<()> {
    let mut fields = Fields::of(service, "a service")?;
    fields.check_spelling(&["id", "type", "serviceEndpoint"])?;
    read_id(&mut fields, ids, context)?;
    let kind = fields.map.get("type").and_then(Value::as_str).unwrap_or_default();
    let Some(service) = Service::ALL.into_iter().find(|service| service.type_name() == kind) else {
        return check_foreign_type(&fields, kind, "Fora", &Service::ALL.map(Service::type_name));
    };
    fields.check_spelling(&["authentication", "hosts"])?;
    if service == Service::Hosts {
        if charter.services.iter().any(|(other, _)| *other == service) {
            return Err(fields.refuse(format!("a community has one {}", service.type_name())));
        }
        read_hosts(&mut fields)?;
    }
    fields.set("serviceEndpoint", format!("{}/{}", context.did, service.endpoint()));
    let entities = read_entities(&mut fields, charter, context)?;
    charter.services.push((service, entities));
    Ok(())
}

fn read_hosts(fields: &mut Fields) -> Result<()> {
    let hosts = fields.texts("hosts")?;
    check_limit("hosts", hosts.len(), limits::HOSTS)?;
    check_limit("bytes in a host", hosts.iter().map(String::len).max().unwrap_or(0), limits::HOST_BYTES)?;
    if let Some(host) = hosts.iter().find(|host| !is_uri(host)) {
        return Err(fields.refuse(format!("the host \"{}\" is not a URI such as https://example.org", excerpt(host))));
    }
    fields.set("hosts", hosts);
    Ok(())
}

fn is_uri(text: &str) -> bool {
    let Some((scheme, rest)) = text.split_once(':') else { return false };
    let scheme_ok = scheme.starts_with(|c: char| c.is_ascii_alphabetic())
        && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c));
    scheme_ok && !rest.is_empty() && rest.chars().all(|c| c.is_ascii_graphic() && !"<>\"\\".contains(c))
}
