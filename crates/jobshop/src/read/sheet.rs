//! A schedule in CSV, as spreadsheets save it.
//!
//! A list has a row for each operation, under a header that names the columns. A grid has a row for
//! each job and a column for each step. In both, a blank start is left open.

use super::{InputError, error, grid, list, number};
use crate::{Shop, Time};

pub type Starts = Vec<Option<Time>>;

pub struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    /// The cell, unless it is blank or marked as having no value.
    pub fn cell(&self, column: usize) -> Option<&str> {
        let is_open =
            |cell: &str| ["", "-", "?", "na", "n/a", "null"].contains(&&*cell.to_lowercase());
        self.cells.get(column).map(String::as_str).filter(|cell| !is_open(cell))
    }

    pub fn number(&self, column: Option<usize>, what: &str) -> Result<Option<Time>, InputError> {
        let cell = column.and_then(|column| self.cell(column));
        cell.map(|cell| number(self.line, &format!("the {what}"), cell)).transpose()
    }

    pub fn is_blank(&self) -> bool {
        self.cells.iter().all(String::is_empty)
    }

    /// The first column that this row, as a header, gives one of the names.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        self.cells.iter().position(|cell| {
            let letters = cell.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "");
            let bare =
                ["time", "id", "number", "index"].iter().find_map(|it| letters.strip_suffix(it));
            names.contains(&bare.unwrap_or(&letters))
        })
    }

    /// A number from 0 that must be below `count`; `what` is a job or a step.
    pub fn index(&self, value: Time, count: usize, what: &str) -> Result<usize, InputError> {
        usize::try_from(value).ok().filter(|&index| index < count).ok_or_else(|| {
            error(
                self.line,
                format!("there is no {what} {value}: they count from 0 to {}", count - 1),
            )
        })
    }
}

pub fn read(text: &str, shop: &Shop) -> Result<Starts, InputError> {
    let rows = rows(text)?;
    match rows.iter().position(list::is_header) {
        Some(header) => list::read(&rows[header], &rows[header + 1..], shop),
        None => grid::read(&rows, shop),
    }
}

/// The separator is the one that most lines have. Commas lose a tie, since numbers may hold them.
fn rows(text: &str) -> Result<Vec<Row>, InputError> {
    let lines_with =
        |&mark: &u8| text.lines().filter(|line| line.as_bytes().contains(&mark)).count();
    let separator = (*b",|;\t").into_iter().max_by_key(lines_with).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(separator).has_headers(false).flexible(true);
    let mut rows = Vec::new();
    for record in reader.from_reader(text.as_bytes()).records() {
        let line_at = |position: Option<&csv::Position>| {
            // A record's position is before the empty lines that were skipped to reach it.
            let skipped = |at: u64| text[at as usize..].bytes().take_while(|&b| b == b'\n').count();
            position.map_or(1, |position| position.line() as usize + skipped(position.byte()))
        };
        let record = record.map_err(|fault| error(line_at(fault.position()), fault.to_string()))?;
        let cells: Vec<_> =
            record.iter().map(|cell| cell.trim().trim_matches('"').to_owned()).collect();
        if !cells.first().is_some_and(|cell| cell.starts_with("# ") || cell.starts_with("sep=")) {
            rows.push(Row { line: line_at(record.position()), cells });
        }
    }
    Ok(rows)
}
