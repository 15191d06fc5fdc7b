//! The text of an instance as lines of words, without its comments and empty lines.

use super::diagnostic::{Diagnostic, at};
use super::number::read_time;

/// The words of a line that has any.
pub struct Line<'a> {
    pub number: usize,
    pub words: Vec<&'a str>,
}

impl Line<'_> {
    /// Whether the line is text, as opposed to numbers.
    pub fn is_title(&self) -> bool {
        !self.words[0].starts_with(|c: char| c.is_ascii_digit())
    }

    pub fn is_heading(&self, heading: &str) -> bool {
        matches!(self.words[..], [word] if word.trim_end_matches(':').eq_ignore_ascii_case(heading))
    }

    /// The word at this position, if it is a number that can count something.
    pub fn count(&self, position: usize) -> Option<usize> {
        read_time(self.words.get(position)?).ok()?.try_into().ok()
    }

    pub fn error(&self, cause: impl Into<String>) -> Diagnostic {
        at(self.number, cause)
    }
}

pub fn lines(text: &str) -> Vec<Line<'_>> {
    let line = |(line, number)| {
        let content = str::split_once(line, '#').map_or(line, |(content, _)| content);
        let words: Vec<_> = content.split_whitespace().collect();
        // The OR-Library sets instances apart with rows of plus signs.
        words.first().is_some_and(|word| !word.starts_with("++")).then_some(Line { number, words })
    };
    text.lines().zip(1..).filter_map(line).collect()
}
