//! The names of apps, messages and members. The German ones are declared in `schemas/terms.ini`.

use super::language::Language;
use super::schema::Schema;
use std::collections::HashMap;
use std::sync::LazyLock;
use ucri2_types::exchange::ExchangeKey;
use ucri2_types::wire::{GERMAN_TERMS, version_numbers};
use ucri2_types::{AnyMessage, MessageType};

/// The terms are declared for the member names up to this MAJOR version.
const DECLARED_MAJOR: u64 = 1;
/// Bounds the walk through a schema, which may refer to itself.
const MAX_DEPTH: usize = 6;

static TERMS: LazyLock<Terms<'static>> = LazyLock::new(|| Terms::parse(GERMAN_TERMS));

/// The terms of the members that have each description, in the versions for which terms are declared.
static BY_DESCRIPTION: LazyLock<HashMap<&str, Vec<&str>>> = LazyLock::new(|| {
    let mut terms = HashMap::<_, Vec<_>>::new();
    for &of in AnyMessage::TYPES.iter().filter(|of| major(of.app_version) <= DECLARED_MAJOR) {
        each_member(Schema::of(Some(of)), &mut Vec::new(), &mut |names, schema| {
            if let Some(description) = schema.description() {
                terms
                    .entry(description)
                    .or_default()
                    .extend(term_by_name(of, names).map(Term::text));
            }
        });
    }
    terms
});

struct Terms<'t>(Vec<Term<'t>>);

struct Term<'t> {
    section: &'t str,
    /// The first version in which it holds. Empty for all versions.
    since: Vec<u64>,
    /// The last steps of the paths that it fits.
    key: Vec<&'t str>,
    text: &'t str,
}

impl<'t> Term<'t> {
    fn text(&self) -> &'t str {
        self.text
    }
}

impl<'t> Terms<'t> {
    fn parse(text: &'t str) -> Self {
        let (mut terms, mut section, mut since) = (Vec::new(), "", "");
        for line in text.lines().map(str::trim).filter(|line| !line.starts_with('#')) {
            if let Some(title) = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
                (section, since) = title.split_once(" since ").unwrap_or((title, ""));
            } else if let Some((key, text)) = line.split_once('=') {
                let (key, since) = (key.trim().split('/').collect(), version_numbers(since));
                terms.push(Term { section, since, key, text: text.trim() });
            }
        }
        Self(terms)
    }

    fn find(&self, section: &str, version: &str, path: &[&str]) -> Option<&Term<'t>> {
        let version = version_numbers(version);
        let fitting = self.0.iter().filter(|term| {
            path.ends_with(&term.key) && term.section == section && term.since <= version
        });
        fitting.max_by_key(|term| (term.key.len(), &term.since))
    }
}

pub fn app_name(language: Language, app_id: &str) -> String {
    // A key has the present id of an app that was renamed.
    let key = ExchangeKey::new(app_id, "");
    match TERMS.find("apps", "", &[key.app_id()]) {
        Some(term) if language == Language::De => term.text.to_owned(),
        _ => {
            let mut name = key.app_id().replace('_', " ");
            if let Some(first) = name.get_mut(..1) {
                first.make_ascii_uppercase();
            }
            name
        }
    }
}

pub fn message_name(language: Language, of: MessageType) -> String {
    match TERMS.find("messages", of.app_version, &[of.app_id, of.schema_id]) {
        Some(term) if language == Language::De => term.text.to_owned(),
        _ => Schema::of(Some(of)).title().unwrap_or(of.schema_id).to_owned(),
    }
}

/// The German term for the member that these names lead to, and that has this schema.
///
/// A later MAJOR version may give a name another meaning, as when `surname` becomes the family name,
/// and a wrong term is worse than none. So unless a term is declared for such a version, a member is
/// recognised by our description, which `import` carries along when a member is renamed or moved.
pub fn member_term(of: MessageType, names: &[String], schema: Schema) -> Option<&'static str> {
    let (term, own_major) = (term_by_name(of, names), major(of.app_version));
    if own_major <= DECLARED_MAJOR
        || term.is_some_and(|term| term.since.first() == Some(&own_major))
    {
        return term.map(Term::text);
    }
    let candidates = BY_DESCRIPTION.get(schema.description()?)?;
    term.map(Term::text).filter(|text| candidates.contains(text)).or(candidates.first().copied())
}

fn term_by_name(of: MessageType, names: &[String]) -> Option<&'static Term<'static>> {
    let path = [of.app_id, of.schema_id].into_iter().chain(names.iter().map(String::as_str));
    TERMS.find("members", of.app_version, &path.collect::<Vec<_>>())
}

fn major(version: &str) -> u64 {
    version_numbers(version).first().copied().unwrap_or_default()
}

/// Calls `visit` with the names that lead to each member below `schema`, and that member's schema.
fn each_member(schema: Schema, names: &mut Vec<String>, visit: &mut dyn FnMut(&[String], Schema)) {
    for name in schema.member_names() {
        let member = schema.member(name);
        names.push(name.to_owned());
        visit(names, member);
        if names.len() < MAX_DEPTH {
            each_member(member, names, visit);
            each_member(member.items(), names, visit);
        }
        names.pop();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_key_and_then_the_latest_version_wins() {
        let terms = Terms::parse(
            "# a = b\n[members]\nname = Nachname\nobject/name = Objektname\n\
             [members since 2.0]\nname = Name\n[apps]\nfloor = App",
        );
        let find = |version, path: &[&str]| terms.find("members", version, path).map(Term::text);
        assert_eq!(find("1.0", &["patients", "name"]), Some("Nachname"));
        assert_eq!(find("2.1", &["patients", "name"]), Some("Name"));
        assert_eq!(find("2.1", &["object", "name"]), Some("Objektname"));
        assert_eq!(find("1.0", &["floor"]), None);
    }

    #[test]
    fn in_a_new_major_version_a_term_follows_its_member_and_not_its_name() {
        let old: MessageType = "incident_transfer/1.0/incident".parse().unwrap();
        let person = Schema::of(Some(old)).member("informers").items();
        let (new, names) = (MessageType { app_version: "9.0", ..old }, ["surname".to_owned()]);
        assert_eq!(member_term(new, &names, person.member("name")), Some("Nachname"));
        assert_eq!(member_term(new, &names, person.member("surname")), Some("Vorname"));
        assert_eq!(member_term(new, &names, person), None);
    }

    #[test]
    fn each_member_of_the_first_versions_has_a_term() {
        let mut count = 0;
        for &of in AnyMessage::TYPES.iter().filter(|of| ["0.1", "1.0"].contains(&of.app_version)) {
            // An app that a later release adds needs no terms.
            if TERMS.find("apps", "", &[of.app_id]).is_some() {
                each_member(Schema::of(Some(of)), &mut Vec::new(), &mut |names, schema| {
                    assert!(member_term(of, names, schema).is_some(), "{of}: {names:?}");
                    count += 1;
                });
            }
        }
        assert!(count > 500);
    }
}
