use fora_did::limits::{MAX_OPERATIONS, MAX_PACKET_BYTES};
use fora_outpost::limits::{MAX_ERROR_BYTES, MAX_MERGED_BYTES};

use super::*;

/// One operation whose JSON has exactly that many bytes.
fn operation_of(bytes: usize) -> Operation {
    Operation::set("/n", "x".repeat(bytes - r#"{"set":{"path":"/n","value":""}}"#.len()))
}

/// The sizes of the packets that carry requests which were queued together.
fn merged(requests: &[Vec<Operation>]) -> Vec<usize> {
    let mut world = World::new();
    world.set("/n", 0);
    for operations in requests {
        world.submit(json!(operations), false).unwrap();
    }
    world.flush().split_off(1)
}

#[test]
fn a_packet_merges_up_to_64_requests_256_operations_and_32_kib() {
    let small = |count| vec![Operation::set("/n", 0); count];
    assert_eq!(merged(&vec![small(1); 64]), [64]);
    assert_eq!(merged(&vec![small(1); 65]), [64, 1]);
    assert_eq!(merged(&[small(200), small(56)]), [256]);
    assert_eq!(merged(&[small(200), small(57)]), [200, 57]);
    let rest = MAX_MERGED_BYTES - 1000 - ",".len();
    assert_eq!(merged(&[vec![operation_of(1000)], vec![operation_of(rest)]]), [2]);
    assert_eq!(merged(&[vec![operation_of(1000)], vec![operation_of(rest + 1)]]), [1, 1]);
}

#[test]
fn a_request_has_to_fit_one_packet_under_any_sequence() {
    let mut world = World::new();
    world.submit(json!([operation_of(100)]), false).unwrap();
    let envelope = world.wire[0].data.len() - 100 + u64::MAX.to_string().len() - 1;
    world.submit(json!([operation_of(MAX_PACKET_BYTES - envelope)]), false).unwrap();
    assert_refused(world.submit(json!([operation_of(MAX_PACKET_BYTES - envelope + 1)]), false), "limit exceeded:");
    assert_refused(world.submit(json!(vec![Operation::set("/n", 0); MAX_OPERATIONS + 1]), false), "limit exceeded:");
    assert_eq!(world.flush(), [1, 1]);
}

#[test]
fn a_long_error_is_cut_between_characters() {
    for (sent, kept) in [("x".repeat(MAX_ERROR_BYTES), MAX_ERROR_BYTES), ("€".repeat(400), MAX_ERROR_BYTES - 2)] {
        let mut world = World::new();
        world.set("/n", 1);
        let packet = world.wire.pop().unwrap();
        world.acknowledge(packet, to_binary(&Acknowledgement::Error(sent.clone())).unwrap());
        // A text with no code gets one.
        assert_eq!(world.outcome(1), Some(Outcome::Failed { error: format!("failed: {sent}")[..kept].into() }));
    }
}

#[test]
fn settings_keep_to_their_ranges() {
    let mut world = World::new();
    for (seconds, allowed) in [(4, false), (5, true), (604_800, true), (604_801, false)] {
        let binding =
            json!({"network": "home", "connection": "connection-0", "port": PORT, "timeout_seconds": seconds});
        assert_eq!(world.execute("admin", json!({"bind_network": binding})).is_ok(), allowed, "{seconds} s");
    }
    for (gas, allowed) in [(99_999, false), (100_000, true), (10_000_000, true), (10_000_001, false)] {
        assert_eq!(world.execute("admin", json!({"update_config": {"callback_gas": gas}})).is_ok(), allowed, "{gas}");
    }
}
