//! Tests the runtime's keywords that no official schema uses, with hand-written type tables.

mod arrays;
mod conditions;
mod maps;
mod outcome;
mod scalars;
mod unions;

ucri2_types::wire::schemas!("keywords.v1_0", "{}");
