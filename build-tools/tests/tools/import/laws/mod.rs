//! Random sequences of releases, each step of which must keep these laws:
//!
//! - No public item goes or changes, but for what an erratum itself changes.
//! - Nothing is dropped: each message accepts just what the publisher's does, with its annotations.
//! - Apps that come in together, or one by one in any order, give the same tree.
//! - An erratum to all users of a rule edits the files that state it, and adds no definition.

mod program;
mod publisher;
mod verdicts;

use super::standard::{Project, Release};
use crate::{copy, files};
use program::{Use, UseKind};
use publisher::{AppVersion, Publisher, Step};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::panic::catch_unwind;
use std::path::Path;
use ucri2_build_tools::{Import, OnConflict};
use ucri2_codegen::internal::{Analysis, Sources};

const APPS: [&str; 3] = ["guard", "rescue", "watch"];
const STEPS: usize = 4;

fn import(schemas: &Path, publisher: &Publisher, step: &Step, contents: &[AppVersion]) {
    let source = tempfile::tempdir().unwrap();
    for key in contents {
        publisher.published[key].write_to(source.path(), step.layout);
    }
    let on_conflict =
        if step.erratum.is_some() { OnConflict::Overwrite } else { OnConflict::Report };
    let import = Import::new(source.path(), schemas, on_conflict);
    import.unwrap_or_else(|error| panic!("{error}")).write().unwrap();
}

/// The schema files as JSON. References are spelled in one way, since a file that was written anew
/// has the shortest spelling, and the tests' first release has the longest.
fn schema_files(root: &Path) -> BTreeMap<String, Value> {
    let parsed = |(path, text): (String, String)| {
        let folder = path.rsplit_once('/')?.0;
        let json = serde_json::from_str(&text.replace(&format!("../../{folder}/"), "")).unwrap();
        Some((path, json))
    };
    files(root).into_iter().filter_map(parsed).collect()
}

fn public_names(schemas: &Path) -> BTreeSet<String> {
    let api = Analysis::of(Sources::read(schemas).unwrap()).unwrap().api().unwrap();
    let modules = api.modules.iter();
    modules
        .flat_map(|(module, it)| it.keys().map(move |name| format!("{module}::{name}")))
        .collect()
}

/// Imports the apps of `step` one by one into the tree at `before`, which has to end as `together`.
fn check_order(
    before: &Path,
    together: &BTreeMap<String, Value>,
    publisher: &Publisher,
    step: &Step,
    seed: u64,
) {
    let mut apps: Vec<_> = step.contents.chunk_by(|a, b| a.0 == b.0).collect();
    fastrand::Rng::with_seed(seed).shuffle(&mut apps);
    println!("one by one: {apps:?}");
    let mut names = public_names(before);
    for contents in apps {
        import(before, publisher, step, contents);
        let now = public_names(before);
        if step.erratum.as_ref().is_none_or(|erratum| erratum.keeps_types) {
            assert_eq!(names.difference(&now).next(), None);
        }
        names = now;
    }
    let one_by_one = schema_files(before);
    for path in together.keys().chain(one_by_one.keys()) {
        let [a, b] = [together, &one_by_one].map(|tree| json!(tree.get(path)).to_string());
        assert!(a == b, "the order matters for {path}:\n{a}\n{b}");
    }
}

/// Whether `step` is an erratum that has to change what `used` relies on.
fn may_break(step: &Step, used: &Use) -> bool {
    let Some(erratum) = &step.erratum else { return false };
    let module = |(app, version): &AppVersion| format!("{app}::v{}", version.replace('.', "_"));
    let is_corrected = used.module.starts_with("building_blocks")
        || step.contents.iter().any(|key| module(key) == used.module);
    match used.kind {
        UseKind::Item => is_corrected && !erratum.keeps_types,
        // Versions whose rules now differ can no longer share a type.
        UseKind::Exchange => !(erratum.is_everywhere && erratum.keeps_types),
    }
}

/// Runs the sequence of `seed`, and returns a program that has to compile.
fn run(seed: u64) -> String {
    let (project, mut publisher) = (Project::with_apps(&APPS), Publisher::new(seed, &APPS));
    let mut uses = program::uses(&project.api());
    for _ in 0..STEPS {
        let step = publisher.next_step();
        println!("seed {seed}, {:?}, {:?}: {}", step.layout, step.contents, step.summary);
        if step.contents.is_empty() {
            continue;
        }
        let (before, copy_of_before) =
            (schema_files(&project.schemas()), tempfile::tempdir().unwrap());
        copy(&project.schemas(), copy_of_before.path(), &str::to_owned);
        import(&project.schemas(), &publisher, &step, &step.contents);
        let after = schema_files(&project.schemas());
        check_order(copy_of_before.path(), &after, &publisher, &step, seed);

        project.regen();
        let now = program::uses(&project.api());
        uses.retain(|used| now.contains(used) || !may_break(&step, used));
        let broken: Vec<_> = uses.difference(&now).filter(|it| it.kind == UseKind::Item).collect();
        assert!(broken.is_empty(), "{broken:#?}");
        uses.extend(now);

        if step.erratum.as_ref().is_some_and(|it| it.is_everywhere && it.keeps_types) {
            let blocks = |tree: &BTreeMap<String, Value>| {
                let name = |path: &String| path.rsplit('/').next().map(str::to_owned);
                let known = BTreeSet::from_iter(before.keys().map(name));
                tree.keys().filter(|path| known.contains(&name(path))).count()
            };
            assert_eq!(blocks(&before), blocks(&after), "a block has got another version");
        }
    }
    check_verdicts(&project, &publisher.published);
    program::source(&project.schemas(), &uses)
}

fn check_verdicts(project: &Project, published: &BTreeMap<AppVersion, Release>) {
    let (tree, mut counts) = (schema_files(&project.schemas()), [0, 0]);
    for ((app, version), release) in published {
        for (name, schema) in &release.files {
            let Some(name) = name.strip_prefix(&format!("{app}/")) else { continue };
            let file = format!("{app}/{version}/{name}.schema.json");
            let [valid, invalid] = verdicts::compare(&tree, &file, &release.bundled(schema));
            counts = [counts[0] + valid, counts[1] + invalid];
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "too few valid or invalid values: {counts:?}");
}

#[test]
fn a_random_sequence_of_releases_keeps_the_laws() {
    run(0);
}

/// `SEEDS=100..400` runs other sequences, and `COMPILED=20` compiles only the first ones.
#[test]
#[ignore = "slow: builds ucri2-types and the generated code"]
fn slow_random_sequences_keep_the_laws_and_their_programs_compile() {
    let seeds = std::env::var("SEEDS").unwrap_or("1..9".to_owned());
    let (first, end) = seeds.split_once("..").expect("SEEDS is a range");
    let (mut programs, mut failed) = (Vec::new(), Vec::new());
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        match catch_unwind(|| run(seed)) {
            Ok(program) => programs.push((seed, program)),
            Err(_) => failed.push(seed),
        }
    }
    programs.truncate(std::env::var("COMPILED").map_or(usize::MAX, |it| it.parse().unwrap()));
    if !programs.is_empty() {
        program::compile(&programs);
    }
    assert_eq!(failed, [0; 0], "these seeds break a law");
}
