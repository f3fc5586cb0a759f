//! Finds slips in a schema tree that do not stop the generator, along with those that do.

use crate::folder::read_folder;
use crate::rewording;
use crate::upstream::Upstream;
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;
use ucri2_codegen::internal::{Analysis, Format, Kind, OVERRIDES_FILE, Pattern, Spot, Tree};
use ucri2_codegen::{Error, Problem};

/// One thing that [`lint`] found.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Finding {
    /// What and where.
    pub problem: Problem,
    /// Whether it must be mended. If not, it is advice.
    pub is_error: bool,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", if self.is_error { "error" } else { "advice" }, self.problem)
    }
}

fn error(problem: Problem) -> Finding {
    Finding { problem, is_error: true }
}

fn advice(problem: Problem) -> Finding {
    Finding { problem, is_error: false }
}

/// All findings in the tree or version folder at `schemas`, ordered by file and place.
///
/// # Errors
/// If the folder cannot be read.
pub fn lint(schemas: &Path) -> Result<Vec<Finding>, Error> {
    let (sources, folder) = read_folder(schemas)?;
    let upstream = match folder {
        Some(_) => Upstream::read(&sources.root),
        None => Upstream::of(&sources),
    };
    let (analysis, mut refusals) = Analysis::despite_problems(sources);
    // A waiver for another folder seems to match nothing when one version is read alone.
    refusals.retain(|refusal| folder.is_none() || !refusal.file.ends_with(OVERRIDES_FILE));
    let tree = &analysis.tree;
    let mut findings: BTreeSet<_> = refusals.into_iter().map(error).collect();
    match upstream {
        Ok(upstream) => findings.extend(rewording::advice(tree, &upstream).into_iter().map(advice)),
        Err(problem) => findings.extend([error(problem)]),
    }
    findings.extend(analysis.waivers().into_iter().map(advice));
    findings.extend(analysis.notes().into_iter().map(advice));
    findings.extend(failing_examples(&analysis));
    findings.extend(undefined_members(&analysis));
    findings.extend(wrong_ids(tree));
    findings.extend(tree.spots().filter_map(|spot| odd_format(tree, &spot)));
    findings.extend(tree.spots().flat_map(|spot| backtracking_patterns(tree, &spot)));
    findings.extend(tree.spots().filter_map(|spot| idle_condition(tree, &spot)));
    Ok(findings.into_iter().collect())
}

fn failing_examples(analysis: &Analysis) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (spot, node) in &analysis.exemplified {
        for (index, example) in
            analysis.tree.json(spot)["examples"].as_array().into_iter().flatten().enumerate()
        {
            for violation in analysis.model.violations(*node, example) {
                let mut at = spot.join("examples").join(index);
                at.pointer += &violation.pointer;
                findings.push(error(analysis.tree.problem(
                    &at,
                    format!("the example fails its schema here: `{}`", violation.rule),
                )));
            }
        }
    }
    findings
}

/// Only in what messages use: a base may well require what those who take it in define.
fn undefined_members(analysis: &Analysis) -> Vec<Finding> {
    let Analysis { model, tree, .. } = analysis;
    let mut findings = Vec::new();
    for id in model.reachable(model.documents.values().map(|document| document.root)) {
        let Kind::Object(object) = &model[id].kind else { continue };
        let required = object
            .members
            .iter()
            .filter(|member| member.declared_in.is_empty())
            .map(|member| member.name.as_str());
        let is_matched = |name: &str| {
            let has_own_rules = |node| !matches!(model[node].kind, Kind::Any);
            object.node_for(name).is_some_and(has_own_rules)
        };
        let in_rules = object
            .rules
            .iter()
            .flat_map(|rule| rule.names())
            .filter(|name| object.member(name).is_none() && !is_matched(name));
        let at = &model[id].source;
        findings.extend(required.map(|name| {
            error(tree.problem(at, format!("the required member `{name}` is not defined")))
        }));
        findings.extend(in_rules.map(|name| {
            advice(tree.problem(at, format!("a rule speaks of `{name}`, which is not defined")))
        }));
    }
    findings
}

fn wrong_ids(tree: &Tree) -> Vec<Finding> {
    let mut claims: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (index, file) in tree.files.iter().enumerate() {
        file.json["$id"]
            .as_str()
            .into_iter()
            .for_each(|id| claims.entry(id).or_default().push(index));
    }
    let mut findings = Vec::new();
    for (id, files) in claims {
        let path = |file: usize| tree.files[file].id.path();
        for &file in
            files.iter().filter(|&&file| !format!("/{id}").ends_with(&format!("/{}", path(file))))
        {
            let rival = files
                .iter()
                .find(|&&other| other != file)
                .map(|&other| format!(", and {} claims it too", path(other)));
            let message = format!(
                "the `$id` `{id}` is at odds with the file's path{}; the path counts",
                rival.unwrap_or_default()
            );
            findings
                .push(advice(tree.problem(&Spot { file, pointer: "/$id".to_owned() }, message)));
        }
    }
    findings
}

fn odd_format(tree: &Tree, spot: &Spot) -> Option<Finding> {
    let schema = tree.json(spot);
    let name = schema["format"].as_str()?;
    let at = |message| tree.problem(&spot.join("format"), message);
    let Some(format) = Format::named(name) else {
        return Some(advice(at(format!(
            "the format `{name}` is only an annotation, and is not checked"
        ))));
    };
    let values = schema["enum"]
        .as_array()
        .map(Vec::as_slice)
        .or(schema.get("const").map(std::slice::from_ref))?;
    Some(match values.iter().filter_map(Value::as_str).find(|value| !format.accepts(value)) {
        Some(value) => error(at(format!(
            "the format `{name}` stands on an enum whose value `{value}` is not of that format"
        ))),
        None => advice(at(format!("the format `{name}` adds nothing to an enum"))),
    })
}

fn backtracking_patterns(tree: &Tree, spot: &Spot) -> Vec<Finding> {
    let schema = tree.json(spot);
    let of_values = schema["pattern"].as_str().map(|source| (source, spot.join("pattern")));
    let names = schema["patternProperties"].as_object().into_iter().flat_map(|all| all.keys());
    let of_names =
        names.map(|source| (source.as_str(), spot.join("patternProperties").join(source)));
    let finding = |(source, at): (&str, Spot)| {
        let message = format!(
            "the pattern `{source}` takes exponential time in a backtracking engine; the generated code is safe, a partner's may not be"
        );
        Pattern::new(source)
            .ok()
            .filter(Pattern::backtracks)
            .map(|_| advice(tree.problem(&at, message)))
    };
    of_values.into_iter().chain(of_names).filter_map(finding).collect()
}

fn idle_condition(tree: &Tree, spot: &Spot) -> Option<Finding> {
    let has = |keyword: &&str| tree.json(spot).get(keyword).is_some();
    let (keyword, message) = match (has(&"if"), ["then", "else"].into_iter().find(has)) {
        (true, None) => ("if", "this has no effect without `then` or `else`"),
        (false, Some(keyword)) => (keyword, "this has no effect without `if`"),
        _ => return None,
    };
    Some(advice(tree.problem(&spot.join(keyword), message)))
}
