//! A sheet with a row for each operation. A blank start is left open, and columns that repeat the
//! instance must agree with it.
//!
//! Jobs and steps count from 0. Only a list of all operations can show that it counts from 1.

use super::diagnostic::{Diagnostic, at};
use super::labels::{Axis, JOBS, MACHINES, STEPS};
use super::rows::Row;
use crate::shop::{Shop, Time};
use std::collections::HashMap;

const START: &[&str] = &["start", "begin"];
const STEP: &[&str] = &["step", "operation", "op", "task"];

/// Whether a row is meant as the header of a list, even if it lacks a column.
pub fn is_header(row: &Row) -> bool {
    row.column(START).is_some() || row.column(&["job"]).and(row.column(STEP)).is_some()
}

/// What a row says about which operation it means, in the file's own numbers.
struct Key {
    line: usize,
    job: Time,
    step: Option<Time>,
    machine: Option<Time>,
}

pub fn read(header: &Row, rows: &[Row], shop: &Shop) -> Result<Vec<Option<Time>>, Diagnostic> {
    let [job, order, step, machine, start, duration, end] =
        [&["job"][..], &["order"], STEP, &["machine"], START, &["duration"], &["end", "finish"]]
            .map(|names| header.column(names));
    let job = job.or(order);
    if job.and(start).is_none() || step.or(machine).is_none() {
        let cause = "the header needs the columns 'job', 'start', and 'step' or 'machine'";
        return Err(at(header.line, cause));
    }
    let has_units = rows.first().is_some_and(|row| !row.has_digit());
    let rows: Vec<&Row> = rows[usize::from(has_units)..]
        .iter()
        .filter(|row| !row.is_blank() && row.cells != header.cells)
        .collect();
    let key = |row: &&Row| {
        if row.cells.iter().skip(header.cells.len()).any(|cell| !cell.is_empty()) {
            return Err(at(row.line, "this row has more cells than the header"));
        }
        let job = label(row, job, &JOBS)?.ok_or_else(|| at(row.line, "the job is missing"))?;
        let (step, machine) = (label(row, step, &STEPS)?, label(row, machine, &MACHINES)?);
        Ok(Key { line: row.line, job, step, machine })
    };
    let keys = rows.iter().map(key).collect::<Result<Vec<_>, _>>()?;
    let operations = locate(&keys, shop)?;

    let mut starts = vec![None; shop.operations.len()];
    let mut lines = vec![None; shop.operations.len()];
    for ((row, key), index) in rows.iter().zip(&keys).zip(operations) {
        let operation = shop.operations[index];
        if let Some(earlier) = lines[index].replace(row.line) {
            return Err(at(row.line, format!("{operation} is on line {earlier} already")));
        }
        starts[index] = row.number(start, "start")?;
        let implied_end = starts[index].map(|start| start + operation.duration);
        for (what, given, right) in [
            ("machine", key.machine, Some(operation.machine as Time)),
            ("duration", row.number(duration, "duration")?, Some(operation.duration)),
            ("end", row.number(end, "end")?, implied_end),
        ] {
            if let Some((given, right)) = given.zip(right).filter(|(given, right)| given != right) {
                let cause =
                    format!("by the instance, the {what} of {operation} is {right}, not {given}");
                return Err(at(row.line, cause));
            }
        }
    }
    Ok(starts)
}

/// The number in a cell such as `3` or `Job 3`.
fn label(row: &Row, column: Option<usize>, axis: &Axis) -> Result<Option<Time>, Diagnostic> {
    match column.and_then(|column| axis.number_in(row.cell(column)?)) {
        Some(number) => Ok(Some(number as Time)),
        None => row.number(column, axis.noun),
    }
}

/// The operation that each row is about.
fn locate(keys: &[Key], shop: &Shop) -> Result<Vec<usize>, Diagnostic> {
    let is_complete = keys.len() == shop.operations.len();
    let lacks_job_0 = keys.iter().all(|key| key.job != 0);
    let lacks_step_0 = keys.iter().all(|key| key.step.is_some_and(|step| step != 0));
    let index = |axis: &Axis, line, number: Time, count: usize, lacks_0: bool| {
        let index = usize::try_from(number - Time::from(is_complete && lacks_0)).ok();
        let missing = || axis.missing(line, number, count, lacks_0 && number == count as Time);
        index.filter(|&index| index < count).ok_or_else(missing)
    };
    // By job and machine, the operation, or `None` if there are several.
    let mut visits = HashMap::new();
    if keys.iter().any(|key| key.step.is_none()) {
        for (index, it) in shop.operations.iter().enumerate() {
            visits
                .entry((it.job, it.machine as Time))
                .and_modify(|it| *it = None)
                .or_insert(Some(index));
        }
    }
    let count = shop.machines.end;
    if let Some(key) = keys.iter().find(|key| key.machine == Some(count as Time))
        && shop.machines.start == 0
    {
        let from_one = keys.iter().all(|key| key.machine != Some(0));
        return Err(MACHINES.missing(key.line, count, count, from_one));
    }
    let operation = |&Key { line, job, step, machine }: &Key| {
        let job = index(&JOBS, line, job, shop.jobs.len(), lacks_job_0)?;
        let range = &shop.jobs[job];
        if let Some(step) = step {
            return Ok(range.start + index(&STEPS, line, step, range.len(), lacks_step_0)?);
        }
        let machine = machine.ok_or_else(|| at(line, "the step is missing"))?;
        let cause = match visits.get(&(job, machine)) {
            Some(&Some(index)) => return Ok(index),
            Some(None) => {
                format!("job {job} visits machine {machine} more than once: add a column 'step'")
            }
            None => format!("job {job} does not visit machine {machine}"),
        };
        Err(at(line, cause))
    };
    keys.iter().map(operation).collect()
}
