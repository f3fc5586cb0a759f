//! The waivers in `overrides.json`, which let a refused keyword or a whole value through unchecked,
//! and the waivers to suggest for what is still refused.

use super::keywords::companions;
use super::tree::{PartlyWaived, Refusal, Tree, enclosing, split_keyword};
use crate::layout::{DefinitionSite, OVERRIDES_FILE, SchemaLocation};
use crate::problem::Problem;
use serde::Deserialize;
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    at: String,
    keyword: Option<String>,
    reason: String,
}

/// What a waiver leaves unchecked.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Scope {
    Value(SchemaLocation),
    Keyword(SchemaLocation),
}

/// What is wrong with a tree, as far as it shows only when its schemas are merged.
#[derive(Default)]
pub(crate) struct MergeProblems {
    pub refusals: Vec<Refusal>,
    /// The schemas that no value can meet, and that no message needs. They need no waiver, but
    /// may have one.
    pub unsatisfiable: Vec<Refusal>,
    /// The branches of a `oneOf` or `anyOf` that the rules around them exclude. That is no mistake,
    /// but they too may have a waiver.
    pub excluded_branches: Vec<Refusal>,
}

/// The waivers of a tree.
#[derive(Default)]
pub(crate) struct Waivers {
    /// The valid entries, by their index in `overrides.json`.
    entries: BTreeMap<usize, Entry>,
    /// The indices of the entries, by their `at` and `keyword`.
    by_target: HashMap<(String, Option<String>), usize>,
    /// The entries that are in effect, with what each covers.
    granted: BTreeSet<(Scope, usize)>,
    /// The waivers that the tree lacks, each with the refusal that calls for it.
    suggested: BTreeMap<Scope, Refusal>,
    /// All that is waived at present, by an entry or a suggestion.
    applied: HashSet<Scope>,
}

impl Waivers {
    pub fn parse(tree: &Tree, problems: &mut Vec<Problem>) -> Self {
        let listed =
            tree.side_files.get(OVERRIDES_FILE).and_then(|file| file["waivers"].as_array());
        let mut waivers = Self::default();
        for (index, json) in listed.into_iter().flatten().enumerate() {
            match Entry::deserialize(json) {
                Ok(entry) if !entry.reason.trim().is_empty() => {
                    let at = entry.at.trim_end_matches('#');
                    let target = (in_2020_terms(at), entry.keyword.as_deref().map(in_2020_terms));
                    waivers.by_target.entry(target).or_insert(index);
                    waivers.entries.insert(index, entry);
                }
                Ok(_) => problems.push(problem(tree, index, "expected a reason")),
                Err(error) => problems.push(problem(tree, index, &error.to_string())),
            }
        }
        waivers
    }

    /// Marks in `tree` all that is waived, and returns the last result of `merge`.
    ///
    /// One waiver can make another necessary: a `not` whose `contains` is waived would refuse too
    /// much. So this waives whatever is refused and merges again, until nothing is refused. A
    /// waiver that has no entry is recorded as a suggestion. If there are new suggestions, the
    /// whole process is repeated, which drops those that a wider one has made unnecessary.
    pub fn apply<T>(
        &mut self,
        tree: &mut Tree,
        merge: impl Fn(&Tree) -> (T, MergeProblems),
    ) -> (T, MergeProblems) {
        loop {
            let suggested_before = self.suggested.len();
            (self.granted, self.applied) = Default::default();
            (tree.waived_values, tree.unreadable_values, tree.partly_waived) = Default::default();
            self.apply_to_keywords(tree);
            let result = loop {
                let (merged, findings) = merge(tree);
                let earlier = self.applied.clone();
                for refusal in &findings.excluded_branches {
                    self.grant_values(tree, &refusal.at);
                }
                for refusal in &findings.unsatisfiable {
                    self.grant(tree, refusal, &earlier);
                }
                for refusal in &findings.refusals {
                    self.grant_or_suggest(tree, refusal, &earlier);
                }
                if self.applied.len() == earlier.len() {
                    break (merged, findings);
                }
            };
            if self.suggested.len() == suggested_before {
                self.suggested.retain(|scope, _| self.applied.contains(scope));
                return result;
            }
        }
    }

    /// Applies or suggests a waiver for each keyword that was refused when the files were loaded.
    fn apply_to_keywords(&mut self, tree: &mut Tree) {
        if !self.entries.is_empty() {
            for at in [&tree.once_refused[..], &tree.unknown_keywords].concat() {
                if self.grant_values(tree, &at) {
                    tree.unreadable_values.insert(tree.value_around(&at));
                }
            }
        }
        for refusal in tree.refusals.clone() {
            self.grant_or_suggest(tree, &refusal, &HashSet::new());
            // Even where a wider waiver covers the keyword, a `$ref` from outside can lead to it.
            // So the keyword itself is always removed, or its schema marked as unreadable.
            match refusal.keywords.first() {
                Some(keyword) if !tree.is_in_waived_value(&refusal.at) => {
                    remove_keyword(tree, keyword)
                }
                _ => tree.unreadable_values.extend([tree.value_around(&refusal.at)]),
            }
        }
    }

    /// Applies each entry that waives a whole value around `at`, and returns whether there is one.
    /// Such an entry may also name the refused keyword.
    fn grant_values(&mut self, tree: &mut Tree, at: &SchemaLocation) -> bool {
        let mut is_covered = false;
        for location in enclosing(at) {
            if let Some(index) = self.entry(tree, &location, None) {
                let scope = Scope::Value(tree.value_around(&location));
                self.granted.insert((scope.clone(), index));
                self.waive(tree, scope);
                is_covered = true;
            }
        }
        is_covered
    }

    /// Applies the widest waiver that covers `refusal`, and returns whether there is one. `tried`
    /// has what was already waived when the refusal arose. Those keywords did not help, and so are
    /// passed over.
    fn grant(&mut self, tree: &mut Tree, refusal: &Refusal, tried: &HashSet<Scope>) -> bool {
        let is_rule = |location: &SchemaLocation| {
            let (schema, keyword) = split_keyword(location);
            tree.schemas.contains(&schema) && !matches!(&*keyword, "" | "$defs" | "definitions")
        };
        let values = enclosing(&refusal.at).map(Scope::Value);
        let mut covering: Vec<_> =
            values.filter(|scope| self.suggested.contains_key(scope)).collect();
        // The waiver of an `if` also covers its `then` and `else`.
        let with_condition = |location: SchemaLocation| {
            let (schema, keyword) = split_keyword(&location);
            let is_consequence = companions("if").contains(&keyword.as_str());
            is_consequence.then(|| schema.join("if")).into_iter().chain([location])
        };
        let around = enclosing(&refusal.at).filter(is_rule).flat_map(with_condition);
        for location in around.chain(refusal.keywords.iter().cloned()).collect::<Vec<_>>() {
            let entry = self.entry(tree, &split_keyword(&location).0, Some(&location));
            let scope = Scope::Keyword(location);
            self.granted.extend(entry.map(|index| (scope.clone(), index)));
            if (entry.is_some() || self.suggested.contains_key(&scope)) && !tried.contains(&scope) {
                covering.push(scope);
            }
        }
        self.grant_values(tree, &refusal.at)
            || covering.into_iter().next().map(|widest| self.waive(tree, widest)).is_some()
    }

    fn grant_or_suggest(&mut self, tree: &mut Tree, refusal: &Refusal, tried: &HashSet<Scope>) {
        if !self.grant(tree, refusal, tried) {
            let mut keywords = refusal.keywords.iter().cloned().map(Scope::Keyword);
            let scope = keywords.find(|scope| !tried.contains(scope));
            let scope = scope.unwrap_or_else(|| Scope::Value(tree.value_around(&refusal.at)));
            self.suggested.insert(scope.clone(), refusal.clone());
            self.waive(tree, scope);
        }
    }

    /// The index of the entry for `keyword` in the schema `at`, or without a keyword for that whole
    /// value. It may use the pointers of the published file or of its 2020-12 form.
    fn entry(
        &self,
        tree: &Tree,
        at: &SchemaLocation,
        keyword: Option<&SchemaLocation>,
    ) -> Option<usize> {
        if self.entries.is_empty() {
            return None;
        }
        let as_published = (
            tree.files[at.file].rewriting.published_pointer(&at.pointer),
            keyword.map(|location| tree.published_keyword(location)),
        );
        let as_rewritten = (at.pointer.clone(), keyword.map(|location| split_keyword(location).1));
        [as_published, as_rewritten].into_iter().find_map(|(pointer, keyword)| {
            self.find(&DefinitionSite { pointer, ..tree.place(at) }, keyword.as_deref())
        })
    }

    /// The index of the entry for `keyword` at `place`, or without a keyword for the whole value.
    pub(super) fn find(&self, place: &DefinitionSite, keyword: Option<&str>) -> Option<usize> {
        let keyword = keyword.map(in_2020_terms);
        place.spellings().find_map(|place| {
            self.by_target.get(&(in_2020_terms(&place), keyword.clone())).copied()
        })
    }

    /// Marks `scope` as waived in the tree. A keyword that depends on a waived one, as
    /// `additionalProperties` does on `properties`, is refused in turn.
    fn waive(&mut self, tree: &mut Tree, scope: Scope) {
        if !self.applied.insert(scope.clone()) {
            return;
        }
        let location = match scope {
            Scope::Keyword(location) => location,
            Scope::Value(location) => {
                tree.waived_values.insert(location);
                return;
            }
        };
        remove_keyword(tree, &location);
        let (schema, keyword) = split_keyword(&location);
        let rest = match keyword.as_str() {
            "properties" | "patternProperties" => "additionalProperties",
            "prefixItems" => "items",
            _ => return,
        };
        if tree.json(&schema).get(rest).is_some_and(|rules| rules != true) {
            let (keyword, at) = (tree.published_keyword(&location), schema.join(rest));
            let message = format!(
                "`{}` cannot be enforced without `{keyword}`, which decides what it applies to",
                tree.published_keyword(&at)
            );
            self.grant_or_suggest(tree, &Refusal::of_keyword(at, message), &HashSet::new());
        }
    }

    /// An error for each refusal that no entry covers, with the text of the entry to add.
    pub fn refusals(&self, tree: &Tree) -> Vec<Problem> {
        let explain = |(scope, refusal): (&Scope, &Refusal)| {
            let (what, at, keyword) = match scope {
                Scope::Value(location) => ("the whole value", location.clone(), String::new()),
                Scope::Keyword(location) => {
                    let keyword =
                        format!(r#" "keyword": {},"#, json!(tree.published_keyword(location)));
                    ("that rule", split_keyword(location).0, keyword)
                }
            };
            let at = json!(tree.published(&at).to_string());
            let stop = if refusal.message.ends_with('?') { "" } else { "." };
            let ending = format!(
                r#"{stop} To leave {what} unchecked, add {{"at": {at},{keyword} "reason": "…"}} to `waivers` in {OVERRIDES_FILE}"#
            );
            // The real cause may be a rule that is ignored, such as the `const` of a `oneOf`.
            let hint = tree.draft_4_hint(refusal.at.file);
            tree.problem_for(
                refusal,
                &(ending + &hint.map(|it| format!(". Also, {it}")).unwrap_or_default()),
            )
        };
        self.suggested.iter().map(explain).collect()
    }

    /// A line for each value and keyword that an entry waives.
    pub fn in_effect(&self, tree: &Tree) -> Vec<Problem> {
        let line = |(scope, index): &(Scope, usize)| {
            let (what, location) = match scope {
                Scope::Value(location) => ("this value".to_owned(), location),
                Scope::Keyword(location) => {
                    (format!("`{}`", tree.published_keyword(location)), location)
                }
            };
            let reason = &self.entries[index].reason;
            tree.problem(location, format!("{what} is waived, and so unchecked: {reason}"))
        };
        self.granted.iter().map(line).collect()
    }

    /// An error for each entry that covers no refusal.
    pub fn unused(&self, tree: &Tree) -> Vec<Problem> {
        let used: HashSet<_> = self.granted.iter().map(|(_, index)| index).collect();
        let refuse = |(&index, Entry { at, keyword, .. }): (&usize, &Entry)| {
            let what = keyword.as_ref().map_or("nothing".to_owned(), |name| format!("no `{name}`"));
            let message = format!("{what} is refused at `{at}`; correct or remove this waiver");
            problem(tree, index, &message)
        };
        self.entries.iter().filter(|(index, _)| !used.contains(index)).map(refuse).collect()
    }
}

/// Replaces the keywords of older drafts in a pointer or keyword name by those of 2020-12. An entry
/// that was written for a published file then also matches the file that `import` makes of it.
pub(crate) fn in_2020_terms(name: &str) -> String {
    let mut steps: Vec<_> = name.split('/').collect();
    for index in 0..steps.len() {
        let has_index = steps.get(index + 1).is_some_and(|next| next.parse::<usize>().is_ok());
        steps[index] = match steps[index] {
            name if index > 0 && steps[index - 1] == "properties" => name,
            "items" if has_index => "prefixItems",
            "dependencies" => "dependentSchemas",
            "additionalItems" => "items",
            step => step,
        };
    }
    steps.join("/")
}

fn remove_keyword(tree: &mut Tree, location: &SchemaLocation) {
    let (schema, keyword) = split_keyword(location);
    let whole = &tree.files[schema.file].json;
    let waived = tree.partly_waived.entry(schema).or_insert_with_key(|schema| PartlyWaived {
        keywords: Vec::new(),
        rest: whole.pointer(&schema.pointer).cloned().unwrap_or_default(),
    });
    let Some(rest) = waived.rest.as_object_mut() else { return };
    if rest.shift_remove(&keyword).is_some() {
        rest.retain(|other, _| !companions(&keyword).contains(&other.as_str()));
        waived.keywords.push(keyword);
    }
}

fn problem(tree: &Tree, index: usize, message: &str) -> Problem {
    tree.problem_in(OVERRIDES_FILE, &format!("/waivers/{index}"), message)
}
