//! The compiled output for two other standards, validated by the `jsonschema` crate too.

#[path = "../../ucri2-types/tests/library/json.rs"]
#[allow(dead_code)]
mod json;

use fastrand::Rng;
use serde_json::{Map, Value};
use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use ucri2_codegen::internal::{Analysis, Kind, NodeId, Sampler, Sources};
use ucri2_generator_tests::{CASES, waivers};
use ucri2_types::Level;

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
#[ignore = "needs other standards in ../shared/published, and the feature `slow`"]
fn other_standards_come_in_and_get_the_verdicts_of_the_jsonschema_crate() {
    let rng = &mut Rng::with_seed(25);
    for (name, most_with_waivers) in [("samu", 1), ("gbfs", 2)] {
        let case = CASES.iter().find(|case| (case.origin, case.name) == ("published", name));
        let case = case.expect("this case needs ../shared and the feature `slow`");
        let files = Sources::read(&Path::new("../../shared/published").join(name)).unwrap().files;
        let analyse = |files| Analysis::of(Sources { root: "".into(), files });
        let overrides = waivers::suggested(&analyse(files.clone()).err().unwrap().to_string());
        let side_file = ("overrides.json".to_owned(), overrides.to_string().into_bytes());
        let model = analyse([files.clone(), vec![side_file]].concat()).unwrap().model;
        let waivers = overrides["waivers"].as_array().unwrap();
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
