//! CSV as spreadsheets save it: rows of cells, each with its line.

use super::diagnostic::{Diagnostic, at};
use super::number::number;
use crate::shop::Time;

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

    pub fn number(&self, column: Option<usize>, what: &str) -> Result<Option<Time>, Diagnostic> {
        let cell = column.and_then(|column| self.cell(column));
        cell.map(|cell| number(self.line, &format!("the {what}"), cell)).transpose()
    }

    pub fn is_blank(&self) -> bool {
        self.cells.iter().all(String::is_empty)
    }

    pub fn has_digit(&self) -> bool {
        self.cells.iter().any(|cell| cell.contains(|c: char| c.is_ascii_digit()))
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
}

/// The rows, but for comments and a final row of totals.
///
/// The separator is the one that most lines have. Commas lose a tie, since numbers may hold them.
pub fn rows(text: &str) -> Result<Vec<Row>, Diagnostic> {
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
        let record = record.map_err(|fault| at(line_at(fault.position()), fault.to_string()))?;
        let cells: Vec<_> =
            record.iter().map(|cell| cell.trim().trim_matches('"').to_owned()).collect();
        if !cells.first().is_some_and(|cell| cell.starts_with("# ") || cell.starts_with("sep=")) {
            rows.push(Row { line: line_at(record.position()), cells });
        }
    }
    let is_total =
        |row: &Row| ["total", "sum"].iter().any(|it| row.cells[0].eq_ignore_ascii_case(it));
    if let Some(last) =
        rows.iter().rposition(|row| !row.is_blank()).filter(|&last| is_total(&rows[last]))
    {
        rows.truncate(last);
    }
    Ok(rows)
}
