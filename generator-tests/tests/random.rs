//! Seeded schemas and values, validated by the `jsonschema` crate too.

#[path = "../../ucri2-types/tests/library/json.rs"]
#[allow(dead_code)]
mod json;

use fastrand::Rng;
use json::{same_meaning, validator};
use serde_json::Value;
use ucri2_generator_tests::{CASES, random};
use ucri2_types::Level;

#[test]
fn the_generated_code_agrees_with_the_jsonschema_crate() {
    let case = CASES.iter().find(|case| case.origin == "random").unwrap();
    let schemas: serde_json::Map<_, _> = serde_json::from_str(case.json).unwrap();
    let (rng, mut verdicts) = (&mut Rng::with_seed(21), [0; 2]);
    for (name, schema) in &schemas {
        let names = ["case", "1.0", name];
        let given = serde_json::from_str(&(case.schema)(names).unwrap()).unwrap();
        let oracles = [validator(schema), validator(&given)];
        for data in (0..150).map(|_| random::value(rng, schema)) {
            let rewrite = |text: &str, level| (case.rewrite)(names, text, level);
            let written = rewrite(&data.to_string(), Level::Strict);
            let expected = oracles.each_ref().map(|oracle| oracle.is_valid(&data));
            assert_eq!([written.is_ok(); 2], expected, "{schema}\n{data}\n{written:?}");
            verdicts[usize::from(written.is_ok())] += 1;
            if let Ok(written) = written {
                let back: Value = serde_json::from_str(&written.message).unwrap();
                assert!(same_meaning(&back, &data), "{schema}\n{data}\n{back}");
            }
            if let Ok(mended) = rewrite(&data.to_string(), Level::Lenient) {
                let back = serde_json::from_str(&mended.message).unwrap();
                assert!(oracles[0].is_valid(&back), "{schema}\n{data}\n{back}");
                assert_eq!(mended.repairs.is_empty(), expected[0], "{schema}\n{data}");
            }
        }
    }
    let least = if cfg!(feature = "slow") { 100 } else { 20 };
    assert!(
        schemas.len() > least && verdicts.iter().all(|&count| count > 30 * least),
        "{} {verdicts:?}",
        schemas.len()
    );
}
