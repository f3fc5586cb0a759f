//! Input splits into the same documents however it arrives, and a whole JSON object is never split,
//! whatever stands around it.
#![no_main]
#![allow(dead_code)]

#[path = "../../ucri2-cli/src/input/decode.rs"]
mod decode;
#[path = "../../ucri2-cli/src/input/document.rs"]
mod document;
#[path = "../../ucri2-cli/src/input/frame.rs"]
mod frame;
#[path = "../../ucri2-cli/src/input/line.rs"]
mod line;
#[path = "../../ucri2-cli/src/input/line_ends.rs"]
mod line_ends;
#[path = "../../ucri2-cli/src/input/scan.rs"]
mod scan;
#[path = "../../ucri2-cli/src/input/skip.rs"]
mod skip;
#[path = "../../ucri2-cli/src/input/window.rs"]
mod window;

use std::io::{self, Read};

struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

fn documents(
    bytes: &[u8],
    step: usize,
    max_bytes: usize,
) -> Vec<(String, document::Position, bool)> {
    let Ok(source) = decode::as_utf8(Box::new(Trickle(bytes, step))) else { return Vec::new() };
    let (mut framer, mut found) = (frame::Framer::new(source, max_bytes), Vec::new());
    while let Some(document) = framer.next().unwrap() {
        found.push((document.text.into_owned(), document.start, document.error.is_some()));
        assert!(found.len() <= 2 * bytes.len() + 1, "the framer does not move on");
    }
    found
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let whole = documents(bytes, usize::MAX, 1 << 20);
    assert_eq!(whole, documents(bytes, 7, 1 << 20));
    documents(bytes, 5, 16);
    if serde_json::from_slice::<serde_json::Map<_, _>>(bytes).is_ok() {
        assert!(matches!(&whole[..], [(text, _, false)] if text.as_bytes() == bytes.trim_ascii()));
        for (before, after) in
            [("12:00 INFO ", " sent"), ("Title\n```json\n", "\n```"), ("[{\"a\":1},", "]")]
        {
            // After a prefix, only an object with members is taken for a document.
            let object = whole[0].0.as_str();
            let found = documents([before, object, after].concat().as_bytes(), 7, 1 << 20);
            assert!(!object.contains('"') || found.last().is_some_and(|last| last.0 == object));
        }
    }
});
