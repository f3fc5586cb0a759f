//! Running cargo and other programs.

use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

pub fn cargo(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(folder).arg("--quiet").args(arguments.split(' '));
    command
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot run {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// Runs one of this package's other programs, and gives the numbers that it prints.
pub fn numbers_from(program: &str, arguments: &[usize]) -> Result<Vec<f64>> {
    let mut command =
        cargo(&checkout().join("bench"), &format!("run --release --bin {program} --"));
    let output =
        command.args(arguments.iter().map(usize::to_string)).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "{command:?} failed");
    String::from_utf8(output.stdout)?.split_whitespace().map(|number| Ok(number.parse()?)).collect()
}
