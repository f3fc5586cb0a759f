//! Turns `schemas/` into Rust.

fn main() -> Result<(), ucri2_codegen::Error> {
    ucri2_codegen::build("schemas")
}
