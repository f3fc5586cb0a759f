//! `import`, on a small standard of the tests' own, so that no real bump changes these tests.

mod bumps;
mod compiled;
mod errata;
mod keywords;
mod laws;
mod official;
mod releases;
mod sources;
mod standard;
mod wording;
