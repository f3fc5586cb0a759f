//! Detects mojibake: text whose UTF-8 was once decoded as Windows-1252 or Latin-1, such as `StraÃŸe`.

/// What Windows-1252 has for the bytes 0x80 to 0x9F.
const WINDOWS_1252: &str = "€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ";
/// Those of the characters for 0x80 to 0xBF that may follow a word in real text.
const AFTER_A_WORD: &str = "…‘’“”‹›«»–—•·†™®©°¹²³´\u{a0}\u{ad}";

pub(super) fn looks_wrongly_decoded(text: &str) -> bool {
    // The first two bytes of each character that the loop below looks at.
    let is_suspect =
        |pair: &[u8]| matches!(pair, [0xc3, 0x82..=0x85 | 0xa2 | 0xaf | 0xb0] | [0xef, 0xbf]);
    if text.is_ascii() || !text.as_bytes().windows(2).any(is_suspect) {
        return false;
    }
    let (mut before, mut rest) = (' ', text.chars());
    while let Some(character) = rest.next() {
        if matches!(character, 'Â'..='Å' | 'â' | 'ï' | 'ð' | char::REPLACEMENT_CHARACTER)
            && starts_mojibake(before, character, rest.as_str())
        {
            return true;
        }
        before = character;
    }
    false
}

/// Whether `lead` is the first byte of a character, with the others at the start of `rest`.
fn starts_mojibake(before: char, lead: char, rest: &str) -> bool {
    let mut characters = rest.chars();
    let (second, third) = (characters.next().unwrap_or(' '), characters.next().unwrap_or(' '));
    let is_later_byte = matches!(second, '\u{80}'..='\u{bf}') || WINDOWS_1252.contains(second);
    let may_end_a_word = AFTER_A_WORD.contains(second);
    match lead {
        // Portuguese words end in `Ã`, as in `“IRMÃ”`. But `KÃ–LN` goes on.
        'Â' | 'Ã' if before.is_uppercase() && may_end_a_word => {
            (second == '–' && third.is_alphabetic()) || (second == '³' && third.is_lowercase())
        }
        'Â' | 'Ã' => is_later_byte && (before.is_alphanumeric() || !"‘’“”‹›«»".contains(second)),
        // German and the Nordic languages use these, but not within a word in lower case.
        'Ä' | 'Å' => {
            is_later_byte && (before.is_lowercase() || (!may_end_a_word && third.is_lowercase()))
        }
        'â' => second == '€' || rest.starts_with("‚¬") || matches!(second, '\u{80}'..='\u{9f}'),
        'ï' => rest.starts_with("»¿") || rest.starts_with("¿½"),
        'ð' => matches!(second, 'Ÿ' | '\u{9f}'),
        _ => true,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn as_windows_1252(text: &str) -> String {
        let mut high = WINDOWS_1252.chars();
        let table: Vec<_> = (0..=255)
            .map(|byte| match byte {
                0x81 | 0x8d | 0x8f | 0x90 | 0x9d | ..=0x7f | 0xa0.. => char::from(byte),
                _ => high.next().unwrap(),
            })
            .collect();
        text.bytes().map(|byte| table[usize::from(byte)]).collect()
    }

    #[test]
    fn damage_is_seen_in_both_code_pages() {
        for text in [
            "Straße",
            "KÖLN",
            "Ärztin",
            "Öl",
            "MÜNCHEN",
            "38 °C",
            "à gauche",
            "„Halle“",
            "5 €",
            "Wałęsa",
            "Gdańsk",
            "São",
            "🚒",
        ] {
            let as_latin_1: String = text.bytes().map(char::from).collect();
            assert!(looks_wrongly_decoded(&as_windows_1252(text)), "{text}");
            assert!(looks_wrongly_decoded(&as_latin_1), "{text}");
            assert!(!looks_wrongly_decoded(text), "{text}");
        }
        assert!(looks_wrongly_decoded("Stra\u{fffd}e"));
    }

    #[test]
    fn real_text_raises_no_alarm() {
        for text in [
            "Aufgang „Ä“, Ä–Z, ÄÖÜ, Ä\u{ad}ther, »Spaß«",
            "ÂGE\u{a0}: 40 ans, « châtaîgne », naïf, lettre «Â»",
            "SÃO JOÃO, “IRMÃ”, AMANHÃ…, MAÇÃ\u{a0}VERDE, IRMÃ – MÃE, Ângela",
            "Łódź, ul. Świętokrzyska, Żółć",
            "Åre, PÅ’s, HYVÄ”, Borgarfjörður",
        ] {
            assert!(!looks_wrongly_decoded(text), "{text}");
        }
    }
}
