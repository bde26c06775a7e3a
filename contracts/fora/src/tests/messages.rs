//! The contract reads its messages by `FromJson`, and everyone else by serde. The two have to agree.

use std::fmt::Debug;

use fora_common::{
    compact::{Compact, FromJson},
    json,
};
use fora_community::{ExecuteMsg, InstantiateMsg, QueryMsg};
use fora_outpost::query::{NetworkResponse, Queue};
use serde::de::DeserializeOwned;
use serde_json::{json, Value};

/// The value itself, and each value that differs from it in one place: by another type, or by a key
/// that is missing, unknown or renamed.
fn with_one_fault(value: &Value) -> Vec<Value> {
    let mut all = vec![
        value.clone(),
        json!(null),
        json!(true),
        json!(-1),
        json!(0.5),
        json!(1u64 << 40),
        json!("yes"),
        json!([]),
        json!({}),
    ];
    let mut add = |edit: &dyn Fn(&mut Value)| {
        all.push(value.clone());
        edit(all.last_mut().unwrap());
    };
    for (key, inner) in value.as_object().into_iter().flatten() {
        with_one_fault(inner).iter().for_each(|fault| add(&|copy| copy[key] = fault.clone()));
        add(&|copy| drop(copy.as_object_mut().unwrap().remove(key)));
        add(&|copy| copy["other"] = inner.clone());
        add(&|copy| copy["other"] = copy.as_object_mut().unwrap().remove(key).unwrap());
    }
    for (index, inner) in value.as_array().into_iter().flatten().enumerate() {
        with_one_fault(inner).iter().for_each(|fault| add(&|copy| copy[index] = fault.clone()));
    }
    all
}

fn assert_readers_agree<T: FromJson + DeserializeOwned + PartialEq + Debug>(samples: &[Value]) {
    for sample in samples {
        json::from_value::<T>(sample).unwrap();
        for value in with_one_fault(sample) {
            let compact = json::from_value::<Compact<T>>(&value).map(|it| it.0).map_err(|error| error.to_string());
            assert_eq!(compact, json::from_value::<T>(&value).map_err(|error| error.to_string()), "{value}");
        }
    }
}

#[test]
fn both_readers_give_the_same_message_or_the_same_error() {
    let actions = json!([
        {"admit": {"member": "a", "power": 2, "properties": {"x": [0.5]}}},
        {"replace_holder": {"seat": "#a", "holder": "b", "malice": true}},
        {"set_parameters": {"voting_period": 5, "yes_threshold": "0.5"}},
        {"set": {"path": "/a", "value": null}},
        {"set_metadata": {"metadata": {}}},
        {"execute": {"messages": [{"bank": {}}]}},
        {"delete_community": {}},
    ]);
    let signed = |signature: Value| {
        let proof =
            json!({"did": "a", "verification_method": "a#k", "nonce": "n", "expires": 5, "signature": signature});
        json!({"submit_signed": {"message": {"a": 1}, "proof": proof}})
    };
    assert_readers_agree::<ExecuteMsg>(&[
        json!({"propose": {"community": "c", "proposer": "p", "title": "t", "actions": actions}}),
        json!({"create_community": {"name": "n", "document": {}, "metadata": {"a": 1}}}),
        json!({"vote": {"community": "c", "proposal": 1, "voter": "v", "choice": "abstain"}}),
        json!({"recall": {"community": "c", "proposer": "p", "authority": "#a"}}),
        json!({"did_callback": {"did": "d", "requests": [1], "outcome": {"applied": {"version": 2}}}}),
        json!({"accept_admin": {}}),
        signed(json!({"raw": "AAEC"})),
        signed(json!({"eip191": "0x00"})),
        signed(json!({"adr036": {"public_key": "AAEC", "signature": "AAEC"}})),
    ]);
    assert_readers_agree::<QueryMsg>(&[json!({"members": {"community": "c", "status": "banned", "limit": 5}})]);
    assert_readers_agree::<InstantiateMsg>(&[json!({"registry": "r", "account_code_id": 1})]);
}

#[test]
fn both_readers_take_an_answer_with_fields_that_they_do_not_know() {
    let last_error = json!({"request": 1, "error": "e"});
    let queue =
        json!({"sender": "s", "did": "d", "status": "halted", "requests": 2, "pending": 1, "last_error": last_error});
    assert_readers_agree::<Queue>(&[queue]);
    assert_readers_agree::<NetworkResponse>(&[json!({"binding": null, "added_later": 1})]);
}
