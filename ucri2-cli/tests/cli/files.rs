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
        ("CR alone", format!("{line}\r{}\r", indented.replace('\n', "\r")).into()),
        ("indented", format!("{indented}\n{indented}").into()),
        ("joined", format!("{indented}{indented}").into()),
        (
            "a log",
            format!("12:00:01 INFO  sent {line}\n[12:00:02] [Inbox] got {indented} (3 ms)\n")
                .into(),
        ),
        ("odd spaces around", format!("\u{200b}{line}\u{a0}\n\u{a0}\n{line}\u{200b}").into()),
        (
            "appended by PowerShell",
            [format!("{line}\n").into(), utf_16(&line, u16::to_le_bytes)].concat(),
        ),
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
    let indented = format!("{:#}", incident());
    let with_data = |data: String| {
        let mut payload = payload(INCIDENT, &incident());
        payload["data"] = json!(data);
        payload.to_string().into_bytes()
    };
    for (broken, cause) in [
        (line.chars().map(|c| c as u8).collect::<Vec<_>>(), "Windows-1252"),
        (line.replace(",\"sent", ",/* von Hand */\"sent").into(), "comment"),
        ("// Montag".into(), "comment"),
        (line.replace("12.5}", "12.5,}").into(), "trailing comma"),
        (line.replace("51.3", "NaN").into(), "NaN or Infinity"),
        (line.replace("51.3", "-Infinity").into(), "NaN or Infinity"),
        (line.replace("51.3", "nan").into(), "NaN or Infinity"),
        (line.replace("51.3", "None").into(), "`null`, in exactly this spelling"),
        (line.replace("51.3", "51,3").into(), "decimal comma"),
        (line.replace("51.3", "\"51,3\"").into(), "decimal comma"),
        (line.replace(NOON, "14.03.2026 12:00").into(), "German date"),
        (line[..40].into(), "cut off"),
        (line.as_bytes()[..line.find('ß').unwrap() + 1].into(), "cut off"),
        (data_as_object.to_string().into(), "not an object"),
        (with_data(json!(line).to_string()), "encoded twice"),
        (with_data(line.replace('"', "\\\"")), "encoded twice"),
        (with_data("eyJhIjoxfQ==".into()), "Base64"),
        (json!(line).to_string().into(), "encoded twice"),
        (indented[1..].trim_start().into(), "opening brace"),
        (indented.replace('\n', "\u{a0}\n").replace("  ", "\u{a0}").into(), "U+00A0"),
        (line.replace("Dach", "Dach\n").into(), "line break"),
        (line.replace("sentBy", "SentBy").into(), "letter case"),
        (payload(INCIDENT, &incident()).to_string().replace("app", "App").into(), "letter case"),
    ] {
        let run = normalize([&broken, &b"\n"[..], line.as_bytes()].concat());
        assert_eq!((run.status, run.out.trim_end()), (1, line.as_str()), "{run}");
        assert!(run.err.starts_with("<stdin>:1:") && run.err.contains(cause), "{cause}: {run}");
        assert!(run.err.contains("2 messages: 1 valid, 1 refused"), "{cause}: {run}");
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
    assert!(
        run.err.starts_with("note: .: skipped 1 file with an extension other than .json"),
        "{run}"
    );
    assert!(run.err.contains("error: gone.json: "));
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

#[test]
fn skipped_text_is_counted_and_text_alone_is_refused() {
    let line = incident().to_string();
    for (text, count) in [
        (format!("Übergabe vom Montag\n\n{line}\n{line}\nViele Grüße\n"), 2),
        (format!("POST /send HTTP/1.1\r\nHost: b\r\n\r\n{line}\r\nHTTP/2 200\r\n\r\n{line}"), 3),
        (format!("{line}\n12:00 INFO HTTP/1.1 200 OK\n12:01 INFO up\n12:02 INFO sent {line}"), 2),
        (format!("```json\n{line}\n```\n\n~~~\n{line}\n~~~\n"), 4),
    ] {
        let err = format!("note: <stdin>: skipped {count} lines without a document\n");
        assert_eq!(normalize(text), Run { status: 0, out: format!("{line}\n{line}\n"), err });
    }
    let run = normalize("<html>\n502 Bad Gateway\n</html>");
    assert!(run.status == 1 && run.err.contains("1 message: 0 valid, 1 refused"), "{run}");
}

#[test]
fn a_pattern_is_expanded_where_no_shell_has_done_so() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["a[1].json", "b.json", "c.txt"] {
        std::fs::write(folder.path().join(name), payload(INCIDENT, &incident()).to_string())
            .unwrap();
    }
    let validate = |pattern| finish(ucri2().current_dir(&folder).args(["validate", pattern]), b"");
    assert_eq!(validate("*.json").out, "2 messages: 2 valid, 0 refused\n");
    assert!(validate("a[1].*").out.starts_with("1 message"));
    let run = validate("*.xml");
    assert!(run.status == 2 && run.err.contains("no file matches"), "{run}");
}

#[test]
fn lines_that_end_in_cr_alone_are_counted() {
    let line = payload(INCIDENT, &incident());
    let report = run("validate --format json -", format!("{line}\r{line}\r\n\r{line}\r"));
    assert_eq!(report.lines().iter().map(|it| &it["line"]).collect::<Vec<_>>(), [1, 2, 4]);
}

#[test]
fn hidden_files_that_hold_no_message_get_no_note() {
    let folder = tempfile::tempdir().unwrap();
    let message = payload(INCIDENT, &incident()).to_string();
    for (name, text) in [(".lock", ""), ("._a.json", "\0\x05"), ("a.json", &*message)] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    std::fs::create_dir(folder.path().join(".waiting")).unwrap();
    let report = finish(ucri2().arg("validate").arg(folder.path()), b"");
    assert_eq!((report.status, report.err.as_str()), (0, ""), "{report}");
    assert!(report.out.contains("1 valid, 0 refused"), "{report}");
}
