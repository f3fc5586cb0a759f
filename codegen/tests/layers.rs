//! The modules of every crate in the workspace import one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module's path within its crate.
type Module = Vec<String>;
type Imports = BTreeMap<Module, BTreeSet<Module>>;

/// The hand-written modules below `src`, without their comments and unit tests.
fn modules(src: &Path) -> BTreeMap<Module, String> {
    let files = walkdir::WalkDir::new(src).into_iter().map(|entry| entry.unwrap().into_path());
    let module = |file: &Path| {
        let parts = file.strip_prefix(src).unwrap().with_extension("");
        let mut path: Module = parts.iter().map(|part| part.to_string_lossy().into()).collect();
        path.pop_if(|last| ["lib", "main", "mod"].contains(&last.as_str()));
        let text = fs::read_to_string(file).unwrap();
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code: Vec<_> = lines.map(without_words).collect();
        // What is generated only counts as something that others import.
        let is_generated = path.first().is_some_and(|first| first == "generated");
        (path, if is_generated { String::new() } else { code.join("\n") })
    };
    files
        .filter(|file| file.extension().is_some_and(|end| end == "rs"))
        .map(|file| module(&file))
        .collect()
}

/// A line without its comment, its strings, the code that it generates, and its `as` names.
fn without_words(line: &str) -> String {
    let code = line.split("//").next().unwrap().split("quote!(").next().unwrap();
    code.split('"').step_by(2).collect::<String>().replace(" as ", ",__")
}

/// Each path in a text such as `a::{b, c::{d, e}}`, and in code that spells paths out.
fn paths(code: &str) -> Vec<Module> {
    let (mut found, mut prefixes, mut path) = (Vec::new(), vec![Module::new()], Module::new());
    let (code, mut continues) = (code.replace("pub(in crate", "").replace("$crate", ""), false);
    for token in code.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_') {
        let word = token.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
        if !word.is_empty() {
            if path.is_empty() {
                path.clone_from(&prefixes[prefixes.len() - 1]);
            }
            path.push(word.to_owned());
        }
        match &token[word.len()..] {
            ":" => {}
            "{" if continues && word.is_empty() => prefixes.push(std::mem::take(&mut path)),
            end => {
                found.extend(Some(std::mem::take(&mut path)).filter(|path| path.len() > 1));
                if end == "}" && prefixes.len() > 1 {
                    prefixes.pop();
                }
            }
        }
        continues = token.ends_with(':');
    }
    found
}

/// Rewrites a `use` within inner modules, each of which takes up one `super`.
fn as_if_at_the_top(line: &str) -> String {
    let depth = (line.len() - line.trim_start().len()) / 4;
    match depth {
        0 => line.to_owned(),
        _ => line.replace(&format!("use {}", "super::".repeat(depth)), "use self::"),
    }
}

fn imports(modules: &BTreeMap<Module, String>) -> Imports {
    let target = |from: &Module, path: Module| {
        let (mut target, mut rest) = (from.clone(), &path[..]);
        match path[0].as_str() {
            // An exported macro is at the root, wherever it is written.
            "crate" if path[1].starts_with("__") => return None,
            "crate" => (target, rest) = (Module::new(), &path[1..]),
            "self" => rest = &path[1..],
            "super" => {}
            child => _ = modules.get(&[&from[..], &[child.to_owned()]].concat())?,
        }
        for part in rest {
            if part == "super" { drop(target.pop()) } else { target.push(part.clone()) }
        }
        while !modules.contains_key(&target) {
            target.pop();
        }
        Some(target).filter(|target| target != from)
    };
    let of = |(from, code): (&Module, &String)| {
        let code = code.lines().map(as_if_at_the_top).collect::<Vec<_>>().join("\n");
        (from.clone(), paths(&code).into_iter().filter_map(|path| target(from, path)).collect())
    };
    modules.iter().map(of).collect()
}

/// Some modules that import each other, if any do.
fn circle(imports: &Imports) -> Option<Vec<String>> {
    let mut left = imports.clone();
    while let Some(lowest) =
        left.iter().find(|(_, used)| used.iter().all(|used| !left.contains_key(used)))
    {
        left.remove(&lowest.0.clone());
    }
    let mut way = vec![left.keys().next()?];
    loop {
        let next = left[way[way.len() - 1]].iter().find(|used| left.contains_key(*used))?;
        if let Some(start) = way.iter().position(|known| *known == next) {
            return Some(
                way[start..].iter().map(|module| format!("crate::{}", module.join("::"))).collect(),
            );
        }
        way.push(next);
    }
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let crates = fs::read_dir("..").unwrap().map(|entry| entry.unwrap().path().join("src"));
    let crates: Vec<_> = crates.filter(|src| src.is_dir()).collect();
    let circles = crates.iter().filter_map(|src| Some((src, circle(&imports(&modules(src)))?)));
    assert!(crates.len() > 4);
    assert_eq!(circles.collect::<Vec<_>>(), []);
}

#[test]
fn a_circle_is_found_through_a_group_and_a_parent() {
    let of = |files: [(&str, &str); 3]| {
        let module = |(path, code): (&str, &str)| {
            (path.split_terminator('/').map(str::to_owned).collect(), code.to_owned())
        };
        circle(&imports(&files.into_iter().map(module).collect()))
    };
    assert_eq!(of([("", "pub use a::A;"), ("a", "use crate::{b::{B, C}};"), ("b", "")]), None);
    assert_eq!(
        of([
            ("", "pub use a::A;"),
            ("a", "use crate::{b::{B, C}};"),
            ("b", "fn f(_: super::A) {}")
        ])
        .unwrap(),
        ["crate::", "crate::a", "crate::b"]
    );
}
