//! Builds the keywords of a rewritten schema: references, annotations, and their order.

use super::examples;
use super::schema::{FACTS, Merged, Schema};
use serde_json::{Map, Value};
use ucri2_codegen::internal::{
    COPY_OF, DefinitionSite, FileId, SUPERSEDES, child_pointer, is_rule,
};

pub(super) type Keywords = Map<String, Value>;

/// The order of keywords in our files. All others stand in the place of `*`.
const ORDER: &str = "title description $ref type * prefixItems items properties patternProperties \
                     required dependentRequired allOf anyOf oneOf not if then else \
                     additionalProperties unevaluatedProperties examples";

/// The keywords that belong to the file that a schema stands in, and so do not move with it.
const METADATA: [&str; 7] =
    ["$schema", "$id", "$anchor", "$defs", "definitions", SUPERSEDES, COPY_OF];

pub(super) const DIALECT: &str = "https://json-schema.org/draft/2020-12/schema";

/// Whether a keyword is only there for people. It stays ours.
pub(super) fn is_wording(keyword: &str, value: &Value) -> bool {
    !(is_rule(keyword, value) || FACTS.contains(&keyword) || METADATA.contains(&keyword))
        && keyword != "examples"
}

/// Those of [`FACTS`] that `schema` has or inherits.
pub(super) fn facts(schema: &Merged<'_>) -> impl Iterator<Item = (String, Value)> {
    FACTS.into_iter().filter_map(|key| Some((key.to_owned(), schema.value(key)?.clone())))
}

/// `rules` with the wording and examples of `ours`, or for what is new with those of `theirs`.
pub(super) fn with_annotations(
    mut rules: Keywords,
    theirs: &Schema<'_>,
    ours: Option<&Schema<'_>>,
) -> Keywords {
    let wording = ours.unwrap_or(theirs).keywords().filter(|(key, value)| is_wording(key, value));
    rules.extend(wording.map(|(keyword, value)| (keyword.to_owned(), value.clone())));
    let examples = match ours.map(Schema::examples) {
        Some([]) => Vec::new(),
        earlier => examples::for_value(earlier.unwrap_or_default().iter().cloned(), theirs),
    };
    rules.extend((!examples.is_empty()).then(|| ("examples".to_owned(), examples.into())));

    let rank = |keyword: &str| ORDER.split(' ').position(|known| known == keyword);
    let our_rank = |keyword: &str| ours?.keywords().position(|(known, _)| known == keyword);
    let mut keywords: Vec<_> = rules.into_iter().collect();
    keywords.sort_by_key(|(keyword, _)| {
        (rank(keyword).or(rank("*")), our_rank(keyword).unwrap_or(usize::MAX))
    });
    keywords.into_iter().collect()
}

/// The keyword `$ref` for a schema at `from`.
pub(super) fn reference(
    from: &DefinitionSite,
    DefinitionSite { file, pointer }: &DefinitionSite,
) -> Keywords {
    let path = file.path().replace('%', "%25").replace('#', "%23");
    let steps: Vec<_> = path.split('/').collect();
    let path = match (file.app == from.file.app, file.version == from.file.version) {
        _ if *file == from.file => String::new(),
        (true, true) => steps[2].to_owned(),
        (true, false) => format!("../{}", steps[1..].join("/")),
        (false, _) => format!("../../{path}"),
    };
    let hash = if pointer.is_empty() && !path.is_empty() { "" } else { "#" };
    let target = format!("{path}{hash}{}", pointer.replace('%', "%25"));
    Keywords::from_iter([("$ref".to_owned(), target.into())])
}

/// The value of a keyword, with each schema in it replaced. `replace` also gets the schema's name
/// or index, if it is listed.
pub(super) fn with_schemas<'t>(
    schema: &Schema<'t>,
    keyword: &str,
    mut replace: impl FnMut(Option<&str>, &Schema<'t>) -> Value,
) -> Value {
    if let Some(inner) = schema.inner(keyword) {
        return replace(None, &inner);
    }
    let mut value = schema.json[keyword].clone();
    for (key, inner) in schema.listed(keyword) {
        if let Some(slot) = value.pointer_mut(&child_pointer("", &key)) {
            *slot = replace(Some(&key), &inner);
        }
    }
    value
}

/// The new content of the definition `old`: its own metadata and definitions around `keywords`. Of
/// `heading`, it takes only the name of a file that it now supersedes.
pub(super) fn in_place_of(old: &Value, mut heading: Keywords, keywords: Keywords) -> Value {
    let mut metadata = old.as_object().cloned().unwrap_or_default();
    metadata.retain(|keyword, _| METADATA.contains(&keyword.as_str()));
    let (definitions, mut all): (Keywords, Keywords) =
        metadata.into_iter().partition(|(_, value)| value.is_object());
    if let Some(superseded) = heading.remove(SUPERSEDES) {
        all.entry(SUPERSEDES).or_insert(superseded);
    }
    all.extend(keywords.into_iter().chain(definitions));
    let mut json = all.into();
    restore_order(&mut json, old);
    json
}

/// Gives each object that has the same keys as in `old` their order there, so that no line moves.
fn restore_order(json: &mut Value, old: &Value) {
    let (Value::Object(new), Value::Object(old)) = (json, old) else { return };
    if new.len() == old.len() && old.keys().all(|key| new.contains_key(key)) {
        *new = old.keys().filter_map(|key| new.remove_entry(key)).collect();
    }
    for (key, value) in new {
        restore_order(value, old.get(key).unwrap_or(&Value::Null));
    }
}

/// The first keywords of `file`. Its `$id` has the address of the first of `models` that has one.
/// `earlier` is the file that it follows.
pub(super) fn heading(
    file: &FileId,
    models: &[&Schema<'_>],
    earlier: Option<&Schema<'_>>,
) -> Keywords {
    // The last three parts are app, version and name, even where one of them is wrong.
    let mut addresses =
        models.iter().filter_map(|it| it.json["$id"].as_str()?.rsplitn(4, '/').nth(3));
    let id = addresses.find(|it| it.contains("://")).map(|it| format!("{it}/{}", file.path()));
    let superseded = earlier.filter(|it| it.is_root() && it.file().is_older_than(file));
    let superseded = superseded.map(|root| root.file().to_string());
    let keywords = [("$schema", Some(DIALECT.to_owned())), ("$id", id), (SUPERSEDES, superseded)];
    keywords.into_iter().filter_map(|(key, text)| Some((key.to_owned(), text?.into()))).collect()
}
