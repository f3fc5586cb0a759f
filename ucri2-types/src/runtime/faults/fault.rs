//! `Fault`: one broken rule, and its place.

use super::display::Printable;
use super::kind::FaultKind;
use crate::runtime::json::suggest;
use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// One broken rule at one place. Warnings have the same form.
///
/// A fault never quotes a value, so it is safe to log.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fault {
    pub(crate) pointer: String,
    pub(crate) rule: FaultKind,
    message: Cow<'static, str>,
    pub(crate) span: Option<Range<usize>>,
    /// Shared, since an object may have very many unknown members.
    choices: Option<Arc<[&'static str]>>,
    /// An index into `choices`.
    suggestion: Option<u16>,
    is_safe: bool,
    pub(crate) expects_number: bool,
    /// What the value is part of. A constructor sets this, so that `?` gives an `Error` with the
    /// right code.
    pub(super) subject: Subject,
}

/// What is being read or written. It decides the error code and which warnings apply.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Subject {
    /// A message, or a part of one.
    Message,
    /// An envelope or another body of the transport layer.
    Transport,
}

/// Names the type in the fault of its constructor.
///
/// # Errors
/// If `result` is one.
pub fn for_type<T>(result: Result<T, Fault>, name: &str, subject: Subject) -> Result<T, Fault> {
    result.map_err(|fault| Fault {
        message: format!("invalid `{name}`: {}", fault.message).into(),
        subject,
        ..fault
    })
}

pub(crate) type PlaceMut<'a> = (&'a mut String, &'a mut Option<Range<usize>>);

impl Fault {
    pub(crate) fn new(rule: FaultKind, message: impl Into<Cow<'static, str>>) -> Self {
        let message = message.into();
        Self {
            pointer: String::new(),
            rule,
            message,
            span: None,
            choices: None,
            suggestion: None,
            is_safe: false,
            expects_number: false,
            subject: Subject::Message,
        }
    }

    pub(crate) fn place_mut(&mut self) -> PlaceMut<'_> {
        (&mut self.pointer, &mut self.span)
    }

    pub(crate) fn at(self, pointer: String) -> Self {
        Self { pointer, ..self }
    }

    /// The same fault under another rule, with words added to its sentence.
    pub(crate) fn reworded(self, rule: FaultKind, addition: &str) -> Self {
        Self { rule, message: format!("{} {addition}", self.message).into(), ..self }
    }

    pub(crate) fn spanning(self, span: Range<usize>) -> Self {
        Self { span: Some(span), ..self }
    }

    pub(crate) fn offering(self, choices: impl Iterator<Item = &'static str>) -> Self {
        let mut all = Vec::new();
        for choice in choices {
            all.push(choice);
        }
        self.offering_shared(all.into())
    }

    pub(crate) fn offering_shared(self, choices: Arc<[&'static str]>) -> Self {
        Self { choices: Some(choices).filter(|choices| !choices.is_empty()), ..self }
    }

    /// Suggests the one of its choices that `input` is a misspelling of, if there is one.
    pub(crate) fn suggesting(self, input: &str) -> Self {
        let index = suggest(input, self.choices().iter().copied());
        Self { suggestion: index.and_then(|index| index.try_into().ok()), ..self }
    }

    /// Says that what stands at the fault's place tells nothing of a person.
    pub(crate) fn safe_to_show(self) -> Self {
        Self { is_safe: true, ..self }
    }

    /// The JSON pointer of the place, such as `/missionLocation/address/street`. For a missing or
    /// unknown member it names that member, and for the whole document it is empty.
    pub fn pointer(&self) -> &str {
        &self.pointer
    }

    /// The schema keyword that was broken, such as `required` or `pattern`.
    ///
    /// Rules from outside the schema are `json` (syntax), `repeatedKey`, `unicode`, `limit`,
    /// `appId`, `appVersion`, `schemaId` and `contentType`; and as warnings `utc`,
    /// `textLength`, `encoding`, `similarName`, `unlistedMember`, `edition` and `sameIncident`.
    pub fn rule(&self) -> &str {
        self.rule.name()
    }

    /// A sentence that says what is wrong, or what was expected.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The bytes of the text that was read which the fault is about. For a missing member that is
    /// the opening brace of its object. `None` if the fault was not found in a text.
    pub fn span(&self) -> Option<Range<usize>> {
        self.span.clone()
    }

    /// The names that would have been right in place of an unknown member, enum value, app, version
    /// or message. Empty for other faults.
    pub fn choices(&self) -> &[&str] {
        self.choices.as_deref().unwrap_or_default()
    }

    /// The one of [`choices`](Self::choices) that the input is a misspelling of: in
    /// letter case, in separators, or by a typo or two in a long word. A word that may mean
    /// something else gets none.
    ///
    /// It all but quotes the input, so log it only if
    /// [`value_is_safe_to_show`](Self::value_is_safe_to_show).
    pub fn suggestion(&self) -> Option<&str> {
        self.choices().get(usize::from(self.suggestion?)).copied()
    }

    /// Whether the text at [`span`](Self::span) may go into a log. That is so for a member's name,
    /// for the name of an app, version or message, and for a plain value of a member that is listed
    /// as safe. Anything else may tell of a person.
    pub fn value_is_safe_to_show(&self) -> bool {
        self.is_safe
            || matches!(self.rule, FaultKind::AppId | FaultKind::AppVersion | FaultKind::SchemaId)
    }

    /// Whether the value is of another JSON type where a number belongs. For the `ucri2` command.
    #[doc(hidden)]
    pub fn expects_number(&self) -> bool {
        self.expects_number
    }
}

impl fmt::Debug for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = f.debug_struct("Fault");
        out.field("pointer", &Printable(&self.pointer)).field("rule", &self.rule());
        out.field("message", &self.message).field("span", &self.span);
        if self.value_is_safe_to_show()
            && let Some(suggestion) = self.suggestion()
        {
            out.field("suggestion", &suggestion);
        }
        out.finish()
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.pointer.is_empty() {
            write!(f, "{}: ", Printable(&self.pointer))?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}
