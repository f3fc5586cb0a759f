//! Fails if a line of `released.txt` is no longer true. Run by `.ci/check-api`.

mod items;
#[cfg(test)]
mod tests;

use items::{REQUIRES, describe};
use std::collections::BTreeSet;
use std::error::Error;
use std::{env, fs};

const LIST: &str = ".ci/api/released.txt";

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, files): (Vec<_>, Vec<_>) = env::args().skip(1).partition(|a| a == "--record");
    let released = fs::read_to_string(LIST)?;
    let mut present = BTreeSet::new();
    for file in files {
        present.extend(describe(file.as_ref(), &released)?);
    }
    let broken = broken_lines(&released, &present);
    if !broken.is_empty() {
        eprintln!("These released items are gone or have changed:\n{}", broken.join("\n"));
        std::process::exit(1);
    }
    println!("all {} released items are in place", released.lines().count());
    if !flags.is_empty() {
        fs::write(LIST, present.into_iter().map(|line| line + "\n").collect::<String>())?;
    }
    Ok(())
}

/// Returns the `released` lines that are not true of the `present` items.
fn broken_lines<'r>(released: &'r str, present: &BTreeSet<String>) -> Vec<&'r str> {
    // A trait may come to require less, as when a method gets a default body.
    let requires_no_more = |line| {
        let Some((name, before)) = required_items(line) else { return false };
        let mut traits = present.iter().filter_map(|line| required_items(line));
        traits.any(|(other, now)| other == name && now.is_subset(&before))
    };
    released.lines().filter(|&line| !present.contains(line) && !requires_no_more(line)).collect()
}

/// Parses the line that lists what a trait requires into the trait and the names of those items.
fn required_items(line: &str) -> Option<(&str, BTreeSet<&str>)> {
    let (name, list) = line.split_once(REQUIRES)?;
    Some((name, list.trim_matches(['[', ']']).split_terminator(", ").collect()))
}
