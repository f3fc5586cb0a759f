//! The two output streams, the progress bar between them, and the exit status.

use anstream::{AutoStream, ColorChoice};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::borrow::Cow;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::{Duration, Instant};

/// Work that ends sooner shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_millis(400);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success = 0,
    Refused = 1,
    Unusable = 2,
}

#[derive(Clone, Copy)]
pub enum Stream {
    Out,
    Err,
}

struct Sink {
    writer: BufWriter<Box<dyn Write>>,
    is_terminal: bool,
    has_colour: bool,
}

impl Sink {
    fn new<S: anstream::stream::RawStream + anstream::stream::AsLockedWrite + 'static>(
        stream: S,
        is_terminal: bool,
    ) -> Self {
        let has_colour = is_terminal && AutoStream::choice(&stream) != ColorChoice::Never;
        let writer: Box<dyn Write> =
            if has_colour { Box::new(AutoStream::always(stream)) } else { Box::new(stream) };
        Self { writer: BufWriter::with_capacity(1 << 16, writer), is_terminal, has_colour }
    }
}

pub struct Output {
    pub status: Status,
    sinks: [Sink; 2],
    started: Instant,
    bar: Option<ProgressBar>,
}

impl Output {
    pub fn new() -> Self {
        let sinks = [
            Sink::new(io::stdout(), io::stdout().is_terminal()),
            Sink::new(io::stderr(), io::stderr().is_terminal()),
        ];
        Self { status: Status::Success, sinks, started: Instant::now(), bar: None }
    }

    pub fn is_terminal(&self, stream: Stream) -> bool {
        self.sinks[stream as usize].is_terminal
    }

    pub fn has_colour(&self, stream: Stream) -> bool {
        self.sinks[stream as usize].has_colour
    }

    pub fn raise(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// Writes text that is safe for a terminal already, and a line break.
    pub fn line(&mut self, stream: Stream, text: &str) -> io::Result<()> {
        let Sink { writer, is_terminal, .. } = &mut self.sinks[stream as usize];
        let mut write = || {
            writer.write_all(text.as_bytes())?;
            writer.write_all(b"\n")?;
            if *is_terminal { writer.flush() } else { Ok(()) }
        };
        match &self.bar {
            Some(bar) if *is_terminal => bar.suspend(write),
            _ => write(),
        }
    }

    /// Writes JSON to standard output, with its control characters escaped.
    pub fn json(&mut self, json: &str) -> io::Result<()> {
        self.line(Stream::Out, &escape_json(json))
    }

    /// Prints an error that is not about a place in a message, and raises the exit status.
    pub fn fail(&mut self, status: Status, message: &str) -> io::Result<()> {
        self.raise(status);
        self.line(Stream::Err, &format!("error: {}", printable(message)))?;
        self.sinks[Stream::Err as usize].writer.flush()
    }

    /// Prints a remark on standard error, such as what was skipped.
    pub fn note(&mut self, message: &str) -> io::Result<()> {
        self.line(Stream::Err, &format!("note: {}", printable(message)))
    }

    /// Shows how many bytes are read, once the work has taken a while.
    pub fn progress(&mut self, done: u64, total: Option<u64>) {
        if self.bar.is_none()
            && self.is_terminal(Stream::Err)
            && self.started.elapsed() > PROGRESS_DELAY
        {
            let template = if total.is_some() {
                "{wide_bar} {bytes} of {total_bytes}, {eta} left"
            } else {
                "{spinner} {bytes} read"
            };
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            self.bar = Some(
                ProgressBar::new(total.unwrap_or(u64::MAX))
                    .with_style(style)
                    .with_finish(ProgressFinish::AndClear),
            );
        }
        self.bar.iter().for_each(|bar| bar.set_position(done));
    }

    pub fn end_progress(&mut self) {
        self.bar = None;
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let [out, err] = self.sinks.each_mut().map(|sink| sink.writer.flush());
        out.and(err)
    }
}

/// A count with its noun, such as `1 file` or `2 files`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Whether a character could move the cursor, change a terminal's state or reorder its text.
pub fn is_control(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with its control characters spelled out.
pub fn printable(text: &str) -> Cow<'_, str> {
    replace_controls(text, |c| c.escape_default().to_string())
}

/// Escapes the control characters that JSON allows unescaped, since a terminal would obey them.
pub fn escape_json(json: &str) -> Cow<'_, str> {
    let escape =
        |c: char| if c == '\n' { c.to_string() } else { format!("\\u{:04x}", u32::from(c)) };
    replace_controls(json, escape)
}

fn replace_controls(text: &str, spell: impl Fn(char) -> String) -> Cow<'_, str> {
    if !text.contains(is_control) {
        return Cow::Borrowed(text);
    }
    let mut out = String::with_capacity(text.len());
    text.chars().for_each(|c| if is_control(c) { out += &spell(c) } else { out.push(c) });
    Cow::Owned(out)
}
