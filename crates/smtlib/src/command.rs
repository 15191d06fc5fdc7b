//! Commands as the parser hands them out.

use crate::lexer::{Token, Tokens, unquote};
use crate::{literal, print};
use farkas_num::Rat;
use farkas_term::{FunctionId, TermId};

/// One command, whose terms have been built and whose declarations have been entered.
///
/// Keywords keep their colon, and strings their quotes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command<'a> {
    /// `assert`, with its formula, and the name that `:named` gives to the whole of it.
    Assert(Written<'a>, Option<&'a [u8]>),
    /// `assert-soft`, with its formula and its attributes.
    AssertSoft(TermId, Vec<Attribute<'a>>),
    /// `check-sat` or `check-sat-assuming`, with the assumed formulas.
    CheckSat(Vec<Written<'a>>),
    /// `declare-const`, `declare-fun`, `define-const`, `define-fun` or `define-sort`, already in
    /// effect.
    Declared,
    /// `define-fun-rec` or `define-funs-rec`, with the functions. Their axioms are in the store, and are
    /// not yet asserted.
    DefineRecursive(Vec<FunctionId>),
    /// `echo`, with its string.
    Echo(&'a [u8]),
    /// `exit`.
    Exit,
    /// `get-assertions`.
    GetAssertions,
    /// `get-assignment`.
    GetAssignment,
    /// `get-info`, with its keyword.
    GetInfo(&'a [u8]),
    /// `get-interpolants`, with its formulas.
    GetInterpolants(Vec<Written<'a>>),
    /// `get-model`.
    GetModel,
    /// `get-objectives`.
    GetObjectives,
    /// `get-option`, with its keyword.
    GetOption(&'a [u8]),
    /// `get-proof`.
    GetProof,
    /// `get-qe`, with its formula.
    GetQe(TermId),
    /// `get-unsat-assumptions`.
    GetUnsatAssumptions,
    /// `get-unsat-core`.
    GetUnsatCore,
    /// `get-value`, with its terms.
    GetValue(Vec<Written<'a>>),
    /// `labels`.
    Labels,
    /// `maximize`, with its objective.
    Maximize(Written<'a>),
    /// `minimize`, with its objective.
    Minimize(Written<'a>),
    /// `pop`, with the number of scopes.
    Pop(u32),
    /// `push`, with the number of scopes.
    Push(u32),
    /// `reset`.
    Reset,
    /// `reset-assertions`.
    ResetAssertions,
    /// `set-info`.
    SetInfo(Attribute<'a>),
    /// `set-logic`, with the name of the logic.
    SetLogic(&'a [u8]),
    /// `set-option`.
    SetOption(Attribute<'a>),
}

/// A term together with the text that it was written as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Written<'a> {
    /// The term, with definitions and `let` expanded.
    pub term: TermId,
    /// The text.
    pub text: &'a [u8],
}

/// A name from `:lblpos` or `:lblneg`, which is reported if the formula has the given truth value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    /// The formula.
    pub formula: TermId,
    /// True for `:lblpos`.
    pub truth: bool,
    /// The name.
    pub name: Box<[u8]>,
}

/// A keyword and the value after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attribute<'a> {
    /// The keyword.
    pub keyword: &'a [u8],
    /// The text of the value; empty if there is none.
    pub value: &'a [u8],
}

impl Attribute<'_> {
    /// The keyword of an option as the standard would spell it. Z3 takes any case, and `_` for `-`.
    pub fn option_name(&self) -> Vec<u8> {
        let usual = |&byte: &u8| if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() };
        self.keyword.iter().map(usual).collect()
    }

    /// The value, if it is `true` or `false`, in any case and perhaps between bars.
    pub fn as_bool(&self) -> Option<bool> {
        str::from_utf8(unquote(self.value)).ok()?.to_ascii_lowercase().parse().ok()
    }

    /// The value, if it is a numeral that fits, perhaps between bars.
    pub fn as_u64(&self) -> Option<u64> {
        str::from_utf8(unquote(self.value)).ok()?.parse().ok()
    }

    /// The value, if it is a number: a literal or a fraction of two, perhaps negated.
    pub fn as_number(&self) -> Option<Rat> {
        let mut text = Vec::new();
        print::written(&mut text, self.value);
        literal::constant(str::from_utf8(&text).ok()?)
    }

    /// The name that the value gives, if it is a symbol, a numeral or a string.
    pub fn as_name(&self) -> Option<String> {
        match Tokens::new(self.value).next()? {
            (_, Token::Symbol | Token::Numeral, _) => {
                Some(String::from_utf8_lossy(unquote(self.value)).into_owned())
            }
            _ => self.as_string().filter(|name| !name.contains('|')),
        }
    }

    /// The contents of the value, if it is a string in UTF-8.
    pub fn as_string(&self) -> Option<String> {
        let contents = str::from_utf8(self.value).ok()?.strip_prefix('"')?.strip_suffix('"')?;
        Some(contents.replace("\"\"", "\""))
    }
}
