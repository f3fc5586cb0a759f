//! "Did you mean": tells a misspelling from a different word. A hint must be safe to follow, so in
//! doubt there is none.

/// One typo is forgiven from this length on.
const LONG_WORD: usize = 5;
/// Two typos are forgiven from this length on.
const VERY_LONG_WORD: usize = 10;
/// Up to this length, a part of a name is a code such as the `B` of `priorityB`.
const CODE: usize = 3;

/// Whether two texts differ in letter case at most.
pub(crate) fn same_but_for_case(left: &str, right: &str) -> bool {
    if left.is_ascii() && right.is_ascii() {
        return left.eq_ignore_ascii_case(right);
    }
    left.to_lowercase() == right.to_lowercase()
}

/// The item of an iterator that has exactly one.
pub(crate) fn the_only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    let first = items.next()?;
    items.next().is_none().then_some(first)
}

/// The index of the one choice that `input` is a misspelling of.
pub fn suggest<'c>(input: &str, choices: impl Iterator<Item = &'c str>) -> Option<usize> {
    let (mut exact, mut near) = (Vec::new(), Vec::new());
    for (index, choice) in choices.enumerate() {
        match typos(input, choice) {
            Some(0) => exact.push(index),
            Some(_) => near.push(index),
            None => {}
        }
    }
    match (&exact[..], &near[..]) {
        ([index], _) | ([], [index]) => Some(*index),
        _ => None,
    }
}

/// How many typos lead from `choice` to `input`, if they are few enough to be nothing else.
fn typos(input: &str, choice: &str) -> Option<usize> {
    // Opposites often differ only in how they begin: `unknown`, `Female`, `methanol`.
    let initial = |text: &str| text.trim_start().chars().next()?.to_lowercase().next();
    if initial(input) != initial(choice) || input.len() > 2 * choice.len() + 2 {
        return None;
    }
    let (input, choice) = (Name::of(input), Name::of(choice));
    let (left, right) = (&input.letters, &choice.letters);
    if input.numbers != choice.numbers {
        return None;
    }
    if left == right {
        return Some(0);
    }
    if input.word_count > 1 && input.codes != choice.codes {
        return None;
    }
    let allowed = match left.len().min(right.len()) {
        // `hypotension` is no misspelling of `hypertension`.
        VERY_LONG_WORD.. if left[..4] == right[..4] => 2,
        LONG_WORD.. => 1,
        _ => 0,
    };
    (1..=allowed).find(|&edits| is_within(left, right, edits))
}

/// What is compared of a name.
#[derive(Default)]
struct Name {
    /// In lower case, without separators.
    letters: Vec<char>,
    word_count: usize,
    /// The words that are numbers, and those that are codes, each with a space after it.
    numbers: Vec<char>,
    codes: Vec<char>,
}

impl Name {
    fn of(text: &str) -> Self {
        let mut name = Self::default();
        for mut word in words(text) {
            name.word_count += 1;
            name.letters.extend_from_slice(&word);
            let (is_number, is_code) = (word[0].is_numeric(), word.len() <= CODE);
            word.push(' ');
            name.numbers.extend_from_slice(if is_number { &word } else { &[] });
            name.codes.extend_from_slice(if is_code { &word } else { &[] });
        }
        name
    }
}

/// The parts of a name in lower case. A sign at either end is a part too, as in `Rh-`.
fn words(text: &str) -> Vec<Vec<char>> {
    let text = text.trim();
    let (mut words, mut before) = (Vec::<Vec<char>>::new(), None::<char>);
    for (at, character) in text.char_indices() {
        if matches!(character, '_' | '-' | '.' | ' ') && at > 0 && at + 1 < text.len() {
            before = None;
            continue;
        }
        let continues = before.is_some_and(|before| {
            let is_hump = before.is_lowercase() && character.is_uppercase();
            (before.is_alphabetic() && character.is_alphabetic() && !is_hump)
                || (before.is_numeric() && character.is_numeric())
        });
        match words.last_mut() {
            Some(word) if continues => word.extend(character.to_lowercase()),
            _ => words.push(character.to_lowercase().collect()),
        }
        before = Some(character);
    }
    words
}

/// Whether so many letters added, dropped, changed or swapped turn one word into the other.
fn is_within(left: &[char], right: &[char], edits: usize) -> bool {
    let common = left.iter().zip(right).take_while(|(a, b)| a == b).count();
    let (left, right) = (&left[common..], &right[common..]);
    if left.is_empty() || right.is_empty() || edits == 0 {
        return left.len().max(right.len()) <= edits;
    }
    let is_swap = matches!((left, right), ([a, b, ..], [c, d, ..]) if a == d && b == c);
    let rest_is_within = |a: usize, b: usize| is_within(&left[a..], &right[b..], edits - 1);
    rest_is_within(1, 1)
        || rest_is_within(1, 0)
        || rest_is_within(0, 1)
        || (is_swap && rest_is_within(2, 2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_misspelling_is_found() {
        for (input, choice) in [
            ("ACCEPTED", "accepted"),
            (" accepted", "accepted"),
            ("acepted", "accepted"),
            ("rejetced", "rejected"),
            ("diesel_tank", "dieselTank"),
            ("liquidPropaneGas", "liquidePropaneGas"),
            ("aditionalInformation", "additionalInformation"),
            ("acknowlegdmentStatus", "acknowledgementStatus"),
            ("ÜBUNG", "Übung"),
        ] {
            assert_eq!(suggest(input, ["other", choice].into_iter()), Some(1), "{input}");
        }
    }

    #[test]
    fn another_word_gets_no_suggestion() {
        for (input, choice) in [
            ("Male", "Female"),
            ("unsuccessful", "successful"),
            ("offline", "online"),
            ("methanol", "ethanol"),
            ("hypotension", "hypertension"),
            ("liquidNaturalGas", "compressedNaturalGas"),
            ("priorityB", "priorityA"),
            ("categoryIII", "categoryII"),
            ("status12", "status13"),
            ("1.1", "1.0"),
            ("10", "1.0"),
            ("Rhesus-", "Rhesus+"),
            ("RTH", "RTW"),
            ("", "a"),
        ] {
            assert_eq!(suggest(input, [choice].into_iter()), None, "{input}");
        }
        assert_eq!(suggest("stationed", ["stationer", "stationen"].into_iter()), None);
    }
}
