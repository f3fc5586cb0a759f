//! `list`, `schema`, `example`, `completions` and `--help`.

use crate::*;

#[test]
fn every_listed_type_has_a_schema_and_strictly_valid_examples() {
    const FLAGS: [&str; 3] = ["--envelope", "--envelope --minimal", "--received"];
    let (list, mut examples) = (run("list", "").out, String::new());
    assert!(list.lines().any(|name| name == INCIDENT));
    for name in list.lines() {
        let schema: Value = serde_json::from_str(&run(&format!("schema {name}"), "").out).unwrap();
        assert_eq!(schema["type"], "object", "{name}");
        examples.extend(FLAGS.map(|flags| run(&format!("example {name} {flags}"), "").out));
    }
    let (count, run) = (FLAGS.len() * list.lines().count(), run("validate --strict -", examples));
    assert!(
        run.status == 0 && run.out.contains(&format!("{count} messages: {count} valid")),
        "{run}"
    );
}

#[test]
fn the_bodies_follow_the_messages_and_each_example_is_of_its_type() {
    let (all, messages) = (run("list", "").out, run("list --messages", "").out);
    let bodies = all.strip_prefix(&messages).unwrap();
    assert!(bodies.contains("transport/2.0/senderRequest\n"));
    for name in bodies.lines() {
        let example = run(&format!("example {name}"), "").out;
        assert_eq!(run(&format!("validate --strict --type {name} -"), example).status, 0, "{name}");
    }
}

#[test]
fn an_envelope_is_offered_in_both_directions() {
    let example = |flag| {
        serde_json::from_str::<Value>(&run(&format!("example {flag} {INCIDENT}"), "").out).unwrap()
    };
    let (sent, received) = (example("--envelope"), example("--received"));
    assert_eq!(
        sent.as_object().unwrap().keys().collect::<Vec<_>>(),
        ["source", "payload", "destinations"]
    );
    assert_eq!(
        [&received["destination"], &received["payload"]],
        [&sent["destinations"][0], &sent["payload"]]
    );
}

#[test]
fn a_minimal_example_has_only_what_is_needed() {
    let out = run("example incident_transfer_with_patient/1.0/incident --minimal", "").out;
    let example: Value = serde_json::from_str(&out).unwrap();
    let names = |object: &Value| object.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    assert_eq!(
        names(&example),
        ["sharedIncidentId", "sentByDispatcherAt", "missionLocation", "patients"]
    );
    assert_eq!(names(&example["missionLocation"]).len(), 1);
    assert_eq!(example["patients"].as_array().unwrap().len(), 1);
}

#[test]
fn completions_offer_commands_and_types() {
    let script = run("completions bash", "").out;
    assert!(script.contains("normalize") && script.contains(INCIDENT));
}

#[test]
fn help_has_examples() {
    for command in
        ["", "validate ", "normalize ", "upgrade ", "convert ", "flow ", "schema ", "example "]
    {
        let out = run(&format!("{command}--help"), "").out;
        let (_, examples) = out.split_once("\nExample").unwrap();
        assert!(examples.contains(&format!("  ucri2 {command}")), "{out}");
    }
}
