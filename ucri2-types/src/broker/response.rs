//! Goes through a receive response one envelope at a time.

use super::fetched::FetchedEnvelope;
use crate::generated::transport::v2_0::{ReceiverResponse, ReceiverResponseItem};
use crate::messages::Body;
use crate::runtime::json::{each_member_called, skip};
use crate::runtime::{
    Cursor, Error, ErrorKind, Fault, FaultKind, Level, PlaceMut, ReadOptions, Reading, check_size,
};
use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;
use std::sync::OnceLock;

impl ReceiverResponse {
    /// Goes through a receive response, and reads each envelope only when it is asked for. One that
    /// cannot be read costs no other, and can still be committed. The empty body of a 204 has no
    /// envelopes.
    ///
    /// ```
    /// use ucri2_types::Level;
    /// use ucri2_types::transport::v2_0::ReceiverResponse;
    ///
    /// let body = r#"{"maxMessages": 1, "messages": [{"destination": "1.2.2", "sequenceId": 7}]}"#;
    /// for envelope in ReceiverResponse::envelopes(body, Level::Lenient)? {
    ///     assert_eq!(envelope.reading().unwrap_err().code(), 460);
    ///     assert_eq!(envelope.message_ref().unwrap().sequence_id, 7);
    /// }
    /// # Ok::<(), ucri2_types::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `text` is not JSON, is over the size limit, or has not exactly one list `messages`.
    pub fn envelopes(text: &str, options: impl Into<ReadOptions>) -> Result<Envelopes<'_>, Error> {
        let options = options.into();
        check_size(text, options)?;
        let (list, count) = match text.trim_ascii() {
            "" => (0..0, 0),
            _ => find_list(text).ok_or_else(|| missing_list_error(text, options))?,
        };
        Ok(Envelopes { text, options, next_at: list.start + 1, list, index: 0..count })
    }

    /// Reads each envelope of a receive response on its own, so that a faulty one does not cost the
    /// others. Pointers and spans are those within `text`. Members other than `messages` are not
    /// checked, and the empty body of a 204 gives an empty list.
    ///
    /// This is [`envelopes`](Self::envelopes) as a list. Prefer that: it lets you commit an envelope
    /// that cannot be read.
    ///
    /// The list takes memory in proportion to `text`. It has room for 1000 envelopes and 1000
    /// faults, and for one more of each for every 64 bytes. Once the faults have used up theirs,
    /// each error lists only its first, and counts the rest.
    ///
    /// # Errors
    /// If `text` is not JSON, is over a limit, or has not exactly one list `messages`.
    #[inline]
    pub fn read_each(
        text: &str,
        options: impl Into<ReadOptions>,
    ) -> Result<Vec<Result<Reading<ReceiverResponseItem>, Error>>, Error> {
        // No envelope is shorter than 200 bytes, so only a list of things that are no envelopes meets this limit.
        let mut room = 1000 + text.len() / 64;
        let envelopes = Self::envelopes(text, options)?;
        if envelopes.len() > room {
            let message = format!("expected at most {room} envelopes in a response of this size");
            let fault = Fault::new(FaultKind::Limit, message).at("/messages".to_owned());
            return Err(Error::new(ErrorKind::OverLimit, fault.spanning(envelopes.list)));
        }
        let mut within_room = |error: Error| {
            let listed = error.faults().len();
            room = room.saturating_sub(listed);
            if room > 0 || listed == 1 {
                return error;
            }
            let first = error.faults()[..1].to_vec();
            Error::listing(error.kind(), first, listed + error.unlisted_faults())
        };
        Ok(envelopes.map(|envelope| envelope.into_reading().map_err(&mut within_room)).collect())
    }
}

/// The envelopes of a receive response, oldest first. See [`ReceiverResponse::envelopes`].
#[derive(Clone)]
pub struct Envelopes<'a> {
    text: &'a str,
    options: ReadOptions,
    /// Where the value of `messages` stands.
    list: Range<usize>,
    next_at: usize,
    /// The indices of the envelopes that are left.
    index: Range<usize>,
}

impl Envelopes<'_> {
    /// Checks all of the response but its envelopes, which are not read for this.
    ///
    /// # Errors
    /// If `maxMessages` is missing, say, or the list is empty, or the whole body is.
    #[inline]
    pub fn judge_response(&self) -> Result<Reading<()>, Error> {
        static PLACEHOLDER: OnceLock<String> = OnceLock::new();
        let placeholder = PLACEHOLDER.get_or_init(|| {
            let envelope = ReceiverResponseItem::example().to_json();
            format!("[{}]", envelope.expect("the generator checked the example"))
        });
        let Range { start, end } = self.list;
        let list = if self.index.end == 0 { &self.text[start..end] } else { placeholder.as_str() };
        let text = [&self.text[..start], list, &self.text[end..]].concat();
        let options = self.options.with_max_bytes(self.options.max_bytes.max(text.len()));
        let mut result = ReceiverResponse::read(&text, options).map(|reading| reading.map(drop));
        let in_original = |at: usize| if at > start { at - start - list.len() + end } else { at };
        relocate(&mut result, "", in_original);
        result
    }
}

impl<'a> Iterator for Envelopes<'a> {
    type Item = FetchedEnvelope<'a>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let index = self.index.next()?;
        let rest = self.text[self.next_at..].trim_ascii_start();
        let mut cursor = Cursor::new(rest.strip_prefix(',').unwrap_or(rest));
        let text = &cursor.text[skip(&mut cursor)?];
        self.next_at = self.text.len() - cursor.text.len() + cursor.at;
        let start = self.next_at - text.len();

        let mut reading = ReceiverResponseItem::read(text, self.options);
        relocate(&mut reading, format_args!("/messages/{index}"), |at| at + start);
        Some(FetchedEnvelope { text: text.into(), start, reading })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.index.size_hint()
    }
}

impl ExactSizeIterator for Envelopes<'_> {}

impl FusedIterator for Envelopes<'_> {}

/// Leaves out the text, which may hold patient data.
impl fmt::Debug for Envelopes<'_> {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Envelopes").field("left", &self.len()).finish_non_exhaustive()
    }
}

/// Returns the span of `messages` and its number of items, if `text` is an object with one such list.
#[inline]
fn find_list(text: &str) -> Option<(Range<usize>, usize)> {
    let mut found = None;
    each_member_called(text, "messages", |cursor| {
        if found.is_some() || cursor.peek() != b'[' {
            return None;
        }
        let (start, mut count) = (cursor.at, 0);
        let mut more = cursor.open(b']').ok()?;
        while more {
            skip(cursor)?;
            count += 1;
            more = cursor.next(b']').ok()?;
        }
        found = Some((start..cursor.at, count));
        Some(())
    })?;
    found
}

#[inline]
fn missing_list_error(text: &str, options: ReadOptions) -> Error {
    // The ordinary reader names the fault and its place, so its error is used where it has one.
    let mut options = options;
    options.level = Level::Default;
    ReceiverResponse::read(text, options).err().unwrap_or_else(|| {
        Error::new(
            ErrorKind::InvalidTransport,
            Fault::new(FaultKind::Type, "expected a list `messages`"),
        )
    })
}

/// Puts `prefix` before each pointer in `result`, and moves both ends of each span.
fn relocate<T>(
    result: &mut Result<Reading<T>, Error>,
    prefix: impl fmt::Display,
    moved: impl Fn(usize) -> usize,
) {
    let relocate = |(pointer, span): PlaceMut<'_>| {
        *pointer = format!("{prefix}{pointer}");
        *span = span.take().map(|span| moved(span.start)..moved(span.end));
    };
    match result {
        Ok(reading) => reading.places_mut().for_each(relocate),
        Err(error) => error.0.faults.iter_mut().map(Fault::place_mut).for_each(relocate),
    }
}
