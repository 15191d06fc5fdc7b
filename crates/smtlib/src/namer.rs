//! Makes symbols out of the names that the library's users give, which need be neither distinct nor
//! writable.

use crate::print;
use crate::symbols::OPERATORS;
use rustc_hash::FxHashSet;

/// What scripts and proofs call their own sorts and functions.
const TAKEN: [&str; 10] =
    ["Bool", "Int", "Real", "Array", "select", "store", "const", "match", "@diff", "@default"];

/// Hands out symbols that are distinct, free of bars and backslashes, and no operator's.
#[derive(Clone, Debug, Default)]
pub struct Namer {
    taken: FxHashSet<String>,
    /// The members of `taken`, oldest first.
    trail: Vec<String>,
    clashes: u64,
}

impl Namer {
    /// The number of symbols that have been handed out.
    pub fn count(&self) -> usize {
        self.trail.len()
    }

    /// Takes back all but the oldest `count` symbols.
    pub fn truncate(&mut self, count: usize) {
        for name in self.trail.drain(count..) {
            self.taken.remove(&name);
        }
    }

    /// A symbol for a sort or a function.
    pub fn declared(&mut self, name: &str) -> Box<str> {
        self.symbol(name, &TAKEN)
    }

    /// Symbols for variables, which do not count as handed out.
    pub fn variables<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Vec<Vec<u8>> {
        let (mut copy, taken) =
            (self.clone(), if self.trail.is_empty() { &[][..] } else { &TAKEN });
        names.into_iter().map(|name| copy.symbol(name, taken).into_boxed_bytes().into()).collect()
    }

    fn symbol(&mut self, name: &str, taken: &[&str]) -> Box<str> {
        let name = name.replace(|c: char| c == '|' || c == '\\' || c.is_control(), "_");
        let is_built_in = taken.contains(&&*name) || OPERATORS.iter().any(|op| op.name() == name);
        let mut candidate = name.clone();
        while (is_built_in && candidate == name) || !self.taken.insert(candidate.clone()) {
            self.clashes += 1;
            candidate = format!("{name}!{}", self.clashes);
        }
        let symbol = print::symbol_text(candidate.as_bytes());
        self.trail.push(candidate);
        symbol
    }
}
