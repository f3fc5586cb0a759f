//! Files as people save them.

use crate::*;

fn normalize(input: impl AsRef<[u8]>) -> Run {
    run(&format!("normalize --type {INCIDENT} -"), input)
}

#[test]
fn every_usual_form_gives_the_result_of_a_clean_file() {
    let (line, indented) = (incident().to_string(), format!("{:#}", incident()));
    let clean = format!("{line}\n{line}\n");
    let utf_16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<_>>()
    };
    let expected = Run { status: 0, out: clean.clone(), err: String::new() };
    for (name, bytes) in [
        ("clean", clean.clone().into_bytes()),
        ("byte-order marks", format!("\u{feff}{line}\n\u{feff}{line}").into()),
        ("PowerShell", utf_16(&format!("\u{feff}{line}\r\n{line}\r\n"), u16::to_le_bytes)),
        ("big-endian UTF-16", utf_16(&format!("\u{feff}{clean}"), u16::to_be_bytes)),
        ("UTF-16 without a mark", utf_16(&clean, u16::to_le_bytes)),
        ("CRLF and blank lines", format!("\r\n{line}\r\n \r\n\r\n{line}\r\n\r\n").into()),
        ("indented", format!("{indented}\n{indented}").into()),
        ("joined", format!("{indented}{indented}").into()),
        ("an array", format!("{:#}", json!([incident(), incident()])).into()),
    ] {
        assert_eq!(normalize(bytes), expected, "{name}");
    }
}

#[test]
fn every_usual_slip_is_named_and_hides_nothing_after_it() {
    let line = incident().to_string();
    let mut data_as_object = payload(INCIDENT, &incident());
    data_as_object["data"] = incident();
    for (broken, cause) in [
        (line.chars().map(|c| c as u8).collect::<Vec<_>>(), "Windows-1252"),
        (line.replace(",\"sent", ",/* von Hand */\"sent").into(), "comment"),
        ("// Montag".into(), "comment"),
        (line.replace("12.5}", "12.5,}").into(), "trailing comma"),
        (line.replace("51.3", "51,3").into(), "decimal comma"),
        (line.replace("51.3", "\"51,3\"").into(), "decimal comma"),
        (line.replace(NOON, "14.03.2026 12:00").into(), "German date"),
        (line[..40].into(), "cut off"),
        (line.as_bytes()[..line.find('ß').unwrap() + 1].into(), "cut off"),
        (data_as_object.to_string().into(), "not an object"),
    ] {
        let run = normalize([&broken, &b"\n"[..], line.as_bytes()].concat());
        assert_eq!((run.status, run.out.trim_end()), (1, line.as_str()), "{run}");
        assert!(run.err.starts_with("<stdin>:1:") && run.err.contains(cause), "{cause}: {run}");
    }
}

#[test]
fn a_file_without_a_message_is_no_success() {
    for input in ["", "\u{feff}\r\n", "[]"] {
        let run = normalize(input);
        assert!(run.status == 1 && run.err.contains("holds no message"), "{run}");
    }
}

#[test]
fn a_folder_means_its_json_files_and_a_missing_file_stops_no_other() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("Übergaben vom März");
    std::fs::create_dir(&folder).unwrap();
    for name in ["b.JSON", "a ä.jsonl", "notes.txt"] {
        std::fs::write(folder.join(name), payload(INCIDENT, &incident()).to_string()).unwrap();
    }
    let run = finish(
        ucri2().current_dir(&folder).args(["validate", "--format", "json", "gone.json", "."]),
        b"",
    );
    let files: Vec<_> =
        run.lines().iter().map(|line| line["file"].as_str().unwrap()[2..].to_owned()).collect();
    assert_eq!((run.status, files), (2, vec!["a ä.jsonl".to_owned(), "b.JSON".to_owned()]));
    assert!(run.err.starts_with("error: gone.json: "));
}

#[test]
fn a_document_over_a_limit_is_refused_and_the_next_is_read() {
    let line = payload(INCIDENT, &incident()).to_string();
    let input = format!("{{\"a\":\"{}\"}}\n{}\n{line}", "x".repeat(200_000), "[".repeat(500));
    let lines = run("validate --format json --max-bytes 1000 -", input).lines();
    assert_eq!(
        lines.iter().map(|line| &line["faults"][0]["rule"]).collect::<Vec<_>>(),
        [&json!("limit"), &json!("limit"), &json!(null)]
    );
}
