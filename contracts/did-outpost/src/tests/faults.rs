//! Whatever relayers, clients, the admin and the sender do, the outcomes tell what the registry did.

use fora_outpost::{limits::CLOCK_DRIFT_SECONDS, query::QueueStatus};
use proptest::{collection::vec, prelude::*, sample::Index, test_runner::RngSeed};

use super::*;

#[derive(Clone, Debug)]
enum Step {
    Submit {
        bad: bool,
        halt: bool,
    },
    /// A packet reaches the registry, or times out if it is late.
    Deliver(Index),
    Acknowledge(Index),
    Wait(u64),
    /// The client expires, and the admin binds a connection that the document does not trust yet.
    Move,
    Trust,
    Retry,
    Resume,
    Discard,
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        12 => (prop::bool::weighted(0.1), any::<bool>()).prop_map(|(bad, halt)| Step::Submit { bad, halt }),
        8 => any::<Index>().prop_map(Step::Deliver),
        6 => any::<Index>().prop_map(Step::Acknowledge),
        4 => prop::sample::select(vec![1, TIMEOUT, TIMEOUT + CLOCK_DRIFT_SECONDS]).prop_map(Step::Wait),
        1 => Just(Step::Move),
        2 => Just(Step::Trust),
        3 => Just(Step::Retry),
        2 => Just(Step::Resume),
        1 => Just(Step::Discard),
    ]
}

fn take<T>(list: &mut Vec<T>, index: Index) -> Option<T> {
    (!list.is_empty()).then(|| list.remove(index.index(list.len())))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(6), cases: 100, ..Default::default() })]

    #[test]
    fn every_request_is_applied_once_and_in_order_or_said_not_to_be(steps in vec(step(), 1..120)) {
        let (mut world, mut acks, mut bad_ones) = (World::new(), vec![], vec![]);
        let (mut channel, mut discarded) = (0, 0);
        for step in steps {
            match step {
                Step::Submit { bad, halt } => {
                    bad_ones.push(bad);
                    world.submit(json!([Operation::set(if bad { "/bad" } else { "/n" }, bad_ones.len())]), halt).unwrap();
                }
                Step::Deliver(index) => match take(&mut world.wire, index) {
                    Some(packet) if world.is_late(&packet) => world.time_out(packet),
                    Some(packet) => acks.push((world.registry.receive(&packet), packet)),
                    None => {}
                },
                Step::Acknowledge(index) => {
                    if let Some((ack, packet)) = take(&mut acks, index) {
                        world.acknowledge(packet, ack);
                    }
                }
                Step::Wait(seconds) => world.wait(seconds),
                Step::Move => {
                    world.expired.insert(format!("channel-{channel}"));
                    channel += 1;
                    world.registry.distrusted.insert(format!("channel-{channel}"));
                    world.move_to(channel);
                }
                Step::Trust => world.registry.distrusted.clear(),
                Step::Retry => drop(world.retry()),
                Step::Resume => drop(world.execute("app", json!({"resume": {"did": DID}}))),
                Step::Discard => {
                    discarded = bad_ones.len() as u64;
                    drop(world.execute("app", json!({"discard": {"did": DID}})));
                }
            }
            let unknown = (1..=bad_ones.len() as u64).filter(|request| world.outcome(*request).is_none()).count();
            prop_assert_eq!(world.queue().pending, unknown as u64);
        }

        // The acknowledgements still held are lost for good; all else is mended.
        world.registry.distrusted.clear();
        for _ in 0..=bad_ones.len() + 1 {
            world.flush();
            world.wait(TIMEOUT + CLOCK_DRIFT_SECONDS);
            drop(world.execute("app", json!({"resume": {"did": DID}})));
            drop(world.retry());
        }
        prop_assert_eq!(world.queue().status, QueueStatus::Idle);

        let mut applied = vec![];
        for (request, bad) in (1..).zip(bad_ones) {
            match world.outcome(request).unwrap() {
                Outcome::Applied { .. } => applied.push(json!(request)),
                Outcome::Failed { error } => {
                    // Only a queue that never worked, or whose sender gave up, fails for want of trust.
                    let unproven = applied.is_empty() || discarded > 0;
                    prop_assert!(bad || unproven && error.starts_with("unauthorized:"), "{}", error);
                }
                Outcome::Discarded {} => prop_assert!(request <= discarded),
            }
        }
        prop_assert_eq!(world.registry.log, applied);
    }
}
