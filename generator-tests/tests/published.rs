//! Schemas as others publish them: in older drafts, and with rules that need waivers.

#[path = "../../ucri2-types/tests/library/json.rs"]
#[allow(dead_code)]
mod json;

use fastrand::Rng;
use serde_json::{Map, Value, json};
use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use ucri2_codegen::internal::{Analysis, Kind, NodeId, Sampler, Sources};
use ucri2_generator_tests::{CASES, random, waivers};
use ucri2_types::Level;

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
    let (rng, mut waived) = (&mut Rng::with_seed(24), 0);
    for round in 0..1200 {
        let mut schema = random::schema(rng, 2);
        random::add_refused_keywords(rng, &mut schema);
        if round % 3 == 0 {
            let text = schema.to_string().replace("\"items\"", "\"additionalItems\"");
            let text =
                text.replace("prefixItems", "items").replace("dependentSchemas", "dependencies");
            schema = serde_json::from_str(&text).unwrap();
            schema["$schema"] = json!("http://json-schema.org/draft-07/schema#");
        }
        let oracle = json::validator(&schema);
        let values = (0..40).map(|_| random::value(rng, &schema));
        let tests = values.map(|data| (data.clone(), oracle.is_valid(&data)));
        waived += usize::from(!assert_verdicts(&schema, tests));
    }
    assert!(waived > 400, "{waived}");
}

#[test]
#[ignore = "needs the JSON Schema Test Suite; see .ci/fetch-test-suite"]
fn every_draft_gets_the_verdicts_of_the_json_schema_test_suite() {
    let suite = std::env::var("JSON_SCHEMA_TEST_SUITE").unwrap();
    for (folder, uri, least) in [
        ("draft6", "http://json-schema.org/draft-06/schema#", 175),
        ("draft7", "http://json-schema.org/draft-07/schema#", 180),
        ("draft2019-09", "https://json-schema.org/draft/2019-09/schema", 210),
        ("draft2020-12", "https://json-schema.org/draft/2020-12/schema", 210),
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

/// The files of a tree by their names, for the `jsonschema` crate to follow references.
#[derive(Clone)]
struct Neighbours(HashMap<String, Value>);

impl jsonschema::Retrieve for Neighbours {
    fn retrieve(
        &self,
        uri: &jsonschema::Uri<String>,
    ) -> Result<Value, Box<dyn std::error::Error + Send + Sync>> {
        Ok(self.0[uri.as_str().rsplit('/').next().unwrap()].clone())
    }
}

/// A value with many of its optional members.
fn rich_value(sampler: &mut Sampler<'_>, id: NodeId, depth: usize, rng: &mut Rng) -> Value {
    let model = sampler.model;
    let id = model.cases(id).pop().unwrap();
    let plain = sampler.several(id, 1 + rng.usize(..3)).pop().unwrap_or_default();
    match (&model[id].kind, plain) {
        (Kind::Object(object), Value::Object(mut members)) if depth < 8 => {
            for member in &object.members {
                if members.contains_key(&member.name) || rng.u8(..3) == 0 {
                    let value = rich_value(sampler, member.node, depth + 1, rng);
                    members.insert(member.name.clone(), value);
                }
            }
            members.into()
        }
        (Kind::List(list), _) if model.waived(id).is_empty() => (0..list.count.min.max(1))
            .map(|index| rich_value(sampler, list.item(index), depth + 1, rng))
            .collect(),
        (_, plain) => plain,
    }
}

#[test]
#[ignore = "needs other standards in ../shared/published"]
fn other_standards_come_in_and_get_the_verdicts_of_the_jsonschema_crate() {
    let rng = &mut Rng::with_seed(25);
    for (name, most_with_waivers) in [("samu", 1), ("gbfs", 2)] {
        let case =
            CASES.iter().find(|case| (case.origin, case.name) == ("published", name)).unwrap();
        let files = Sources::read(&Path::new("../../shared/published").join(name)).unwrap().files;
        let (Analysis { model, .. }, waivers) = with_suggested_waivers(files.clone());
        assert!(waivers.iter().all(|waiver| waiver["keyword"].is_string()));
        let file_of = |waiver: &Value| waiver["at"].as_str()?.split('#').next().map(str::to_owned);
        assert!(waivers.iter().map(file_of).collect::<BTreeSet<_>>().len() <= most_with_waivers);

        let schema = |bytes: &[u8]| {
            let mut keywords: Map<String, Value> = serde_json::from_slice(bytes).unwrap();
            keywords.remove("$id");
            Value::from(keywords)
        };
        let by_name = |(path, bytes): &(String, Vec<u8>)| {
            (path.rsplit('/').next().unwrap().to_owned(), schema(bytes))
        };
        let neighbours = Neighbours(files.iter().map(by_name).collect());
        let (mut sampler, mut verdicts) = (Sampler::new(&model), [0; 2]);
        for (file, document) in &model.documents {
            let (_, bytes) = files.iter().find(|(path, _)| *path == file.path()).unwrap();
            let options = jsonschema::options().should_validate_formats(true);
            let options = options.with_format("uri", |_| true).with_format("email", |_| true);
            let options =
                options.with_base_uri("urn://tree/root").with_retriever(neighbours.clone());
            let oracle = options.build(&schema(bytes)).unwrap();
            let names = [&*file.app, &file.version, &file.name];
            let example = serde_json::from_str(&(case.example)(names).unwrap()).unwrap();
            assert!(oracle.is_valid(&example), "{file}: {example}");
            for _ in 0..10 {
                let rich = rich_value(&mut sampler, document.root, 0, rng);
                for data in (0..20).map(|_| json::mutated(&rich, rng)).chain([rich.clone()]) {
                    let read = (case.rewrite)(names, &data.to_string(), Level::Strict);
                    let is_valid = oracle.is_valid(&data);
                    let is_waived =
                        read.is_ok() && model.doubtful_node(document.root, &data).is_some();
                    assert!(read.is_ok() == is_valid || is_waived, "{file}: {data}\n{read:?}");
                    verdicts[usize::from(is_valid)] += 1;
                }
            }
        }
        assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
    }
}
