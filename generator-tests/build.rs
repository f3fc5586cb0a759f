//! Generates a module for each case: our own, and those from outside where they are at hand.

#[path = "src/random.rs"]
#[allow(dead_code)]
mod random;

use serde_json::{Value, json};
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SHARED: &str = "../../shared";
/// The folder `tests/draft2020-12` of the JSON Schema Test Suite.
const SUITE: &str = "JSON_SCHEMA_TEST_SUITE";

const RANDOM_SCHEMAS: usize = 200;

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
    for (name, case) in json_files(&Path::new(SHARED).join("generator-cases"))? {
        cases.add_schema("shared", &name, &case)?;
    }
    for (name, case) in json_files(&Path::new(SHARED).join("reported/schemas"))? {
        cases.add_schema("shared", &name, &case)?;
    }
    cases.add_random_schemas()?;
    for layout in ["apps", "staging"] {
        let tree = Path::new(SHARED).join("ucri2/release-2.0.0").join(layout);
        if tree.is_dir() {
            cases.add_tree("official", layout, &tree, &json!({}))?;
        }
    }
    for (file, groups) in
        std::env::var(SUITE).map_or(Ok(Vec::new()), |suite| json_files(Path::new(&suite)))?
    {
        for group in groups.as_array().into_iter().flatten() {
            cases.add_schema("suite", &format!("{file}: {}", group["description"]), group)?;
        }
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
    /// A case has a `schema`, and may have more `files` beside it.
    fn add_schema(&mut self, origin: &str, name: &str, case: &Value) -> Result<()> {
        let tree = self.out.join("tree");
        let _ = fs::remove_dir_all(&tree);
        let others = case["files"]
            .as_object()
            .into_iter()
            .flatten()
            .map(|(path, json)| (path.as_str(), json));
        for (path, json) in others.chain([("case/1.0/case.schema.json", &case["schema"])]) {
            fs::create_dir_all(tree.join(path).parent().ok_or("no folder")?)?;
            fs::write(tree.join(path), json.to_string())?;
        }
        self.add_tree(origin, name, &tree, case)
    }

    /// One tree of the seeded schemas that the generator takes, since each tree costs compile time.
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
            Err(_) if origin == "suite" => return Ok(()),
            result => result.map_err(|error| format!("{name}: {error}"))?,
        };
        self.count += 1;
        let module = if origin == "suite" {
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
