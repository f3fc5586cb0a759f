//! The name of each type in the bundle, which becomes the name of its class.

use crate::types::Type;
use heck::ToUpperCamelCase;
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use ucri2_types::wire::version_numbers;

/// The module of the types that several apps share.
const SHARED_MODULE: &str = "building_blocks";

/// The names given so far.
pub struct Names<'k> {
    taken: HashSet<String>,
    by_key: HashMap<&'k str, String>,
}

/// A key of the generator's schemas, such as `building_blocks.v1_0.Address`, and its three parts.
struct Key<'k> {
    whole: &'k str,
    app: &'k str,
    version: &'k str,
    name: &'k str,
}

impl<'k> Key<'k> {
    fn parse(whole: &'k str) -> Self {
        let (module, name) = whole.rsplit_once('.').unwrap_or(("", whole));
        let (app, version) = module.split_once('.').unwrap_or((module, ""));
        Self { whole, app, version, name }
    }
}

impl<'k> Names<'k> {
    pub fn reserving(name: &str) -> Self {
        Self { taken: HashSet::from([name.to_owned()]), by_key: HashMap::new() }
    }

    /// The name of the type with this key, if it has been given one.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.by_key.get(key).map(String::as_str)
    }

    /// Names a message or body. Other schemas refer to it by `keys`.
    pub fn add_document(&mut self, of: Type, keys: impl Iterator<Item = &'k str>) -> String {
        let wanted = match of {
            Type::Message(of) => format!("{}_{}", of.app_id, of.schema_id).to_upper_camel_case(),
            Type::Body(body) => format!("{body:?}"),
        };
        let name = self.take(wanted, of.version());
        self.by_key.extend(keys.map(|key| (key, name.clone())));
        name
    }

    /// Names those of `keys` that have no name yet, and returns each with its name.
    ///
    /// A type keeps its plain name if it can. If several apps have a type of that name, each puts
    /// its own name before it. If several versions have one, the newest up to `version` keeps the
    /// plain name, so that a later release renames no class. The others add their version.
    pub fn add_parts(
        &mut self,
        keys: impl Iterator<Item = &'k str>,
        version: &str,
    ) -> Vec<(&'k str, String)> {
        let mut keys: Vec<_> = keys.filter(|key| self.get(key).is_none()).map(Key::parse).collect();
        keys.sort_by_cached_key(|key| {
            let numbers = version_numbers(key.version);
            (numbers > version_numbers(version), Reverse(numbers))
        });
        let documents = self.taken.clone();
        let mut named = Vec::new();
        for key in &keys {
            let is_ambiguous = documents.contains(key.name)
                || keys.iter().any(|other| other.name == key.name && other.app != key.app);
            let wanted = if is_ambiguous && key.app != SHARED_MODULE {
                key.app.to_upper_camel_case() + key.name
            } else {
                key.name.to_owned()
            };
            named.push((key.whole, self.take(wanted, key.version)));
        }
        self.by_key.extend(named.iter().cloned());
        named
    }

    /// Reserves `name`, or if that is taken, the name with the version after it.
    fn take(&mut self, mut name: String, version: &str) -> String {
        let numbers: Vec<_> = version_numbers(version).iter().map(u64::to_string).collect();
        while !self.taken.insert(name.clone()) {
            name += &format!("V{}", numbers.join("_"));
        }
        name
    }
}
