//! A sheet with a row for each operation. Columns that repeat the instance must agree with it.

use super::sheet::{Row, Starts};
use super::{InputError, error};
use crate::{Shop, Time};

const START: &[&str] = &["start", "begin"];
const STEP: &[&str] = &["step", "operation", "op", "task"];

/// Whether a row is meant as the header of a list, even if it lacks a column.
pub fn is_header(row: &Row) -> bool {
    row.column(START).is_some() || row.column(&["job"]).and(row.column(STEP)).is_some()
}

pub fn read(header: &Row, rows: &[Row], shop: &Shop) -> Result<Starts, InputError> {
    let [job, step, machine, start, duration, end] =
        [&["job"][..], STEP, &["machine"], START, &["duration"], &["end", "finish"]]
            .map(|names| header.column(names));
    if job.and(start).is_none() || step.or(machine).is_none() {
        let cause = "the header needs the columns 'job', 'start', and 'step' or 'machine'";
        return Err(error(header.line, cause));
    }
    let mut starts = vec![None; shop.operations.len()];
    let mut lines = vec![None; shop.operations.len()];
    for row in rows.iter().filter(|row| !row.is_blank() && row.cells != header.cells) {
        if row.cells.iter().skip(header.cells.len()).any(|cell| !cell.is_empty()) {
            return Err(error(row.line, "this row has more cells than the header"));
        }
        let machine = row.number(machine, "machine")?;
        let index = locate(row, row.number(job, "job")?, row.number(step, "step")?, machine, shop)?;
        let operation = shop.operations[index];
        if let Some(earlier) = lines[index].replace(row.line) {
            return Err(error(row.line, format!("{operation} is on line {earlier} already")));
        }
        starts[index] = row.number(start, "start")?;
        let implied_end = starts[index].map(|start| start + operation.duration);
        for (what, given, right) in [
            ("machine", machine, Some(operation.machine as Time)),
            ("duration", row.number(duration, "duration")?, Some(operation.duration)),
            ("end", row.number(end, "end")?, implied_end),
        ] {
            if let Some((given, right)) = given.zip(right).filter(|(given, right)| given != right) {
                let cause =
                    format!("by the instance, the {what} of {operation} is {right}, not {given}");
                return Err(error(row.line, cause));
            }
        }
    }
    Ok(starts)
}

/// The operation that a row of a list is about.
fn locate(
    row: &Row,
    job: Option<Time>,
    step: Option<Time>,
    machine: Option<Time>,
    shop: &Shop,
) -> Result<usize, InputError> {
    let job = job.ok_or_else(|| error(row.line, "the job is missing"))?;
    let range = shop.jobs[row.index(job, shop.jobs.len(), "job")?].clone();
    if let Some(step) = step {
        return Ok(range.start + row.index(step, range.len(), "step")?);
    }
    let machine = machine.ok_or_else(|| error(row.line, "the step is missing"))?;
    let mut visits = range.filter(|&index| shop.operations[index].machine as Time == machine);
    let cause = match (visits.next(), visits.next()) {
        (Some(index), None) => return Ok(index),
        (None, _) => format!("job {job} does not visit machine {machine}"),
        _ => format!("job {job} visits machine {machine} more than once: add a column 'step'"),
    };
    Err(error(row.line, cause))
}
