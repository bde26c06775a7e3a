use serde_json::json;

use super::club::*;

fn with_second_quorum() -> Club {
    Club::with(|document| document["verificationMethod"][0]["secondParticipationThreshold"] = json!(0.1))
}

#[test]
fn a_missed_quorum_says_so() {
    let mut club = Club::new();
    let id = club.propose("dave", &[rules()]).unwrap();
    assert_eq!(club.proposal(id)["quorum"]["missed"], false);
    club.wait(PERIOD);
    assert_eq!(club.status(id), "rejected expired");
    assert_eq!(club.proposal(id)["quorum"], json!({"needed": 80, "present": 3, "missed": true, "second": null}));
}

#[test]
fn three_members_with_a_tenth_pass_a_proposal_after_a_second_period() {
    let mut club = with_second_quorum();
    let id = club.propose("dave", &[json!({"set_parameters": {"participation_threshold": "0.1"}})]).unwrap();
    club.vote("erin", id, "yes").unwrap();
    club.wait(2 * PERIOD - 1);
    assert_eq!(club.ask("proposals", json!({"status": "open"}))["proposals"][0]["ends_at"], 1200);
    club.vote("frank", id, "yes").unwrap();
    club.wait(PERIOD);
    assert_eq!(club.ask("proposals", json!({"status": "passed"}))["proposals"][0]["executable_until"], 1300);

    club.execute(id).unwrap();
    assert_eq!(club.proposal(id)["ends_at"], 1200);
    let parameters = &club.info()["parameters"];
    assert_eq!(parameters["participation_threshold"], "0.1");
    assert!(parameters["second_participation_threshold"].is_null(), "it is no longer lower than the quorum");
}

#[test]
fn the_second_quorum_has_to_be_lower_than_the_first() {
    let second = set("/verificationMethod/#members/secondParticipationThreshold", json!(0.8));
    assert_refused(Club::new().propose("root", &[second]), "must be lower than");
}

#[test]
fn a_withdrawn_proposal_gets_no_second_period() {
    let mut club = with_second_quorum();
    let id = club.propose("dave", &[rules()]).unwrap();
    club.send("dave", json!({"withdraw": {"community": CLUB, "proposal": id}})).unwrap();
    club.wait(PERIOD);
    assert_eq!((club.status(id).as_str(), &club.proposal(id)["ends_at"]), ("rejected withdrawn", &json!(1100)));
}

#[test]
fn a_preview_says_who_decides_and_changes_nothing() {
    let club = Club::new();
    let preview = |name: &str, action| club.ask("preview", json!({"proposer": did(name), "actions": [action]}));
    assert_eq!(
        preview("alice", admit("new", 1)),
        json!({
            "deciders": ["#admittors", "#members", did("root")], "entity": "#admittors", "authority": "#admittor1",
            "threshold": {"seats": {"yes": 2}}, "decided_at_once": false, "delayed": true, "budget_left": 10, "error": null,
        })
    );
    assert_eq!(preview("carol", ban("dave"))["decided_at_once"], true);
    assert_eq!(club.standing("dave"), "active 3");
    assert_eq!(preview("dave", ban("erin"))["entity"], "#members");
}

#[test]
fn a_preview_gives_the_error_that_the_message_gets() {
    let mut club = Club::new();
    for (name, action) in [("stranger", ban("dave")), ("alice", admit("new", 11)), ("alice", admit("bob", 1))] {
        let preview = club.ask("preview", json!({"proposer": did(name), "actions": [action]}));
        assert_eq!(preview["error"], club.propose(name, &[action]).unwrap_err());
    }
    let id = club.propose("dave", &[rules()]).unwrap();
    for (name, power) in [("dave", 3), ("stranger", 0), ("erin", 3)] {
        let preview = club.ask("preview_vote", json!({"proposal": id, "voter": did(name)}));
        assert_eq!((&preview["power"], &preview["error"]), (&json!(power), &json!(club.vote(name, id, "no").err())));
    }
}
