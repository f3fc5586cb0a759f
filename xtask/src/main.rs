//! The project's own commands. This never depends on `ucri2-types`, so it runs when that is broken.

use anyhow::{Context, Result, anyhow};
use clap::{Parser, Subcommand, ValueEnum};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use ucri2_build_tools::{Import, OnConflict, Regeneration, compare, lint, mark_reviewed};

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
    /// Brings new apps, versions and messages into schemas/, with our words and layout
    #[command(after_help = "Examples:\n  cargo xtask import ../ucri2\n  \
                            cargo xtask import ../ucri2/apps/incident_transfer/1.1")]
    Import {
        /// The publisher's checkout or release, a tree of APP/VERSION/MESSAGE.schema.json, or one
        /// app or version in it
        source: PathBuf,
        /// Also takes changes to versions that schemas/ has
        #[arg(long)]
        overwrite: bool,
    },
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
    /// Finds mistakes in a schema tree; exits 1 on an error, but not on advice
    Lint {
        /// The tree [default: schemas/]
        tree: Option<PathBuf>,
        /// First clears the advice to review descriptions after a change by the publisher
        #[arg(long)]
        reviewed: bool,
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

/// Runs a task. Returns `false` if it ran to its end, but found something that must fail the
/// command.
fn run(task: Task) -> Result<bool> {
    let root = workspace()?;
    let schemas = root.join("schemas");
    match task {
        Task::Import { source, overwrite } => {
            let on_conflict = if overwrite { OnConflict::Overwrite } else { OnConflict::Report };
            let import = Import::new(&source, &schemas, on_conflict)
                .and_then(|import| import.write().map(|()| import))
                .map_err(|error| anyhow!("{error}\nnothing was imported"))?;
            print(&import.summary())?;
            Ok(true)
        }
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
        Task::Lint { tree, reviewed } => {
            let tree = tree.unwrap_or(schemas);
            if reviewed {
                mark_reviewed(&tree)?;
            }
            let findings = lint(&tree)?;
            let errors = findings.iter().filter(|finding| finding.is_error).count();
            let lines: String = findings.iter().map(|finding| format!("{finding}\n")).collect();
            print(&format!("{lines}errors: {errors}, advice: {}\n", findings.len() - errors))?;
            Ok(errors == 0)
        }
        Task::Bench { parts } => {
            // The benchmark is a workspace of its own, so that the libraries which it is
            // compared with are not built with this one.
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
    let mut remarks = regeneration.broken_items();
    remarks.extend(regeneration.notes().iter().map(|note| format!("note: {note}\n")));
    if only_check && !regeneration.is_up_to_date() {
        print(&(regeneration.diff() + &remarks))?;
        eprintln!("error: {GENERATED} is out of date; run `cargo xtask regen`");
        return Ok(false);
    }
    if !regeneration.is_up_to_date() {
        regeneration.write()?;
    }
    print(&(regeneration.summary() + &remarks))?;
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

/// Prints to standard output. A closed pipe, as after `| head`, is no error.
fn print(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("cannot write the output")
        }
        _ => Ok(()),
    }
}
