//! The modules of generated code, and what each name in them stands for.

use super::items::TypeId;
use std::collections::BTreeMap;
use syn::{Item, UseTree, Visibility};

pub(super) type ModulePath = Vec<String>;

/// Re-exports in generated code are a few steps long. This ends a circle in edited code.
const MAX_STEPS: usize = 8;

#[derive(Default)]
struct Scope {
    is_public: bool,
    items: Vec<Item>,
    types: Vec<String>,
    imports: Vec<Import>,
}

struct Import {
    is_public: bool,
    path: Vec<String>,
    /// `None` for a glob.
    name: Option<String>,
}

pub(super) struct Scopes(BTreeMap<ModulePath, Scope>);

impl Scopes {
    pub fn of(files: &BTreeMap<String, impl AsRef<[u8]>>) -> Self {
        let mut scopes = Self(BTreeMap::new());
        let mut pending = vec![(ModulePath::new(), true)];
        while let Some((module, is_public)) = pending.pop() {
            let folder: String = module.iter().map(|name| format!("{name}/")).collect();
            let paths = [format!("{folder}mod.rs"), format!("{}.rs", module.join("/"))];
            let file = paths.iter().find_map(|path| files.get(path));
            let file =
                file.and_then(|bytes| syn::parse_file(str::from_utf8(bytes.as_ref()).ok()?).ok());
            let items = file.map(|file| file.items).unwrap_or_default();
            let mut scope = Scope { is_public, ..Scope::default() };
            let is_pub = |visibility: &Visibility| matches!(visibility, Visibility::Public(_));
            for item in &items {
                match item {
                    Item::Mod(inner) => {
                        let path = [&module[..], &[inner.ident.to_string()]].concat();
                        pending.push((path, is_public && is_pub(&inner.vis)));
                    }
                    Item::Struct(item) if is_pub(&item.vis) => {
                        scope.types.push(item.ident.to_string())
                    }
                    Item::Enum(item) if is_pub(&item.vis) => {
                        scope.types.push(item.ident.to_string())
                    }
                    Item::Use(item) => {
                        imports(&item.tree, &[], is_pub(&item.vis), &mut scope.imports)
                    }
                    _ => {}
                }
            }
            scopes.0.insert(module, Scope { items, ..scope });
        }
        scopes
    }

    pub fn modules(&self) -> impl Iterator<Item = (&ModulePath, &[Item])> {
        self.0.iter().map(|(module, scope)| (module, &scope.items[..]))
    }

    /// The nearest public module around a module, or that itself.
    pub fn home(&self, module: &[String]) -> ModulePath {
        match module.split_last() {
            Some((_, outer)) if self.0.get(module).is_none_or(|scope| !scope.is_public) => {
                self.home(outer)
            }
            _ => module.to_vec(),
        }
    }

    /// The types that others can name in a module.
    pub fn public_names(&self, module: &[String]) -> BTreeMap<String, TypeId> {
        let resolved = |name: String| self.look_up(module, &name, 0).map(|id| (name, id));
        self.exported(module, 0).into_iter().filter_map(resolved).collect()
    }

    fn exported(&self, module: &[String], steps: usize) -> Vec<String> {
        let Some(scope) = self.0.get(module).filter(|_| steps < MAX_STEPS) else {
            return Vec::new();
        };
        let imported =
            scope.imports.iter().filter(|import| import.is_public).flat_map(|import| match &import
                .name
            {
                Some(name) => vec![name.clone()],
                None => self.exported(&follow(module, &import.path), steps + 1),
            });
        scope.types.iter().cloned().chain(imported).collect()
    }

    /// The generated type that `path` names in `module`.
    pub fn resolve(&self, module: &[String], path: &[String]) -> Option<TypeId> {
        let (name, outer) = path.split_last()?;
        self.look_up(&follow(module, outer), name, 0)
    }

    fn look_up(&self, module: &[String], name: &str, steps: usize) -> Option<TypeId> {
        let scope = self.0.get(module).filter(|_| steps < MAX_STEPS)?;
        if scope.types.iter().any(|own| own == name) {
            return Some(TypeId { module: self.home(module).join("::"), name: name.to_owned() });
        }
        // A name that is brought in by itself hides one from a glob.
        if let Some(import) =
            scope.imports.iter().find(|import| import.name.as_deref() == Some(name))
        {
            let (original, outer) = import.path.split_last()?;
            return self.look_up(&follow(module, outer), original, steps + 1);
        }
        let globs = scope.imports.iter().filter(|import| import.name.is_none());
        let mut sources = globs.map(|glob| follow(module, &glob.path));
        let source =
            sources.find(|from| self.exported(from, steps + 1).iter().any(|it| it == name))?;
        self.look_up(&source, name, steps + 1)
    }
}

/// The module that `path` leads to from `module`. One outside the generated code is in no scope.
fn follow(module: &[String], path: &[String]) -> ModulePath {
    let mut reached = module.to_vec();
    for step in path {
        match step.as_str() {
            "self" => {}
            "super" => drop(reached.pop()),
            _ => reached.push(step.clone()),
        }
    }
    reached
}

fn imports(tree: &UseTree, outer: &[String], is_public: bool, found: &mut Vec<Import>) {
    let within = |step: &syn::Ident| [outer, &[step.to_string()]].concat();
    let (path, name) = match tree {
        UseTree::Path(step) => return imports(&step.tree, &within(&step.ident), is_public, found),
        UseTree::Group(group) => {
            return group.items.iter().for_each(|tree| imports(tree, outer, is_public, found));
        }
        UseTree::Name(last) => (within(&last.ident), Some(last.ident.to_string())),
        UseTree::Rename(last) => (within(&last.ident), Some(last.rename.to_string())),
        UseTree::Glob(_) => (outer.to_vec(), None),
    };
    found.push(Import { is_public, path, name });
}
