//! Errors and warnings about a file. Each names a line and a cause.

/// What is wrong or doubtful in a file, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct Diagnostic {
    /// The line, counting from 1.
    pub line: usize,
    /// The cause.
    pub cause: String,
}

pub fn at(line: usize, cause: impl Into<String>) -> Diagnostic {
    Diagnostic { line, cause: cause.into() }
}

/// A piece of the file, short and printable enough for a message.
pub fn quote(text: &str) -> String {
    const LONGEST: usize = 40;
    let shown: String = text.chars().take(LONGEST).collect();
    let ellipsis = if shown.len() < text.len() { "..." } else { "" };
    format!("'{}{ellipsis}'", shown.replace(char::is_control, "\u{fffd}"))
}
