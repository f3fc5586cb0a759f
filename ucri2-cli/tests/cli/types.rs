//! `list`, `schema`, `example`, `completions` and `--help`.

use crate::*;

#[test]
fn every_listed_type_has_a_schema_and_strictly_valid_examples() {
    let (list, mut examples) = (run("list", "").out, String::new());
    assert!(list.lines().count() >= 48);
    for name in list.lines() {
        let schema: Value = serde_json::from_str(&run(&format!("schema {name}"), "").out).unwrap();
        assert_eq!(schema["type"], "object", "{name}");
        examples += &(run(&format!("example {name} --envelope"), "").out
            + &run(&format!("example {name} --envelope --minimal"), "").out);
    }
    let count = 2 * list.lines().count();
    assert_eq!(
        run("validate --strict -", examples).out,
        format!("{count} messages: {count} valid, 0 refused\n")
    );
}

#[test]
fn a_minimal_example_has_only_what_is_needed() {
    insta::assert_snapshot!(
        run("example incident_transfer_with_patient/1.0/incident --minimal", "").out
    );
}

#[test]
fn completions_offer_commands_and_types() {
    let script = run("completions bash", "").out;
    assert!(script.contains("normalize") && script.contains(INCIDENT));
}

#[test]
fn help_has_examples() {
    insta::assert_snapshot!(
        (run("--help", "").out + &run("validate --help", "").out).replace("ucri2.exe", "ucri2")
    );
}
