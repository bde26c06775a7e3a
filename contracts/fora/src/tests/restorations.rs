use serde_json::{json, Value};

use super::club::*;

fn ban_content(content: &str) -> Value {
    json!({"ban_content": {"content": content}})
}

fn banned_content(club: &Club) -> Vec<Value> {
    club.ask("banned_content", json!({}))["content"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["content"].clone())
        .collect()
}

/// Every action of the feed after a cursor.
fn feed(club: &Club, after: u64) -> Vec<Value> {
    let page = club.ask("changes", json!({ "after": after }));
    page["changes"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|change| change["actions"].as_array().unwrap().clone())
        .collect()
}

#[test]
fn the_document_the_counts_and_the_feed_catch_up_in_bounded_steps() {
    let mut club = Club::new();
    let names: Vec<String> = (0..150).map(|number| format!("member {number}")).collect();
    for batch in names.chunks(75) {
        club.propose("root", &batch.iter().map(|name| admit(name, 0)).collect::<Vec<_>>()).unwrap();
        club.propose("carol", &batch.iter().map(|name| ban(name)).collect::<Vec<_>>()).unwrap();
    }
    club.recall_ahead("#enforcer");
    assert_eq!(club.ask("catching_up", json!({}))["communities"], json!([]));
    club.wait(PERIOD);
    assert_eq!(club.ask("catching_up", json!({}))["communities"], json!([CLUB]));
    assert_eq!(club.ask("members", json!({"status": "banned"}))["members"], json!([]));
    assert_eq!(club.info()["members"]["banned"], 150);

    club.written.clear();
    let first = club.catch_up();
    assert_eq!((&first["done"], &first["members"]), (&json!(false), &json!(club.written.len())));
    while club.catch_up()["done"] == false {}
    assert_eq!(club.info()["members"], json!({"active": 157, "banned": 0, "revoked": 0}));
    assert_eq!(club.written.iter().filter(|write| write["set"]["value"]["status"] == "active").count(), 150);
    assert_eq!(feed(&club, 4).iter().filter(|action| action["unban"].is_object()).count(), 150);
    assert_eq!(club.ask("catching_up", json!({}))["communities"], json!([]));
}

#[test]
fn only_content_bans_within_the_last_delay_are_lifted() {
    let mut club = Club::new();
    club.propose("carol", &[ban_content("old")]).unwrap();
    club.wait(DELAY);
    club.propose("carol", &[ban_content("recent")]).unwrap();
    club.propose("root", &[ban_content("root's")]).unwrap();
    club.recall("quiet", "#enforcer").unwrap();
    club.propose("root", &[replace("#enforcer", "frank")]).unwrap();
    club.propose("frank", &[ban_content("successor's")]).unwrap();
    assert_eq!(banned_content(&club), ["old", "root's", "successor's"]);

    assert_eq!(club.catch_up(), json!({"members": 0, "content": 1, "done": true}));
    assert_eq!(feed(&club, 6), [json!({"unban_content": {"content": "recent"}})]);
    assert_eq!(banned_content(&club), ["old", "root's", "successor's"]);
}

#[test]
fn a_member_who_changes_before_the_catching_up_is_counted_and_published_once() {
    let mut club = Club::new();
    club.propose("carol", &[ban("dave"), ban("erin")]).unwrap();
    club.recall("quiet", "#enforcer").unwrap();
    club.propose("root", &[json!({"update": {"member": did("dave"), "power": 5}}), replace("#enforcer", "frank")])
        .unwrap();
    club.propose("frank", &[ban("erin")]).unwrap();

    assert_eq!(club.catch_up()["members"], 1);
    assert_eq!(feed(&club, 4), [json!({"unban": {"member": did("dave")}})]);
    assert_eq!([club.standing("dave"), club.standing("erin")], ["active 5", "banned 3"]);
    assert_eq!(club.info()["members"], json!({"active": 6, "banned": 1, "revoked": 0}));
}

#[test]
fn a_ban_from_before_the_delay_was_shortened_is_published_too() {
    let mut club = Club::new();
    club.propose("carol", &[ban("dave")]).unwrap();
    club.propose("root", &[json!({"set_parameters": {"voting_period": 10, "delay_period": 20}})]).unwrap();
    club.wait(DELAY - 1);
    let id = club.recall("quiet", "#enforcer").unwrap();
    club.execute(id).unwrap();
    assert_eq!(club.info()["members"]["banned"], 0);
}

#[test]
fn a_ban_that_was_only_cancelled_is_lifted_by_a_recall_within_its_delay() {
    let mut club = Club::new();
    club.propose("carol", &[ban("dave")]).unwrap();
    club.propose("root", &[json!({"cancel_pending": {"authority": "#enforcer"}})]).unwrap();
    assert_eq!(club.standing("dave"), "banned 3");
    club.recall("quiet", "#enforcer").unwrap();
    assert_eq!(club.standing("dave"), "active 3");
}

#[test]
fn a_content_ban_through_authentication_is_not_lifted() {
    let mut club = Club::with(|document| document["authentication"] = json!(["#members", "#enforcer"]));
    club.propose("carol", &[ban_content("spam")]).unwrap();
    club.recall("quiet", "#enforcer").unwrap();
    assert_eq!(banned_content(&club), ["spam"]);
}
