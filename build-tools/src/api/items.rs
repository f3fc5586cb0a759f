//! What generated code makes public.

use std::collections::BTreeMap;
use ucri2_codegen::internal::version_numbers;

/// The public path at which a type is defined. Re-exports give it further paths.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TypeId {
    /// Such as `incident_transfer::v1_0`. Empty for the root.
    pub module: String,
    pub name: String,
}

#[derive(Default)]
pub(crate) struct Api {
    /// For each public module, the types that can be named in it.
    pub(super) modules: BTreeMap<String, BTreeMap<String, TypeId>>,
    /// The fields, variants and methods of each type, by name.
    pub(super) types: BTreeMap<TypeId, BTreeMap<String, Member>>,
}

pub(super) struct Member {
    pub signature: Vec<Token>,
    /// What a field or variant is called in JSON, by which it is known after a renaming.
    pub on_the_wire: Option<String>,
}

pub(super) enum Token {
    Text(String),
    /// A generated type.
    Type(TypeId),
}

impl Member {
    /// Its signature as it would be written.
    pub fn spelled(&self) -> String {
        let word = |token: &Token| match token {
            Token::Type(id) => id.name.clone(),
            Token::Text(text) => match text.as_str() {
                "," | ":" | "impl" | "mut" => format!("{text} "),
                "->" => " -> ".to_owned(),
                _ => text.clone(),
            },
        };
        self.signature.iter().map(word).collect()
    }
}

impl Api {
    /// Leaves out the modules of all other versions.
    pub fn keep_version(&mut self, version: &str) {
        let wanted = simplified(&format!("v{version}"));
        let is_wanted = |(_, last): (&str, &str)| simplified(last) == wanted;
        self.modules.retain(|module, _| module.rsplit_once("::").is_some_and(is_wanted));
    }

    /// The module of one version of an app.
    pub fn module_of(&self, app: &str, version: &str) -> Option<&str> {
        let wanted = simplified(&format!("{app}::v{version}"));
        self.modules.keys().map(String::as_str).find(|module| simplified(module) == wanted)
    }
}

/// What a folder's name and its module's have in common: the letters, and each number apart.
fn simplified(name: &str) -> String {
    let letters = name.chars().filter(|character| character.is_alphabetic() || *character == ':');
    format!("{}{:?}", letters.collect::<String>().to_lowercase(), version_numbers(name))
}
