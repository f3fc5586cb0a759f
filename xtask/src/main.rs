//! The project's own commands. This never depends on `ucri2-types`, so it runs when that is broken.

use anyhow::{Context, Result};
use clap::{Parser, Subcommand, ValueEnum};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use ucri2_build_tools::{Regeneration, compare, lint};

const GENERATED: &str = "ucri2-types/src/generated";

/// Keeps the generated types in step with the schemas.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
struct Arguments {
    #[command(subcommand)]
    task: Task,
}

#[derive(Subcommand)]
enum Task {
    /// Rewrites ucri2-types/src/generated/ from schemas/
    Regen {
        /// Writes nothing; shows the difference and exits 1 if there is one
        #[arg(long)]
        check: bool,
    },
    /// Compares two schema trees, or two version folders of one app, by what they accept
    #[command(after_help = "Examples:\n  cargo xtask diff HEAD schemas --format markdown\n  \
                            cargo xtask diff schemas/notification_text/0.1 schemas/notification_text/1.0")]
    Diff {
        /// A folder, or a git revision of schemas/
        old: String,
        /// A folder, or a git revision of schemas/
        new: String,
        /// How to print the report
        #[arg(long, value_enum, default_value = "text")]
        format: Format,
        /// Leaves out the messages of all other versions
        #[arg(long, value_name = "VERSION")]
        only_version: Option<String>,
    },
    /// Finds slips in a schema tree; exits 1 on an error, but not on advice
    Lint {
        /// The tree [default: schemas/]
        tree: Option<PathBuf>,
    },
    /// Measures the figures in docs/figures.md
    Bench {
        /// Measures only these parts [default: all]
        #[arg(value_parser = ["speed", "build", "regen", "log"])]
        parts: Vec<String>,
    },
}

#[derive(Clone, ValueEnum)]
enum Format {
    Text,
    Json,
    Markdown,
}

fn main() -> ExitCode {
    match run(Arguments::parse().task) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            format!("{error:#}").lines().for_each(|line| eprintln!("error: {line}"));
            ExitCode::FAILURE
        }
    }
}

/// Whether all is well.
fn run(task: Task) -> Result<bool> {
    let root = workspace()?;
    let schemas = root.join("schemas");
    match task {
        Task::Regen { check } => regen(&Regeneration::new(&schemas, &root.join(GENERATED))?, check),
        Task::Diff { old, new, format, only_version } => {
            let comparison = compare(&old, &new, &schemas, only_version.as_deref())?;
            print(&match format {
                Format::Text => comparison.to_text(),
                Format::Json => comparison.to_json(),
                Format::Markdown => comparison.to_markdown(),
            })?;
            Ok(true)
        }
        Task::Lint { tree } => {
            let findings = lint(&tree.unwrap_or(schemas))?;
            let errors = findings.iter().filter(|finding| finding.is_error).count();
            let lines: String = findings.iter().map(|finding| format!("{finding}\n")).collect();
            print(&format!("{lines}errors: {errors}, advice: {}\n", findings.len() - errors))?;
            Ok(errors == 0)
        }
        Task::Bench { parts } => {
            // The benchmark is a workspace of its own, so that its peers stay out of this one.
            let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
            cargo
                .args(["run", "--release", "--manifest-path"])
                .arg(root.join("bench/Cargo.toml"))
                .arg("--")
                .args(parts);
            Ok(cargo.status().context("cannot run cargo")?.success())
        }
    }
}

fn regen(regeneration: &Regeneration, only_check: bool) -> Result<bool> {
    if only_check && !regeneration.is_up_to_date() {
        print(&regeneration.diff())?;
        eprintln!("error: {GENERATED} is out of date; run `cargo xtask regen`");
        return Ok(false);
    }
    if !regeneration.is_up_to_date() {
        regeneration.write()?;
    }
    print(&regeneration.summary())?;
    Ok(true)
}

/// The checkout around the current folder, as a relative path, so that messages stay short.
fn workspace() -> Result<PathBuf> {
    let depth = std::env::current_dir()?
        .ancestors()
        .position(|folder| folder.join("xtask/Cargo.toml").is_file());
    Ok(match depth {
        Some(depth) => std::iter::repeat_n("..", depth).collect(),
        None => Path::new(env!("CARGO_MANIFEST_DIR")).join(".."),
    })
}

/// A reader that has seen enough is no error.
fn print(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("cannot write the output")
        }
        _ => Ok(()),
    }
}
