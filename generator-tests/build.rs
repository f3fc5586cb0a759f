//! Generates a module for each case. Our own cases are always there. Those in `../shared` need the
//! feature `slow`, and those of the JSON Schema Test Suite need its environment variable.

#[path = "src/random.rs"]
#[allow(dead_code)]
mod random;
#[path = "src/waivers.rs"]
mod waivers;

use serde_json::{Value, json};
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use ucri2_codegen::internal::Sources;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SHARED: &str = "../../shared";
/// The folder `tests/draft2020-12` of the JSON Schema Test Suite. The other drafts are beside it.
const SUITE: &str = "JSON_SCHEMA_TEST_SUITE";

const RANDOM_SCHEMAS: usize = if cfg!(feature = "slow") { 200 } else { 40 };

struct Cases {
    out: PathBuf,
    modules: String,
    rows: String,
    count: usize,
}

fn main() -> Result<()> {
    println!("cargo::rerun-if-env-changed={SUITE}");
    let mut cases = Cases {
        out: std::env::var("OUT_DIR")?.into(),
        modules: String::new(),
        rows: String::new(),
        count: 0,
    };
    for (name, case) in json_files(Path::new("cases"))? {
        cases.add_schema("own", &name, &case)?;
    }
    cases.add_random_schemas()?;
    if cfg!(feature = "slow") {
        cases.add_shared()?;
    }
    if let Ok(suite) = std::env::var(SUITE) {
        cases.add_suite(
            Path::new(&suite),
            "draft2020-12",
            "https://json-schema.org/draft/2020-12/schema",
        )?;
        cases.add_suite(Path::new(&suite), "draft7", "http://json-schema.org/draft-07/schema#")?;
        cases.add_suite(Path::new(&suite), "draft4", "http://json-schema.org/draft-04/schema#")?;
    }
    let list = format!("/// Every case.\npub const CASES: &[Case] = &[\n{}];\n", cases.rows);
    Ok(fs::write(cases.out.join("cases.rs"), cases.modules + &list)?)
}

fn json_files(folder: &Path) -> Result<Vec<(String, Value)>> {
    let Ok(entries) = fs::read_dir(folder) else { return Ok(Vec::new()) };
    println!("cargo::rerun-if-changed={}", folder.display());
    let mut paths: Vec<_> =
        entries.flatten().map(|entry| entry.path()).filter(|path| path.is_file()).collect();
    paths.sort();
    let read = |path: &PathBuf| {
        Ok((
            path.file_stem().unwrap_or_default().to_string_lossy().into(),
            serde_json::from_slice(&fs::read(path)?)?,
        ))
    };
    paths.iter().map(read).collect()
}

impl Cases {
    /// Adds the cases in `../shared`, as far as they are there.
    fn add_shared(&mut self) -> Result<()> {
        for folder in
            ["generator-cases", "reported/schemas", "reported/generator", "published/cases"]
        {
            for (name, case) in json_files(&Path::new(SHARED).join(folder))? {
                self.add_schema("shared", &name, &case)?;
            }
        }
        for name in ["samu", "gbfs"] {
            if let Ok(sources) = Sources::read(&Path::new(SHARED).join("published").join(name)) {
                self.add_files("published", name, sources.files, &json!({}))?;
            }
        }
        for layout in ["apps", "staging"] {
            let tree = Path::new(SHARED).join("ucri2/release-2.0.0").join(layout);
            if tree.is_dir() {
                self.add_tree("official", layout, &tree, &json!({}))?;
            }
        }
        Ok(())
    }

    /// A case has a `schema`, and may have more `files` beside it.
    fn add_schema(&mut self, origin: &str, name: &str, case: &Value) -> Result<()> {
        let others = case["files"].as_object().into_iter().flatten();
        let others = others.map(|(path, json)| (path.as_str(), json));
        let files = others.chain([("case/1.0/case.schema.json", &case["schema"])]);
        let files = files.map(|(path, json)| (path.to_owned(), json.to_string().into_bytes()));
        self.add_files(origin, name, files.collect(), case)
    }

    fn add_suite(&mut self, suite: &Path, draft: &str, uri: &str) -> Result<()> {
        for (file, mut groups) in json_files(&suite.with_file_name(draft))? {
            for group in groups.as_array_mut().into_iter().flatten() {
                if let Some(keywords) = group["schema"].as_object_mut() {
                    keywords.entry("$schema").or_insert(json!(uri));
                }
                self.add_schema(draft, &format!("{file}: {}", group["description"]), group)?;
            }
        }
        Ok(())
    }

    /// Adds a case from its files. A published standard, or a case with a `waivable` test, also
    /// gets the waivers that the generator suggests for it.
    fn add_files(
        &mut self,
        origin: &str,
        name: &str,
        files: Vec<(String, Vec<u8>)>,
        case: &Value,
    ) -> Result<()> {
        let tree = self.out.join("tree");
        let _ = fs::remove_dir_all(&tree);
        for (path, bytes) in files {
            fs::create_dir_all(tree.join(&path).parent().ok_or("no folder")?)?;
            fs::write(tree.join(path), bytes)?;
        }
        let is_waivable = origin == "published" || case.to_string().contains(r#""waivable":true"#);
        if let Some(Err(error)) = is_waivable.then(|| ucri2_codegen::generate(&tree)) {
            fs::write(
                tree.join("overrides.json"),
                waivers::suggested(&error.to_string()).to_string(),
            )?;
        }
        self.add_tree(origin, name, &tree, case)
    }

    /// Adds the seeded random schemas that the generator accepts. They share one tree, since each
    /// tree costs compile time.
    fn add_random_schemas(&mut self) -> Result<()> {
        let (one, all) = (self.out.join("one"), self.out.join("random"));
        let _ = fs::remove_dir_all(&all);
        let (rng, mut taken) = (&mut fastrand::Rng::with_seed(20), serde_json::Map::new());
        for name in (0..RANDOM_SCHEMAS).map(|number| format!("m{number}")) {
            let schema = random::schema(rng, 2);
            let write = |tree: &Path, name: &str| {
                fs::create_dir_all(tree.join("case/1.0"))?;
                fs::write(tree.join(format!("case/1.0/{name}.schema.json")), schema.to_string())
            };
            write(&one, "case")?;
            if ucri2_codegen::generate(&one).is_ok() {
                write(&all, &name)?;
                taken.insert(name, schema);
            }
        }
        self.add_tree("random", "schemas", &all, &taken.into())
    }

    fn add_tree(&mut self, origin: &str, name: &str, tree: &Path, case: &Value) -> Result<()> {
        let source = match ucri2_codegen::generate(tree) {
            // The suite also covers keywords that we refuse.
            Err(_) if origin.starts_with("draft") => return Ok(()),
            result => result.map_err(|error| format!("{name}: {error}"))?,
        };
        self.count += 1;
        let module = if origin.starts_with("draft") {
            format!("suite_{}", self.count)
        } else {
            format!("{origin}_{name}")
        };
        fs::write(self.out.join(format!("{module}.rs")), source)?;
        self.modules +=
            &format!("/// A case.\npub mod {module} {{ include!(\"{module}.rs\"); }}\n");
        self.rows += &format!(
            "case!({module}, {origin:?}, {name:?}, {:?}, include_str!(\"{module}.rs\")),\n",
            case.to_string()
        );
        Ok(())
    }
}
