//! Lines and columns, and the counting of bytes that finds them.

use std::fmt;

/// A place in the input. Lines and columns count from 1, columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl Position {
    pub(crate) fn after(self, text: &[u8]) -> Position {
        let characters = |text| count(text, |byte| byte & 0xc0 != 0x80);
        let lines = count(text, |byte| byte == b'\n');
        if lines == 0 {
            return Position { line: self.line, column: self.column + characters(text) };
        }
        let last_line = text.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        Position { line: self.line + lines, column: 1 + characters(last_line) }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {} column {}", self.line, self.column)
    }
}

/// Counts matching bytes. Subtotals that fit a byte let the compiler use vector instructions.
#[inline]
pub(crate) fn count(text: &[u8], matches: impl Fn(u8) -> bool) -> usize {
    let subtotal = |part: &[u8]| part.iter().map(|&byte| u8::from(matches(byte))).sum::<u8>();
    text.chunks(128).map(|part| usize::from(subtotal(part))).sum()
}
