//! `cargo xtask bench`. Every figure is a ratio within one run.

mod cold_build;
mod speed;
mod tools;

use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

/// A part's name, and what measures it.
type Part = (&'static str, fn() -> Result<()>);

fn main() -> Result<()> {
    let wanted: Vec<_> = std::env::args().skip(1).collect();
    let parts: [Part; 4] = [
        ("speed", speed::measure),
        ("build", cold_build::measure),
        ("regen", tools::regen),
        ("log", tools::log),
    ];
    parts
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|part| part == name))
        .try_for_each(|(_, measure)| measure())
}

fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn cargo(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(folder).arg("--quiet").args(arguments.split(' '));
    command
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// Prints each time as a ratio to the first.
fn print_ratios(title: &str, rows: &[(&str, f64)]) {
    println!("\n{title}");
    for (name, seconds) in rows {
        println!(
            "  {name:<36}{:>6.2}  {:.3?}",
            seconds / rows[0].1,
            std::time::Duration::from_secs_f64(*seconds)
        );
    }
}
