use cosmwasm_std::{IbcChannelCloseMsg, Order, Storage};
use fora_outpost::{limits::CLOCK_DRIFT_SECONDS, query::QueueStatus};

use super::*;
use crate::state::REQUESTS;

const DEAD: u64 = TIMEOUT + CLOCK_DRIFT_SECONDS;

fn applied(version: u64) -> Option<Outcome> {
    Some(Outcome::Applied { version })
}

#[test]
fn requests_behind_a_packet_share_the_next() {
    let mut world = World::new();
    assert_eq!([1, 2, 3].map(|n| world.set("/n", n)), [1, 2, 3]);
    assert_eq!((world.wire.len(), world.queue().pending, world.outcome(1)), (1, 3, None));
    assert_eq!(world.flush(), [1, 2]);
    assert_eq!([1, 2, 3].map(|n| world.outcome(n)), [applied(1), applied(2), applied(2)]);
    assert_eq!((world.queue().status, world.queue().version), (QueueStatus::Idle, Some(2)));
}

#[test]
fn a_creation_and_a_deactivation_travel_alone() {
    let mut world = World::new();
    world.set("/n", 1);
    world.submit(json!([{"create": {}}]), false).unwrap();
    world.set("/n", 2);
    world.set("/n", 3);
    world.submit(json!([{"deactivate": {}}]), false).unwrap();
    world.set("/n", 4);
    assert_eq!(world.flush(), [1, 1, 2, 1, 1]);
}

#[test]
fn one_bad_request_among_many_fails_alone_and_is_found_quickly() {
    let mut world = World::new();
    for n in 1..=65 {
        world.set(if n == 40 { "/bad" } else { "/n" }, n);
    }
    assert!(world.flush().len() <= 20);
    assert_eq!(world.registry.log, (1..=65).filter(|n| *n != 40).map(Value::from).collect::<Vec<_>>());
    assert_eq!(world.outcome(40), Some(Outcome::Failed { error: "invalid document: bad".into() }));
    assert_eq!(world.queue().last_error.unwrap().request, 40);
}

#[test]
fn a_halted_queue_waits_for_its_sender() {
    let mut world = World::new();
    world.submit(json!([Operation::set("/bad", 1)]), true).unwrap();
    world.set("/n", 2);
    world.flush();
    world.set("/n", 3);
    assert_eq!((world.queue().status, world.queue().pending, world.wire.len()), (QueueStatus::Halted, 2, 0));
    assert_refused(world.retry(), "nothing to do:");
    assert_refused(world.execute("stranger", json!({"resume": {"did": DID}})), "not found:");
    assert_refused(world.execute("stranger", json!({"discard": {"did": DID}})), "not found:");

    world.execute("app", json!({"resume": {"did": DID}})).unwrap();
    world.flush();
    assert_eq!(world.registry.log, [2, 3]);
    assert_refused(world.execute("app", json!({"resume": {"did": DID}})), "nothing to do:");
}

#[test]
fn a_discard_spares_only_the_packet_under_way_and_what_comes_after() {
    let mut world = World::new();
    for n in 1..=300 {
        world.set("/n", n);
    }
    world.execute("app", json!({"discard": {"did": DID}})).unwrap();
    assert_eq!((world.outcome(1), world.outcome(2), world.queue().pending), (None, Some(Outcome::Discarded {}), 1));
    world.set("/n", 301);
    world.flush();
    world.set("/n", 302);
    world.flush();
    assert_eq!(world.registry.log, [1, 301, 302]);
    assert_eq!(world.outcome(300), Some(Outcome::Discarded {}));
    let stored = world.deps.storage.range(Some(&[REQUESTS]), Some(&[REQUESTS + 1]), Order::Ascending).count();
    assert_eq!(stored, 0, "settled requests leave storage");
}

#[test]
fn a_discarded_packet_that_times_out_is_not_sent_again() {
    let mut world = World::new();
    world.set("/n", 1);
    world.execute("app", json!({"discard": {"did": DID}})).unwrap();
    world.wait(TIMEOUT);
    assert!(world.flush().is_empty());
    assert_eq!(world.outcome(1), Some(Outcome::Discarded {}));
}

#[test]
fn a_packet_whose_acknowledgement_was_lost_is_repeated_unchanged() {
    let mut world = World::new();
    world.set("/n", 1);
    let lost = world.wire.pop().unwrap();
    let late_ack = world.registry.receive(&lost);
    world.set("/n", 2);
    world.move_to(1);
    world.wait(DEAD - 1);
    assert_eq!(world.queue().status, QueueStatus::Overdue);
    assert_refused(world.retry(), "nothing to do:");

    world.wait(1);
    world.retry().unwrap();
    assert_eq!((&world.wire[0].data, world.wire[0].src.channel_id.as_str()), (&lost.data, "channel-1"));
    world.acknowledge(lost, late_ack);
    world.wait(TIMEOUT);
    assert_eq!(world.flush(), [1, 1], "a timeout of the copy says nothing of the first");
    assert_eq!(world.registry.log, [1, 2]);
}

#[test]
fn a_retried_packet_that_never_arrives_can_be_discarded_once_every_copy_has_timed_out() {
    let mut world = World::new();
    world.set("/n", 1);
    for _ in 0..2 {
        world.wait(DEAD);
        world.retry().unwrap();
    }
    world.execute("app", json!({"discard": {"did": DID}})).unwrap();
    world.set("/n", 2);
    world.wait(TIMEOUT);
    let [first, second, third] = std::mem::take(&mut world.wire).try_into().unwrap();
    world.time_out(third);
    world.time_out(first);
    world.wait(TIMEOUT);
    let fourth = world.wire.pop().unwrap();
    world.time_out(fourth);
    assert_eq!(world.outcome(1), None, "the second copy may have been applied");

    world.time_out(second);
    world.wait(TIMEOUT);
    world.flush();
    assert_eq!((world.outcome(1), world.outcome(2)), (Some(Outcome::Discarded {}), applied(1)));
    assert_eq!(world.registry.log, [2]);
}

#[test]
fn the_timeout_of_an_earlier_packet_says_nothing_of_a_later_one() {
    let mut world = World::new();
    world.set("/n", 1);
    let earlier = world.wire.pop().unwrap();
    world.wait(DEAD);
    world.retry().unwrap();
    world.flush();

    world.set("/n", 2);
    let unacknowledged = world.wire.pop().unwrap();
    world.registry.receive(&unacknowledged);
    world.set("/n", 3);
    world.wait(DEAD);
    world.retry().unwrap();
    world.time_out(earlier);
    world.wait(TIMEOUT);
    world.flush();
    assert_eq!(world.registry.log, [1, 2, 3]);
}

#[test]
fn a_packet_too_deep_to_read_fails_and_the_queue_goes_on() {
    let mut world = World::new();
    let value = (0..124).fold(json!(0), |inner, _| json!([inner]));
    let message = json!({"set": {"did": DID, "path": "/deep", "value": value}});
    from_slice::<fora_outpost::msg::ExecuteMsg>(&to_binary(&message).unwrap()).expect("the message can be read");
    world.execute("app", message).unwrap();
    world.set("/n", 2);

    let packet = world.wire.pop().unwrap();
    let refusal = Packet::parse(&packet.data).unwrap_err().to_string();
    world.acknowledge(packet, to_binary(&Acknowledgement::Error(refusal.clone())).unwrap());
    world.flush();
    assert_eq!((world.outcome(1), world.outcome(2)), (Some(Outcome::Failed { error: refusal }), applied(1)));
}

#[test]
fn a_queue_on_a_new_connection_waits_to_be_trusted() {
    let mut world = World::new();
    world.set("/n", 1);
    world.flush();
    world.expired.insert("channel-0".into());
    world.set("/n", 2);
    assert!(world.queue().reason.unwrap().contains("expired"));

    world.move_to(1);
    world.registry.distrusted.insert("channel-1".into());
    world.retry().unwrap();
    world.flush();
    assert_eq!((world.queue().status, world.outcome(2)), (QueueStatus::Stalled, None));

    world.registry.distrusted.clear();
    world.retry().unwrap();
    world.flush();
    assert_eq!(world.registry.log, [1, 2]);

    world.registry.distrusted.insert("channel-1".into());
    world.set("/n", 3);
    world.flush();
    assert!(matches!(world.outcome(3), Some(Outcome::Failed { .. })), "once it has worked, a refusal is final");
}

#[test]
fn a_queue_follows_the_registrys_count() {
    let mut world = World::new();
    let (origin, sender) = ("earlier".to_owned(), "life".to_owned());
    world.registry.last = Some(WritePacket { origin, sender, did: DID.into(), sequence: 41, operations: vec![] });
    world.set("/n", 1);
    assert_eq!(world.flush(), [1, 1]);
    assert_eq!((world.registry.last.unwrap().sequence, world.registry.log), (42, vec![json!(1)]));
}

#[test]
fn a_senseless_acknowledgement_fails_the_request_and_the_queue_goes_on() {
    let mut world = World::new();
    let asks_for_the_same = r#"{"error":"out of sequence: expected 1, but"}"#;
    for ack in ["\u{1}", r#"{"result":"AQ=="}"#, r#"{"error":""}"#, asks_for_the_same] {
        let request = world.set("/n", 0);
        let packet = world.wire.pop().unwrap();
        world.acknowledge(packet, ack.as_bytes());
        assert!(matches!(world.outcome(request), Some(Outcome::Failed { error }) if !error.is_empty()), "{ack}");
    }
    world.set("/n", 1);
    world.flush();
    assert_eq!(world.registry.log, [1]);
}

#[test]
fn packets_take_the_oldest_open_channel_of_the_route() {
    let mut world = World::new();
    let (second, _) = (world.open(7, 1), world.open(2, 1));
    world
        .execute("admin", json!({"bind_network": {"network": "home", "connection": "connection-1", "port": PORT}}))
        .unwrap();
    world.set("/n", 1);
    assert_eq!(world.wire[0].src.channel_id, "channel-7");

    let close = |world: &mut World, msg| ibc::ibc_channel_close(world.deps.as_mut(), world.env.clone(), msg);
    assert!(close(&mut world, IbcChannelCloseMsg::new_init(second.clone())).is_err());
    close(&mut world, IbcChannelCloseMsg::new_confirm(second)).unwrap();
    let packet = world.wire.pop().unwrap();
    world.time_out(packet);
    assert_eq!(world.wire[0].src.channel_id, "channel-2");
}

#[test]
fn an_unbound_network_refuses_a_first_request_and_queues_later_ones() {
    let mut world = World::new();
    world.set("/n", 1);
    world.flush();
    world.execute("admin", json!({"unbind_network": {"network": "home"}})).unwrap();
    assert_refused(world.execute("newcomer", json!({"deactivate_did": {"did": DID}})), "no route:");
    world.set("/n", 2);
    assert_eq!(world.queue().status, QueueStatus::Stalled);
    assert_refused(world.retry(), "no route:");

    world.move_to(1);
    world.set("/n", 3);
    world.flush();
    assert_eq!(world.registry.log, [1, 2, 3]);
}
