//! Time and memory of `cargo xtask regen` and `ucri2 validate` on large input.

use crate::shell::{cargo, checkout, run};
use crate::table::{self, ratios};
use anyhow::Result;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use ucri2_bench::peers;
use ucri2_types::Body;
use ucri2_types::transport::v2_0::Payload;

const LOG_BYTES: usize = 100_000_000;

fn built(arguments: &str, path: &str) -> Result<PathBuf> {
    run(&mut cargo(&checkout(), &format!("build --target-dir target {arguments}")))?;
    Ok(checkout().join(format!("target/{path}{}", std::env::consts::EXE_SUFFIX)))
}

/// The best of three times, and the peak memory where Linux tells it.
fn observe(command: &mut Command) -> Result<(f64, String)> {
    let (mut best, mut peak) = (f64::MAX, None);
    for _ in 0..3 {
        let (start, mut child) = (Instant::now(), command.stdout(Stdio::null()).spawn()?);
        while child.try_wait()?.is_none() {
            let status =
                fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let kilobytes = status.lines().find_map(|line| {
                line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<u64>().ok()
            });
            peak = peak.max(kilobytes);
            std::thread::sleep(Duration::from_millis(2));
        }
        anyhow::ensure!(child.wait()?.success(), "{command:?} failed");
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok((best, peak.map_or("unknown".to_owned(), |kilobytes| format!("{} MB", kilobytes / 1000))))
}

pub fn regen() -> Result<()> {
    let xtask = built("--package xtask", "debug/xtask")?;
    let (mut times, mut peaks) = (Vec::new(), Vec::new());
    for copies in [1, 10] {
        let root = tempfile::tempdir()?;
        fs::create_dir(root.path().join("xtask"))?;
        fs::write(root.path().join("xtask/Cargo.toml"), "")?;
        (0..copies).try_for_each(|copy| {
            copy_tree(&checkout().join("schemas"), &root.path().join("schemas"), copy)
        })?;
        let (seconds, peak) = observe(Command::new(&xtask).arg("regen").current_dir(root.path()))?;
        times.push(seconds);
        peaks.push(peak);
    }
    let columns = [("Time".into(), ratios(&times, 1)), ("Peak memory".into(), peaks)];
    table::print(
        "`cargo xtask regen`, once built",
        &["`schemas/`", "ten versions of each schema"],
        &columns,
    );
    Ok(())
}

/// Copies the tree. Every copy but the first has versions of its own.
fn copy_tree(from: &Path, to: &Path, copy: usize) -> Result<()> {
    let renumbered = |text: &str| match copy {
        0 => text.to_owned(),
        _ => ["0.1", "1.0", "2.0"].iter().fold(text.to_owned(), |text, version| {
            text.replace(&format!("/{version}/"), &format!("/{version}.{copy}/"))
        }),
    };
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.file_type()?.is_dir() {
            copy_tree(
                &entry.path(),
                &to.join(renumbered(&format!("/{name}/")).trim_matches('/')),
                copy,
            )?;
        } else if copy == 0 || name.ends_with(".schema.json") {
            fs::write(to.join(name), renumbered(&fs::read_to_string(entry.path())?))?;
        }
    }
    Ok(())
}

pub fn log() -> Result<()> {
    let ucri2 = built("--release --package ucri2-cli", "release/ucri2")?;
    let lines = peers()
        .iter()
        .map(|peer| Ok(Payload::wrap(&peer.message())?.to_json()? + "\n"))
        .collect::<Result<String>>()?;
    let log = tempfile::NamedTempFile::new()?;
    fs::write(&log, lines.repeat(LOG_BYTES / lines.len()))?;
    let mut library = f64::MAX;
    for _ in 0..3 {
        let start = Instant::now();
        for line in BufReader::new(File::open(&log)?).lines() {
            std::hint::black_box(Payload::from_json(&line?)?.message()?);
        }
        library = library.min(start.elapsed().as_secs_f64());
    }
    let (text, peak) = observe(Command::new(&ucri2).arg("validate").arg(log.path()))?;
    let (json, json_peak) =
        observe(Command::new(&ucri2).args(["validate", "--format", "json"]).arg(log.path()))?;
    table::print(
        "A log of 100 MB",
        &[
            "`Payload::from_json` and `message()` on each line",
            "`ucri2 validate`",
            "`ucri2 validate --format json`",
        ],
        &[
            ("Time".into(), ratios(&[library, text, json], 1)),
            ("Peak memory".into(), vec![String::new(), peak, json_peak]),
        ],
    );
    Ok(())
}
