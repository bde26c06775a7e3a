use cosmwasm_std::{
    testing::{mock_ibc_channel, mock_ibc_packet_recv},
    IbcChannelConnectMsg, IbcOrder,
};
use fora_did::packet::{self, Acknowledgement, Receipt};
use serde_json::{json, Value};

use super::harness::*;
use crate::ibc;

/// Channels 0 and 1 share a connection and a port. Channel 2 has another connection, and 3 another port.
fn linked() -> Registry {
    let mut registry = Registry::new();
    for (number, (connection, port)) in [(0, "app"), (0, "app"), (1, "app"), (0, "other")].into_iter().enumerate() {
        let mut channel = mock_ibc_channel(&format!("channel-{number}"), IbcOrder::Unordered, packet::VERSION);
        (channel.connection_id, channel.counterparty_endpoint.port_id) =
            (format!("connection-{connection}"), port.into());
        registry
            .call(|deps, env| ibc::ibc_channel_connect(deps, env, IbcChannelConnectMsg::new_confirm(channel)))
            .unwrap();
    }
    registry
}

fn send(
    registry: &mut Registry,
    channel: u8,
    sender: &str,
    sequence: u64,
    operation: Value,
) -> Result<Receipt, String> {
    let write =
        json!({"origin": "o", "sender": sender, "did": did("x"), "sequence": sequence, "operations": [operation]});
    let message = mock_ibc_packet_recv(&format!("channel-{channel}"), &json!({"write": write})).unwrap();
    let response = registry.call(|deps, env| ibc::ibc_packet_receive(deps, env, message))?;
    Acknowledgement::parse(&response.acknowledgement.unwrap())
}

fn create() -> Value {
    json!({"create": {}})
}

fn set(value: u8) -> Value {
    json!({"set": {"path": "/n", "value": value}})
}

#[test]
fn a_channel_inherits_authority_only_over_the_same_connection_and_port() {
    let mut registry = linked();
    send(&mut registry, 0, "owner", 1, create()).unwrap();
    assert_refused(send(&mut registry, 0, "stranger", 1, set(1)), "unauthorized");
    assert_refused(send(&mut registry, 2, "owner", 2, set(1)), "unauthorized");
    assert_refused(send(&mut registry, 3, "owner", 2, set(1)), "unauthorized");
    assert_eq!(send(&mut registry, 1, "owner", 2, set(1)).unwrap().version, 2);
}

#[test]
fn packets_apply_once_and_in_order_and_a_failure_uses_no_number() {
    let mut registry = linked();
    send(&mut registry, 0, "owner", 1, create()).unwrap();
    assert_eq!(packet::expected_sequence(&send(&mut registry, 0, "owner", 3, set(3)).unwrap_err()), Some(2));
    assert_refused(send(&mut registry, 0, "owner", 2, json!({"delete": {"path": "/n"}})), "names nothing");
    send(&mut registry, 0, "owner", 2, set(2)).unwrap();
    send(&mut registry, 0, "owner", 3, set(3)).unwrap();

    assert_eq!(send(&mut registry, 1, "owner", 2, set(2)), Ok(Receipt { did: did("x"), version: 2, repeat: true }));
    assert_refused(send(&mut registry, 0, "owner", 2, set(9)), "out of sequence");
    assert_eq!(registry.resolve("x")["document"]["n"], 3);
}

#[test]
fn the_packet_that_ended_its_senders_authority_is_still_answered_as_a_repeat() {
    let mut registry = linked();
    send(&mut registry, 0, "owner", 1, create()).unwrap();
    send(&mut registry, 0, "owner", 2, json!({"deactivate": {}})).unwrap();
    assert!(send(&mut registry, 1, "owner", 2, json!({"deactivate": {}})).unwrap().repeat);
}

#[test]
fn a_creation_that_another_chain_sent_first_is_no_repeat() {
    let mut registry = linked();
    send(&mut registry, 2, "owner", 1, create()).unwrap();
    assert_refused(send(&mut registry, 0, "owner", 1, create()), "unauthorized");
}

fn trusted(channel: &str) -> Value {
    json!({"id": "#far", "type": "IBCPacket", "channelName": channel, "sender": "owner"})
}

#[test]
fn a_chain_that_took_a_name_first_cannot_pass_it_off_as_the_senders_own() {
    let mut registry = linked();
    send(&mut registry, 2, "owner", 1, create()).unwrap();
    let lend = json!({"set": {"path": "/capabilityInvocation/-", "value": trusted("channel-0/app")}});
    send(&mut registry, 2, "owner", 2, lend).unwrap();
    assert_refused(send(&mut registry, 0, "owner", 1, create()), "name taken");
    assert!(send(&mut registry, 2, "owner", 1, create()).unwrap().repeat);
}

#[test]
fn a_creation_that_named_its_own_updaters_is_a_repeat_after_a_move() {
    let mut registry = linked();
    let document =
        json!({"capabilityInvocation": [trusted("channel-0/app")], "capabilityDelegation": [account("alice")]});
    let create = json!({"create": {"document": document}});
    send(&mut registry, 0, "owner", 1, create.clone()).unwrap();
    registry.set("alice", "x", "/capabilityInvocation/#far/channelName", json!("channel-2/app")).unwrap();
    assert_eq!(send(&mut registry, 2, "owner", 1, create), Ok(Receipt { did: did("x"), version: 1, repeat: true }));
}

#[test]
fn a_document_trusts_only_a_channel_that_is_there_and_a_wildcard_only_on_it() {
    let mut registry = linked();
    let trusting = |name: &str| json!({"capabilityInvocation": [{"id": "#far", "type": "IBCPacket", "channelName": name, "sender": "*"}]});
    assert_refused(registry.create("alice", "x", trusting("channel-9/app")), "no channel channel-9");
    assert_refused(registry.create("alice", "x", trusting("channel-0/other")), "channel-0 leads to app");
    registry.create("alice", "x", trusting("channel-0/app")).unwrap();
    send(&mut registry, 0, "anyone", 1, set(1)).unwrap();
    assert_refused(send(&mut registry, 2, "someone", 1, set(2)), "unauthorized");
}

#[test]
fn a_sender_that_no_packet_can_carry_is_no_updater() {
    let mut registry = linked();
    send(&mut registry, 0, "app", 1, create()).unwrap();
    let trust = |sender: &str| json!({"set": {"path": "/verificationMethod/#creator/sender", "value": sender}});
    for sender in ["app ", "é", &"a".repeat(257)] {
        assert_refused(send(&mut registry, 0, "app", 2, trust(sender)), "locked out");
    }
    send(&mut registry, 0, "app", 2, trust("*")).unwrap();
}
