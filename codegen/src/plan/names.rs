//! All rules for Rust names.
//!
//! A name depends on its own spelling, and on others only if they collide with it. It never depends
//! on order, so moving a member in a schema cannot swap two fields.

use crate::layout::stable_hash;
use heck::{ToLowerCamelCase, ToSnakeCase};
use std::collections::{HashMap, HashSet};

/// The names that generated code and the runtime's macros use unqualified. A generated type must
/// not shadow them.
const TYPES_IN_USE: &[&str] = &[
    "BTreeMap",
    "Box",
    "Clone",
    "Copy",
    "Date",
    "Default",
    "Eq",
    "Err",
    "From",
    "Hash",
    "Into",
    "None",
    "Nullable",
    "Ok",
    "Option",
    "Ord",
    "PartialEq",
    "PartialOrd",
    "RawJson",
    "Result",
    "Self",
    "Some",
    "String",
    "Timestamp",
    "TryFrom",
    "Uuid",
    "Vec",
];
/// The modules beside the apps in `ucri2-types`, and those that generated code needs.
const MODULES_IN_USE: &[&str] = &[
    "any_message",
    "core",
    "exchange",
    "generated",
    "runtime",
    "standard",
    "std",
    "ucri2_generated",
    "ucri2_types",
    "wire",
];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Type,
    Variant,
    Field,
    Module,
}

impl Style {
    /// The name for `text` when nothing collides with it.
    pub fn plain(self, text: &str) -> String {
        let ascii = transliterate(text);
        let has_words = ascii.contains(|c: char| c.is_ascii_alphanumeric());
        let snake = if has_words { ascii } else { spell_out(text) }.to_snake_case();
        let prefix = if snake.starts_with(|c: char| c.is_ascii_digit()) { "n" } else { "" };
        self.unreserved(match self {
            Self::Type | Self::Variant => prefix.to_uppercase() + &camel(&snake),
            Self::Field | Self::Module => format!("{prefix}{snake}"),
        })
    }

    /// Adds a suffix to `name` if it is a keyword or otherwise reserved.
    pub fn unreserved(self, name: String) -> String {
        let is_keyword = name == "gen" || syn::parse_str::<syn::Ident>(&name).is_err();
        match self {
            Self::Type if TYPES_IN_USE.contains(&name.as_str()) => name + "Type",
            Self::Variant if is_keyword || name == "ALL" => name + "Value",
            Self::Module if is_keyword || MODULES_IN_USE.contains(&name.as_str()) => name + "_",
            Self::Field if is_keyword => name + "_",
            _ => name,
        }
    }

    /// Whether a name from `overrides.json` can be used as it is.
    pub fn allows(self, name: &str) -> bool {
        let is_well_cased = match self {
            Self::Type | Self::Variant => {
                name.starts_with(char::is_uppercase)
                    && name.chars().all(|c| c.is_ascii_alphanumeric())
            }
            Self::Field | Self::Module => self.plain(name) == name,
        };
        is_well_cased && self.unreserved(name.to_owned()) == name
    }

    fn with_hash(self, name: &str, identity: &str) -> String {
        let hash = stable_hash(identity);
        let mark = (hash ^ hash >> 16) & 0xffff;
        match self {
            Self::Type | Self::Variant => format!("{name}X{mark:04x}"),
            Self::Field | Self::Module => format!("{}_x{mark:04x}", name.trim_end_matches('_')),
        }
    }
}

/// Converts `text` to CamelCase for use within a type's name. Unlike a whole name, the result may
/// be a keyword or start with a digit.
pub(crate) fn type_part(text: &str) -> String {
    let part = camel(&transliterate(text).to_snake_case());
    if part.is_empty() { Style::Variant.plain(text) } else { part }
}

/// Joins words, with an underscore only where two numbers would run together.
fn camel(snake: &str) -> String {
    let mut name = String::new();
    for (first, rest) in snake.split('_').filter_map(|word| word.split_at_checked(1)) {
        if name.ends_with(|c: char| c.is_ascii_digit())
            && first.starts_with(|c: char| c.is_ascii_digit())
        {
            name.push('_');
        }
        name += &first.to_ascii_uppercase();
        name += rest;
    }
    name
}

fn transliterate(text: &str) -> String {
    let is_all_capitals = !text.contains(char::is_lowercase);
    let letter = |c: char| {
        let ascii = match c {
            'ä' => "ae",
            'ö' => "oe",
            'ü' => "ue",
            'Ä' => "Ae",
            'Ö' => "Oe",
            'Ü' => "Ue",
            // The dots of an umlaut that is stored as two characters.
            '\u{308}' => "e",
            _ => deunicode::deunicode_char(c).unwrap_or(" "),
        };
        if is_all_capitals { ascii.to_ascii_uppercase() } else { ascii.to_owned() }
    };
    text.chars().map(letter).collect()
}

/// Replaces each symbol in `text` by a word, as `+` by `plus`.
fn spell_out(text: &str) -> String {
    const SYMBOLS: &str = "+-_ ./*#%<>=?!@$&:";
    const WORDS: &str = "plus minus underscore space dot slash star hash percent less greater equals question bang at dollar and colon";
    let word = |c: char| match SYMBOLS.find(c).and_then(|index| WORDS.split(' ').nth(index)) {
        Some(word) => format!(" {word} "),
        None if c.is_ascii_alphanumeric() => c.to_string(),
        None => format!(" u{:x} ", u32::from(c)),
    };
    if text.is_empty() { "empty".to_owned() } else { text.chars().map(word).collect() }
}

/// Decides between requests for the same name. The highest rank gets it, and in a tie none does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Plain(Spelling),
    /// The type of a whole file.
    Root(Spelling),
    /// A name from `overrides.json`, or of the generator's own.
    Fixed,
}

/// How well a text keeps to the standard's conventions: camelCase in JSON, and snake_case on disk.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Spelling {
    Unusual,
    OtherConvention,
    Usual,
}

impl Spelling {
    pub fn of(style: Style, text: &str) -> Self {
        let (is_camel, is_snake) =
            (text == text.to_lower_camel_case(), text == text.to_snake_case());
        let is_usual = if style == Style::Module { is_snake } else { is_camel };
        if !text.is_ascii() || text.is_empty() || !(is_camel || is_snake) {
            Self::Unusual
        } else if is_usual {
            Self::Usual
        } else {
            Self::OtherConvention
        }
    }
}

/// A type, field, variant or module that needs a name, with the names that it could have.
pub(crate) struct NameRequest {
    /// Unique within its scope. If no candidate is free, a hash of this is added to the name.
    identity: String,
    /// The possible names, the preferred one first.
    candidates: Vec<String>,
    rank: Rank,
}

impl NameRequest {
    /// Requests a name for something that is called `text` in JSON or on disk.
    pub fn spelled(style: Style, text: &str) -> Self {
        let rank = Rank::Plain(Spelling::of(style, text));
        let mut candidates = vec![style.plain(text)];
        candidates.extend(text.is_ascii().then(|| style.plain(&spell_out(text))));
        Self { identity: text.to_owned(), candidates, rank }
    }

    pub fn named(name: String, identity: impl ToString, rank: Rank) -> Self {
        Self { identity: identity.to_string(), candidates: vec![name], rank }
    }

    /// The same request, with a name to fall back on.
    pub fn or(mut self, name: String) -> Self {
        self.candidates.push(name);
        self
    }
}

/// Gives each of the requests of one scope a different name. It tries their first candidates, then
/// their second ones, and then adds a hash.
pub(crate) fn assign(style: Style, requests: &[NameRequest]) -> Vec<String> {
    let mut names = vec![String::new(); requests.len()];
    let mut taken = HashSet::new();
    for round in 0..2 {
        let mut competitors: HashMap<&str, Vec<usize>> = HashMap::new();
        for (index, request) in
            requests.iter().enumerate().filter(|(index, _)| names[*index].is_empty())
        {
            if let Some(candidate) = request.candidates.get(round) {
                competitors.entry(candidate).or_default().push(index);
            }
        }
        for (candidate, mut competitors) in competitors {
            let best = competitors.iter().map(|&index| requests[index].rank).max();
            competitors.retain(|&index| Some(requests[index].rank) == best);
            if let [winner] = competitors[..]
                && taken.insert(candidate.to_owned())
            {
                names[winner] = candidate.to_owned();
            }
        }
    }
    let mut left: Vec<_> =
        requests.iter().zip(&mut names).filter(|(_, name)| name.is_empty()).collect();
    left.sort_by_key(|(request, _)| &request.identity);
    for (request, name) in left {
        *name = style.with_hash(&request.candidates[0], &request.identity);
        while !taken.insert(name.clone()) {
            *name = style.with_hash(name, &request.identity);
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::Style::*;
    use super::*;

    fn names(style: Style, texts: &[&str]) -> Vec<String> {
        assign(
            style,
            &texts.iter().map(|text| NameRequest::spelled(style, text)).collect::<Vec<_>>(),
        )
    }

    #[test]
    fn plain_names() {
        for (style, text, expected) in [
            (Field, "eCallData", "e_call_data"),
            (Field, "Straßenhöhe", "strassenhoehe"),
            (Field, "yield", "yield_"),
            (Field, "gen", "gen_"),
            (Field, "3dModel", "n3d_model"),
            (Field, "", "empty"),
            (Variant, "ÜBUNG", "Uebung"),
            (Variant, "1.5", "N1_5"),
            (Variant, "<=", "LessEquals"),
            (Variant, "self", "SelfValue"),
            (Type, "result", "ResultType"),
            (Module, "mod", "mod_"),
            (Module, "runtime", "runtime_"),
        ] {
            assert_eq!(style.plain(text), expected);
        }
    }

    #[test]
    fn the_usual_spelling_keeps_its_name_when_a_rival_arrives() {
        assert_eq!(names(Field, &["call_sign", "callSign"]), ["call_underscore_sign", "call_sign"]);
        assert_eq!(names(Module, &["call_sign", "callSign"])[0], "call_sign");
        assert_eq!(names(Variant, &["AB+", "AB-"]), ["AbPlus", "AbMinus"]);
    }

    #[test]
    fn order_makes_no_difference() {
        let mut texts = ["Höhe", "HÖHE", "hoehe", "Hoehe", "HOEHE", "ho-ehe", "", "empty"];
        let mut expected = names(Field, &texts);
        assert_eq!(expected.iter().collect::<HashSet<_>>().len(), texts.len());
        for _ in 0..texts.len() {
            texts.rotate_left(1);
            expected.rotate_left(1);
            assert_eq!(names(Field, &texts), expected);
        }
    }
}
