//! Rewrites a file of draft 4, 6, 7 or 2019-09 as 2020-12, so that the later stages need to know
//! only one draft.
//!
//! Some keywords move in that, as `dependencies` does to `dependentRequired`. Each move is
//! recorded, since errors, waivers and references use the pointers of the file as it is published.

use super::keywords::{is_rule, is_unknown, map_subschemas};
use crate::json::{child_pointer, pointer_below, unescape_step};
use percent_encoding::percent_decode_str;
use serde_json::{Map, Value, json};
use std::collections::BTreeSet;

const DRAFT_2020: &str = "https://json-schema.org/draft/2020-12/schema";

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Draft {
    Four,
    Six,
    Seven,
    Of2019,
    Of2020,
}

impl Draft {
    /// The draft that a `$schema` names. The error describes an unsupported one, for a message.
    fn named(uri: &str) -> Result<Self, String> {
        let Some((_, path)) = uri.split_once("json-schema.org/") else {
            return Err(format!("the dialect `{uri}`"));
        };
        let version = path.trim_start_matches("draft").trim_start_matches(['-', '/']);
        match version.split(['/', '#']).next().unwrap_or_default().trim_start_matches('0') {
            // Draft 5 changed only the wording of draft 4.
            "4" | "5" => Ok(Self::Four),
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
            "const" | "contains" | "propertyNames" => Self::Six,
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
            _ => Self::Four,
        }
    }

    fn name(self) -> &'static str {
        ["draft 4", "draft 6", "draft 7", "draft 2019-09", "draft 2020-12"][self as usize]
    }
}

/// Returns why a `$schema` that is left in a rewritten file is refused, if it is.
pub(super) fn why_unsupported(uri: &str) -> Option<String> {
    let dialect = match Draft::named(uri) {
        // Draft 4 is left only where it has a waiver, and this refusal keeps that waiver in use.
        Ok(Draft::Four) => return Some("is waived, so the file is read as 2020-12".to_owned()),
        Ok(_) => return None,
        Err(dialect) => dialect,
    };
    Some(format!(
        "names {dialect}, which is not supported; the drafts 4, 6, 7, 2019-09 and 2020-12 are. With \
         a waiver the file is read as 2020-12"
    ))
}

/// The record of how a published file was rewritten as 2020-12.
#[derive(Default)]
pub(super) struct Rewriting {
    /// The published and the new pointer of each keyword or schema that has moved.
    moves: Vec<(String, String)>,
    /// The new pointer and the name of each schema that has an `$id` of the form `#name`.
    pub anchors: Vec<(String, String)>,
    /// The new pointer of each rule that was left out since its draft ignores it, and why.
    pub ignored: Vec<(String, String)>,
    /// Those of the ignored keywords that are in a schema of draft 4.
    pub ignored_in_draft_4: BTreeSet<String>,
    /// The new pointers of the keywords that we accept, but that an earlier release refused.
    pub once_refused: Vec<String>,
    /// Whether a schema of draft 4 uses a form that 2020-12 no longer has, such as `id`.
    has_draft_4_forms: bool,
}

impl Rewriting {
    pub fn published_pointer(&self, new: &str) -> String {
        translate(new, self.moves.iter().map(|(published, new)| (new, published)))
    }

    pub fn new_pointer(&self, published: &str) -> String {
        translate(published, self.moves.iter().map(|(published, new)| (published, new)))
    }
}

/// Applies the innermost of the `moves`, each a pair of pointers, that contains `pointer`.
fn translate<'m>(pointer: &str, moves: impl Iterator<Item = (&'m String, &'m String)>) -> String {
    let around = moves.filter_map(|(from, to)| Some((to, pointer_below(pointer, from)?)));
    let innermost = around.min_by_key(|(_, rest)| rest.len());
    innermost.map_or_else(|| pointer.to_owned(), |(to, rest)| format!("{to}{rest}"))
}

/// The JSON pointers that stand after the `#` in `$ref`s.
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

/// Rewrites a file as 2020-12.
///
/// `referenced` are the pointers that references may lead to in this file. `has_dialect_waiver`
/// says whether `overrides.json` waives the `$schema` of the schema at a pointer.
pub(super) fn rewrite(
    published: &Value,
    referenced: [&BTreeSet<String>; 2],
    has_dialect_waiver: &dyn Fn(&str) -> bool,
) -> (Value, Rewriting) {
    let rewrite_with = |draft_4_as| {
        let log = Rewriting::default();
        let mut rewriter = Rewriter { referenced, has_dialect_waiver, draft_4_as, log };
        let root = Position { published: String::new(), new: String::new(), draft: Draft::Of2020 };
        (rewriter.schema(published, root), rewriter.log)
    };
    let (json, log) = rewrite_with(Draft::Four);
    // Some files name draft 4 but are written in a later one. Earlier releases read them as
    // 2020-12, and to drop their later rules now would remove public types.
    let has_later_spelling = ["$id", "$defs"].iter().any(|key| published.get(key).is_some());
    if log.ignored_in_draft_4.is_empty() || log.has_draft_4_forms || !has_later_spelling {
        return (json, log);
    }
    let (json, mut log) = rewrite_with(Draft::Of2020);
    let why = "`$schema` has no effect: it names draft 4, but the file has the `$id` or `$defs` \
               and the rules of a later draft, and so is read as 2020-12";
    log.ignored.push(("/$schema".to_owned(), why.to_owned()));
    (json, log)
}

struct Rewriter<'r> {
    referenced: [&'r BTreeSet<String>; 2],
    has_dialect_waiver: &'r dyn Fn(&str) -> bool,
    /// The draft by which to read a schema that names draft 4.
    draft_4_as: Draft,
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
        let declared = self.declared_draft(schema, &at);
        at.draft = declared.unwrap_or(at.draft);
        // The values of `opaque` keywords are not read as schemas, but a `$ref` may lead into them.
        let (mut new, mut opaque) = (Map::new(), Vec::new());
        for (keyword, value) in keywords {
            let step = child_pointer("", keyword);
            let pointer = format!("{}{step}", at.new);
            let is_four = at.draft == Draft::Four;
            let is_draft_4_form = is_four && is_draft_4_form(keyword, value);
            self.log.has_draft_4_forms |= is_draft_4_form;
            if let Some(why) = why_ignored(keyword, schema, at.draft) {
                if is_four && !is_draft_4_form {
                    self.log.ignored_in_draft_4.insert(keyword.clone());
                }
                self.log.once_refused.push(pointer.clone());
                self.log.ignored.push((pointer, why));
                opaque.push((keyword, value));
                continue;
            }
            if is_draft_4_form {
                self.log.once_refused.push(pointer);
            }
            let is_before_2020 = at.draft < Draft::Of2020;
            // Draft 4 calls `$id` just `id`.
            let id_keyword = if is_four && schema["id"].is_string() { "id" } else { "$id" };
            let name = match (keyword.as_str(), value) {
                ("$schema", Value::String(uri))
                    if declared.is_some() && Draft::named(uri) != Ok(Draft::Of2020) =>
                {
                    new.insert(keyword.clone(), json!(DRAFT_2020));
                    continue;
                }
                ("$id", _) if id_keyword != "$id" => continue,
                (name, Value::String(id)) if name == id_keyword && id.starts_with('#') => {
                    self.log.anchors.push((at.new.clone(), id[1..].to_owned()));
                    continue;
                }
                (name, _) if name == id_keyword => {
                    if hides_siblings(schema, at.draft) && !at.new.is_empty() {
                        continue;
                    }
                    "$id"
                }
                ("dependencies", Value::Object(by_name)) if at.draft <= Draft::Seven => {
                    self.split_dependencies(by_name, &at, &mut new);
                    continue;
                }
                ("items", Value::Array(positions)) if is_before_2020 && positions.is_empty() => {
                    continue;
                }
                ("items", Value::Array(_)) if is_before_2020 => "prefixItems",
                ("additionalItems", _) if is_before_2020 => "items",
                // In draft 4 these two are flags, which make the limit beside them exclusive.
                ("exclusiveMinimum" | "exclusiveMaximum", Value::Bool(_)) if is_four => continue,
                ("minimum", _) if is_four && schema["exclusiveMinimum"] == true => {
                    "exclusiveMinimum"
                }
                ("maximum", _) if is_four && schema["exclusiveMaximum"] == true => {
                    "exclusiveMaximum"
                }
                _ => keyword,
            };
            if name.starts_with("x-") || is_unknown(name, value) {
                opaque.push((keyword, value));
            }
            let inner = at.below(&step, &child_pointer("", name));
            if name != keyword {
                self.moved(&inner);
            }
            let rewrite = |step: &str, schema: &Value| self.schema(schema, inner.below(step, step));
            new.insert(name.to_owned(), map_subschemas(name, value, rewrite));
        }
        for (keyword, value) in opaque {
            self.define_referenced(keyword, value, &at, &mut new);
        }
        // Earlier releases took an anchor for a new base URI, and so refused a `$ref` below one.
        let is_anchored = |(outer, _): &(String, String)| {
            !outer.is_empty() && pointer_below(&at.new, outer).is_some()
        };
        if new.contains_key("$ref") && self.log.anchors.iter().rev().any(is_anchored) {
            self.log.once_refused.push(format!("{}/$ref", at.new));
        }
        Value::Object(new)
    }

    /// The draft by which to read `schema`, if its own `$schema` decides that.
    fn declared_draft(&mut self, schema: &Value, at: &Position) -> Option<Draft> {
        let draft = Draft::named(schema["$schema"].as_str()?).ok()?;
        if draft != Draft::Four {
            return Some(draft);
        }
        // An earlier release refused draft 4, unless a waiver had it read as 2020-12. A tree with
        // such a waiver keeps that meaning, and so its types.
        if (self.has_dialect_waiver)(&at.published) {
            return None;
        }
        self.log.once_refused.push(format!("{}/$schema", at.new));
        Some(self.draft_4_as)
    }

    fn moved(&mut self, at: &Position) {
        self.log.moves.push((at.published.clone(), at.new.clone()));
        self.log.once_refused.push(at.new.clone());
    }

    /// Rewrites `dependencies`: a list of names goes to `dependentRequired`, and a schema to
    /// `dependentSchemas`.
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

/// Whether draft 4 has a keyword with such a value, and 2020-12 does not.
fn is_draft_4_form(keyword: &str, value: &Value) -> bool {
    match keyword {
        "id" => value.is_string(),
        "exclusiveMinimum" | "exclusiveMaximum" => value.is_boolean(),
        "items" => value.is_array(),
        "additionalItems" | "dependencies" => true,
        _ => false,
    }
}

/// Whether the schema has a `$ref`, and its draft ignores the rules beside that.
fn hides_siblings(schema: &Value, draft: Draft) -> bool {
    draft <= Draft::Seven && schema["$ref"].is_string()
}

/// Returns why a rule has no effect in a schema of this draft, or `None` if it has one.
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
    } else if let Some(limit) = keyword.strip_prefix("exclusive").map(str::to_lowercase)
        && draft == Draft::Four
        && is_draft_4_form(keyword, &schema[keyword])
        && schema.get(&limit).is_none()
    {
        format!("without `{limit}`")
    } else {
        return None;
    };
    Some(format!("`{keyword}` has no effect {circumstance}"))
}
