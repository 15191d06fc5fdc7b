//! A sheet with a row for each job and a column for each step. A blank start is left open.
//!
//! Rows of text above the grid are titles, and the last with several cells is the header. The first
//! column holds the labels of the jobs if the header says so, or if it is all text.

use super::diagnostic::{Diagnostic, at, quote};
use super::labels::{Axis, JOBS, Label, MACHINES, STEPS, word};
use super::number::read_time;
use super::rows::Row;
use crate::shop::{Shop, Time};

/// A header calls a column of labels by one of these words, or two as in `Part no.`.
const LABEL_WORDS: &[&str] =
    &["job", "jobs", "order", "orders", "part", "product", "item", "lot", "batch", "work", ""];
const LABEL_SUFFIXES: &[&str] = &["id", "no", "nr", "number", "index", "name", "order", ""];

pub fn read(
    mut rows: Vec<Row>,
    shop: &Shop,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Option<Time>>, Diagnostic> {
    move_jobs_to_the_front(&mut rows)?;
    let grid = Grid::find(&rows);
    grid.require_jobs_by_steps()?;
    let last = rows.last().map_or(1, |row| row.line);
    let jobs = grid.jobs(shop.jobs.len(), last, warnings)?;
    let most_steps = shop.jobs.iter().map(|job| job.len()).max().unwrap_or(0);
    let steps = grid.steps(most_steps, warnings)?;
    let (mut starts, mut lines) = (vec![None; shop.operations.len()], vec![None; shop.jobs.len()]);
    for (job, row) in jobs {
        if let Some(earlier) = lines[job].replace(row.line) {
            return Err(at(row.line, format!("job {job} is on line {earlier} already")));
        }
        let operations = &shop.jobs[job];
        for (position, column) in (usize::from(grid.is_labelled)..row.cells.len()).enumerate() {
            let is_note = |cell: &&str| position >= most_steps && grid.is_labelled && is_text(cell);
            let Some(cell) = row.cell(column).filter(|cell| !is_note(cell)) else { continue };
            let step = steps.as_ref().map_or(Some(position), |steps| steps.get(position).copied());
            let Some(step) = step.filter(|&step| step < operations.len()) else {
                let (cell, steps) = (quote(cell), operations.len());
                let hint = if grid.is_labelled {
                    ""
                } else {
                    "; a column of jobs needs the heading 'job'"
                };
                return Err(at(
                    row.line,
                    format!("{cell} is beyond the {steps} steps of job {job}{hint}"),
                ));
            };
            starts[operations.start + step] = row.number(Some(column), "start")?;
        }
    }
    Ok(starts)
}

/// Columns may come in any order if the header tells them all apart.
fn move_jobs_to_the_front(rows: &mut [Row]) -> Result<(), Diagnostic> {
    let above = rows.iter().take_while(|row| row.is_blank() || is_heading(row)).count();
    let job_column = |position: usize| Some((position, rows[position].column(&["job"])?));
    let Some((header, column @ 1..)) = (0..above).rev().find_map(job_column) else { return Ok(()) };
    let mut others = rows[header].cells.iter().enumerate().filter(|it| it.0 != column);
    if !others.all(|(_, cell)| cell.is_empty() || STEPS.number_in(cell).is_some()) {
        let cause = "the column 'job' must come first, unless the others are 'step 0' and so on";
        return Err(at(rows[header].line, cause));
    }
    for row in &mut rows[header..] {
        let job = if column < row.cells.len() { row.cells.remove(column) } else { String::new() };
        row.cells.insert(0, job);
    }
    Ok(())
}

struct Grid<'a> {
    header: Option<&'a Row>,
    /// The rows below the titles and the header, blank ones included.
    body: &'a [Row],
    /// Whether the first column is no step.
    is_labelled: bool,
    /// Whether a row right above the body could be a job with a name and no starts.
    follows_title: bool,
}

impl<'a> Grid<'a> {
    fn find(rows: &'a [Row]) -> Grid<'a> {
        let above = rows.iter().take_while(|row| row.is_blank() || is_heading(row)).count();
        let is_header = |row: &Row| (1..row.cells.len()).any(|it| row.cell(it).is_some());
        let after = |position: Option<usize>| position.map_or(0, |position| position + 1);
        let of_jobs = rows[..above].iter().rposition(|row| row.column(&["job"]) == Some(0));
        let header = of_jobs.or_else(|| rows[..above].iter().rposition(is_header));
        let below = after(rows[..above].iter().rposition(|row| !row.is_blank()));
        let is_labelled = header.is_some_and(|header| heads_labels(&rows[header]))
            || rows[below..].iter().all(|row| row.is_blank() || has_name(row));
        // Between a header and labelled rows, a lone word is the name of a job without starts.
        let first = if is_labelled && header.is_some() { after(header) } else { below };
        let is_units = |row: &Row| row.cells[0].is_empty() && !row.is_blank() && !row.has_digit();
        let first = first
            + usize::from(is_labelled && header.is_some() && rows.get(first).is_some_and(is_units));
        Grid {
            header: header.map(|header| &rows[header]),
            body: &rows[first..],
            is_labelled,
            follows_title: is_labelled && header.is_none() && first > 0,
        }
    }

    fn filled(&self) -> impl Iterator<Item = &'a Row> {
        self.body.iter().filter(|row| !row.is_blank())
    }

    /// The cells of the header above the starts, up to the last that is filled.
    fn column_labels(&self) -> Vec<Label<'a>> {
        let Some(Row { line, cells }) = self.header else { return Vec::new() };
        let end = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
        let texts = cells[..end].iter().skip(usize::from(self.is_labelled));
        texts.enumerate().map(|(position, text)| Label { text, line: *line, position }).collect()
    }

    /// Refuses a grid whose labels show that it is laid out in another way.
    fn require_jobs_by_steps(&self) -> Result<(), Diagnostic> {
        let columns = self.column_labels();
        if let Some(label) = columns.iter().find(|it| ["m", "machine"].contains(&&*word(it.text))) {
            let cause =
                "these columns must be steps: to go by machine, use the header 'job,machine,start'";
            return Err(at(label.line, cause));
        }
        let Some(first) = self.filled().next() else { return Ok(()) };
        let rows_are =
            |axis: &Axis| self.filled().all(|row| axis.number_in(&row.cells[0]).is_some());
        let is_step = |row: &Row| ["step", "op", "operation"].contains(&&*word(&row.cells[0]));
        if rows_are(&MACHINES) || self.filled().all(is_step) {
            let cause = "these rows must be jobs: or else use the header 'job,step,start'";
            return Err(at(first.line, cause));
        }
        match columns.iter().find(|label| JOBS.number_in(label.text).is_some()) {
            Some(label) => Err(at(label.line, "these columns must be steps, and the rows jobs")),
            None => Ok(()),
        }
    }

    /// The rows, each with its job. The sheet ends at line `last`.
    fn jobs(
        &self,
        count: usize,
        last: usize,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Vec<(usize, &'a Row)>, Diagnostic> {
        // A blank row is a job without fixed starts, unless the others are enough.
        let keeps_blanks = self.filled().count() != count && !self.follows_title;
        let rows: Vec<&Row> =
            self.body.iter().filter(|row| keeps_blanks || !row.is_blank()).collect();
        let labels = rows.iter().enumerate().filter(|(_, row)| !row.is_blank());
        let labels: Vec<_> = labels
            .map(|(position, row)| Label { text: &row.cells[0], line: row.line, position })
            .collect();
        if !self.is_labelled {
            warnings.extend(self.doubt_first_column(&labels, count));
        } else if let Some(jobs) = JOBS.resolve(&labels, count, rows.len() == count, warnings)? {
            return Ok(jobs.into_iter().zip(self.filled()).collect());
        } else {
            JOBS.require_plain_names(&labels, count)?;
        }
        if rows.len() != count {
            let cause = format!(
                "expected the header 'job,step,start' or {count} rows, one for each job, but found {}",
                rows.len()
            );
            return Err(at(rows.get(count).map_or(last, |row| row.line), cause));
        }
        Ok(rows.into_iter().enumerate().collect())
    }

    /// A warning if the first column, under an unknown heading, has just the numbers of the jobs.
    fn doubt_first_column(&self, cells: &[Label], count: usize) -> Option<Diagnostic> {
        let header = self.header.filter(|header| STEPS.number_in(&header.cells[0]).is_none())?;
        let numbers: Option<Vec<_>> = cells.iter().map(|cell| read_time(cell.text).ok()).collect();
        let mut numbers = numbers.filter(|numbers| numbers.len() == count && count > 1)?;
        numbers.sort_unstable();
        numbers.is_sorted_by(|a, b| a + 1 == *b).then(|| {
            let heading = quote(&header.cells[0]);
            let cause = format!(
                "the column {heading} is ambiguous, and is taken for starts: \
                 head it 'job' if it numbers the jobs, or else 'step 0'"
            );
            at(header.line, cause)
        })
    }

    /// The step of each column of starts, if the header numbers them otherwise than in order.
    fn steps(
        &self,
        count: usize,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<Vec<usize>>, Diagnostic> {
        let mut labels = self.column_labels();
        // A template may have more columns than the shop has steps.
        let width = self.filled().filter_map(|row| {
            (0..row.cells.len()).rfind(|&it| row.cell(it).is_some_and(|cell| !is_text(cell)))
        });
        labels.truncate(
            count.max(width.max().map_or(0, |last| last + 1 - usize::from(self.is_labelled))),
        );
        let steps = STEPS.resolve(&labels, count, true, warnings)?;
        let mut is_taken = vec![false; count];
        for (&step, label) in steps.iter().flatten().zip(&labels) {
            if std::mem::replace(&mut is_taken[step], true) {
                return Err(at(label.line, format!("step {step} has two columns")));
            }
        }
        // Columns that are in place may go on beyond their header.
        Ok(steps.filter(|steps| !steps.iter().copied().eq(0..steps.len())))
    }
}

/// Whether the first cell of a header stands for the jobs, as `Order no.` or an empty corner does.
fn heads_labels(header: &Row) -> bool {
    let (cell, letters) = (&header.cells[0], word(&header.cells[0]));
    if cell.is_empty() {
        // With one cell further right, this is an indented title.
        return header.cells.iter().filter(|cell| !cell.is_empty()).count() > 1;
    }
    let mut bare = LABEL_SUFFIXES.iter().filter_map(|suffix| letters.strip_suffix(suffix));
    !cell.contains(|c: char| c.is_ascii_digit()) && bare.any(|bare| LABEL_WORDS.contains(&bare))
}

/// Whether the row opens with letters, other than those of a number such as `1.2E+11`.
fn has_name(row: &Row) -> bool {
    let is_number = |cell: &str| cell.replace(',', ".").parse::<f64>().is_ok_and(f64::is_finite);
    row.cell(0)
        .is_some_and(|cell| cell.starts_with('#') || !word(cell).is_empty() && !is_number(cell))
}

/// Letters that were lost with their code page count too.
fn is_text(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_alphabetic() || c == '\u{fffd}')
}

/// A row with only a label such as `Job 3` is a job, and no title.
fn is_heading(row: &Row) -> bool {
    let has_number = row.cells.iter().any(|cell| read_time(cell).is_ok());
    let has_text = (0..row.cells.len()).filter_map(|column| row.cell(column)).any(is_text);
    let is_job = JOBS.number_in(&row.cells[0]).is_some();
    row.column(&["job", "order"]) == Some(0) || has_text && !has_number && !is_job
}
