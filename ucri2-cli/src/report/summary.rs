//! The counts in the last line of a report.

use crate::check::{Severity, Verdict};
use crate::output::counted;
use std::fmt;

#[derive(Default)]
pub struct Summary {
    accepted: usize,
    refused: usize,
    faults: usize,
    warnings: usize,
    repairs: usize,
    /// Of the repairs.
    losses: usize,
    first_type: Option<String>,
}

impl Summary {
    pub fn add(&mut self, verdict: &Verdict<'_>) {
        // The type of a refused message is whatever its sender wrote.
        if self.accepted + self.refused == 0 && verdict.code.is_none() {
            self.first_type.clone_from(&verdict.message_type);
        }
        *if verdict.code.is_none() { &mut self.accepted } else { &mut self.refused } += 1;
        self.faults += verdict.unlisted;
        for finding in &verdict.findings {
            *match finding.severity {
                Severity::Fault => &mut self.faults,
                Severity::Warning => &mut self.warnings,
                Severity::Repair { .. } => &mut self.repairs,
            } += 1;
            self.losses += usize::from(finding.severity == Severity::Repair { is_lost: true });
        }
    }

    pub fn has_findings(&self) -> bool {
        self.faults + self.warnings + self.repairs > 0
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total = self.accepted + self.refused;
        let of_type = match &self.first_type {
            Some(name) if total == 1 => format!(" ({name})"),
            _ => String::new(),
        };
        write!(
            f,
            "{}{of_type}: {} valid, {} refused",
            counted(total, "message"),
            self.accepted,
            self.refused
        )?;
        let counts = [(self.faults, "fault"), (self.warnings, "warning"), (self.repairs, "repair")];
        let details: Vec<_> = counts
            .into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(count, noun)| counted(count, noun))
            .collect();
        if !details.is_empty() {
            write!(f, "; {}", details.join(", "))?;
        }
        match (self.repairs, self.losses) {
            (0, _) => Ok(()),
            (_, 0) => f.write_str(" (nothing lost)"),
            (_, losses) => write!(f, " ({losses} with a loss)"),
        }
    }
}
