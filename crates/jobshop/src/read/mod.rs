//! Reading instances and schedules, each in the format that its contents show.
//!
//! A file that can be read in two ways gets an error. One that is read by a convention which its
//! writer may not have known gets a warning.

mod decode;
mod diagnostic;
mod grid;
mod instance;
mod json;
mod labels;
mod lines;
mod list;
mod lookalikes;
mod number;
mod rows;

pub use diagnostic::Diagnostic;
pub use instance::Format;
pub use number::read_time;

use crate::shop::{Shop, Time};
use decode::decode;
use diagnostic::at;

/// What was read from a file, and what its writer should know about that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reading<T> {
    /// The contents.
    pub value: T,
    /// Places that may not mean what they were taken for.
    pub warnings: Vec<Diagnostic>,
}

/// Reads an instance. Without a format, its contents must tell.
pub fn read_shop(bytes: &[u8], format: Option<Format>) -> Result<Reading<Shop>, Diagnostic> {
    let mut warnings = Vec::new();
    let value = instance::read(&decode(bytes)?, format, &mut warnings)?;
    Ok(Reading { value, warnings })
}

/// Reads the starts of some or all operations: from JSON, from a CSV list with a row for each
/// operation, or from a CSV grid with a row for each job.
pub fn read_schedule(bytes: &[u8], shop: &Shop) -> Result<Reading<Vec<Option<Time>>>, Diagnostic> {
    let (text, mut warnings) = (decode(bytes)?, Vec::new());
    let is_content = |line: &&str| !line.is_empty() && !line.starts_with("//");
    let first_line = text.lines().map(str::trim_start).find(is_content);
    let starts = match first_line.and_then(|line| line.chars().next()) {
        None => Vec::new(),
        Some('{' | '[') => json::read(&text, shop)?,
        Some(_) => {
            let rows = rows::rows(&text)?;
            match rows.iter().position(list::is_header) {
                Some(header) => list::read(&rows[header], &rows[header + 1..], shop)?,
                None => grid::read(rows, shop, &mut warnings)?,
            }
        }
    };
    // Completing nothing would succeed, and look like approval of the user's schedule.
    if starts.iter().all(Option::is_none) {
        return Err(at(text.lines().count().max(1), "the schedule gives no start"));
    }
    Ok(Reading { value: starts, warnings })
}
