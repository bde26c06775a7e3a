use cosmwasm_std::coins;
use fora_outpost::{
    msg::{ExecuteMsg, MigrateMsg},
    query::QueuePage,
};

use super::*;

#[test]
fn a_packet_names_its_true_sender_and_this_outpost() {
    let mut world = World::new();
    world.execute("alice", json!({"set": {"did": DID, "path": "/n", "value": 0.5}})).unwrap();
    let (origin, sender) = (format!("away/{}", world.env.contract.address), world.address("alice").into());
    let operations = vec![Operation::set("/n", 0.5)];
    assert_eq!(write_of(&world.wire[0]), WritePacket { origin, sender, did: DID.into(), sequence: 1, operations });
}

#[test]
fn only_the_admin_changes_settings() {
    let mut world = World::new();
    for msg in [
        json!({"bind_network": {"network": "home", "connection": "connection-9", "port": PORT}}),
        json!({"unbind_network": {"network": "home"}}),
        json!({"remove_mirror": {"did": DID}}),
        json!({"update_config": {"callback_gas": 200_000}}),
        json!({"propose_admin": {"admin": world.address("stranger")}}),
        json!({"accept_admin": {}}),
    ] {
        assert_refused(world.execute("stranger", msg), "unauthorized:");
    }
    world.execute("admin", json!({"propose_admin": {"admin": world.address("heir")}})).unwrap();
    world.execute("heir", json!({"accept_admin": {}})).unwrap();
    assert_refused(world.execute("admin", json!({"unbind_network": {"network": "home"}})), "unauthorized:");
    world.execute("heir", json!({"unbind_network": {"network": "home"}})).unwrap();
}

#[test]
fn a_binding_is_checked() {
    let mut world = World::new();
    world.open(1, 1);
    for (change, refusal) in [
        (json!({"network": "away"}), "wrong network:"),
        (json!({"network": "Home"}), "invalid setting:"),
        (json!({"connection": "0"}), "invalid setting:"),
        (json!({"port": "wasm/registry"}), "invalid setting:"),
        (json!({"channel": "channel-1"}), "invalid setting:"),
        (json!({"channel": "channel-9"}), "invalid setting:"),
    ] {
        let mut binding = json!({"network": "home", "connection": "connection-0", "port": PORT});
        binding.as_object_mut().unwrap().extend(change.as_object().unwrap().clone());
        assert_refused(world.execute("admin", json!({"bind_network": binding})), refusal);
    }
}

#[test]
fn a_write_that_cannot_arrive_is_refused_at_once() {
    let mut world = World::new();
    for (msg, refusal) in [
        (json!({"create_did": {}}), "invalid operation:"),
        (json!({"create_did": {"did": "did:key:z6Mk"}}), "invalid DID:"),
        (json!({"create_did": {"did": DID, "network": "other"}}), "wrong network:"),
        (json!({"create_did": {"network": "away"}}), "wrong network:"),
        (json!({"create_did": {"network": "other"}}), "no route:"),
        (json!({"apply": {"did": DID, "operations": []}}), "invalid operation:"),
        (json!({"delete": {"did": DID, "path": "no-slash"}}), "invalid path:"),
    ] {
        assert_refused(world.execute("app", msg), refusal);
    }
    let info = message_info(&world.address("app"), &coins(1, "ufora"));
    let paid = contract::execute(world.deps.as_mut(), world.env.clone(), info, ExecuteMsg::Resume { did: DID.into() });
    assert_refused(paid.map_err(|error| error.to_string()), "unexpected funds: this message takes no funds");
    assert_refused(
        world.try_query::<Value>(json!({"request": {"sender": "x", "did": DID, "request": 1}})),
        "not found:",
    );
}

#[test]
fn queues_are_paged_once_each_and_by_did() {
    let mut world = World::new();
    for did in [DID, "did:fora:home:app:child", "did:fora:home:app2"] {
        for sender in ["a", "b", "c"] {
            world.execute(sender, json!({"deactivate_did": {"did": did}})).unwrap();
        }
    }
    for (did, count) in [(None, 9), (Some(DID), 3)] {
        let (mut seen, mut cursor) = (vec![], None);
        loop {
            let page: QueuePage = world.query(json!({"lanes": {"did": did, "start_after": cursor, "limit": 2}}));
            seen.extend(page.lanes.into_iter().map(|queue| (queue.did, queue.sender)));
            cursor = page.next;
            if cursor.is_none() {
                break;
            }
        }
        assert_eq!((seen.len(), BTreeSet::from_iter(&seen).len()), (count, count));
    }
}

#[test]
fn migration_keeps_the_queues_and_refuses_another_contracts_state() {
    let mut world = World::new();
    world.set("/n", 1);
    contract::migrate(world.deps.as_mut(), world.env.clone(), MigrateMsg {}).unwrap();
    assert_eq!(world.flush(), [1]);
    fora_common::migrate::init(&mut world.deps.storage, "did-registry", "0.1.0").unwrap();
    assert!(contract::migrate(world.deps.as_mut(), world.env.clone(), MigrateMsg {}).is_err());
}
