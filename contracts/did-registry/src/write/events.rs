//! The events of a write. They follow from what changed, whichever message changed it.

use std::collections::BTreeMap;

use cosmwasm_std::Event;
use fora_common::time;
use fora_did::{
    authority::Caller,
    document::{self, Document, METHODS},
    id,
};
use serde_json::Value;

use super::next_version::NextVersion;

type ById<'a> = BTreeMap<&'a str, &'a Value>;

pub fn describe(next: &NextVersion, caller: &Caller) -> Vec<Event> {
    let (did, version) = (next.subject.did.as_str(), &next.version);
    let after = next.body.as_ref().map_or(&next.before, |body| &body.document);
    let event = |kind: &str| {
        Event::new(kind).add_attribute("did", did).add_attribute("block_height", version.height.to_string())
    };
    let by_caller = |kind: &str, role: &str| {
        event(kind).add_attribute(role, caller.to_string()).add_attribute("version", version.id.to_string())
    };
    let (methods, services) = (document::methods(did, after), document::services(did, after));

    let mut events = vec![];
    let fields = changed_fields(next, after);
    if next.is_new() {
        let ids = |found: &ById| list(found.keys().map(|name| id::absolute(did, name)));
        events.push(
            by_caller("did_created", "creator")
                .add_attribute("public_keys", ids(&methods))
                .add_attribute("services", ids(&services))
                .add_attribute("created_at", time::format(version.time)),
        );
    } else if !version.deactivated || !fields.is_empty() {
        events.push(
            by_caller("did_updated", "updater")
                .add_attribute("fields_updated", list(fields.into_iter().map(str::to_owned)))
                .add_attribute("updated_at", time::format(version.time)),
        );
        events.extend(changes(did, &document::methods(did, &next.before), &methods, &event, &METHOD_EVENTS));
        events.extend(changes(did, &document::services(did, &next.before), &services, &event, &SERVICE_EVENTS));
    }
    if version.deactivated {
        events.push(by_caller("did_deactivated", "deactivator"));
    }
    events
}

pub fn warning(did: &str, text: String) -> Event {
    Event::new("did_warning").add_attribute("did", did).add_attribute("warning", text)
}

/// The names that the events of methods, or those of services, use.
struct Names {
    event: &'static str,
    id: &'static str,
    kind: &'static str,
    content: &'static str,
    /// The starts of the properties that may hold the content.
    properties: &'static [&'static str],
}

const METHOD_EVENTS: Names = Names {
    event: "verification_method",
    id: "method_id",
    kind: "key_type",
    content: "public_key",
    properties: &["publicKey", "blockchainAccountId"],
};
const SERVICE_EVENTS: Names =
    Names { event: "service", id: "service_id", kind: "type", content: "endpoint", properties: &["serviceEndpoint"] };

/// An entry that changed counts as removed and added.
fn changes(did: &str, before: &ById, after: &ById, event: &dyn Fn(&str) -> Event, names: &Names) -> Vec<Event> {
    let about = |change: &str, name: &str| {
        event(&format!("{}_{change}", names.event)).add_attribute(names.id, id::absolute(did, name))
    };
    let mut events = vec![];
    for (name, _) in before.iter().filter(|(name, entry)| after.get(*name) != Some(entry)) {
        events.push(about("removed", name));
    }
    for (name, entry) in after.iter().filter(|(name, entry)| before.get(*name) != Some(entry)) {
        let holds_content = |property: &String| names.properties.iter().any(|start| property.starts_with(start));
        let content = entry.as_object().and_then(|object| object.iter().find(|(property, _)| holds_content(property)));
        let added = about("added", name).add_attribute(names.kind, plain(&entry["type"]));
        events.push(added.add_attributes(content.map(|(_, value)| (names.content, plain(value)))));
    }
    events
}

fn changed_fields<'a>(next: &'a NextVersion, after: &'a Document) -> Vec<&'a str> {
    let before = &next.before;
    let removed = before.keys().filter(|property| !after.contains_key(*property));
    let set = after.keys().filter(|property| before.get(*property) != after.get(*property));
    let mut fields: Vec<&str> = set.chain(removed).map(String::as_str).collect();
    if next.changed_a_list && !fields.contains(&METHODS) {
        fields.push(METHODS);
    }
    fields
}

/// A list in an attribute is JSON, because its items may hold any separator.
fn list(items: impl Iterator<Item = String>) -> String {
    Value::Array(items.map(Value::String).collect()).to_string()
}

/// A text as it is, and anything else, an empty text too, as JSON: some chains refuse empty attributes.
fn plain(value: &Value) -> String {
    value.as_str().filter(|text| !text.trim().is_empty()).map_or_else(|| value.to_string(), str::to_owned)
}
