//! Patterns mean what ECMA-262 says, as the regress crate reads it.

use ucri2_codegen::internal::Pattern;

#[test]
fn random_patterns_agree_with_regress() {
    const ATOMS: [&str; 22] = [
        "a",
        "b",
        "ä",
        "-",
        ".",
        r"\d",
        r"\W",
        r"\s",
        r"\.",
        "[a-c]",
        "[^a]",
        r"[\d&&b-]",
        r"[^\S\n]",
        "[]",
        "[^]",
        "[[]",
        r"\u00e4",
        r"\ud83d\ude92",
        r"\cJ",
        r"\p{Lu}",
        "(a|b+|)",
        "(?<n>ab)",
    ];
    const BETWEEN: [&str; 12] =
        ["", "", "", "*", "+", "?", "{2}", "{1,2}?", "|", "$", r"\b", r"\B"];
    let alphabet: Vec<_> = "aab1-.&[Ä ä\n\r\u{85}\u{feff}🚒".chars().collect();
    let (mut rng, mut matches) = (fastrand::Rng::with_seed(7), 0);
    for _ in 0..1500 {
        let body: String = (0..rng.usize(1..4))
            .map(|_| {
                ATOMS[rng.usize(..ATOMS.len())].to_owned() + BETWEEN[rng.usize(..BETWEEN.len())]
            })
            .collect();
        let source = if rng.bool() { format!("^{body}$") } else { body };
        let Ok(oracle) = regress::Regex::with_flags(&source, "u") else { continue };
        let pattern = Pattern::new(&source).unwrap();
        for _ in 0..20 {
            let text: String =
                (0..rng.usize(..4)).map(|_| alphabet[rng.usize(..alphabet.len())]).collect();
            assert_eq!(
                pattern.matches(&text),
                oracle.find(&text).is_some(),
                "{source} on {text:?}"
            );
            matches += usize::from(pattern.matches(&text));
        }
    }
    assert!(matches > 3000, "{matches}");
}

#[test]
fn exponential_backtracking_is_told_from_harmless_nesting() {
    for (source, backtracks) in [
        (r"^(\d+\.?)+$", true),
        ("^(a|aa)+$", true),
        ("^(a*)*b", true),
        (r"^\d+(\.\d+)*$", false),
        ("^(ab|ac)+$", false),
        (".*a.*", false),
    ] {
        assert_eq!(Pattern::new(source).unwrap().backtracks(), backtracks, "{source}");
    }
}
