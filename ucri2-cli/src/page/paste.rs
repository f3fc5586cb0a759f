//! Checks a message or a log that the user has pasted, as `validate` and `flow` would.

use super::parameters::Parameters;
use crate::check::{Checker, Task};
use crate::history::{LoggedMessage, Recorder, Source};
use crate::html::{CheckedMessage, Context, Language, Report};
use crate::input::Framer;
use crate::report::Locator;
use crate::types::Type;
use std::io;
use ucri2_types::{Level, ReadOptions};

/// The most exchanges that are shown, so that a long log does not slow the page down.
const MAX_SHOWN: usize = 50;

pub fn render(parameters: &Parameters, language: Language) -> io::Result<String> {
    let options = ReadOptions::from(match parameters.text("level") {
        "strict" => Level::Strict,
        "lenient" => Level::Lenient,
        _ => Level::Default,
    });
    let task = Task { warns_without_receiver: true, ..Task::default() };
    let mut checker = Checker::new(options, Type::parse(parameters.text("type")).ok(), task);
    let text = parameters.text("text").trim_start_matches('\u{feff}');
    let mut framer = Framer::new(text.as_bytes(), options.max_bytes);
    let (mut recorder, mut messages) = (Recorder::default(), Vec::new());
    while let Some(document) = framer.next()? {
        let mut locator = Locator::new(&document.text, document.start);
        checker.check(&document, &mut |mut verdict| {
            let source = Source {
                number: messages.len() as u64 + 1,
                file: language.pick("input", "Eingabe").to_owned(),
                line: locator.position(verdict.offset).line,
                signature: None,
            };
            messages.push(CheckedMessage::new(&mut verdict, source.clone()));
            if let Some(logged) = LoggedMessage::new(verdict, source) {
                recorder.add(logged, 0);
            }
            Ok(())
        })?;
    }
    let history = recorder.finish();
    let mut report = Report::new(&history, &messages, Context { language, registry: None });
    report.skipped_lines = framer.skipped_lines();
    report.shorten(MAX_SHOWN);
    Ok(report.to_string())
}
