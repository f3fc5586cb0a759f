//! What depending on us costs: a cold debug build, and the size of a program.

use crate::shell::{cargo, checkout, run};
use crate::table::{self, ratios};
use anyhow::{Result, ensure};
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;
use ucri2_bench::{PLAIN_SOURCE, peers};

const TYPIFY_DEPENDENCIES: &str = r#"chrono = { version = "0.4", features = ["serde"] }
regress = "0.12"
serde = { version = "1", features = ["derive"] }
serde_json = "1"
uuid = { version = "1", features = ["serde"] }"#;

/// Reads a message whose type is known only when the program runs, and writes it again.
const ANY_MESSAGE: &str = r#"let message = subject::AnyMessage::from_json(&args[1], &args[2], &args[3], &args[4]).unwrap();
println!("{}", message.to_json().unwrap());"#;

const ONE_MESSAGE: &str = r#"use subject::Message;
println!("{}", subject::incident_transfer::v1_0::Incident::from_json(&args[1]).unwrap().to_json().unwrap());"#;

pub fn measure() -> Result<()> {
    let folder = tempfile::tempdir()?;
    // Cargo builds a path dependency incrementally, which makes its first build slower.
    let by_path = format!("ucri2-types = {{ path = {:?} }}", checkout().join("ucri2-types"));
    let from_git = git_dependency()?;
    let (reexport, plain) =
        ("pub use ucri2_types::*;", format!("#![allow(warnings)]\n{PLAIN_SOURCE}"));
    let crates = [
        Crate::new(folder.path().join("typify"), TYPIFY_DEPENDENCIES, &plain, &typify_program())?,
        Crate::new(folder.path().join("git"), &from_git, reexport, ANY_MESSAGE)?,
        Crate::new(folder.path().join("path"), &by_path, reexport, ANY_MESSAGE)?,
    ];
    let [mut alone, mut with_program] = [[f64::MAX; 3]; 2];
    for _ in 0..3 {
        for (index, subject) in crates.iter().enumerate() {
            let _ = fs::remove_dir_all(subject.0.join("target"));
            let library = subject.build("--lib")?;
            alone[index] = alone[index].min(library);
            with_program[index] = with_program[index].min(library + subject.build("--bins")?);
        }
    }
    table::print(
        "A cold debug build of a crate with nothing but",
        &[
            "typify's output for 1.0 alone",
            "**`ucri2-types`**, from a git URL",
            "`ucri2-types`, as a path dependency",
        ],
        &[
            ("The crate".into(), ratios(&alone, 1)),
            ("With a program that reads and writes every message".into(), ratios(&with_program, 1)),
        ],
    );
    sizes(&crates[1])
}

/// The last commit of this checkout. Changes that are not committed are not measured.
fn git_dependency() -> Result<String> {
    let head = Command::new("git").args(["rev-parse", "HEAD"]).current_dir(checkout()).output()?;
    ensure!(head.status.success(), "the checkout is not a git repository");
    let url = format!("file://{}", checkout().canonicalize()?.display());
    let commit = String::from_utf8(head.stdout)?;
    Ok(format!("ucri2-types = {{ git = {url:?}, rev = {:?} }}", commit.trim()))
}

fn typify_program() -> String {
    let arm = |name: String| {
        format!(
            "{name:?} => serde_json::to_string(&serde_json::from_str::<subject::{name}::Root>(&args[2]).unwrap()).unwrap(),\n"
        )
    };
    let arms: String =
        peers().iter().map(|peer| arm(format!("{}_{}", peer.app, peer.id))).collect();
    format!("println!(\"{{}}\", match args[1].as_str() {{ {arms} _ => return }});")
}

fn sizes(ours: &Crate) -> Result<()> {
    let (mut sizes, mut others) = (Vec::new(), Vec::new());
    for main in [ANY_MESSAGE, ONE_MESSAGE] {
        ours.write_program(main)?;
        ours.build("--release")?;
        let binary = fs::read(
            ours.0.join(format!("target/release/subject{}", std::env::consts::EXE_SUFFIX)),
        )?;
        let has = |name: &str| binary.windows(name.len()).any(|bytes| bytes == name.as_bytes());
        sizes.push(format!("{} kB", binary.len() / 1000));
        others.push(
            if has("accusedPersons") || has("resourceRequestId") { "yes" } else { "no" }.into(),
        );
    }
    table::print(
        "A stripped release program for",
        &["any message", "one message"],
        &[("Size".into(), sizes), ("Links other messages".into(), others)],
    );
    Ok(())
}

/// A fresh crate in this folder, with a library and a program that uses it.
struct Crate(PathBuf);

impl Crate {
    fn new(folder: PathBuf, dependencies: &str, library: &str, main: &str) -> Result<Self> {
        fs::create_dir_all(folder.join("src"))?;
        let package =
            "[package]\nname = \"subject\"\nedition = \"2024\"\n[profile.release]\nstrip = true";
        fs::write(
            folder.join("Cargo.toml"),
            format!("{package}\n[dependencies]\n{dependencies}\n"),
        )?;
        fs::write(folder.join("src/lib.rs"), library)?;
        // The same versions as here, which are downloaded already.
        fs::copy(checkout().join("bench/Cargo.lock"), folder.join("Cargo.lock"))?;
        let subject = Self(folder);
        subject.write_program(main)?;
        // Downloading is no part of the build.
        run(&mut cargo(&subject.0, "fetch"))?;
        Ok(subject)
    }

    fn write_program(&self, main: &str) -> Result<()> {
        let source = format!(
            "fn main() {{\nlet args: Vec<String> = std::env::args().collect();\n{main}\n}}\n"
        );
        Ok(fs::write(self.0.join("src/main.rs"), source)?)
    }

    /// Builds it, and gives the seconds that this took.
    fn build(&self, arguments: &str) -> Result<f64> {
        let start = Instant::now();
        run(&mut cargo(&self.0, &format!("build --offline --target-dir target {arguments}")))?;
        Ok(start.elapsed().as_secs_f64())
    }
}
