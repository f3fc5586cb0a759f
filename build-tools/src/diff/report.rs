//! A comparison as text, Markdown and JSON.

use super::code;
use super::compare::{Change, OLD};
use super::comparison::Comparison;
use super::grade::Grade;
use serde_json::json;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use ucri2_codegen::internal::{FileId, Place, Role, child_pointer};

/// One change to a schema, with all the places that it reaches.
struct Group<'c> {
    change: &'c Change,
    /// For each message, the pointers into it.
    reach: BTreeMap<&'c FileId, Vec<&'c str>>,
    /// The shortest proof.
    witness: Option<Witness<'c>>,
}

struct Witness<'c> {
    file: &'c FileId,
    is_old: bool,
    json: String,
}

/// A message's own copy of a block is told as that block, so that equal copies are told once.
fn as_in_block(place: &Place) -> Place {
    place.in_block().unwrap_or_else(|| place.clone())
}

impl Group<'_> {
    /// What changed, as a porter would call it: `address.postalCode`, `incident.patients[]`.
    fn subject(&self) -> String {
        if let Some([old, _]) = &self.change.renaming {
            return old.clone();
        }
        let place = as_in_block(&self.change.place);
        let mut subject = if place.file.role() == Role::Block {
            place.file.name.clone()
        } else {
            place.file.to_string()
        };
        for (_, keyword, key) in place.steps() {
            match keyword {
                "items" => subject += "[]",
                "prefixItems" => subject += &format!("[{key}]"),
                "additionalProperties" | "patternProperties" => subject += ".*",
                "properties" | "$defs" | "definitions" => subject += &format!(".{key}"),
                _ => {}
            }
        }
        subject
    }

    fn origin(&self) -> String {
        let file = as_in_block(&self.change.place).file;
        if file.role() == Role::Block && self.change.renaming.is_none() {
            format!(" (building block, {})", file.version)
        } else {
            String::new()
        }
    }
}

impl Witness<'_> {
    fn caption(&self) -> String {
        format!(
            "valid {} as {}",
            if self.is_old { "before, refused now," } else { "now, refused before," },
            self.file
        )
    }
}

impl Comparison {
    /// Major changes first, and whole messages apart.
    fn groups(&self) -> (Vec<Group<'_>>, Vec<String>) {
        let mut groups = BTreeMap::new();
        let mut whole: BTreeMap<_, Vec<&str>> = BTreeMap::new();
        for (file, change) in &self.changes {
            if change.rule == "message" {
                whole
                    .entry((Reverse(change.grade), &file.app, &file.version))
                    .or_default()
                    .push(&file.name);
                continue;
            }
            // A renaming is told once, by its old name, wherever it happened.
            let key = match &change.renaming {
                Some([old, _]) if !change.pointer.ends_with(&child_pointer("", old)) => continue,
                Some(_) => (Reverse(change.grade), None, &change.description, &change.renaming),
                None => (
                    Reverse(change.grade),
                    Some(as_in_block(&change.place)),
                    &change.description,
                    &None,
                ),
            };
            let group = groups.entry(key).or_insert_with(|| Group {
                change,
                reach: BTreeMap::new(),
                witness: None,
            });
            let pointers = group.reach.entry(file).or_default();
            if !pointers.contains(&change.pointer.as_str()) {
                pointers.push(&change.pointer);
            }
            let witness = change.witness.as_ref().map(|(side, value)| Witness {
                file,
                is_old: *side == OLD,
                json: value.to_string(),
            });
            group.witness = group
                .witness
                .take()
                .into_iter()
                .chain(witness)
                .min_by_key(|witness| witness.json.len());
        }
        let line =
            |((Reverse(grade), app, version), names): ((Reverse<Grade>, _, _), Vec<&str>)| {
                format!(
                    "{grade}: {} {app}/{version}: {}",
                    if grade == Grade::Major { "removed from" } else { "new in" },
                    names.join(", ")
                )
            };
        (groups.into_values().collect(), whole.into_iter().map(line).collect())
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
        let (groups, whole) = self.groups();
        let mut out = format!("{}: {}\n", self.verdict(), self.headline());
        out.extend(self.understatements.iter().map(|note| format!("warning: {note}\n")));
        out.extend((!whole.is_empty()).then(|| format!("\n{}\n", whole.join("\n"))));
        for group in groups {
            out += &format!(
                "\n{}: {}{}: {}\n",
                group.change.grade,
                group.subject(),
                group.origin(),
                group.change.description
            );
            out.extend(group.reach.iter().map(|(file, pointers)| {
                format!("  in {file} at {}\n", pointer_list(pointers, ""))
            }));
            out.extend(
                group
                    .witness
                    .map(|witness| format!("  {}:\n    {}\n", witness.caption(), witness.json)),
            );
        }
        out
    }

    /// For a pull request. It also names each public item of the generated code that is removed,
    /// renamed or retyped.
    pub fn to_markdown(&self) -> String {
        let (groups, whole) = self.groups();
        let mut out =
            format!("## On the wire: {}\n\nThat is, {}.\n", self.verdict(), self.headline());
        out.extend(self.understatements.iter().map(|note| format!("\n> **Warning:** {note}.\n")));
        out.extend(
            (!whole.is_empty())
                .then(|| format!("\n### Whole messages\n\n- {}\n", whole.join("\n- "))),
        );
        for group in groups {
            out += &format!(
                "\n### {}: `{}`{}\n\n",
                group.change.grade,
                group.subject(),
                group.origin()
            );
            let (first, rest) = group.change.description.split_at(1);
            out += &format!("{}{rest}.\n\n", first.to_uppercase());
            out.extend(group.reach.iter().map(|(file, pointers)| {
                format!("- `{file}` at {}\n", pointer_list(pointers, "`"))
            }));
            out.extend(group.witness.map(|witness| {
                format!(
                    "\n<details><summary>Witness: {}</summary>\n\n```json\n{}\n```\n\n</details>\n",
                    witness.caption(),
                    witness.json
                )
            }));
        }
        out + &code::report(&self.code)
    }

    /// For a script: one object, with an entry for each place in each message that a change reaches.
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
        let changes: Vec<_> = self.changes.iter().map(entry).collect();
        format!(
            "{}\n",
            json!({"verdict": self.verdict().to_string(), "changes": changes, "warnings": self.understatements})
        )
    }
}

fn pointer_list(pointers: &[&str], quote: &str) -> String {
    let shown = |pointer: &&str| {
        if pointer.is_empty() { "the top".to_owned() } else { format!("{quote}{pointer}{quote}") }
    };
    pointers.iter().map(shown).collect::<Vec<_>>().join(", ")
}
