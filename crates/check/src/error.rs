//! Why a proof is refused.

use farkas_term::TermError;
use std::fmt;

/// A proof that is wrong, or that was not read to its end.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Invalid {
    /// The line of the proof on which the first bad command starts, counted from 1.
    pub line: usize,
    /// The identifier of that command, if it has one.
    pub step: Option<String>,
    /// What is wrong with it.
    pub reason: Reason,
}

impl Invalid {
    /// Whether the check was told to stop, so that nothing is known of the proof.
    pub fn is_stopped(&self) -> bool {
        self.reason == Reason::Stopped
    }

    #[cold]
    pub(crate) fn new(proof: &[u8], offset: usize, step: Option<&[u8]>, reason: Reason) -> Invalid {
        let line = 1 + proof[..offset].iter().filter(|&&byte| byte == b'\n').count();
        Invalid { line, step: step.map(excerpt), reason }
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.step {
            Some(step) => write!(f, "line {}, step {step}: {}", self.line, self.reason),
            None => write!(f, "line {}: {}", self.line, self.reason),
        }
    }
}

/// What is wrong with a command of a proof.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Reason {
    /// Nothing: the check was told to stop.
    #[error("the check of the proof was stopped")]
    Stopped,
    /// An `assume` matches no premise.
    #[error("the assumed formula is no assertion or assumption of the problem")]
    NotAPremise,
    /// Anything else, in words.
    #[error("{0}")]
    Wrong(Box<str>),
}

impl From<TermError> for Reason {
    fn from(error: TermError) -> Reason {
        wrong(error)
    }
}

/// Why a proof was not found to refute a script.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The proof is at fault.
    #[error(transparent)]
    Proof(#[from] Invalid),
    /// The script lacks the check that the proof names, or cannot be read in full up to it.
    #[error("{0}")]
    Problem(String),
    /// The check was told to stop, so nothing is known of the proof.
    #[error("{}", Reason::Stopped)]
    Stopped,
}

pub type Outcome<T = ()> = Result<T, Reason>;

#[cold]
pub fn wrong(message: impl fmt::Display) -> Reason {
    Reason::Wrong(message.to_string().into())
}

/// A piece of the input, made fit for a message of one line.
#[cold]
pub fn excerpt(text: &[u8]) -> String {
    const LONGEST: usize = 80;
    let start = String::from_utf8_lossy(&text[..text.len().min(LONGEST)]);
    start.replace(char::is_control, " ") + if text.len() > LONGEST { "..." } else { "" }
}
