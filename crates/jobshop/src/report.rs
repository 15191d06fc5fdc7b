//! An outcome as text for a person, or as JSON.

use crate::check::Violation;
use crate::problem::Problem;
use crate::search::{Outcome, Verdict};
use crate::shop::Time;
use serde_json::{Value, json};
use std::io::{self, Write};

/// A problem with what became of it.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    /// The problem.
    pub problem: &'a Problem,
    /// What [`Problem::solve`] found.
    pub outcome: &'a Outcome,
}

impl Report<'_> {
    /// Writes a summary, and under it the schedule as a table or the reasons why there is none.
    pub fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{}", self.summary())?;
        match &self.outcome.verdict {
            Verdict::Scheduled(starts) => return self.write_table(starts, out),
            Verdict::Infeasible { conflict, .. } => {
                conflict.iter().try_for_each(|&index| writeln!(out, "  {}", self.given(index)))?;
            }
            Verdict::Invalid | Verdict::Undecided => {}
        }
        let mut violations = self.outcome.violations.iter();
        violations.try_for_each(|&violation| writeln!(out, "{}", self.describe(violation)))
    }

    /// Writes one JSON object on one line. It has the same keys whatever the verdict.
    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        let (shop, outcome) = (&self.problem.shop, self.outcome);
        let (status, conflict) = match &outcome.verdict {
            Verdict::Scheduled(_) => ("feasible", Value::Null),
            Verdict::Invalid => ("invalid", Value::Null),
            Verdict::Infeasible { conflict, minimal } => {
                ("infeasible", json!({"operations": self.listed(conflict), "minimal": minimal}))
            }
            Verdict::Undecided => ("unknown", Value::Null),
        };
        let violation = |&violation| {
            let (kind, operations) = match violation {
                Violation::Precedence(a, b) => ("precedence", self.listed(&[a, b])),
                Violation::Overlap(a, b) => ("overlap", self.listed(&[a, b])),
                Violation::Late(index) => ("deadline", self.listed(&[index])),
            };
            json!({"kind": kind, "operations": operations})
        };
        let makespan = self.starts().map(|starts| shop.makespan(starts));
        let by_job =
            |starts: &[Time]| shop.jobs.iter().map(|job| json!(starts[job.clone()])).collect();
        let object = json!({
            "status": status,
            "makespan": makespan,
            "lower_bound": outcome.lower_bound,
            "optimal": makespan == Some(outcome.lower_bound),
            "starts": self.starts().map_or(Value::Null, by_job),
            "conflict": conflict,
            "stopped": outcome.stopped,
        });
        // The violations are written one by one: as values, they would take 2 KB of memory each.
        let object = object.to_string();
        write!(out, r#"{},"violations":["#, &object[..object.len() - 1])?;
        for (position, it) in outcome.violations.iter().enumerate() {
            write!(out, "{}{}", if position == 0 { "" } else { "," }, violation(it))?;
        }
        writeln!(out, "]}}")
    }

    /// The schedule, if there is one.
    pub fn starts(&self) -> Option<&[Time]> {
        let Verdict::Scheduled(starts) = &self.outcome.verdict else { return None };
        Some(starts)
    }

    /// The verdict in one line.
    pub(crate) fn summary(&self) -> String {
        let Outcome { verdict, lower_bound, violations, stopped } = self.outcome;
        let by =
            self.problem.deadline.map_or(String::new(), |time| format!(" that ends by {time}"));
        let summary = match verdict {
            Verdict::Scheduled(starts) => {
                let makespan = self.problem.shop.makespan(starts);
                let (kind, kind_if_best) = match self.problem.fixed_starts().count() {
                    0 => ("feasible", "optimal"),
                    given if given == starts.len() => ("valid", "valid and optimal"),
                    _ => ("completed", "completed optimally"),
                };
                if makespan == *lower_bound {
                    format!("{kind_if_best}: makespan {makespan}")
                } else {
                    format!("{kind}: makespan {makespan}, lower bound {lower_bound}")
                }
            }
            Verdict::Invalid if violations.len() == 1 => "invalid: 1 violation".to_owned(),
            Verdict::Invalid => format!("invalid: {} violations", violations.len()),
            Verdict::Infeasible { conflict, .. } if conflict.is_empty() => {
                format!("infeasible: there is no schedule{by}")
            }
            Verdict::Infeasible { minimal, .. } => {
                let quality = if *minimal { "a minimal set" } else { "perhaps not a minimal set" };
                format!("infeasible: no schedule{by} keeps these starts ({quality})")
            }
            Verdict::Undecided => format!("unknown: no schedule{by} was found"),
        };
        match stopped {
            Some(reason) => format!("{summary} ({reason})"),
            None => summary,
        }
    }

    fn write_table(&self, starts: &[Time], out: &mut impl Write) -> io::Result<()> {
        let header = ["job", "step", "machine", "start", "end"].map(str::to_owned);
        let rows = self.problem.shop.operations.iter().zip(starts).map(|(it, &start)| {
            let [job, step, machine] = [it.job, it.step, it.machine].map(|n| n.to_string());
            [job, step, machine, start.to_string(), (start + it.duration).to_string()]
        });
        let rows: Vec<_> = [header].into_iter().chain(rows).collect();
        let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        let widths: [usize; 5] = std::array::from_fn(width);
        writeln!(out)?;
        for row in &rows {
            let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:>width$}"));
            writeln!(out, "{}", cells.collect::<Vec<_>>().join("  "))?;
        }
        Ok(())
    }

    fn describe(&self, violation: Violation) -> String {
        match violation {
            Violation::Precedence(a, b) => {
                format!("precedence: {} starts before {} ends", self.given(b), self.given(a))
            }
            Violation::Overlap(a, b) => format!("overlap: {} and {}", self.given(a), self.given(b)),
            Violation::Late(index) => format!("deadline: {} ends too late", self.given(index)),
        }
    }

    /// An operation whose start the user gave, in words.
    fn given(&self, index: usize) -> String {
        let operation = self.problem.shop.operations[index];
        let start = self.problem.fixed[index].unwrap_or_default();
        let (machine, end) = (operation.machine, start + operation.duration);
        format!("{operation} (machine {machine}, {start} to {end})")
    }

    /// Operations whose starts the user gave, as JSON.
    fn listed(&self, indices: &[usize]) -> Value {
        let entry = |&index: &usize| {
            let (it, start) = (self.problem.shop.operations[index], self.problem.fixed[index]);
            json!({"job": it.job, "step": it.step, "machine": it.machine, "start": start})
        };
        indices.iter().map(entry).collect()
    }
}
