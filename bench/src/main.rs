//! `cargo xtask bench`. It prints the tables of docs/figures.md. Every figure is a ratio within one run.

mod cold_build;
mod shell;
mod speed;
mod table;
mod tools;

use anyhow::Result;

/// A part's name, and what measures it.
type Part = (&'static str, fn() -> Result<()>);

fn main() -> Result<()> {
    let wanted: Vec<_> = std::env::args().skip(1).collect();
    let parts: [Part; 4] = [
        ("speed", speed::measure),
        ("build", cold_build::measure),
        ("regen", tools::regen),
        ("log", tools::log),
    ];
    parts
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|part| part == name))
        .try_for_each(|(_, measure)| measure())
}
