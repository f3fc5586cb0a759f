//! Runs the compiled output of each case.

#[path = "../../ucri2-types/tests/library/json.rs"]
mod json;

use json::{assert_accounted_for, mutated, same_meaning, validator};
use serde_json::Value;
use ucri2_generator_tests::{CASES, Case};
use ucri2_types::Level;

const MESSAGE: [&str; 3] = ["case", "1.0", "case"];

fn cases(origin: &str) -> Vec<(&'static Case, Value)> {
    let found = CASES.iter().filter(|case| case.origin == origin);
    let found: Vec<_> =
        found.map(|case| (case, serde_json::from_str(case.json).unwrap())).collect();
    assert!(
        !found.is_empty(),
        "the `{origin}` cases were not built; see build.rs for what they need"
    );
    found
}

fn assert_verdicts(case: &Case, file: &Value) {
    for test in file["tests"].as_array().unwrap().iter().filter(|test| test["waivable"] != true) {
        let result = (case.rewrite)(MESSAGE, &test["data"].to_string(), Level::Strict);
        assert_eq!(
            result.is_ok(),
            test["valid"] == true,
            "{}: {}: {result:?}",
            case.name,
            test["data"]
        );
        if let Ok(reading) = result {
            assert!(
                same_meaning(&serde_json::from_str(&reading.message).unwrap(), &test["data"]),
                "{}: {}",
                case.name,
                reading.message
            );
        }
    }
}

#[test]
fn own_cases_get_their_verdicts_and_make_the_round_trip() {
    assert!(cases("own").len() > 10);
    cases("own").iter().for_each(|(case, file)| assert_verdicts(case, file));
}

#[test]
#[ignore = "needs the cases in ../shared, and the feature `slow`"]
fn shared_cases_get_their_verdicts_and_make_the_round_trip() {
    cases("shared").iter().for_each(|(case, file)| assert_verdicts(case, file));
}

#[test]
#[ignore = "needs the JSON Schema Test Suite; see .ci/fetch-test-suite"]
fn verdicts_agree_with_the_json_schema_test_suite() {
    for (draft, least) in [("draft2020-12", 221), ("draft7", 190), ("draft4", 134)] {
        let suite = cases(draft);
        assert!(suite.len() >= least, "only {} schemas of {draft} were taken", suite.len());
        for (case, file) in suite {
            // That file has formats as annotations, and we assert these three.
            let format = file["schema"]["format"].as_str().unwrap_or_default();
            if !(case.name.starts_with("format:")
                && ["date", "date-time", "uuid"].contains(&format))
            {
                assert_verdicts(case, &file);
            }
        }
    }
}

#[test]
#[ignore = "needs the official schemas and conformance cases in ../shared, and the feature `slow`"]
fn official_files_get_the_conformance_verdicts_in_both_layouts() {
    for (layout, _) in cases("official") {
        for line in
            std::fs::read_to_string("../../shared/conformance/messages-1.0.jsonl").unwrap().lines()
        {
            let case: Value = serde_json::from_str(line).unwrap();
            let [app, id, data, verdict] =
                ["appId", "schemaId", "data", "verdict"].map(|name| case[name].as_str().unwrap());
            let accepts = |level| (layout.rewrite)([app, "1.0", id], data, level).is_ok();
            assert_eq!(
                (accepts(Level::Strict), accepts(Level::Default)),
                (verdict == "valid", verdict != "invalid"),
                "{line}"
            );
        }
    }
}

#[test]
fn mutated_data_is_validated_as_the_jsonschema_crate_does_and_every_repair_is_reported() {
    let rng = &mut fastrand::Rng::with_seed(11);
    for (case, file) in cases("own") {
        let given = validator(&serde_json::from_str(&(case.schema)(MESSAGE).unwrap()).unwrap());
        // That crate cannot see a case's other files. Patterns have an ECMA-262 oracle below.
        let source =
            (file["files"].is_null() && case.name != "text").then(|| validator(&file["schema"]));
        let seeds = file["tests"].as_array().unwrap();
        for round in 0..1500 {
            let data = mutated(&seeds[round % seeds.len()]["data"], rng);
            let error = (case.rewrite)(MESSAGE, &data.to_string(), Level::Strict).err();
            // Integers beyond 64 bits are the one stated difference.
            let is_over_limit =
                error.iter().flat_map(|error| error.faults()).any(|fault| fault.rule() == "limit");
            if let (Some(source), is_valid, false) = (&source, error.is_none(), is_over_limit) {
                assert_eq!(
                    [source.is_valid(&data), given.is_valid(&data)],
                    [is_valid; 2],
                    "{}: {data}",
                    case.name
                );
            }
            if let Ok(reading) = (case.rewrite)(MESSAGE, &data.to_string(), Level::Lenient) {
                (case.rewrite)(MESSAGE, &reading.message, Level::Strict).unwrap();
                assert_accounted_for(
                    &data,
                    &serde_json::from_str(&reading.message).unwrap(),
                    &reading.repairs,
                );
            }
        }
    }
}

#[test]
fn lenient_reading_leaves_out_the_least() {
    for (name, data, left_out) in [
        ("presence", r#"{"one": {"a": 1, "b": 2, "c": 3}}"#, &["/one/b", "/one/c"][..]),
        (
            "presence",
            r#"{"chain": {"a": 1, "b": 2, "c": "drei"}}"#,
            &["/chain/a", "/chain/b", "/chain/c"],
        ),
        ("presence", r#"{"few": {"a": 1, "y": 2, "z": 3}}"#, &["/few/z"]),
        (
            "collections",
            r#"{"always": ["x"], "grid": [[1, 2, 3], [4]]}"#,
            &["/always/0", "/grid/0/2", "/grid/1"],
        ),
        ("collections", r#"{"always": [], "crews": [{}, {"n": 1}, {}]}"#, &["/crews/2"]),
    ] {
        let case = CASES.iter().find(|case| case.name == name).unwrap();
        let repairs = (case.rewrite)(MESSAGE, data, Level::Lenient).unwrap().repairs;
        assert_eq!(repairs.iter().map(|repair| repair.pointer()).collect::<Vec<_>>(), left_out);
    }
}

#[test]
fn large_unique_lists_and_surplus_members_are_read_whole() {
    let case = CASES.iter().find(|case| case.name == "collections").unwrap();
    let crews: Vec<_> = (0..50_000).map(|n| format!(r#"{{"n":{}}}"#, n % 49_000)).collect();
    let stock: Vec<_> = (0..20_000).map(|n| format!(r#""{n}":["x"]"#)).collect();
    let data =
        format!(r#"{{"always":[],"crews":[{}],"stock":{{{}}}}}"#, crews.join(","), stock.join(","));
    assert_eq!((case.rewrite)(MESSAGE, &data, Level::Default).unwrap_err().unlisted_faults(), 901);
    assert_eq!(
        (case.rewrite)(MESSAGE, &data, Level::Lenient).unwrap().repairs.len(),
        1000 + 19_998
    );
}

#[test]
fn output_is_as_reviewed() {
    for (case, _) in cases("own")
        .into_iter()
        .filter(|(case, _)| !matches!(case.name, "wide" | "long_names" | "versions" | "changes"))
    {
        // The embedded schemas are checked above, and are too long to review.
        let lines = case.source.lines().filter(|line| !line.contains("wire::schemas!"));
        let modules: Vec<_> = lines
            .skip_while(|line| !line.starts_with("mod "))
            .map(|line| line.strip_prefix("    ").unwrap_or(line))
            .collect();
        insta::assert_snapshot!(case.name, modules.join("\n"));
    }
}

#[test]
fn compiled_patterns_match_as_the_regress_crate_does() {
    let (case, file) = cases("own").into_iter().find(|(case, _)| case.name == "text").unwrap();
    let pieces =
        ["a", "c", "z", "1", "12", "RTW", "NTW", "-", "_", " ", "\n", "ä", "🚒", "\u{2028}"];
    let mut rng = fastrand::Rng::with_seed(12);
    for member in ["digits", "word", "dot", "choice", "greedy", "space"] {
        let oracle = regress::Regex::with_flags(
            file["schema"]["properties"][member]["pattern"].as_str().unwrap(),
            "u",
        )
        .unwrap();
        for _ in 0..3000 {
            let text: String =
                (0..rng.usize(..4)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
            let is_accepted = (case.rewrite)(
                MESSAGE,
                &serde_json::json!({member: text}).to_string(),
                Level::Strict,
            )
            .is_ok();
            assert_eq!(is_accepted, oracle.find(&text).is_some(), "{member}: {text:?}");
        }
    }
}
