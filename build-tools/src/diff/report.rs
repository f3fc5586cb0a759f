//! A comparison as text, Markdown and JSON.

use super::change::Change;
use super::code;
use super::comparison::{Comparison, NEW_VERSION};
use super::grade::Grade;
use super::groups::{Changes, Group, groups};
use serde_json::json;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use ucri2_codegen::internal::FileId;

impl Comparison {
    /// The changes within messages, and the lines for whole versions and messages.
    fn split(&self) -> (Changes, Vec<String>) {
        let (whole, within): (Changes, Changes) =
            self.changes.iter().cloned().partition(|(_, change)| change.rule == "message");
        let mut steps = BTreeMap::<_, Vec<&str>>::new();
        if !self.code[0].is_one_version {
            for [old, new] in &self.steps {
                steps.entry((&new.version, &old.version)).or_default().push(&new.app);
            }
        }
        let mut messages = BTreeMap::<_, Vec<&str>>::new();
        for (file, change) in whole.iter().filter(|(_, change)| change.description != NEW_VERSION) {
            messages.entry((Reverse(change.grade), file.folder())).or_default().push(&file.name);
        }
        let steps = steps.into_iter().map(|((new, old), apps)| {
            format!("new version {new}, compared with {old}: {}", apps.join(", "))
        });
        let messages = messages.into_iter().map(|((Reverse(grade), folder), names)| {
            let what = if grade == Grade::Major { "removed from" } else { "new in" };
            format!("{grade}: {what} {folder}: {}", names.join(", "))
        });
        (within, steps.chain(messages).collect())
    }

    fn headline(&self) -> &'static str {
        match self.verdict() {
            Grade::Same => "both sides accept exactly the same messages",
            Grade::Minor => "there are only optional additions and wider limits",
            Grade::Major => "a once valid message is refused, or what is required has changed",
        }
    }

    /// For a terminal.
    pub fn to_text(&self) -> String {
        let (within, whole) = self.split();
        let mut out = format!("{}: {}\n", self.verdict(), self.headline());
        out.extend(self.warnings().iter().map(|warning| format!("warning: {warning}\n")));
        out.extend((!whole.is_empty()).then(|| format!("\n{}\n", whole.join("\n"))));
        out.extend(groups(&within).iter().map(group_as_text));
        if !self.annotations.is_empty() {
            out += "\nDescriptions and other annotations, which no validator checks:\n";
            out.extend(groups(&self.annotations).iter().map(group_as_text));
        }
        out
    }

    /// For a pull request. It also names each public item of the generated code that is removed,
    /// renamed or retyped, says what a program must change to use a new version, and shows each
    /// changed Rust type against its predecessor.
    pub fn to_markdown(&self) -> String {
        let (within, whole) = self.split();
        let mut out =
            format!("## On the wire: {}\n\nThat is, {}.\n", self.verdict(), self.headline());
        out.extend(self.warnings().iter().map(|warning| format!("\n> **Warning:** {warning}.\n")));
        if !whole.is_empty() {
            out += &format!("\n### Whole messages\n\n- {}\n", whole.join("\n- "));
        }
        for group in groups(&within) {
            out += &format!(
                "\n### {}\n\n{}\n\n",
                group.title("`"),
                sentence(&group.change.description)
            );
            for (file, pointers) in &group.reach {
                out += &format!("- `{file}` at {}\n", pointer_list(pointers, "`"));
            }
            if let Some((caption, json)) = group.witness {
                out += &format!("\n<details><summary>Witness: {caption}</summary>\n\n");
                out += &format!("```json\n{json}\n```\n\n</details>\n");
            }
        }
        if !self.annotations.is_empty() {
            out += "\n## Descriptions and other annotations\n\n";
            out += "No validator checks these, but they can change what a value means.\n\n";
            out.extend(groups(&self.annotations).iter().map(Group::to_list_item));
        }
        out + &code::report(&self.code, &self.steps)
    }

    /// For a script: one object, with an entry for each place in each message that a change
    /// reaches.
    pub fn to_json(&self) -> String {
        let entry = |(file, change): &(FileId, Change)| {
            let mut entry = json!({
                "message": file.to_string(),
                "pointer": change.pointer,
                "rule": change.rule,
                "level": change.grade.to_string(),
                "description": change.description,
            });
            change.witness.iter().for_each(|(_, witness)| entry["witness"] = witness.clone());
            entry
        };
        let annotation = |(file, change): &(FileId, Change)| {
            json!({
                "message": file.to_string(),
                "pointer": change.pointer,
                "keyword": change.rule,
                "description": change.description,
            })
        };
        let report = json!({
            "verdict": self.verdict().to_string(),
            "changes": Vec::from_iter(self.changes.iter().map(entry)),
            "annotations": Vec::from_iter(self.annotations.iter().map(annotation)),
            "warnings": self.warnings(),
        });
        format!("{report}\n")
    }
}

fn group_as_text(group: &Group<'_>) -> String {
    let mut text = format!("\n{}\n", group.headline(""));
    for (file, pointers) in &group.reach {
        text += &format!("  in {file} at {}\n", pointer_list(pointers, ""));
    }
    text.extend(group.witness.iter().map(|(caption, json)| format!("  {caption}:\n    {json}\n")));
    text
}

/// Gives a description a capital letter and a full stop.
fn sentence(description: &str) -> String {
    let mut characters = description.chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(characters).chain(['.']).collect()
}

fn pointer_list(pointers: &[&str], quote: &str) -> String {
    let shown = |pointer: &&str| {
        if pointer.is_empty() { "the top".to_owned() } else { format!("{quote}{pointer}{quote}") }
    };
    pointers.iter().map(shown).collect::<Vec<_>>().join(", ")
}
