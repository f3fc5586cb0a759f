//! The model's verdicts against those of the `jsonschema` crate and of the JSON Schema Test Suite.
//! Nothing is compiled here, so this can try far more schemas than `generator-tests` does.

#[path = "../../generator-tests/src/random.rs"]
mod random;
#[path = "../../generator-tests/src/waivers.rs"]
mod waivers;

use fastrand::Rng;
use serde_json::{Value, json};
use std::path::Path;
use ucri2_codegen::internal::{Analysis, Sources};

/// The analysis of a tree with the waivers that its refusals suggest, and those waivers.
fn with_suggested_waivers(mut files: Vec<(String, Vec<u8>)>) -> (Analysis, Vec<Value>) {
    let analyse = |files| Analysis::of(Sources { root: "".into(), files });
    let error = match analyse(files.clone()) {
        Ok(analysis) => return (analysis, Vec::new()),
        Err(error) => error,
    };
    for problem in error.problems() {
        let (_, bytes) = files.iter().find(|(path, _)| *path == problem.file).unwrap();
        let published: Value = serde_json::from_slice(bytes).unwrap();
        assert!(published.pointer(&problem.pointer).is_some(), "{problem}");
    }
    let overrides = waivers::suggested(&error.to_string());
    let first_file = String::from_utf8_lossy(&files[0].1).into_owned();
    files.push(("overrides.json".to_owned(), overrides.to_string().into_bytes()));
    let generated = analyse(files).and_then(|analysis| analysis.library_files().map(|_| analysis));
    let analysis = generated.unwrap_or_else(|again| panic!("{first_file}\n{error}\n{again}"));
    (analysis, overrides["waivers"].as_array().unwrap().clone())
}

/// Returns whether the schema needs no waiver. With waivers no valid value may be refused, and no
/// invalid one may be said to meet the waived rules.
fn assert_verdicts(schema: &Value, tests: impl Iterator<Item = (Value, bool)>) -> bool {
    let files = vec![("a/1.0/m.schema.json".to_owned(), schema.to_string().into_bytes())];
    let (Analysis { model, .. }, waivers) = with_suggested_waivers(files);
    let root = model.documents.values().next().unwrap().root;
    for (data, is_valid) in tests {
        let is_accepted = model.accepts(root, &data);
        let is_proved = is_accepted && model.doubtful_node(root, &data).is_none();
        assert!(if is_valid { is_accepted } else { !is_proved }, "{schema}\n{data}\n{waivers:?}");
    }
    waivers.is_empty()
}

#[test]
fn suggested_waivers_work_as_they_are_and_refuse_no_valid_value() {
    assert_random_verdicts(100);
}

#[test]
#[ignore = "slow: generates 800 schemas"]
fn slow_suggested_waivers_work_for_many_schemas() {
    assert_random_verdicts(800);
}

fn assert_random_verdicts(rounds: usize) {
    let (rng, mut waived) = (&mut Rng::with_seed(24), 0);
    for round in 0..rounds {
        let mut schema = random::schema(rng, 2);
        if round % 2 == 0 {
            random::add_refused_keywords(rng, &mut schema);
        }
        if round % 3 == 0 {
            let text = schema.to_string().replace("\"items\"", "\"additionalItems\"");
            let text =
                text.replace("prefixItems", "items").replace("dependentSchemas", "dependencies");
            schema = serde_json::from_str(&text).unwrap();
            schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
        }
        let oracle = jsonschema::options().should_validate_formats(true).build(&schema).unwrap();
        let values = (0..40).map(|_| random::value(rng, &schema));
        let tests = values.map(|data| (data.clone(), oracle.is_valid(&data)));
        waived += usize::from(!assert_verdicts(&schema, tests));
    }
    assert!((rounds / 4..rounds * 3 / 4).contains(&waived), "{waived}");
}

#[test]
#[ignore = "needs the JSON Schema Test Suite; see .ci/fetch-test-suite"]
fn every_draft_gets_the_verdicts_of_the_json_schema_test_suite() {
    let suite = std::env::var("JSON_SCHEMA_TEST_SUITE").unwrap();
    for (folder, uri, least) in [
        ("draft4", "http://json-schema.org/draft-04/schema#", 128),
        ("draft6", "http://json-schema.org/draft-06/schema#", 175),
        ("draft7", "http://json-schema.org/draft-07/schema#", 183),
        ("draft2019-09", "https://json-schema.org/draft/2019-09/schema", 209),
        ("draft2020-12", "https://json-schema.org/draft/2020-12/schema", 202),
    ] {
        let mut taken = 0;
        for entry in std::fs::read_dir(Path::new(&suite).with_file_name(folder)).unwrap() {
            let path = entry.unwrap().path();
            // The first has formats as annotations, and the second has dialects of its own.
            if path.is_dir() || path.ends_with("format.json") || path.ends_with("vocabulary.json") {
                continue;
            }
            let groups: Vec<Value> = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
            for mut group in groups {
                if let Some(keywords) = group["schema"].as_object_mut() {
                    keywords.entry("$schema").or_insert(json!(uri));
                }
                let tests = group["tests"].as_array().unwrap().iter();
                let tests = tests.map(|test| (test["data"].clone(), test["valid"] == true));
                taken += usize::from(assert_verdicts(&group["schema"], tests));
            }
        }

        assert!(taken >= least, "{folder}: {taken}");
    }
}
