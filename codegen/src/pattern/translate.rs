//! Rewrites an ECMA-262 pattern (with the `u` flag) for regex-syntax, keeping its meaning.
//!
//! Every literal and class is spelled out, so nothing is left for the two dialects to differ on.

const DIGIT: &str = "0-9";
const WORD: &str = "0-9A-Za-z_";
const SPACE: &str =
    r"\t-\r \xA0\x{1680}\x{2000}-\x{200A}\x{2028}\x{2029}\x{202F}\x{205F}\x{3000}\x{FEFF}";
const EVERYTHING: &str = r"\x00-\x{10FFFF}";
const SURROGATES: std::ops::Range<u32> = 0xD800..0xE000;

pub(super) fn to_rust_syntax(source: &str) -> Result<String, String> {
    let mut scanner = Scanner(source);
    let mut out = String::new();
    let mut follows_quantifier = false;
    while let Some(next) = scanner.next() {
        let is_quantifier = matches!(next, '*' | '+' | '?' | '{');
        if is_quantifier && follows_quantifier {
            return Err("a quantifier follows another".to_owned());
        }
        follows_quantifier = is_quantifier;
        match next {
            '^' | '$' | '|' | ')' | '*' | '+' | '?' => out.push(next),
            '{' => out += &format!("{{{}}}", scanner.counts()?),
            '.' => out += r"[^\n\r\x{2028}\x{2029}]",
            '(' => out += scanner.group()?,
            '[' => out += &scanner.class()?,
            '\\' if scanner.eat("b") => out += r"(?-u:\b)",
            '\\' if scanner.eat("B") => out += r"(?-u:\B)",
            '\\' => out += &scanner.escape()?.in_brackets(),
            _ => out += &Atom::Code(next.into()).in_brackets(),
        }
        // Laziness changes where a match ends, not whether there is one.
        if is_quantifier {
            scanner.eat("?");
        }
    }
    Ok(out)
}

/// One element of a character class: a code point, or a set such as `\d`.
enum Atom {
    Code(u32),
    Set(String),
}

impl Atom {
    fn in_class(&self) -> String {
        match self {
            Self::Code(code) => range(*code, *code),
            Self::Set(set) => set.clone(),
        }
    }

    fn in_brackets(&self) -> String {
        brackets(&self.in_class(), false)
    }
}

/// Writes a range of code points without the surrogates, which a Rust string cannot contain.
fn range(first: u32, last: u32) -> String {
    let first = if SURROGATES.contains(&first) { SURROGATES.end } else { first };
    let last = if SURROGATES.contains(&last) { SURROGATES.start - 1 } else { last };
    if first <= last { format!(r"\x{{{first:X}}}-\x{{{last:X}}}") } else { String::new() }
}

fn brackets(content: &str, is_negated: bool) -> String {
    match (content.is_empty(), is_negated) {
        (true, true) => format!("[{EVERYTHING}]"),
        (true, false) => format!("[^{EVERYTHING}]"),
        (false, true) => format!("[^{content}]"),
        (false, false) => format!("[{content}]"),
    }
}

struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn next(&mut self) -> Option<char> {
        let next = self.0.chars().next()?;
        self.0 = &self.0[next.len_utf8()..];
        Some(next)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.0.strip_prefix(prefix).map(|rest| self.0 = rest).is_some()
    }

    fn until(&mut self, end: char) -> Result<&'a str, String> {
        let (inside, rest) =
            self.0.split_once(end).ok_or(format!("a closing `{end}` is missing"))?;
        self.0 = rest;
        Ok(inside)
    }

    fn counts(&mut self) -> Result<&'a str, String> {
        let counts = self.until('}')?;
        let is_valid = counts.starts_with(|c: char| c.is_ascii_digit())
            && counts.chars().all(|c| c.is_ascii_digit() || c == ',');
        if is_valid {
            Ok(counts)
        } else {
            Err("`{` starts no count; write `\\{` for the character".to_owned())
        }
    }

    fn group(&mut self) -> Result<&'static str, String> {
        if ["?=", "?!", "?<=", "?<!"].iter().any(|prefix| self.0.starts_with(prefix)) {
            return Err("a look-ahead or look-behind cannot be matched in linear time".to_owned());
        }
        if self.eat("?<") {
            self.until('>')?;
        } else if !self.eat("?:") && self.0.starts_with('?') {
            return Err("flags in a group are not supported".to_owned());
        }
        Ok("(?:")
    }

    fn class(&mut self) -> Result<String, String> {
        let is_negated = self.eat("^");
        let mut content = String::new();
        while !self.eat("]") {
            let first = self.class_atom()?;
            if self.0.starts_with("-]") || !self.eat("-") {
                content += &first.in_class();
                continue;
            }
            content += &match (first, self.class_atom()?) {
                (Atom::Code(first), Atom::Code(last)) if first <= last => range(first, last),
                (Atom::Code(_), Atom::Code(_)) => return Err("a range is out of order".to_owned()),
                // As browsers read `[\w-.]`: no range, but a hyphen.
                (first, last) => format!(r"{}\-{}", first.in_class(), last.in_class()),
            };
        }
        Ok(brackets(&content, is_negated))
    }

    fn class_atom(&mut self) -> Result<Atom, String> {
        match self.next().ok_or("a closing `]` is missing")? {
            '\\' if self.eat("b") => Ok(Atom::Code(8)),
            '\\' => self.escape(),
            literal => Ok(Atom::Code(literal.into())),
        }
    }

    fn escape(&mut self) -> Result<Atom, String> {
        let letter = self.next().ok_or("it ends with a backslash")?;
        let set = |content| Ok(Atom::Set(brackets(content, letter.is_ascii_uppercase())));
        Ok(Atom::Code(match letter {
            'd' | 'D' => return set(DIGIT),
            'w' | 'W' => return set(WORD),
            's' | 'S' => return set(SPACE),
            'p' | 'P' if self.eat("{") => {
                return Ok(Atom::Set(format!(r"\{letter}{{{}}}", self.until('}')?)));
            }
            't' => 9,
            'n' => 10,
            'v' => 11,
            'f' => 12,
            'r' => 13,
            '0' if !self.0.starts_with(|c: char| c.is_ascii_digit()) => 0,
            'c' if self.0.starts_with(|c: char| c.is_ascii_alphabetic()) => {
                self.next().map_or(0, u32::from) % 32
            }
            'x' => self.hex(2)?,
            'u' if self.eat("{") => hex(self.until('}')?)?,
            'u' => self.utf16()?,
            '1'..='9' | 'k' => {
                return Err("a back-reference cannot be matched in linear time".to_owned());
            }
            _ if letter.is_ascii_alphanumeric() => {
                return Err(format!("`\\{letter}` is no escape of ECMA-262"));
            }
            _ => letter.into(),
        }))
    }

    fn hex(&mut self, length: usize) -> Result<u32, String> {
        let (digits, rest) = self.0.split_at_checked(length).unwrap_or(("", self.0));
        self.0 = rest;
        hex(digits)
    }

    /// Two escapes that form a surrogate pair are one character.
    fn utf16(&mut self) -> Result<u32, String> {
        let high = self.hex(4)?;
        let mut ahead = Scanner(self.0);
        match (high, ahead.eat(r"\u").then(|| ahead.hex(4))) {
            (0xD800..0xDC00, Some(Ok(low @ 0xDC00..0xE000))) => {
                self.0 = ahead.0;
                Ok(0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00))
            }
            _ => Ok(high),
        }
    }
}

fn hex(digits: &str) -> Result<u32, String> {
    let code = u32::from_str_radix(digits, 16)
        .ok()
        .filter(|code| *code <= 0x10FFFF && !digits.starts_with('+'));
    code.ok_or_else(|| "an escape lacks its hexadecimal digits".to_owned())
}
