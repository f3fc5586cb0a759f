//! The words of a table that no official schema needs, in calls written by hand.

mod arrays;
mod conditions;
mod maps;
mod outcome;
mod scalars;
mod unions;

ucri2_types::wire::schemas!("keywords.v1_0", "{}");
