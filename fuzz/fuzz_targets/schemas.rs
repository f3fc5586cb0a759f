//! Any file is refused or generated, and never makes the generator panic.
#![no_main]

use ucri2_codegen::internal::{Analysis, Sources};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let files = vec![("app/1.0/message.schema.json".to_owned(), bytes.to_vec())];
    if let Ok(analysis) = Analysis::of(Sources { root: "".into(), files })
        && let Err(error) = analysis.library_files()
    {
        assert!(!error.to_string().contains("typify"), "{error}");
    }
});
