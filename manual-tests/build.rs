//! Finds the pages that have a Rust snippet, so that a new page is tested without being listed.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=../README.md");
    println!("cargo::rerun-if-changed=../docs");
    let mut pages = vec!["README.md".to_owned()];
    for entry in fs::read_dir("../docs")? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if name.ends_with(".md") && !name.starts_with('.') {
            pages.push(format!("docs/{name}"));
        }
    }
    pages.sort();

    let mut modules = String::new();
    for page in pages {
        if fs::read_to_string(Path::new("..").join(&page))?.contains("```rust") {
            let module = page.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/../{page}\")");
            modules += &format!("#[doc = include_str!({path})]\nmod {module} {{}}\n");
        }
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("pages.rs"), modules)?)
}
