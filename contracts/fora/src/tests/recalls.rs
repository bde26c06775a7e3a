use serde_json::json;

use super::club::*;

/// The enforcer's recall has passed with 6 of 100.
fn recalled() -> Club {
    let mut club = Club::new();
    club.recall_ahead("#enforcer");
    club.wait(PERIOD);
    club
}

#[test]
fn the_holder_is_suspended_while_the_recall_is_ahead() {
    let mut club = Club::new();
    let id = club.recall("alice", "#enforcer").unwrap();
    assert!(!club.is_suspended("carol"), "one member suspends nobody");
    assert_eq!(club.recall("dave", "#enforcer"), Ok(id));
    assert_refused(club.propose("carol", &[ban("dave")]), "suspended: recall 1");
    club.open("carol", "propose", json!({"entity": "#members", "actions": [ban("dave")]})).unwrap();

    club.vote("dave", id, "abstain").unwrap();
    club.propose("carol", &[ban("dave")]).unwrap();
}

#[test]
fn a_recall_takes_effect_at_its_end_with_no_transaction() {
    let mut club = Club::new();
    club.propose("carol", &[ban("dave"), ban("erin"), ban("quiet")]).unwrap();
    let id = club.recall_ahead("#enforcer");
    club.wait(10 * DELAY);
    assert_eq!([club.standing("quiet"), club.status(id)], ["active 60", "executed"]);
    assert_eq!((&club.info()["total_power"], &club.proposal(id)["executed_at"]), (&json!(100), &json!(1100)));
    assert!(club.is_suspended("carol"));

    let vote = club.propose("quiet", &[rules()]).unwrap();
    assert_eq!(club.proposal(vote)["tally"]["total"], 100);
}

#[test]
fn those_whom_a_recalled_seat_admitted_stay_active_with_no_power() {
    let mut club = Club::new();
    let id = club.propose("alice", &[admit("friend", 10)]).unwrap();
    club.vote("bob", id, "yes").unwrap();
    club.recall_ahead("#admittor1");
    club.wait(DELAY);
    assert_eq!(club.standing("friend"), "active 0");
    assert_refused(club.recall("friend", "#enforcer"), "no voting power");
}

#[test]
fn a_change_that_matures_as_the_recall_ends_stands() {
    let mut club = Club::new();
    club.propose("carol", &[ban("frank")]).unwrap();
    club.wait(1);
    club.propose("carol", &[ban("bob")]).unwrap();
    club.wait(DELAY - PERIOD - 1);
    club.recall_ahead("#enforcer");
    club.wait(DELAY);
    assert_eq!([club.standing("frank"), club.standing("bob")], ["banned 0", "active 10"]);
}

#[test]
fn over_half_of_all_power_passes_a_recall_at_once() {
    let mut club = Club::new();
    let id = club.recall("quiet", "#enforcer").unwrap();
    assert_eq!(club.status(id), "executed");
    assert!(club.is_suspended("carol"));
}

#[test]
fn a_late_change_of_lead_moves_the_end() {
    let mut club = Club::new();
    let id = club.recall("dave", "#enforcer").unwrap();
    club.wait(PERIOD - 1);
    club.vote("erin", id, "yes").unwrap();
    club.wait(PERIOD / 4);
    assert_eq!(club.status(id), "open");
    club.wait(1);
    assert_eq!(club.proposal(id)["executed_at"], 1125);
}

#[test]
fn a_recall_cannot_be_withdrawn_and_uses_up_no_limit() {
    let mut club = Club::new();
    (0..5).for_each(|_| assert!(club.propose("dave", &[rules()]).is_ok()));
    assert_refused(club.propose("dave", &[rules()]), "open proposals");
    let id = club.recall("dave", "#enforcer").unwrap();
    assert_refused(club.send("dave", json!({"withdraw": {"community": CLUB, "proposal": id}})), "cannot be withdrawn");
    club.wait(PERIOD);
    assert_eq!((club.status(id).as_str(), club.recall("dave", "#enforcer")), ("rejected expired", Ok(id + 1)));
}

#[test]
fn only_a_seat_or_a_did_with_a_service_or_something_pending_can_be_recalled() {
    let mut club = Club::new();
    assert_refused(club.recall("dave", "#admittors"), "name #admittor1 or #admittor2");
    assert_refused(club.recall("dave", &did("carol")), "name #enforcer");
    assert_refused(club.recall("dave", &did("root")), "nothing to recall");

    club.propose("carol", &[ban("frank")]).unwrap();
    let remove = json!({"unset": {"path": "/verificationMethod/#enforcer"}});
    club.propose("root", &[set("/service/#ban/authentication", json!(["#members"])), remove]).unwrap();
    club.recall("quiet", "#enforcer").unwrap();
    assert_eq!(club.standing("frank"), "active 4");
}

#[test]
fn there_is_no_recall_where_the_members_do_not_rule() {
    let mut club = Club::with(|document| document["authentication"] = json!([did("root")]));
    assert_refused(club.recall("quiet", "#enforcer"), "#members is not in");
}

#[test]
fn after_a_failed_recall_suspending_takes_more_yes_than_it_had_no() {
    let mut club = Club::new();
    let id = club.recall_ahead("#enforcer");
    club.vote("carol", id, "no").unwrap();
    club.wait(PERIOD);
    let id = club.recall_ahead("#enforcer");
    club.vote("frank", id, "yes").unwrap();
    assert!(!club.is_suspended("carol"), "10 is not more than 10");
    club.vote("alice", id, "yes").unwrap();
    assert!(club.is_suspended("carol"));
}

#[test]
fn a_suspended_holders_approval_does_not_count_until_the_suspension_ends() {
    let mut club = Club::new();
    let id = club.propose("alice", &[admit("new", 1)]).unwrap();
    let recall = club.recall_ahead("#admittor1");
    assert_eq!(club.vote("bob", id, "yes").unwrap()["status"], "open");
    club.vote("erin", recall, "no").unwrap();
    assert_eq!(club.status(id), "passed");
    club.execute(id).unwrap();
    assert_eq!(club.standing("new"), "active 0");
}

#[test]
fn a_recall_ends_the_proposals_of_its_authority() {
    let mut club = Club::new();
    let recall = club.recall("dave", "#admittor1").unwrap();
    club.wait(10);
    let (ended, other) =
        (club.propose("alice", &[admit("a", 1)]).unwrap(), club.propose("bob", &[admit("b", 1)]).unwrap());
    club.vote("quiet", recall, "yes").unwrap();
    club.propose("root", &[replace("#admittor1", "frank")]).unwrap();

    assert_refused(club.vote("frank", ended, "yes"), "ended by recall 1");
    assert_eq!(club.vote("frank", other, "yes").unwrap()["status"], "executed");
    let fresh = club.propose("frank", &[admit("c", 1)]).unwrap();
    assert_eq!(club.vote("bob", fresh, "yes").unwrap()["status"], "executed");
}

#[test]
fn a_successor_is_not_suspended_and_frees_the_holder() {
    let mut club = recalled();
    club.propose("root", &[replace("#enforcer", "frank")]).unwrap();
    assert!(!club.is_suspended("carol"));
    club.propose("frank", &[ban("dave")]).unwrap();
    assert_eq!(club.standing("dave"), "banned 3");
}

#[test]
fn only_a_vote_that_opened_after_the_recall_confirms_the_holder() {
    let mut club = Club::new();
    club.recall_ahead("#enforcer");
    club.wait(PERIOD - 1);
    let away_and_back = [replace("#enforcer", "frank"), replace("#enforcer", "carol")];
    let early = club.propose("quiet", &away_and_back).unwrap();
    club.wait(1);
    club.vote("alice", early, "yes").unwrap();
    club.vote("bob", early, "yes").unwrap();
    assert_eq!(club.status(early), "executed");
    assert!(club.is_suspended("carol"));

    club.propose("root", &[replace("#enforcer", "carol")]).unwrap();
    assert!(!club.is_suspended("carol"));
}

#[test]
fn a_reinstatement_needs_more_yes_than_the_recall_had() {
    let mut club = recalled();
    club.reinstate("dave", "#enforcer").unwrap();
    let id = club.reinstate("erin", "#enforcer").unwrap();
    club.wait(PERIOD);
    assert_eq!((club.status(id).as_str(), club.is_suspended("carol")), ("rejected expired", true));

    club.reinstate("dave", "#enforcer").unwrap();
    club.reinstate("frank", "#enforcer").unwrap();
    club.wait(PERIOD);
    club.propose("carol", &[ban("dave")]).unwrap();
    assert_refused(club.reinstate("dave", "#enforcer"), "no recall that has passed");
}

#[test]
fn a_small_second_recall_does_not_make_a_reinstatement_easy() {
    let mut club = Club::new();
    club.recall("quiet", "#enforcer").unwrap();
    club.recall_ahead("#enforcer");
    club.wait(PERIOD);
    let id = club.reinstate("carol", "#enforcer").unwrap();
    assert_eq!(club.proposal(id)["recall"]["yes_needed"], 61);
}

#[test]
fn a_reinstatement_ends_when_the_seat_changes_hands() {
    let mut club = recalled();
    let id = club.reinstate("alice", "#enforcer").unwrap();
    club.vote("bob", id, "yes").unwrap();
    club.propose("root", &[replace("#enforcer", "frank")]).unwrap();
    club.wait(PERIOD);
    assert_eq!(club.status(id), "rejected withdrawn");
    assert_eq!(club.info()["seats"][2]["holder"], did("frank"));
}

#[test]
fn a_plain_did_is_recalled_and_confirmed_like_a_seat() {
    let mut club = Club::with(|document| document["service"][2]["authentication"] = json!([did("frank")]));
    club.propose("frank", &[ban("quiet")]).unwrap();
    club.recall("quiet", &did("frank")).unwrap();
    assert_refused(club.propose("frank", &[ban("quiet")]), "suspended");
    let listed = club.ask("authorities", json!({"start_after": "#admittor2"}));
    assert_eq!((&listed["authorities"][0]["recalled"], &listed["next"]), (&json!(true), &json!(null)));

    club.propose("root", &[replace(&did("frank"), "frank")]).unwrap();
    club.propose("frank", &[ban("quiet")]).unwrap();
    assert_eq!(club.standing("quiet"), "banned 60");
}

#[test]
fn a_members_deadline_is_that_of_the_first_loss() {
    let mut club = Club::new();
    let id = club.propose("alice", &[json!({"update": {"member": did("quiet"), "power": 0}})]).unwrap();
    club.vote("bob", id, "yes").unwrap();
    club.wait(300);
    club.propose("carol", &[ban("quiet")]).unwrap();
    assert_eq!(club.member("quiet")["recall_deadline"]["matures_at"], 1000 + DELAY);
}

#[test]
fn a_list_of_proposals_stays_bounded_in_bytes_after_a_recall() {
    let mut club = Club::new();
    let large = json!({"actions": [admit("new", 1)], "description": "x".repeat(8000)});
    for _ in 0..10 {
        (0..5).for_each(|_| assert!(club.open("alice", "propose", large.clone()).is_ok()));
        club.wait(PERIOD);
    }
    club.recall("quiet", "#admittor1").unwrap();
    let page = club.ask("proposals", json!({"status": "executed"}));
    assert!(page["next"].as_u64().is_some_and(|next| next > 1), "{page}");
}

#[test]
fn a_recall_that_ends_first_ends_a_reinstatement_that_is_due_with_it() {
    let mut club = recalled();
    club.recall_ahead("#enforcer");
    club.reinstate("alice", "#enforcer").unwrap();
    let id = club.reinstate("bob", "#enforcer").unwrap();
    club.wait(PERIOD);
    club.catch_up();
    assert_eq!((club.status(id).as_str(), club.is_suspended("carol")), ("rejected withdrawn", true));
}
