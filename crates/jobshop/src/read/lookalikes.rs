//! Files that people give as an instance, but that hold something else than one plain shop.
//!
//! Each function recognises one kind, and gives the error that names it.

use super::diagnostic::{Diagnostic, at, quote};
use super::lines::Line;
use super::rows::rows;

/// So many instances of a file are named in the message.
const MOST_NAMES: usize = 10;

/// In a flexible shop an operation has a choice of machines. Its file has the same header as a plain
/// one, and its lines too can pass for pairs of a machine and a duration.
///
/// If the file `is_plain` as well, every line must fit. If not, most are enough to explain why.
pub fn flexible_shop(lines: &[Line], is_plain: bool) -> Option<Diagnostic> {
    let (header, body) = lines.split_first()?;
    let machines = header.count(1)?;
    let fitting = body.iter().filter(|line| is_flexible_job(line, machines).is_some()).count();
    if !is_plain && 2 * fitting > body.len() {
        Some(header.error(
            "this is a flexible shop, with a choice of machines for its steps, which is not supported",
        ))
    } else if is_plain && fitting == body.len() {
        Some(header.error(
            "this could be a flexible shop, with a choice of machines for its steps, which is not \
             supported; if it is a plain shop, say so with --format jsplib",
        ))
    } else {
        None
    }
}

/// A flexible job is the number of its operations, and for each the number of its machines and as
/// many pairs of a machine and a duration. `2  1 0 5  2 0 3 1 4` has one on machine 0, and one on
/// machine 0 or 1. Machines count from 0 or from 1.
fn is_flexible_job(line: &Line, machines: usize) -> Option<()> {
    let mut position = 1;
    for _ in 0..line.count(0).filter(|&operations| operations > 0)? {
        let choices = line.count(position).filter(|choices| (1..=machines).contains(choices))?;
        position += 1;
        for _ in 0..choices {
            line.count(position).filter(|&machine| machine <= machines)?;
            position += 2;
        }
    }
    (position == line.words.len()).then_some(())
}

/// The OR-Library and Taillard publish their instances many to a file, with text between them.
pub fn several_instances(lines: &[Line]) -> Option<Diagnostic> {
    let (mut found, mut name, mut rest) = (Vec::new(), None, lines);
    while let Some((line, after)) = rest.split_first() {
        rest = after;
        if let Some(length) = body_length(line, after) {
            found.push((line.number, name.take()));
            rest = &after[length..];
        } else if let [word, given] = line.words[..]
            && word.eq_ignore_ascii_case("instance")
        {
            name = Some(given);
        } else if !found.is_empty() && (0..line.words.len()).all(|at| line.count(at).is_some()) {
            // Numbers that belong to no instance are a fault of their own.
            break;
        }
    }
    let &(second, _) = found.get(1)?;
    let describe = |&(line, name): &(usize, Option<&str>)| match name {
        Some(name) => format!("{} on line {line}", quote(name)),
        None => format!("one on line {line}"),
    };
    let mut names: Vec<_> = found.iter().take(MOST_NAMES).map(describe).collect();
    names.extend((found.len() > MOST_NAMES).then(|| "...".into()));
    let (count, names) = (found.len(), names.join(", "));
    Some(at(
        second,
        format!("the file holds {count} instances ({names}): copy one to a file of its own"),
    ))
}

/// If `header` opens an instance, how many of the lines `after` it belong to that.
fn body_length(header: &Line, after: &[Line]) -> Option<usize> {
    let (jobs, machines) = (header.count(0)?, header.count(1)?);
    if !(1..=after.len()).contains(&jobs) {
        return None;
    }
    let is_square = |line: &Line| line.words.len() == machines && !line.is_title();
    let length = if after[0].is_heading("times") {
        2 * jobs + 2
    } else if after.get(..2 * jobs).is_some_and(|body| body.iter().all(is_square)) {
        2 * jobs
    } else {
        jobs
    };
    (length <= after.len()).then_some(length)
}

/// A planner keeps a shop in a spreadsheet, with a row for each step.
pub fn table_of_steps(text: &str) -> Option<Diagnostic> {
    let columns = [&["job", "order"][..], &["machine"], &["duration", "processing", "time"]];
    let rows = rows(text).ok()?;
    let header = rows.iter().find(|row| columns.iter().all(|names| row.column(names).is_some()))?;
    let cause = "a table with a row for each step is not supported as an instance: write the numbers \
                 of jobs and machines, and then for each job a line of machines and durations";
    Some(at(header.line, cause))
}
