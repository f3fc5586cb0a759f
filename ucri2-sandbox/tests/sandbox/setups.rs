//! Setups from a file.

use crate::Caller;
use serde_json::{Value, json};
use ucri2_sandbox::{Sandbox, Setup, StartError, registry_entry};

fn setup() -> Value {
    json!({
        "oid": "7.0",
        "accounts": [{"user": "north", "password": "hunter:2", "oids": ["7.1"]}],
        "participants": [registry_entry("7.1".parse().unwrap(), "North")],
    })
}

fn start(setup: &Value) -> Result<Sandbox, StartError> {
    Sandbox::start_with(Setup::from_json(&setup.to_string())?)
}

#[tokio::test]
async fn a_setup_gives_its_accounts_and_lists_the_broker() {
    let sandbox = start(&setup()).unwrap();
    let (_, registry) = Caller::new(&sandbox, 0).await.get("/registry").await;
    let entries = registry["commParticipants"].as_array().unwrap();
    assert_eq!(entries.iter().map(|entry| &entry["id"]).collect::<Vec<_>>(), ["7.1", "7.0"]);
    assert!(!format!("{sandbox:?}").contains("hunter"));
}

#[test]
fn a_comment_is_named_as_the_cause() {
    for (text, place) in [
        ("// Our rooms\n{}", "line 1 column 1"),
        ("{\r\n  \"oid\": \"7.0\", /* ours */\r\n}", "line 2 column 17"),
        ("{\"participants\": [{\n# north\n}]}", "line 2 column 1"),
        (&format!("{}\n// end", setup()), "line 2 column 1"),
    ] {
        let words = Setup::from_json(text).unwrap_err().to_string();
        assert!(words.contains("no comment") && words.ends_with(place), "{words}");
    }
}

#[test]
fn a_wrong_setup_names_its_fault() {
    let entry = &setup()["participants"][0];
    for (name, value, expected) in [
        ("oid", json!("x"), "/oid"),
        ("acounts", json!([]), "unknown field `acounts`"),
        ("accounts", json!([{"user": "u", "password": 4711, "oids": []}]), "/accounts/0/password"),
        ("participants", json!([]), "7.1, which is no listed room"),
        ("participants", json!([{"id": "7.1"}]), "/participants/0"),
        ("participants", json!([entry, entry]), "listed twice"),
        ("answering", json!(["7.9"]), "7.9 is to answer"),
        ("failureShare", json!(15), "from 0 to 1"),
    ] {
        let mut setup = setup();
        setup[name] = value;
        let words = start(&setup).unwrap_err().to_string();
        assert!(words.contains(expected) && !words.contains("4711"), "{words}");
    }
}
