//! A sheet with a row for each job and a column for each step.
//!
//! Rows of text above the grid are titles and headers. The first column is no step if it is all
//! text, or if a header calls it `job`; it then gives each row's job.

use super::sheet::{Row, Starts};
use super::{InputError, error, quote, read_time};
use crate::Shop;

pub fn read(rows: &[Row], shop: &Shop) -> Result<Starts, InputError> {
    let above = rows.iter().take_while(|row| row.is_blank() || is_heading(row)).count();
    let last_heading = rows[..above].iter().rposition(|row| !row.is_blank());
    let header = last_heading.map(|position| &rows[position]);
    let body = &rows[last_heading.map_or(0, |position| position + 1)..];
    if let Some(header) = header.filter(|header| names_machines(header)) {
        let cause =
            "these columns must be steps: to go by machine, use the header 'job,machine,start'";
        return Err(error(header.line, cause));
    }
    let filled: Vec<&Row> = body.iter().filter(|row| !row.is_blank()).collect();
    let is_numbered = header.is_some_and(|header| header.column(&["job"]) == Some(0))
        && filled.iter().all(|row| read_time(&row.cells[0]).is_ok());
    let is_labelled = filled.iter().all(|row| is_text(row, 0));
    let jobs = shop.jobs.len();
    // A blank row is a job without fixed starts, unless the others are enough.
    let body = if is_numbered || filled.len() == jobs { filled } else { body.iter().collect() };
    if body.len() != jobs && (body.is_empty() || !is_numbered) {
        let line = body.get(jobs).copied().or(rows.last()).map_or(1, |row| row.line);
        let cause = format!(
            "expected the header 'job,step,start' or {jobs} rows, one for each job, but found {}",
            body.len()
        );
        return Err(error(line, cause));
    }
    let (mut starts, mut lines) = (vec![None; shop.operations.len()], vec![None; jobs]);
    let first = usize::from(is_numbered || is_labelled);
    for (position, row) in body.into_iter().enumerate() {
        let named = row.number(is_numbered.then_some(0), "job")?;
        let job = named.map_or(Ok(position), |job| row.index(job, jobs, "job"))?;
        if let Some(earlier) = lines[job].replace(row.line) {
            return Err(error(row.line, format!("job {job} is on line {earlier} already")));
        }
        let steps = shop.jobs[job].len();
        if let Some(extra) = (first + steps..row.cells.len()).find_map(|column| row.cell(column)) {
            let cause = format!("{} is beyond the {steps} steps of job {job}", quote(extra));
            return Err(error(row.line, cause));
        }
        for (index, column) in shop.jobs[job].clone().zip(first..) {
            starts[index] = row.number(Some(column), "start")?;
        }
    }
    Ok(starts)
}

fn is_text(row: &Row, column: usize) -> bool {
    row.cell(column).is_some_and(|cell| cell.starts_with(char::is_alphabetic))
}

/// A row with only a label such as `Job 3` is a job, and no title.
fn is_heading(row: &Row) -> bool {
    let has_number = row.cells.iter().any(|cell| read_time(cell).is_ok());
    let has_text = (0..row.cells.len()).any(|column| is_text(row, column));
    let is_job = ["j", "job"].contains(&&*stem(&row.cells[0]));
    row.column(&["job"]) == Some(0) || has_text && !has_number && !is_job
}

fn names_machines(header: &Row) -> bool {
    header.cells.iter().skip(1).any(|cell| ["m", "machine"].contains(&&*stem(cell)))
}

/// A label in lower case, without its number.
fn stem(label: &str) -> String {
    label.trim_end_matches(|c: char| !c.is_alphabetic()).to_lowercase()
}
