//! What depending on us costs: a cold debug build, and the size of a program.

use crate::{cargo, checkout, print_ratios, run};
use anyhow::Result;
use std::fs;
use std::path::Path;
use std::time::Instant;
use ucri2_bench::{PLAIN_SOURCE, peers};

const TYPIFY_DEPENDENCIES: &str = r#"chrono = { version = "0.4", features = ["serde"] }
regress = "0.12"
serde = { version = "1", features = ["derive"] }
uuid = { version = "1", features = ["serde"] }"#;

/// Reads a message whose type is known only when the program runs, and writes it again.
const ALL_MESSAGES: &str = r#"let message = ucri2_types::AnyMessage::from_json(&args[1], &args[2], &args[3], &args[4]).unwrap();
println!("{}", serde_json::to_string(&message).unwrap());"#;

const ONE_MESSAGE: &str = r#"use ucri2_types::Message;
println!("{}", ucri2_types::incident_transfer::v1_0::Incident::from_json(&args[1]).unwrap().to_json().unwrap());"#;

pub fn measure() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let [typify, all, one] = ["typify", "all", "one"].map(|name| folder.path().join(name));
    let ours = format!("ucri2-types = {{ path = {:?} }}", checkout().join("ucri2-types"));
    let arm = |name: String| {
        format!(
            "{name:?} => serde_json::to_string(&serde_json::from_str::<plain::{name}::Root>(&args[2]).unwrap()).unwrap(),\n"
        )
    };
    let arms: String =
        peers().iter().map(|peer| arm(format!("{}_{}", peer.app, peer.id))).collect();
    let main = format!(
        "#[allow(warnings)] mod plain {{ {PLAIN_SOURCE} }}\nprintln!(\"{{}}\", match args[1].as_str() {{ {arms} _ => return }});"
    );
    write_program(&typify, TYPIFY_DEPENDENCIES, &main)?;
    write_program(&all, &ours, ALL_MESSAGES)?;
    write_program(&one, &ours, ONE_MESSAGE)?;

    let mut rows =
        [("plain typify, 1.0 alone", f64::MAX), ("ucri2, both versions and transport", f64::MAX)];
    for _ in 0..3 {
        for ((_, best), program) in rows.iter_mut().zip([&typify, &all]) {
            let _ = fs::remove_dir_all(program.join("target"));
            let start = Instant::now();
            run(&mut cargo(program, "build --offline --target-dir target"))?;
            *best = best.min(start.elapsed().as_secs_f64());
        }
    }
    print_ratios("A cold debug build of a program that reads and writes every message", &rows);

    println!("\nThe size of a stripped release program");
    for (name, program) in [("any message", &all), ("one message", &one)] {
        run(&mut cargo(program, "build --offline --release --target-dir target"))?;
        let binary = fs::read(
            program.join(format!("target/release/program{}", std::env::consts::EXE_SUFFIX)),
        )?;
        let has_others = ["accusedPersons", "resourceRequestId"]
            .map(|name| binary.windows(name.len()).any(|bytes| bytes == name.as_bytes()));
        println!(
            "  {name:<36}{:>6} kB, other messages linked: {}",
            binary.len() / 1000,
            has_others.contains(&true)
        );
    }
    Ok(())
}

fn write_program(folder: &Path, dependencies: &str, main: &str) -> Result<()> {
    fs::create_dir_all(folder.join("src"))?;
    let package =
        "[package]\nname = \"program\"\nedition = \"2024\"\n[profile.release]\nstrip = true";
    fs::write(
        folder.join("Cargo.toml"),
        format!("{package}\n[dependencies]\nserde_json = \"1\"\n{dependencies}\n"),
    )?;
    fs::write(
        folder.join("src/main.rs"),
        format!("fn main() {{\nlet args: Vec<String> = std::env::args().collect();\n{main}\n}}\n"),
    )?;
    // The same versions as here, which are downloaded already.
    fs::copy(checkout().join("bench/Cargo.lock"), folder.join("Cargo.lock"))?;
    Ok(())
}
