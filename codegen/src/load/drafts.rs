//! Rewrites a file of draft 6, 7 or 2019-09 as 2020-12, so that all later stages know one draft.
//!
//! The result remembers what has moved, since errors, waivers and references name the places of
//! the file as it is published.

use super::keywords::{is_rule, is_unknown, map_subschemas};
use crate::json::{child_pointer, pointer_below, unescape_step};
use percent_encoding::percent_decode_str;
use serde_json::{Map, Value, json};
use std::collections::BTreeSet;

const DRAFT_2020: &str = "https://json-schema.org/draft/2020-12/schema";

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Draft {
    Six,
    Seven,
    Of2019,
    Of2020,
}

impl Draft {
    /// The draft that a `$schema` names, or else what to call its dialect.
    fn named(uri: &str) -> Result<Self, String> {
        let Some((_, path)) = uri.split_once("json-schema.org/") else {
            return Err(format!("the dialect `{uri}`"));
        };
        let version = path.trim_start_matches("draft").trim_start_matches(['-', '/']);
        match version.split(['/', '#']).next().unwrap_or_default().trim_start_matches('0') {
            "6" => Ok(Self::Six),
            "7" => Ok(Self::Seven),
            "2019-09" => Ok(Self::Of2019),
            // A URI without a version stands for the latest draft.
            "2020-12" | "schema" => Ok(Self::Of2020),
            other => Err(format!("draft {other} (`{uri}`)")),
        }
    }

    /// The first draft that has a keyword.
    fn introducing(keyword: &str) -> Self {
        match keyword {
            "if" | "then" | "else" => Self::Seven,
            "dependentRequired"
            | "dependentSchemas"
            | "minContains"
            | "maxContains"
            | "unevaluatedItems"
            | "unevaluatedProperties"
            | "contentSchema"
            | "$recursiveRef"
            | "$recursiveAnchor" => Self::Of2019,
            "prefixItems" | "$dynamicRef" | "$dynamicAnchor" => Self::Of2020,
            _ => Self::Six,
        }
    }

    fn name(self) -> &'static str {
        ["draft 6", "draft 7", "draft 2019-09", "draft 2020-12"][self as usize]
    }
}

/// Why a `$schema` is refused, if it names no draft that is read.
pub(super) fn why_unsupported(uri: &str) -> Option<String> {
    let dialect = Draft::named(uri).err()?;
    Some(format!(
        "names {dialect}, which is not supported; the drafts 6, 7, 2019-09 and 2020-12 are. With a \
         waiver the file is read as 2020-12"
    ))
}

/// How a published file became its 2020-12 form.
#[derive(Default)]
pub(super) struct Rewriting {
    /// The published and the new pointer of each keyword or schema that has moved.
    moves: Vec<(String, String)>,
    /// The new pointer of each schema that an `$id` such as `#name` names, and the name.
    pub anchors: Vec<(String, String)>,
    /// The new pointer of each rule that was left out since its draft ignores it, and why.
    pub ignored: Vec<(String, String)>,
    /// The new pointers of what version 0.1.0 could refuse in this file, and we take.
    pub once_refused: Vec<String>,
}

impl Rewriting {
    pub fn published_pointer(&self, new: &str) -> String {
        translate(new, self.moves.iter().map(|(published, new)| (new, published)))
    }

    pub fn new_pointer(&self, published: &str) -> String {
        translate(published, self.moves.iter().map(|(published, new)| (published, new)))
    }
}

fn translate<'m>(pointer: &str, moves: impl Iterator<Item = (&'m String, &'m String)>) -> String {
    let around = moves.filter_map(|(from, to)| Some((to, pointer_below(pointer, from)?)));
    let innermost = around.min_by_key(|(_, rest)| rest.len());
    innermost.map_or_else(|| pointer.to_owned(), |(to, rest)| format!("{to}{rest}"))
}

/// The pointers that the `$ref`s in some JSON lead to.
#[derive(Default)]
pub(super) struct Referenced {
    pub in_own_file: BTreeSet<String>,
    pub in_other_files: BTreeSet<String>,
}

impl Referenced {
    pub fn add(&mut self, json: &Value) {
        if let Some((file, fragment)) = json["$ref"].as_str().and_then(|uri| uri.split_once('#')) {
            let set =
                if file.is_empty() { &mut self.in_own_file } else { &mut self.in_other_files };
            set.insert(percent_decode_str(fragment).decode_utf8_lossy().into_owned());
        }
        let members = json.as_object().into_iter().flat_map(Map::values);
        members.chain(json.as_array().into_iter().flatten()).for_each(|inner| self.add(inner));
    }
}

/// `referenced` are the pointers that references may lead to in this file.
pub(super) fn rewrite(published: &Value, referenced: [&BTreeSet<String>; 2]) -> (Value, Rewriting) {
    let mut rewriter = Rewriter { referenced, log: Rewriting::default() };
    let root = Position { published: String::new(), new: String::new(), draft: Draft::Of2020 };
    (rewriter.schema(published, root), rewriter.log)
}

struct Rewriter<'r> {
    referenced: [&'r BTreeSet<String>; 2],
    log: Rewriting,
}

/// The pointers of a schema in both forms of its file, and its draft.
struct Position {
    published: String,
    new: String,
    draft: Draft,
}

impl Position {
    fn below(&self, published: &str, new: &str) -> Self {
        let (published, new) =
            (format!("{}{published}", self.published), format!("{}{new}", self.new));
        Self { published, new, draft: self.draft }
    }
}

impl Rewriter<'_> {
    fn schema(&mut self, schema: &Value, mut at: Position) -> Value {
        let Value::Object(keywords) = schema else { return schema.clone() };
        let declared = schema["$schema"].as_str().and_then(|uri| Draft::named(uri).ok());
        at.draft = declared.unwrap_or(at.draft);
        let (mut new, mut unread) = (Map::new(), Vec::new());
        for (keyword, value) in keywords {
            let step = child_pointer("", keyword);
            let pointer = format!("{}{step}", at.new);
            if let Some(why) = why_ignored(keyword, schema, at.draft) {
                self.log.once_refused.push(pointer.clone());
                self.log.ignored.push((pointer, why));
                unread.push((keyword, value));
                continue;
            }
            let (is_old, has_positions) = (at.draft < Draft::Of2020, schema["items"].is_array());
            let name = match (keyword.as_str(), value) {
                ("$schema", _) if declared.is_some() && is_old => {
                    new.insert(keyword.clone(), json!(DRAFT_2020));
                    continue;
                }
                ("$id", Value::String(id)) if id.starts_with('#') => {
                    self.log.anchors.push((at.new.clone(), id[1..].to_owned()));
                    continue;
                }
                ("$id", _) if hides_siblings(schema, at.draft) && !at.new.is_empty() => continue,
                ("dependencies", Value::Object(by_name)) if at.draft <= Draft::Seven => {
                    self.split_dependencies(by_name, &at, &mut new);
                    continue;
                }
                ("items", Value::Array(positions)) if is_old && positions.is_empty() => continue,
                ("items", _) if is_old && has_positions => "prefixItems",
                ("additionalItems", _) if is_old => "items",
                _ => keyword,
            };
            if keyword.starts_with("x-") || is_unknown(keyword, value) {
                unread.push((keyword, value));
            }
            let inner = at.below(&step, &child_pointer("", name));
            if name != keyword {
                self.moved(&inner);
            }
            let rewrite = |step: &str, schema: &Value| self.schema(schema, inner.below(step, step));
            new.insert(name.to_owned(), map_subschemas(name, value, rewrite));
        }
        for (keyword, value) in unread {
            self.define_referenced(keyword, value, &at, &mut new);
        }
        // Version 0.1.0 treats an anchor as a new base URI, and so cannot resolve this reference.
        let is_anchored = |(outer, _): &(String, String)| {
            !outer.is_empty() && pointer_below(&at.new, outer).is_some()
        };
        if new.contains_key("$ref") && self.log.anchors.iter().rev().any(is_anchored) {
            self.log.once_refused.push(format!("{}/$ref", at.new));
        }
        Value::Object(new)
    }

    fn moved(&mut self, at: &Position) {
        self.log.moves.push((at.published.clone(), at.new.clone()));
        self.log.once_refused.push(at.new.clone());
    }

    fn split_dependencies(
        &mut self,
        by_name: &Map<String, Value>,
        at: &Position,
        new: &mut Map<String, Value>,
    ) {
        for (name, dependency) in by_name {
            let keyword =
                if dependency.is_array() { "dependentRequired" } else { "dependentSchemas" };
            let (list, step) =
                (at.below("/dependencies", &format!("/{keyword}")), child_pointer("", name));
            let entry = list.below(&step, &step);
            self.moved(&list);
            self.moved(&entry);
            new.entry(keyword).or_insert(json!({}))[name] = self.schema(dependency, entry);
        }
    }

    /// Moves to `$defs` each schema that a reference finds in an annotation or an ignored keyword,
    /// such as OpenAPI's `components`.
    fn define_referenced(
        &mut self,
        keyword: &str,
        value: &Value,
        at: &Position,
        new: &mut Map<String, Value>,
    ) {
        let outer = child_pointer(&at.published, keyword);
        let pointers: BTreeSet<_> = (self.referenced.iter())
            .flat_map(|set| set.range(outer.clone()..).take_while(|to| to.starts_with(&outer)))
            .collect();
        let mut defined: Vec<&String> = Vec::new();
        for pointer in pointers {
            let schema = pointer_below(pointer, &outer).and_then(|rest| value.pointer(rest));
            let Some(schema) = schema.filter(|schema| schema.is_object()) else { continue };
            if defined.iter().any(|outer| pointer_below(pointer, outer).is_some()) {
                continue;
            }
            new.shift_remove(keyword);
            let Value::Object(definitions) = new.entry("$defs").or_insert(json!({})) else {
                return;
            };
            let mut name = unescape_step(pointer.rsplit('/').next().unwrap_or_default());
            while definitions.contains_key(&name) {
                name.push('_');
            }
            let definition =
                at.below(&pointer[at.published.len()..], &child_pointer("/$defs", &name));
            self.moved(&definition);
            definitions.insert(name, self.schema(schema, definition));
            defined.push(pointer);
        }
    }
}

fn hides_siblings(schema: &Value, draft: Draft) -> bool {
    draft <= Draft::Seven && schema["$ref"].is_string()
}

/// Why a rule has no effect in a schema of this draft.
fn why_ignored(keyword: &str, schema: &Value, draft: Draft) -> Option<String> {
    let has_positions =
        schema["items"].is_array() || (draft == Draft::Of2020 && schema["prefixItems"].is_array());
    let circumstance = if draft < Draft::introducing(keyword) {
        format!("in {}, which does not have it", draft.name())
    } else if hides_siblings(schema, draft)
        && keyword != "$ref"
        && is_rule(keyword, &schema[keyword])
    {
        format!("beside `$ref` in {}", draft.name())
    } else if keyword == "additionalItems" && !has_positions {
        "unless `items` is a list of schemas".to_owned()
    } else {
        return None;
    };
    Some(format!("`{keyword}` has no effect {circumstance}"))
}
