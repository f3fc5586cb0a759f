//! Puts the JSON of a message into the words of another version, by the declared changes.
//!
//! What no change speaks of stays as it is. Reading the result then finds what has no place.

use super::app::{Change, Step};
use super::piece::{Content, Piece};
use crate::runtime::{Fault, Repair};
use std::mem;

/// A message on its way to another version.
pub(in crate::messages) struct Reworded<'a> {
    root: Piece<'a>,
    /// The pieces that a change had no place for. They are gone from the result.
    pub refused: Vec<Repair>,
    /// Whether a piece goes whole where one member of it shows that it does not belong.
    is_lenient: bool,
}

impl<'a> Reworded<'a> {
    /// Takes JSON whose syntax was checked.
    pub(super) fn new(json: &'a str, is_lenient: bool) -> Self {
        Self { root: Piece::new(String::new(), json), refused: Vec::new(), is_lenient }
    }

    pub fn to_json(&self) -> String {
        self.root.to_json()
    }

    /// The pointer in the original for one in the result, and perhaps the original's JSON there.
    pub fn trace(&self, pointer: &str) -> (String, Option<&'a str>) {
        self.root.trace(pointer)
    }

    /// Goes from the version before `step` to that of the step.
    pub(super) fn up(&mut self, step: Step) {
        for &change in step.changes {
            match change {
                Change::Renamed(at, old, new) | Change::Merged(at, old, new) => {
                    self.rename(at, old, new);
                }
                Change::Respelled(at, old, new) => self.respell(at, old, new),
                Change::BecameDigits(at, width) | Change::OnlyDigits(at, width) => {
                    self.integers_to_digits(at, width);
                }
                Change::Repeated(at, name) => self.drop_repeats(at, name),
                Change::Listed(name, outside) => self.make_list(name, outside),
                Change::Message(_) => {}
            }
        }
        self.root.prune();
    }

    /// Undoes [`up`](Self::up).
    pub(super) fn down(&mut self, step: Step) {
        for &change in step.changes.iter().rev() {
            match change {
                Change::Renamed(at, old, new) => self.rename(at, new, old),
                Change::Respelled(at, old, new) => self.respell(at, new, old),
                Change::BecameDigits(at, width) => self.digits_to_integers(at, width),
                Change::Repeated(at, name) => self.add_repeats(at, name),
                Change::Listed(name, _) => self.take_from_list(name),
                Change::Merged(..) | Change::OnlyDigits(..) | Change::Message(_) => {}
            }
        }
        self.root.prune();
    }

    fn rename(&mut self, at: &str, from: &str, to: &'static str) {
        self.root.each_at(at, &mut |object| {
            let rival = object.member(to).map(|rival| rival.meaning());
            let mut members = object.members().into_iter().flatten();
            let Some((name, member)) = members.find(|(name, _)| name == from) else { return };
            match rival {
                None => *name = to.into(),
                Some(rival) if rival == member.meaning() => member.content = Content::Gone,
                Some(_) => {
                    let reason = format!("expected the same value as in `{to}`, which replaces it");
                    self.refused.push(refuse(member, Fault::new("unevaluatedProperties", reason)));
                }
            }
        });
    }

    fn respell(&mut self, at: &str, from: &str, to: &str) {
        self.root.each_at(at, &mut |value| {
            if value.text().is_some_and(|text| text == from) {
                value.set_text(to);
            }
        });
    }

    fn integers_to_digits(&mut self, at: &str, width: usize) {
        self.root.each_at(at, &mut |value| match value.to_json().parse::<i128>() {
            Ok(code @ 0..) => value.set_text(&format!("{code:0width$}")),
            Ok(_) => {
                let fault = Fault::new("minimum", "expected a code that is not negative");
                self.refused.push(refuse(value, fault));
            }
            Err(_) => {}
        });
    }

    fn digits_to_integers(&mut self, at: &str, width: usize) {
        self.root.each_at(at, &mut |value| {
            // Only where the way back gives the same digits.
            let code = value.text().and_then(|digits| {
                digits.parse::<u64>().ok().filter(|code| format!("{code:0width$}") == digits)
            });
            if let Some(code) = code {
                value.content = Content::Json(code.to_string().into());
            }
        });
    }

    fn drop_repeats(&mut self, at: &str, name: &'static str) {
        let outer = self.root.member(name).map(|outer| outer.meaning());
        self.root.each_at(at, &mut |object| {
            let Some(repeat) = object.member(name) else { return };
            if Some(repeat.meaning()) == outer {
                repeat.content = Content::Gone;
                return;
            }
            let reason = format!("expected the `{name}` of the message around it");
            let cause = Fault::new("unevaluatedProperties", reason);
            // Without its own id, the rest of the object would pass for this message's.
            let cause = cause.at(repeat.origin.clone());
            self.refused.push(match self.is_lenient {
                true => leave_out(object, cause),
                false => leave_out(repeat, cause),
            });
        });
    }

    fn add_repeats(&mut self, at: &str, name: &'static str) {
        let Some(outer) = self.root.member(name) else { return };
        let (origin, original, json) = (outer.origin.clone(), outer.original, outer.to_json());
        self.root.each_at(at, &mut |object| {
            let lacks_it = object.member(name).is_none();
            if let Some(members) = object.members().filter(|_| lacks_it) {
                let content = Content::Json(json.clone().into());
                members.push((name.into(), Piece { origin: origin.clone(), original, content }));
            }
        });
    }

    fn make_list(&mut self, name: &'static str, outside: &[&str]) {
        let (origin, original) = (self.root.origin.clone(), self.root.original);
        let Some(members) = self.root.members() else { return };
        let inside =
            members.extract_if(.., |(name, _)| !outside.contains(&name.as_ref())).collect();
        let piece = |content| Piece { origin: origin.clone(), original, content };
        members.push((name.into(), piece(Content::List(vec![piece(Content::Object(inside))]))));
    }

    fn take_from_list(&mut self, name: &str) {
        let Some(list) = self.root.member(name) else { return };
        let Content::List(items) = list.open() else { return };
        let Some((first, further)) = items.split_first_mut() else { return };
        let inside = first.members().map(mem::take).unwrap_or_default();
        let surplus = || Fault::new("maxItems", "expected one item, which becomes the message");
        self.refused.extend(further.iter_mut().map(|item| refuse(item, surplus())));
        list.content = Content::Gone;
        if let Some(members) = self.root.members() {
            members.extend(inside);
        }
    }
}

/// Leaves out a piece for a fault of its own.
fn refuse(piece: &mut Piece<'_>, fault: Fault) -> Repair {
    let cause = fault.at(piece.origin.clone());
    leave_out(piece, cause)
}

fn leave_out(piece: &mut Piece<'_>, cause: Fault) -> Repair {
    piece.content = Content::Gone;
    Repair::left_out(piece.origin.clone(), piece.original, cause)
}
