//! The modules of every crate in the workspace import one way.

use proc_macro2::{TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Ident, Item, ItemUse, Token, UseTree, Visibility};

/// The path of a module within its crate, or a path as code spells it.
type Segments = Vec<String>;
/// For each module that has a file, the other such modules that it uses.
type Imports = BTreeMap<Segments, BTreeSet<Segments>>;

/// Reads the source of each module below `src`. Generated modules count as empty, since only their
/// use by hand-written code matters here.
fn read_modules(src: &Path) -> BTreeMap<Segments, String> {
    let mut modules = BTreeMap::new();
    for entry in walkdir::WalkDir::new(src) {
        let file = entry.unwrap().into_path();
        let is_hidden = file.file_name().unwrap().as_encoded_bytes().starts_with(b".");
        if is_hidden || file.extension().is_none_or(|extension| extension != "rs") {
            continue;
        }
        let relative = file.strip_prefix(src).unwrap().with_extension("");
        let mut module: Segments = relative.iter().map(|it| it.to_string_lossy().into()).collect();
        module.pop_if(|last| ["lib", "main", "mod"].contains(&last.as_str()));
        let is_generated = module.first().is_some_and(|first| first == "generated");
        let source = if is_generated { String::new() } else { fs::read_to_string(file).unwrap() };
        modules.insert(module, source);
    }
    modules
}

/// Collects the paths in a file, each with the module in which it is written.
///
/// This goes by tokens and not by a syntax tree, so that it also sees into the calls and
/// definitions of macros.
#[derive(Default)]
struct PathCollector {
    /// The module that is being read. It may be an inline one.
    module: Segments,
    found: Vec<(Segments, Segments)>,
}

impl PathCollector {
    fn collect(&mut self, tokens: TokenStream) -> syn::Result<()> {
        let parser = |input: ParseStream<'_>| {
            while !input.is_empty() {
                self.step(input)?;
            }
            Ok(())
        };
        parser.parse2(tokens)
    }

    fn step(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        if is_test_item(input) {
            input.parse::<Item>()?;
        } else if input.peek(Token![use]) && input.fork().parse::<ItemUse>().is_ok() {
            self.add_use_tree(Vec::new(), &input.parse::<ItemUse>()?.tree);
        } else if input.peek(Token![pub]) {
            // `pub(in crate::a)` imports nothing.
            input.parse::<Visibility>()?;
        } else if input.peek(Token![$]) && input.peek2(Token![crate]) {
            // Such a path is used where the macro is called, and not where it is defined.
            input.parse::<Token![$]>()?;
            parse_path(input)?;
        } else if input.peek(Token![mod]) && input.peek2(Ident) && input.peek3(syn::token::Brace) {
            input.parse::<Token![mod]>()?;
            self.module.push(input.parse::<Ident>()?.to_string());
            self.step(input)?;
            self.module.pop();
        } else if input.cursor().ident().is_some() {
            let path = parse_path(input)?;
            if path == ["quote"] && input.peek(Token![!]) {
                // The paths in here belong to the code that is generated.
                input.parse::<Token![!]>()?;
                input.parse::<TokenTree>()?;
            } else if path.len() > 1 {
                self.found.push((self.module.clone(), path));
            }
        } else if let TokenTree::Group(group) = input.parse()? {
            self.collect(group.stream())?;
        }
        Ok(())
    }

    fn add_use_tree(&mut self, mut prefix: Segments, tree: &UseTree) {
        match tree {
            UseTree::Path(path) => {
                prefix.push(path.ident.to_string());
                return self.add_use_tree(prefix, &path.tree);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|it| self.add_use_tree(prefix.clone(), it));
            }
            UseTree::Name(name) => prefix.push(name.ident.to_string()),
            UseTree::Rename(rename) => prefix.push(rename.ident.to_string()),
            UseTree::Glob(_) => {}
        }
        self.found.push((self.module.clone(), prefix));
    }
}

/// Whether an item with `#[cfg(test)]` comes next. Unit tests may use any module.
fn is_test_item(input: ParseStream<'_>) -> bool {
    let is_cfg_test = |attribute: &Attribute| {
        attribute.path().is_ident("cfg")
            && attribute.parse_args::<Ident>().is_ok_and(|it| it == "test")
    };
    let attributes = input.fork().call(Attribute::parse_outer).unwrap_or_default();
    attributes.iter().any(is_cfg_test) && input.fork().parse::<Item>().is_ok()
}

/// Parses `a::b::c`, and stops before generic arguments or a macro's variable.
fn parse_path(input: ParseStream<'_>) -> syn::Result<Segments> {
    use syn::ext::IdentExt;
    let mut path = vec![Ident::parse_any(input)?.to_string()];
    while input.peek(Token![::]) && input.peek3(Ident::peek_any) {
        input.parse::<Token![::]>()?;
        path.push(Ident::parse_any(input)?.to_string());
    }
    Ok(path)
}

/// The module, among those with a file, into which `path` leads when it is written in `scope`.
/// `None` if it leads out of the crate.
fn resolve(
    modules: &BTreeMap<Segments, String>,
    scope: &[String],
    path: &[String],
) -> Option<Segments> {
    let is_child = modules.contains_key(&[scope, path.get(..1)?].concat());
    if !is_child && !["crate", "self", "super"].contains(&path[0].as_str()) {
        return None;
    }
    // An exported macro has a path at the root, wherever it is defined.
    if path[0] == "crate" && path.get(1).is_some_and(|name| name.starts_with("__")) {
        return None;
    }
    let mut target = scope.to_vec();
    for segment in path {
        match segment.as_str() {
            "crate" => target.clear(),
            "self" => {}
            "super" => _ = target.pop(),
            _ => target.push(segment.clone()),
        }
    }
    while !modules.contains_key(&target) {
        target.pop()?;
    }
    Some(target)
}

fn imports(modules: &BTreeMap<Segments, String>) -> Imports {
    let mut imports = Imports::new();
    for (module, source) in modules {
        let mut collector = PathCollector { module: module.clone(), ..PathCollector::default() };
        collector
            .collect(source.parse().unwrap())
            .unwrap_or_else(|error| panic!("{module:?}: {error}"));
        let used = collector.found.iter().filter_map(|(scope, path)| resolve(modules, scope, path));
        imports.insert(module.clone(), used.filter(|used| used != module).collect());
    }
    imports
}

/// Returns some modules that import each other in a cycle, if there are any.
fn find_cycle(mut imports: Imports) -> Option<Vec<String>> {
    // A module that uses none of those that are left is in no cycle.
    while let Some((leaf, _)) =
        imports.iter().find(|(_, used)| used.iter().all(|used| !imports.contains_key(used)))
    {
        imports.remove(&leaf.clone());
    }
    // Each module that is left uses another one, so following them must come round.
    let mut visited = vec![imports.keys().next()?];
    loop {
        let next = imports[*visited.last()?].iter().find(|used| imports.contains_key(*used))?;
        if let Some(start) = visited.iter().position(|module| *module == next) {
            let name = |module: &&Segments| format!("crate::{}", module.join("::"));
            return Some(visited[start..].iter().map(name).collect());
        }
        visited.push(next);
    }
}

#[test]
fn no_modules_import_each_other_in_a_cycle() {
    let crates = fs::read_dir("..").unwrap().map(|entry| entry.unwrap().path().join("src"));
    let crates: Vec<_> = crates.filter(|src| src.is_dir()).collect();
    let cycles =
        crates.iter().filter_map(|src| Some((src, find_cycle(imports(&read_modules(src)))?)));
    assert!(crates.len() > 4);
    assert_eq!(cycles.collect::<Vec<_>>(), []);
}

/// The cycle in a crate whose root uses `a`, which uses `b`, which has this source.
fn cycle_with(source_of_b: &str) -> Option<Vec<String>> {
    let files = [("", "pub use a::A;"), ("a", "use crate::{b::{B, C as D}};"), ("b", source_of_b)];
    let module = |(path, source): (&str, &str)| {
        (path.split_terminator('/').map(str::to_owned).collect(), source.to_owned())
    };
    find_cycle(imports(&files.into_iter().map(module).collect()))
}

#[test]
fn a_cycle_is_found_wherever_the_path_is_written() {
    assert_eq!(cycle_with("fn f(_: super::A) {}").unwrap(), ["crate::", "crate::a", "crate::b"]);
    for source in [
        "use crate::a::*;",
        "use super::{a::{self as other}};",
        "fn f() { assert!(crate::a::g::<u8>()); }",
        "mod inner { use super::super::a::A; }",
        "const URL: &str = \"http://host\"; type T = crate::a::A;",
        "#[cfg(test)] mod tests {} use crate::a::A;",
    ] {
        assert_eq!(cycle_with(source).unwrap(), ["crate::a", "crate::b"], "{source}");
    }
}

#[test]
fn what_only_looks_like_an_import_makes_no_cycle() {
    for source in [
        "/* crate::a::A */ const S: &str = r#\"\n\"crate::a::A\"#;",
        "mod inner { use super::B; }",
        "pub(in crate::a) struct B;",
        "fn f() { quote! {\n crate::a::A\n } }",
        "macro_rules! m { () => { $crate::a::A }; }",
        "#[cfg(test)] mod tests { use crate::a::A; }",
    ] {
        assert_eq!(cycle_with(source), None, "{source}");
    }
}
