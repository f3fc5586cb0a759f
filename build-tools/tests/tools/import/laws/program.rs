//! A program that names every public item that a tree has had, for rustc to judge.

use crate::write;
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

const MANIFEST: &str = r#"
[package]
name = "programs"
edition = "2024"

[dependencies]
ucri2-types = { path = 'TYPES' }

[profile.dev]
debug = false
incremental = false

[workspace]
"#;

/// A statement that compiles as long as one public item stays as it is.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Use {
    /// Such as `rescue::v1_0`.
    pub module: String,
    pub kind: UseKind,
    statement: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum UseKind {
    /// Names a type, a field with its type, a variant or a constructor.
    Item,
    /// Passes a value from a module that re-exports its type to the one that defines it.
    Exchange,
}

/// A use of each item that `api.json` lists.
pub fn uses(api: &Value) -> BTreeSet<Use> {
    let mut uses = BTreeSet::new();
    let modules = api["modules"].as_object().unwrap().iter();
    for (module, names) in modules.filter(|(module, _)| !module.is_empty()) {
        let names = names.as_object().unwrap();
        let mut add =
            |kind, statement| uses.insert(Use { module: module.clone(), kind, statement });
        // A program that uses one version names every type through that version's module.
        let spelled = |signature: &str| {
            let is_in_path = |it: char| it.is_alphanumeric() || "_:".contains(it);
            let in_module = |piece: &str| {
                let (path, rest) =
                    piece.split_at(piece.trim_end_matches(|it| !is_in_path(it)).len());
                let name = names.iter().find(|(_, defined)| *defined == path);
                name.map_or(piece.to_owned(), |(name, _)| format!("{module}::{name}{rest}"))
            };
            signature.split_inclusive(|it| !is_in_path(it)).map(in_module).collect::<String>()
        };
        for (name, defined) in names {
            let (path, defined) = (format!("{module}::{name}"), defined.as_str().unwrap());
            add(UseKind::Item, format!("let _: Option<{path}>;"));
            if defined != path {
                add(UseKind::Exchange, format!("let _ = |it: {path}| -> {defined} {{ it }};"));
            }
            for (member, item) in api["types"][defined].as_object().into_iter().flatten() {
                let of = spelled(item["type"].as_str().unwrap());
                let statement = if of.starts_with("fn(") {
                    format!("let _ = || {path}::{member}({});", arguments(&of))
                } else if of == "()" {
                    format!("let _ = {path}::{member};")
                } else if member.starts_with(char::is_uppercase) {
                    format!("let _ = |it: {of}| {path}::{member}(it);")
                } else {
                    format!("let _ = |it: {path}| -> {of} {{ it.{member} }};")
                };
                add(UseKind::Item, statement);
            }
        }
    }
    uses
}

/// A value for each parameter of a signature such as `fn(id: Uuid, street: impl Into<String>)`.
fn arguments(signature: &str) -> String {
    let parameters = signature["fn(".len()..].split(')').next().unwrap().split(", ");
    let value = |parameter: &str| {
        let of = parameter.split_once(": ").map_or(parameter, |(_, of)| of);
        format!("value::<{}>()", of.replace("impl Into<String>", "String"))
    };
    parameters.filter(|it| !it.is_empty()).map(value).collect::<Vec<_>>().join(", ")
}

/// A module with the code for the tree at `schemas`, and a function with `uses`.
pub fn source(schemas: &Path, uses: &BTreeSet<Use>) -> String {
    let code = ucri2_codegen::generate(schemas).unwrap();
    let statements: String = uses.iter().map(|it| format!("    {}\n", it.statement)).collect();
    format!(
        "{code}\nuse std::collections::BTreeMap;\nuse ucri2_types::{{Date, Nullable, RawJson, Uuid}};\n\
         fn value<T>() -> T {{ unimplemented!() }}\nfn program() {{\n{statements}}}\n"
    )
}

/// Checks all of `programs`, each with its seed, in one run of rustc.
pub fn compile(programs: &[(u64, String)]) {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("laws");
    let types = Path::new("../ucri2-types").canonicalize().unwrap();
    let mut library = "#![allow(warnings)]\n".to_owned();
    for (seed, program) in programs {
        write(&root.join(format!("src/seed{seed}.rs")), program);
        library += &format!("mod seed{seed};\n");
    }
    write(&root.join("src/lib.rs"), library);
    write(&root.join("Cargo.toml"), MANIFEST.replace("TYPES", types.to_str().unwrap()));
    write(&root.join("Cargo.lock"), std::fs::read("../Cargo.lock").unwrap());
    let output = Command::new(env!("CARGO"))
        .current_dir(&root)
        .args(["check", "--quiet", "--offline", "--target-dir", "target"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
