//! Tests for splitting a stream into JSON documents.

use super::super::decode::as_utf8;
use super::*;

/// Gives a few bytes at a time, as a pipe may.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

/// Each document as `LINE:COLUMN TEXT`, or with its error in place of its text.
fn framed(bytes: &[u8], step: usize, max_bytes: usize) -> Vec<String> {
    let mut framer = Framer::new(as_utf8(Box::new(Trickle(bytes, step))).unwrap(), max_bytes);
    let mut found = Vec::new();
    while let Some(Document { text, start, error }) = framer.next().unwrap() {
        found.push(format!(
            "{}:{} {}",
            start.line,
            start.column,
            error.map_or(text.into_owned(), |(error, _)| format!("{error:?}"))
        ));
        assert!(found.len() <= 2 * bytes.len() + 1, "the framer does not move on");
    }
    found
}

fn assert_frames(text: &str, expected: &[&str]) {
    for step in [1, 3, usize::MAX] {
        assert_eq!(framed(text.as_bytes(), step, 20), expected, "{text:?}");
    }
}

#[test]
fn whole_documents_are_never_split() {
    assert_frames(
        "{\"ä\":\"}\\\"\"}{} \r\n\n\u{feff}[[]]",
        &["1:1 {\"ä\":\"}\\\"\"}", "1:12 {}", "3:1 [[]]"],
    );
    assert_frames("{\"a\":\n[\n{},\n{}\n]\n}", &["1:1 {\"a\":\n[\n{},\n{}\n]\n}"]);
    assert_frames("{\n \"a\":\n\n4}", &["1:1 {\n \"a\":\n\n4}"]);
    assert_frames(
        "[ {}, 7,\n {\"a\":[]} ]\n[]\nnull",
        &["1:3 {}", "1:7 7", "2:2 {\"a\":[]}", "4:1 null"],
    );
}

#[test]
fn a_broken_line_ends_where_the_next_begins() {
    for broken in ["{\"a\":", "{\"a\":\"b", "{\"a\":\"b\\", "{\"a\":[1,", "{\"a\":1}}", "{} // x"] {
        assert_frames(&format!("{broken}\n{{}}"), &[&format!("1:1 {broken}"), "2:1 {}"]);
        assert_frames(
            &format!("{broken}\n{broken}\n{{}}\n{{}}"),
            &[&format!("1:1 {broken}"), &format!("2:1 {broken}"), "3:1 {}", "4:1 {}"],
        );
    }
}

#[test]
fn the_errors_of_an_array_are_named_and_cost_no_item() {
    assert_frames("[\n {\"a\":1,\n {},\n {}\n]", &["2:2 {\"a\":1,", "3:2 {}", "4:2 {}"]);
    assert_frames("[{\"a\":1]", &["1:2 {\"a\":1]"]);
    assert_frames("[{},]", &["1:2 {}", "1:4 TrailingComma"]);
    assert_frames(
        "[{} {},,{}",
        &["1:2 {}", "1:5 MissingComma", "1:5 {}", "1:8 ExtraComma", "1:9 {}", "1:11 CutOff"],
    );
    assert_frames("[\n{\"a\":\"b},\n{}\n]", &["2:1 {\"a\":\"b},", "3:1 {}"]);
}

#[test]
fn a_document_over_the_limit_is_skipped() {
    let large = format!("{{\"a\":\"{}\"}}", "x".repeat(30));
    assert_frames(&format!("{large}\n{{}}"), &["1:1 TooLarge", "2:1 {}"]);
    assert_frames(&format!("[{large},{{}}]"), &["1:2 TooLarge", "1:41 {}"]);
    assert_frames(&format!("{}\n{{}}", &large[..30]), &["1:1 TooLarge", "2:1 {}"]);
}

#[test]
fn memory_does_not_grow_with_the_log() {
    let log = "{\"a\":1}\n".repeat(200_000) + &"x".repeat(2_000_000);
    let mut framer = Framer::new(log.as_bytes(), 1000);
    while framer.next().unwrap().is_some() {}
    assert!(framer.window.capacity() <= 4 * CHUNK);
}

#[test]
fn damaged_utf_16_is_never_taken_for_text() {
    let encoded =
        |units: &[u16]| units.iter().flat_map(|unit| unit.to_le_bytes()).collect::<Vec<_>>();
    assert_eq!(framed(&encoded(&[0xfeff, 0x22, 0xd83d, 0xde92, 0x22]), 1, 20), ["1:1 \"🚒\""]);
    assert_eq!(framed(&encoded(&[0xfeff, 0x7b, 0xd83d, 0x7d]), 1, 20), ["1:1 NotUtf8"]);
}

#[test]
fn random_input_splits_alike_however_it_arrives() {
    const PIECES: &[&str] = &[
        "{",
        "}",
        "[",
        "]",
        "\"",
        "\\",
        ",",
        ":",
        "\n",
        " ",
        "ä",
        "\u{feff}",
        "\u{a0}",
        "\0",
        "x",
        "```",
        "{\"a\":1}",
    ];
    let mut rng = fastrand::Rng::with_seed(6);
    for _ in 0..2000 {
        let text: String =
            (0..rng.usize(..24)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect();
        assert_eq!(
            framed(text.as_bytes(), 2, 1000),
            framed(text.as_bytes(), usize::MAX, 1000),
            "{text:?}"
        );
    }
}

#[test]
fn text_around_documents_is_passed() {
    assert_frames(
        "12:00 INFO {\"a\":1} (3 ms)\n12:01 up\n[WARN] got [{\"a\":2}] ok",
        &["1:12 {\"a\":1}", "3:13 {\"a\":2}"],
    );
    assert_frames(
        "Box{id=3}: {\n \"a\":1\n} then {\"b\":2}",
        &["1:12 {\n \"a\":1\n}", "3:8 {\"b\":2}"],
    );
    assert_frames("HTTP/1.1 200 OK\r\nNEL: {\"a\":1}\r\n\r\n{}", &["4:1 {}"]);
    assert_frames("# Montag\n```json\n{}\n```\nGruß", &["3:1 {}"]);
    assert_frames("\u{200b}\u{a0}{}\u{200b}\n\u{a0}\n{}\u{1a}", &["1:3 {}", "3:1 {}"]);
}

#[test]
fn no_line_of_a_log_hides_a_document_and_each_other_line_is_counted() {
    let long = "x".repeat(9000);
    let texts = [
        "12:00:01 INFO HTTP/1.1 200 OK",
        "POST /send HTTP/1.1",
        "Content-Type: application/json",
        "Alt-Svc: h3=\":443\"",
        "< nel: {\"max_age\":1}",
        "```json",
        "INFO \"GET /info\": 200",
        &long,
    ];
    let prefixes = ["", "Body: ", "  12:00 sent ", "# ", "HTTP/2 200 ", "\"GET /\": ", &long];
    let damaged = ["sent {\"a\":1", "sent {\"a\":\"b", "sent {\"a\":[", "\"a\":1,"];
    let mut rng = fastrand::Rng::with_seed(17);
    for _ in 0..500 {
        let (mut log, mut skipped, mut documents) = ("Monday\n".to_owned(), 1, Vec::new());
        for number in 0..8 {
            let (prefix, document) = (rng.choice(prefixes).unwrap(), format!("{{\"n\":{number}}}"));
            if rng.bool() {
                log += &format!("{}\n", rng.choice(texts).unwrap());
                skipped += 1;
            } else if rng.bool() && !prefix.starts_with('"') {
                log += &format!("{}\n", rng.choice(damaged).unwrap());
            }
            let suffix =
                if prefix.is_empty() { "" } else { rng.choice(["", " ok", &long]).unwrap() };
            log += &format!("{prefix}{document}{suffix}\n");
            documents.push(document);
        }
        let mut framer = Framer::new(Trickle(log.as_bytes(), 1000), 1 << 20);
        while let Some(document) = framer.next().unwrap() {
            documents.retain(|expected| *expected != document.text);
        }
        let shown = log.replace(&long, "LONG");
        assert_eq!((documents, framer.skipped_lines()), (vec![], skipped), "{shown}");
    }
}

#[test]
fn an_array_that_is_cut_off_hides_no_later_line_of_a_log() {
    assert_frames("a [{\"a\":1},\nb {\"c\":1}", &["1:4 {\"a\":1}", "2:1 CutOff", "2:3 {\"c\":1}"]);
    assert_frames("a [{\"b\nb {\"c\":1}", &["1:4 {\"b", "2:3 {\"c\":1}"]);
}

#[test]
fn text_in_place_of_a_document_is_refused() {
    assert_frames("one\ntwo\n", &["1:1 NoJson"]);
    assert_frames("{}\n[12:00] up\n{}", &["1:1 {}", "2:1 NoJson", "3:1 {}"]);
    assert_frames("sent {'a':1}", &["1:6 {'a':1}"]);
}

#[test]
fn a_document_without_its_start_is_refused_once() {
    assert_frames(
        "a\":1}\n\"b\":{\"c\":1}}\n{}",
        &["1:1 MissingStart", "2:1 MissingStart", "3:1 {}"],
    );
    assert_frames(
        " \"a\": [\n  {\n   \"b\": 1\n  },\n  2\n ]\n}\n{}",
        &["1:2 MissingStart", "8:1 {}"],
    );
}

#[test]
fn a_slip_does_not_split_a_document_of_several_lines() {
    for broken in [
        "{\"a\":\"b\n\nc\nd\"}",
        "{\"a\":\"b\n{\\\"c\"}",
        "{\n\u{a0}\"a\":1\n}",
        "{\n\"a\":\"b,\n\"c\":1\n}",
        "{\n\"a\":1},\n\"c\":1\n}",
    ] {
        let next_line = broken.lines().count() + 1;
        assert_frames(
            &format!("{broken}\n{{}}"),
            &[&format!("1:1 {broken}"), &format!("{next_line}:1 {{}}")],
        );
    }
}

#[test]
fn any_missing_quote_in_an_array_on_one_line_costs_one_item() {
    let item = r#"{"a":"{\"b\":[1]}","c":[{"d":"e"},{"d":"f"}]}"#;
    for (quote, _) in item.match_indices('"') {
        let broken = [&item[..quote], &item[quote + 1..]].concat();
        let found = framed(format!("[{item},{broken},{item},{item}]").as_bytes(), 7, 1000);
        let texts: Vec<_> = found.iter().map(|found| found.split_once(' ').unwrap().1).collect();
        assert_eq!(texts, [item, &broken, item, item]);
    }
}

#[test]
fn a_missing_bracket_in_an_array_on_one_line_costs_one_item() {
    for broken in [r#""a":[1],"b":2}"#, r#"{"a":{"b":1}"#, r#"{"a":1]}"#, r#"{"a":[1}"#] {
        let found = framed(format!("[{{}},{broken},{{}},{{}}]").as_bytes(), 7, 1000);
        let texts: Vec<_> = found
            .iter()
            .map(|found| found.split_once(' ').unwrap().1.trim_end_matches(','))
            .collect();
        assert_eq!(texts, ["{}", broken, "{}", "{}"]);
    }
}

#[test]
fn each_line_may_have_another_encoding() {
    let wide = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let line = "{\"ß\":1}\r\n";
    let forms: [Vec<u8>; 6] = [
        line.into(),
        format!("\u{feff}{line}").into(),
        wide(line, u16::to_le_bytes),
        wide(line, u16::to_be_bytes),
        wide(&format!("\u{feff}{line}"), u16::to_le_bytes),
        wide(&format!("\u{feff}{line}"), u16::to_be_bytes),
    ];
    let expected: Vec<_> = (1..=3).map(|line| format!("{line}:1 {{\"ß\":1}}")).collect();
    for (first, second) in forms.iter().flat_map(|a| forms.iter().map(move |b| (a, b))) {
        for step in [1, 3, usize::MAX] {
            assert_eq!(
                framed(&[&first[..], second, first].concat(), step, 20),
                expected,
                "{first:?} {second:?}"
            );
        }
    }
}

#[test]
fn utf_16_is_found_where_it_starts_with_a_line_break() {
    for step in [1, 3, usize::MAX] {
        assert_eq!(framed(b"{} \n\xff\xfe\n\0{\0}\0", step, 20), ["1:1 {}", "3:1 {}"]);
    }
}
