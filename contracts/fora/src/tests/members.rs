use serde_json::json;

use super::club::*;

#[test]
fn an_admission_is_active_at_once_and_votes_after_the_delay() {
    let mut club = Club::new();
    let id = club.propose("alice", &[admit("new", 7)]).unwrap();
    club.vote("bob", id, "yes").unwrap();
    club.wait(DELAY - 1);
    assert_eq!(club.standing("new"), "active 0");
    club.wait(1);
    assert_eq!((club.standing("new").as_str(), &club.info()["total_power"]), ("active 7", &json!(107)));
}

#[test]
fn a_banned_member_keeps_the_vote_until_the_delay_ends() {
    let mut club = Club::new();
    club.propose("carol", &[ban("dave")]).unwrap();
    assert_eq!(club.standing("dave"), "banned 3");
    assert_eq!(
        club.member("dave")["recall_deadline"],
        json!({"matures_at": 1400, "open_by": 1150, "last_chance": 1274})
    );
    club.wait(DELAY);
    assert_eq!(club.standing("dave"), "banned 0");
}

#[test]
fn a_seat_grants_no_more_than_its_budget() {
    let mut club = Club::new();
    assert_refused(club.propose("alice", &[admit("new", 11)]), "over budget: #admittor1");
    club.propose("root", &[admit("new", 11)]).unwrap();
}

#[test]
fn the_open_proposals_of_a_removed_seat_cannot_be_executed() {
    let mut club = Club::with(|document| {
        let methods = document["verificationMethod"].as_array_mut().unwrap();
        methods[1]["seats"].as_array_mut().unwrap().push(json!({"seat": "#enforcer"}));
    });
    let id = club.propose("alice", &[admit("new", 10)]).unwrap();
    club.propose("root", &[set("/verificationMethod/#admittors/seats", json!(["#admittor2", "#enforcer"]))]).unwrap();
    club.vote("bob", id, "yes").unwrap();
    let outcome = club.vote("carol", id, "yes").unwrap();
    assert!(outcome["error"].as_str().unwrap().contains("#admittor1 made this proposal, and no longer sits"));
    assert_eq!(club.info()["pending"], json!([]));
}

#[test]
fn what_a_registry_would_refuse_is_refused_here() {
    let mut club = Club::new();
    // {"kty":"OKP","d":"AA"}
    let private = json!({"admit": {"member": "did:jwk:eyJrdHkiOiJPS1AiLCJkIjoiQUEifQ"}});
    assert_refused(club.propose("root", &[private]), "private key");
    let account = set("/verificationMethod/#till", json!({"type": "CosmosAccount", "blockchainAccountId": "nowhere"}));
    assert_refused(club.propose("root", &[account]), "needs a blockchainAccountId");
}

#[test]
fn nobody_acts_for_a_did_that_is_not_theirs() {
    let mut club = Club::new();
    let id = club.recall("dave", "#enforcer").unwrap();
    let fields = json!({"community": CLUB, "proposer": did("erin"), "authority": "#enforcer"});
    for message in [
        json!({"recall": fields}),
        json!({"reinstate": fields}),
        json!({"vote": {"community": CLUB, "proposal": id, "voter": did("erin"), "choice": "yes"}}),
        json!({"propose": {"community": CLUB, "proposer": did("carol"), "actions": [ban("erin")]}}),
    ] {
        assert_refused(club.send("dave", message), "unauthorized");
    }
}
