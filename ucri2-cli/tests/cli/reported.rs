//! Inputs that were reported from the field. They are not ours to publish.

use crate::*;
use std::fs;
use std::path::PathBuf;

fn reported(name: &str) -> PathBuf {
    let path = PathBuf::from("../../shared/reported").join(name);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

fn run_on(arguments: &str, path: PathBuf) -> Run {
    finish(ucri2().args(arguments.split(' ')).arg(path), &[])
}

#[test]
#[ignore = "needs ../shared"]
fn each_log_is_in_order_or_not_as_its_name_says() {
    let folder = reported("logs");
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let is_in_order = entry.file_name().to_string_lossy().starts_with("in-order");
        let run = run_on("flow", entry.path());
        assert_eq!(run.status, i32::from(!is_in_order), "{run}");
        assert_eq!(run.out.contains("; 0 messages out of order"), is_in_order, "{run}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn each_file_is_read_or_refused_once_with_its_cause() {
    let index = reported("files.json");
    let cases: Value = serde_json::from_slice(&fs::read(&index).unwrap()).unwrap();
    for (name, case) in cases.as_object().unwrap() {
        let run = run_on("validate --format json", index.with_file_name("files").join(name));
        assert_eq!(case["messages"], run.lines().len(), "{name}: {run}");
        let causes = case["cause"].as_str().unwrap_or_default().replace('\\', "");
        let names_cause = causes.split_terminator('|').any(|cause| run.out.contains(cause));
        assert!(run.status == 0 || names_cause, "{name}: {run}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn no_fault_is_silent() {
    let cases = [
        ("fault-after-100-repairs.json", "validate --lenient", 1, "/maxMessages"),
        ("mixed-editions.json", "validate --strict --format json", 1, r#""rule":"edition""#),
        ("mixed-editions.json", "validate --format json", 0, r#""rule":"edition""#),
        ("remark-of-another-incident.json", "upgrade --lenient", 0, "/protocolRemarks/0: left out"),
        ("status-line-between-messages.log", "validate", 1, "3 messages: 2 valid, 1 refused"),
    ];
    for (name, arguments, status, words) in cases {
        let path = reported(name);
        let run = run_on(arguments, path);
        assert!(run.status == status && run.to_string().contains(words), "{name}: {run}");
    }
}
