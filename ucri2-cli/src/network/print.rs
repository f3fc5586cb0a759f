//! Output that must show at once: envelopes, our warnings, and those that the client logs.

use crate::output::{Output, printable};
use std::fmt::Debug;
use std::io::{self, Write};
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Level, Metadata, Subscriber};

/// Prints JSON on one line. Line breaks and tabs can stand only between its tokens.
pub fn print_json_line(json: &str, output: &mut Output) -> io::Result<()> {
    output.json(&json.replace(['\r', '\n', '\t'], ""))?;
    output.flush()
}

pub fn warn(message: &str) {
    let _ = writeln!(io::stderr(), "warning: {}", printable(message));
}

pub fn show_client_warnings() {
    // This fails only if they are shown already.
    let _ = tracing::subscriber::set_global_default(Warnings);
}

struct Warnings;

impl Subscriber for Warnings {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        *metadata.level() <= Level::WARN && metadata.target().starts_with("ucri2")
    }

    fn event(&self, event: &Event<'_>) {
        event.record(&mut |field: &Field, value: &dyn Debug| {
            if field.name() == "message" {
                warn(&format!("{value:?}"));
            }
        });
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}
