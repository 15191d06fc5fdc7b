//! Why a command was refused, and where.

use crate::lexer::{Span, Token};
use lalrpop_util::ParseError;
use std::fmt::Display;

/// A command that cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// Where in the text of the command the fault is; see [`Reader::locate`](crate::Reader::locate).
    pub offset: usize,
    /// The cause.
    pub message: String,
    /// Whether the command was an `assert`, whose loss could make a formula look satisfiable.
    pub in_assertion: bool,
    /// Whether the command was a check, which still counts when checks are numbered.
    pub in_check: bool,
}

/// The error is boxed to keep the results of the grammar's actions in registers.
pub type Result<T> = std::result::Result<T, Box<Error>>;

#[cold]
pub fn error(offset: u32, message: impl Display) -> Box<Error> {
    let (offset, message) = (offset as usize, message.to_string());
    Box::new(Error { offset, message, in_assertion: false, in_check: false })
}

/// The complaint about a function or a sort that is given the wrong number of arguments.
#[cold]
pub fn wrong_arity(offset: u32, name: &[u8], expected: usize, found: usize) -> Box<Error> {
    let plural = if expected == 1 { "" } else { "s" };
    error(offset, format!("{} takes {expected} argument{plural}, not {found}", excerpt(name)))
}

#[cold]
pub fn cut_short() -> Box<Error> {
    error(0, "the input ends inside this command")
}

/// A piece of the input, in single quotes and short enough for a message.
#[cold]
pub fn excerpt(text: &[u8]) -> String {
    const LONGEST: usize = 80;
    let ellipsis = if text.len() > LONGEST { "..." } else { "" };
    format!("'{}{ellipsis}'", String::from_utf8_lossy(&text[..text.len().min(LONGEST)]))
}

#[cold]
pub fn from_grammar(text: &[u8], fault: ParseError<u32, Token, Box<Error>>) -> Box<Error> {
    match fault {
        ParseError::User { error } => error,
        ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
            unexpected(text, token, Span { start, end }, &in_words(&expected))
        }
        ParseError::UnrecognizedEof { .. } => cut_short(),
        ParseError::ExtraToken { token: (location, ..) }
        | ParseError::InvalidToken { location } => error(location, "text follows the command"),
    }
}

#[cold]
pub fn unexpected(text: &[u8], token: Token, span: Span, expected: &str) -> Box<Error> {
    let found = &text[span.start as usize..span.end as usize];
    let message = match (token, found) {
        (Token::Invalid, [b'"', ..]) => "this string is not closed".to_owned(),
        (Token::Invalid, [b'|', ..]) => "this quoted symbol is not closed".to_owned(),
        (Token::Invalid, [byte, ..]) if !byte.is_ascii_graphic() => {
            let rest = &text[span.start as usize..];
            let character = rest.utf8_chunks().next().and_then(|part| part.valid().chars().next());
            let code = character.map_or(u32::from(*byte), u32::from);
            format!(
                "character U+{code:04X} may occur only in a string, a quoted symbol or a comment"
            )
        }
        (Token::Invalid, _) => format!("{} is neither a symbol nor a number", excerpt(found)),
        _ => format!("expected {expected}, found {}", excerpt(found.trim_ascii())),
    };
    error(span.start, message)
}

/// Describes a set of the grammar's terminals.
fn in_words(terminals: &[String]) -> String {
    let has = |name: &str| terminals.iter().any(|terminal| terminal.trim_matches('"') == name);
    let mut words = Vec::new();
    if has("decimal") {
        words.push(if has("keyword") { "a value" } else { "a term" });
    } else {
        let kinds = [
            ("symbol", "a symbol"),
            ("numeral", "a numeral"),
            ("string", "a string"),
            ("keyword", "a keyword"),
            ("(", "'('"),
            ("_", "'_'"),
        ];
        words.extend(kinds.iter().filter(|(name, _)| has(name)).map(|(_, word)| word));
    }
    words.extend(has(")").then_some("')'"));
    words.join(" or ")
}
