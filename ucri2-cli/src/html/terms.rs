//! The names of apps, messages and members. The German ones are declared in `schemas/terms.ini`.

use super::language::Language;
use super::schema::Schema;
use std::sync::LazyLock;
use ucri2_types::MessageType;
use ucri2_types::exchange::ExchangeKey;
use ucri2_types::wire::{GERMAN_TERMS, version_numbers};

static TERMS: LazyLock<Terms<'static>> = LazyLock::new(|| Terms::parse(GERMAN_TERMS));

struct Terms<'t>(Vec<Term<'t>>);

struct Term<'t> {
    section: &'t str,
    /// The first version in which it holds. Empty for all versions.
    since: Vec<u64>,
    /// The last steps of the paths that it fits.
    key: Vec<&'t str>,
    text: &'t str,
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

    fn find(&self, section: &str, version: &str, path: &[&str]) -> Option<&'t str> {
        let version = version_numbers(version);
        let fitting = self.0.iter().filter(|term| {
            path.ends_with(&term.key) && term.section == section && term.since <= version
        });
        fitting.max_by_key(|term| (term.key.len(), &term.since)).map(|term| term.text)
    }
}

pub fn app_name(language: Language, app_id: &str) -> String {
    // A key has the present id of an app that was renamed.
    let key = ExchangeKey::new(app_id, "");
    match TERMS.find("apps", "", &[key.app_id()]) {
        Some(term) if language == Language::De => term.to_owned(),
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
        Some(term) if language == Language::De => term.to_owned(),
        _ => Schema::of(Some(of)).title().unwrap_or(of.schema_id).to_owned(),
    }
}

/// The German term for the member that these names lead to.
pub fn member_term(of: MessageType, names: &[String]) -> Option<&'static str> {
    let path = [of.app_id, of.schema_id].into_iter().chain(names.iter().map(String::as_str));
    TERMS.find("members", of.app_version, &path.collect::<Vec<_>>())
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
        assert_eq!(terms.find("members", "1.0", &["patients", "name"]), Some("Nachname"));
        assert_eq!(terms.find("members", "2.1", &["patients", "name"]), Some("Name"));
        assert_eq!(terms.find("members", "2.1", &["object", "name"]), Some("Objektname"));
        assert_eq!(terms.find("members", "1.0", &["floor"]), None);
    }

    #[test]
    fn each_member_of_the_first_versions_has_a_term() {
        fn check(of: MessageType, schema: Schema, names: &mut Vec<String>) {
            for name in schema.member_names() {
                names.push(name.to_owned());
                assert!(member_term(of, names).is_some(), "{of}: {names:?}");
                check(of, schema.member(name), names);
                check(of, schema.member(name).items(), names);
                names.pop();
            }
        }
        let first = ucri2_types::AnyMessage::TYPES.iter().filter(|of| {
            let is_known = TERMS.find("apps", "", &[of.app_id]).is_some();
            is_known && ["0.1", "1.0"].contains(&of.app_version)
        });
        assert!(first.map(|&of| check(of, Schema::of(Some(of)), &mut Vec::new())).count() > 40);
    }
}
