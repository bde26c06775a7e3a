//! Which methods count under a relationship. The Go package `did` runs the same table.

use fora_did::{document, id};
use serde_json::{json, Value};

use super::harness::*;

const TABLE: &str = include_str!("../../../packages/fora-did/testdata/relationships.json");

/// Creates every DID before it writes any document, because a DID has to exist before it is named.
fn registry_of(row: &Value) -> Registry {
    let (mut registry, documents) = (Registry::new(), row["documents"].as_object().unwrap());
    registry.create("owner", "owner", json!({})).unwrap();
    for name in documents.keys() {
        registry.create("owner", name, json!({"controller": [did("owner")]})).unwrap();
    }
    for (name, document) in documents {
        let mut document = document.clone();
        let mut controllers = document["controller"].as_array().cloned().unwrap_or_default();
        controllers.push(did("owner").into());
        document["controller"] = controllers.into();
        registry.execute("owner", json!({"update_did": {"did": did(name), "document": document}})).unwrap();
    }
    for name in row["deactivated"].as_array().into_iter().flatten() {
        registry.execute("owner", json!({"deactivate_did": {"did": did(name.as_str().unwrap())}})).unwrap();
    }
    registry
}

#[test]
fn methods_count_under_a_relationship_as_the_table_says() {
    let key = serde_json::from_str::<Value>(TABLE).unwrap()["key"].as_str().unwrap().to_owned();
    let table: Value = serde_json::from_str(&TABLE.replace("KEY", &key)).unwrap();
    for row in table["cases"].as_array().unwrap() {
        let registry = registry_of(row);
        let verifies = |method: Option<&str>| {
            let question = json!({
                "did": did("a"), "relationship": row["relationship"], "method_id": method,
                "message": table["message"], "signature": table["signature"],
            });
            registry.query(json!({"verify_signature": question})).unwrap()["verified"] == true
        };
        let counts: Vec<String> = serde_json::from_value(row["counts"].clone()).unwrap();
        assert_eq!(verifies(None), !counts.is_empty(), "{}", row["name"]);

        let mut candidates = [counts.clone(), vec![format!("did:key:{key}#{key}")]].concat();
        for (name, written) in row["documents"].as_object().unwrap() {
            let methods = document::methods(&did(name), written.as_object().unwrap());
            candidates.extend(methods.keys().map(|method| id::absolute(&did(name), method)));
        }
        for method in candidates {
            assert_eq!(verifies(Some(&method)), counts.contains(&method), "{}: {method}", row["name"]);
        }
    }
}
