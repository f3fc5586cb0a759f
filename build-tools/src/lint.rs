//! Finds the mistakes in a schema tree: those that stop the generator, and those that do not.

use crate::folder::read_folder;
use crate::git::read_revision;
use crate::upstream::Upstream;
use crate::{known_advice, naming_advice, rewording};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;
use ucri2_codegen::internal::{
    Analysis, Format, Kind, OVERRIDES_FILE, Pattern, Rule, SchemaLocation, Tree, unescape_step,
};
use ucri2_codegen::{Error, Problem};

/// One thing that [`lint`] found.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Finding {
    /// What and where.
    pub problem: Problem,
    /// Whether it must be fixed. If not, it is advice.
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

/// All findings in the tree or version folder at `schemas`, ordered by file and place. Advice that
/// the tree's `overrides.json` lists under `knownAdvice` is left out.
///
/// # Errors
/// If the folder cannot be read.
pub fn lint(schemas: &Path) -> Result<Vec<Finding>, Error> {
    let (sources, folder) = read_folder(schemas)?;
    let upstream = match folder {
        Some(_) => Upstream::read(&sources.root),
        None => Upstream::of(&sources),
    };
    let root = sources.root.clone();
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
    findings.extend(once_each(tree, tree.keywords_without_effect()));
    findings.extend(once_each(
        tree,
        tree.locations().filter_map(|location| unchecked_format(tree, &location)),
    ));
    findings.extend(analysis.notes().into_iter().map(advice));
    let committed = || read_revision(&root, "HEAD").map(|it| it.files).unwrap_or_default();
    findings.extend(naming_advice::advice(&analysis, committed).into_iter().map(advice));
    findings.extend(failing_examples(&analysis));
    findings.extend(undefined_members(&analysis));
    findings.extend(wrong_ids(tree));
    findings.extend(tree.locations().filter_map(|location| format_on_enum(tree, &location)));
    findings.extend(tree.locations().flat_map(|location| backtracking_patterns(tree, &location)));
    findings.extend(tree.locations().filter_map(|location| incomplete_condition(tree, &location)));
    let (errors, all_advice): (BTreeSet<_>, _) = findings.into_iter().partition(|it| it.is_error);
    let mut findings = errors;
    let all_advice = all_advice.into_iter().map(|finding| finding.problem).collect();
    match known_advice::remove_from(all_advice, &root, folder.is_none()) {
        Ok(new_advice) => findings.extend(new_advice.into_iter().map(advice)),
        Err(problem) => findings.extend([error(problem)]),
    }
    Ok(findings.into_iter().collect())
}

/// Gives each distinct text as advice once, at the first of its places.
fn once_each(tree: &Tree, found: impl Iterator<Item = (SchemaLocation, String)>) -> Vec<Finding> {
    let mut by_message = BTreeMap::new();
    for (location, message) in found {
        by_message.entry(message).or_insert((location, 0)).1 += 1;
    }
    let line = |(message, (first, count)): (String, (SchemaLocation, usize))| match count {
        1 => tree.problem(&first, message),
        _ => tree.problem(&first, format!("{message} (the first of {count} places)")),
    };
    by_message.into_iter().map(line).map(advice).collect()
}

fn failing_examples(analysis: &Analysis) -> Vec<Finding> {
    let mut findings = Vec::new();
    for (location, node) in &analysis.schemas_with_examples {
        for (index, example) in
            analysis.tree.json(location)["examples"].as_array().into_iter().flatten().enumerate()
        {
            for violation in analysis.model.violations(*node, example) {
                let mut at = location.join("examples").join(index);
                at.pointer += &violation.pointer;
                let message = match (violation.rule, violation.pointer.rsplit_once('/')) {
                    ("required", Some((_, name))) => {
                        format!(
                            "the example fails its schema here: `{}` is missing",
                            unescape_step(name)
                        )
                    }
                    (rule, _) => format!("the example fails its schema here: `{rule}`"),
                };
                findings.push(error(analysis.tree.problem(&at, message)));
            }
        }
    }
    findings
}

/// Finds the members that are required, or named in a rule, and not defined. Only the objects that
/// messages use are checked, since a base may require a member that the schemas extending it
/// define.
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
            .filter(|rule| !matches!(rule, Rule::Not(inner) if matches!(**inner, Rule::Has(_))))
            .flat_map(|rule| rule.names())
            .filter(|name| object.member(name).is_none() && !is_matched(name));
        let at = &model[id].source;
        findings.extend(required.map(|name| {
            error(tree.problem(at, format!("the required member `{name}` is not defined")))
        }));
        findings.extend(in_rules.map(|name| {
            advice(tree.problem(at, format!("a rule names `{name}`, which is not defined")))
        }));
    }
    findings
}

fn wrong_ids(tree: &Tree) -> Vec<Finding> {
    let mut claims: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (index, file) in tree.files.iter().enumerate() {
        // Any other kind of `$id`, such as a URN, says nothing of a path.
        if let Some(id) = file.json["$id"].as_str().filter(|id| id.ends_with(".schema.json")) {
            claims.entry(id).or_default().push(index);
        }
    }
    let mut findings = Vec::new();
    for (id, files) in claims {
        let path = |file: usize| tree.files[file].id.path();
        for &file in
            files.iter().filter(|&&file| !format!("/{id}").ends_with(&format!("/{}", path(file))))
        {
            let other_claim = files
                .iter()
                .find(|&&other| other != file)
                .map(|&other| format!(", and {} claims it too", path(other)));
            let message = format!(
                "the `$id` `{id}` does not match the file's path{}; the path counts",
                other_claim.unwrap_or_default()
            );
            findings.push(advice(
                tree.problem(&SchemaLocation { file, pointer: "/$id".to_owned() }, message),
            ));
        }
    }
    findings
}

fn unchecked_format(tree: &Tree, location: &SchemaLocation) -> Option<(SchemaLocation, String)> {
    let name =
        tree.json(location)["format"].as_str().filter(|name| Format::named(name).is_none())?;
    let message = format!("the format `{name}` is only an annotation, and is not checked");
    Some((location.join("format"), message))
}

fn format_on_enum(tree: &Tree, location: &SchemaLocation) -> Option<Finding> {
    let schema = tree.json(location);
    let name = schema["format"].as_str()?;
    let at = |message| tree.problem(&location.join("format"), message);
    let format = Format::named(name)?;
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

fn backtracking_patterns(tree: &Tree, location: &SchemaLocation) -> Vec<Finding> {
    let schema = tree.json(location);
    let of_values = schema["pattern"].as_str().map(|source| (source, location.join("pattern")));
    let names = schema["patternProperties"].as_object().into_iter().flat_map(|all| all.keys());
    let of_names =
        names.map(|source| (source.as_str(), location.join("patternProperties").join(source)));
    let finding = |(source, at): (&str, SchemaLocation)| {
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

fn incomplete_condition(tree: &Tree, location: &SchemaLocation) -> Option<Finding> {
    let has = |keyword: &&str| tree.json(location).get(keyword).is_some();
    let (keyword, message) = match (has(&"if"), ["then", "else"].into_iter().find(has)) {
        (true, None) => ("if", "this has no effect without `then` or `else`"),
        (false, Some(keyword)) => (keyword, "this has no effect without `if`"),
        _ => return None,
    };
    Some(advice(tree.problem(&location.join(keyword), message)))
}
