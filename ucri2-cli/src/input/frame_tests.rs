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

/// Each document as `LINE:COLUMN TEXT`, or with its flaw in place of its text.
fn framed(bytes: &[u8], step: usize, max_bytes: usize) -> Vec<String> {
    let mut framer = Framer::new(as_utf8(Box::new(Trickle(bytes, step))).unwrap(), max_bytes);
    let mut found = Vec::new();
    while let Some(Document { text, start, flaw }) = framer.next().unwrap() {
        found.push(format!(
            "{}:{} {}",
            start.line,
            start.column,
            flaw.map_or(text.into_owned(), |(flaw, _)| format!("{flaw:?}"))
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
        "{\"ä\":\"}\\\"\"}{} \r\n\n\u{feff}[1]",
        &["1:1 {\"ä\":\"}\\\"\"}", "1:12 {}", "3:1 [1]"],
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
    for broken in [
        "{\"a\":",
        "{\"a\":\"b",
        "{\"a\":\"b\\",
        "{\"a\":[1,",
        "{\"a\":1}}",
        "{} // x",
        "a\":1}",
        "[12:00] up",
    ] {
        assert_frames(&format!("{broken}\n{{}}"), &[&format!("1:1 {broken}"), "2:1 {}"]);
        assert_frames(
            &format!("{broken}\n{broken}\n{{}}\n{{}}"),
            &[&format!("1:1 {broken}"), &format!("2:1 {broken}"), "3:1 {}", "4:1 {}"],
        );
    }
}

#[test]
fn the_flaws_of_an_array_are_named_and_cost_no_item() {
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
    assert!(framer.buffer.capacity() <= 4 * CHUNK);
}

#[test]
fn damaged_utf_16_is_never_taken_for_text() {
    let encoded =
        |units: &[u16]| units.iter().flat_map(|unit| unit.to_le_bytes()).collect::<Vec<_>>();
    assert_eq!(framed(&encoded(&[0xfeff, 0x22, 0xd83d, 0xde92, 0x22]), 1, 20), ["1:1 \"🚒\""]);
    assert_eq!(framed(&encoded(&[0xfeff, 0x22, 0xd83d, 0x22]), 1, 20), ["1:1 NotUtf8"]);
}

#[test]
fn random_input_splits_alike_however_it_arrives() {
    const PIECES: [&str; 13] =
        ["{", "}", "[", "]", "\"", "\\", ",", ":", "\n", " ", "ä", "\u{feff}", "{\"a\":1}"];
    let mut rng = fastrand::Rng::with_seed(6);
    for _ in 0..500 {
        let text: String =
            (0..rng.usize(..24)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect();
        assert_eq!(
            framed(text.as_bytes(), 2, 1000),
            framed(text.as_bytes(), usize::MAX, 1000),
            "{text:?}"
        );
    }
}
