//! Input splits into the same documents however it arrives, and a whole JSON object is never split.
#![no_main]
#![allow(dead_code)]

#[path = "../../ucri2-cli/src/input/decode.rs"]
mod decode;
#[path = "../../ucri2-cli/src/input/frame.rs"]
mod frame;
#[path = "../../ucri2-cli/src/input/scan.rs"]
mod scan;

use std::io::{self, Read};

struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.1);
        self.0.read(&mut buffer[..length])
    }
}

fn documents(bytes: &[u8], step: usize, max_bytes: usize) -> Vec<(String, frame::Position, bool)> {
    let Ok(source) = decode::as_utf8(Box::new(Trickle(bytes, step))) else { return Vec::new() };
    let (mut framer, mut found) = (frame::Framer::new(source, max_bytes), Vec::new());
    while let Some(document) = framer.next().unwrap() {
        found.push((document.text.into_owned(), document.start, document.flaw.is_some()));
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
    }
});
