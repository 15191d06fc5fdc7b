//! Which job a row of a grid is about, and which step a column.
//!
//! A label such as `Job 3` or `step0` tells, wherever it stands. A name such as `Table` does not,
//! since an instance has no names, so its position decides. Rows and columns follow the same rules.

use super::diagnostic::{Diagnostic, at, quote};
use super::number::read_time;
use std::collections::BTreeSet;
use std::fmt::Display;

/// What the rows or the columns of a grid are.
pub struct Axis {
    pub noun: &'static str,
    /// What may stand before the number in a label.
    stems: &'static [&'static str],
}

pub const JOBS: Axis = Axis { noun: "job", stems: &["j", "job", "order"] };
pub const STEPS: Axis =
    Axis { noun: "step", stems: &["s", "step", "op", "operation", "task", "start"] };
pub const MACHINES: Axis = Axis { noun: "machine", stems: &["m", "machine"] };

/// The first cell of a row or a column.
pub struct Label<'a> {
    pub text: &'a str,
    pub line: usize,
    /// Among the rows or columns, counting from 0.
    pub position: usize,
}

/// The letters before the first number of a label in lower case, and that number: `job` and 3 for
/// `Job #3 (rush)`.
pub fn split(label: &str) -> Option<(String, usize)> {
    if let Ok(number) = read_time(label) {
        return Some((String::new(), number.try_into().ok()?));
    }
    let (stem, rest) = label.split_at(label.find(|c: char| c.is_ascii_digit())?);
    let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
    let stem = word(stem);
    let bare = ["number", "no", "nr", "id"].iter().find_map(|suffix| stem.strip_suffix(suffix));
    Some((bare.unwrap_or(&stem).to_owned(), digits.parse().ok()?))
}

/// The letters of a cell, in lower case.
pub fn word(cell: &str) -> String {
    cell.to_lowercase().replace(|c: char| !c.is_alphabetic() && c != '\u{fffd}', "")
}

impl Axis {
    /// The number in a label such as `J3`.
    pub fn number_in(&self, label: &str) -> Option<usize> {
        split(label).filter(|(stem, _)| self.stems.contains(&&**stem)).map(|(_, number)| number)
    }

    /// For each label, which of `count` jobs or steps it stands for. `None` if they are names.
    ///
    /// If the sheet `has_places`, so that it could be read without labels, their positions may show
    /// that they count from 1.
    pub fn resolve(
        &self,
        labels: &[Label],
        count: usize,
        has_places: bool,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<Option<Vec<usize>>, Diagnostic> {
        let number = |label: &Label| {
            self.number_in(label.text).or_else(|| read_time(label.text).ok()?.try_into().ok())
        };
        let Some(numbers) = labels.iter().map(number).collect::<Option<Vec<usize>>>() else {
            let numbered = labels.iter().filter_map(|label| Some((label, number(label)?)));
            return self.require_in_place(numbered.filter(|&(_, it)| it <= count)).map(|()| None);
        };
        let (Some(&lowest), Some(&highest)) = (numbers.iter().min(), numbers.iter().max()) else {
            return Ok(None);
        };
        let (noun, line) = (self.noun, labels[0].line);
        let are_in_place = labels.iter().zip(&numbers).all(|(label, &it)| it == label.position + 1);
        let are_bare =
            labels.iter().all(|label| split(label.text).is_some_and(|it| it.0.is_empty()));
        let first = if lowest == 0 && highest < count {
            0
        } else if lowest == 1 && highest == count && labels.len() == count {
            1
        } else if highest < count {
            // Neither the first nor the last is there, to show how the labels count.
            let first = usize::from(has_places && are_in_place && !are_bare);
            let (label, meant) = (quote(labels[0].text), numbers[0] - first);
            let cause = format!("{label} is taken for {noun} {meant}, where {noun}s count from 0");
            warnings.push(at(line, cause));
            first
        } else if highest > count && numbers.is_sorted_by(|a, b| a < b) && lowest > 1 {
            let cause =
                format!("the labels are not the numbers of {noun}s, so their order decides");
            warnings.push(at(line, cause));
            return Ok(None);
        } else {
            let (label, &beyond) = labels
                .iter()
                .zip(&numbers)
                .find(|it| *it.1 >= count)
                .unwrap_or((&labels[0], &highest));
            return Err(self.missing(label.line, beyond, count, lowest > 0 && highest == count));
        };
        Ok(Some(numbers.iter().map(|number| number - first).collect()))
    }

    /// Names such as `P2` and `P1` may or may not be numbers, which matters if they are out of order.
    pub fn require_plain_names(&self, labels: &[Label], count: usize) -> Result<(), Diagnostic> {
        let parts: Option<Vec<_>> = labels.iter().map(|label| split(label.text)).collect();
        let (stems, numbers): (BTreeSet<_>, Vec<_>) = parts.unwrap_or_default().into_iter().unzip();
        let distinct: BTreeSet<_> = numbers.iter().filter(|&&number| number <= count).collect();
        if stems.len() != 1 || distinct.len() < labels.len() || numbers.is_sorted() {
            return Ok(());
        }
        self.require_in_place(labels.iter().zip(numbers))
    }

    /// Names go by position, so any numbers among them must agree with that, from 0 or from 1.
    fn require_in_place<'a>(
        &self,
        numbered: impl Iterator<Item = (&'a Label<'a>, usize)>,
    ) -> Result<(), Diagnostic> {
        let mut first = None;
        for (label, number) in numbered {
            let offset = number.checked_sub(label.position).filter(|&offset| offset <= 1);
            if offset.is_none() || *first.get_or_insert(offset) != offset {
                let (noun, text, position) = (self.noun, quote(label.text), label.position);
                let cause = format!(
                    "{text} is ambiguous, since it stands in the place of {noun} {position}: \
                     label every {noun} as '{noun} 0', '{noun} 1' and so on"
                );
                return Err(at(label.line, cause));
            }
        }
        Ok(())
    }

    /// The error for a `number` that is too high, in a file that may count `from_one`.
    pub fn missing(
        &self,
        line: usize,
        number: impl Display,
        count: usize,
        from_one: bool,
    ) -> Diagnostic {
        let (noun, last) = (self.noun, count - 1);
        let hint = if from_one { ", but this file seems to count from 1" } else { "" };
        at(line, format!("there is no {noun} {number}: they count from 0 to {last}{hint}"))
    }
}
