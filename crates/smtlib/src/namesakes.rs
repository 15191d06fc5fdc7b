//! Declared functions that share a name and differ in the sorts of their arguments. The standard has none,
//! but Z3 takes them, and Viper declares one `Set_card` for each sort of set. Constants may differ in their
//! own sorts, and `as` then chooses among them.
//!
//! The first has the name itself. The others are stored as `name|1`, `name|2` and so on, which no script
//! can write, so scopes treat them like any declaration.

use crate::elaborate::Elaborator;
use crate::error::Result;
use crate::lexer::{Span, unquote};
use crate::symbols::{Meaning, Symbols};
use farkas_term::{FunctionId, Op, Sort, TermError, TermId};

/// So many functions may share a name.
const MOST_NAMESAKES: usize = 1000;

fn key(name: &[u8], number: usize) -> Vec<u8> {
    if number == 0 { name.to_vec() } else { [name, format!("|{number}").as_bytes()].concat() }
}

/// The name that a function is stored under, without its number.
pub fn plain(key: &[u8]) -> &[u8] {
    key.split(|&byte| byte == b'|').next().unwrap_or(key)
}

impl Symbols {
    /// The declared functions with a name, oldest first.
    pub fn namesakes(&self, name: &[u8]) -> impl Iterator<Item = FunctionId> {
        (0..MOST_NAMESAKES).map_while(move |number| {
            match self.meaning(self.find(&key(name, number))?) {
                Meaning::Function(function) => Some(function),
                _ => None,
            }
        })
    }

    /// The declared constants with a name, oldest first.
    pub(crate) fn constants_named(&self, name: &[u8]) -> impl Iterator<Item = TermId> {
        (0..MOST_NAMESAKES).map_while(move |number| {
            match self.meaning(self.find(&key(name, number))?) {
                Meaning::Constant(constant) => Some(constant),
                _ => None,
            }
        })
    }
}

impl Elaborator<'_, '_> {
    /// Gives a function a name, which others may have if no arguments fit both.
    pub fn name_function(&mut self, name: Span, function: FunctionId) -> Result<()> {
        let Err(refusal) = self.declare(name, Meaning::Function(function)) else { return Ok(()) };
        let domain = |function| &self.terms.signature().function(function).domain;
        let is_alike = |other: &FunctionId| {
            let fits = |(a, b): (&Sort, &Sort)| a.fits(*b) || b.fits(*a);
            domain(*other).len() == domain(function).len()
                && domain(*other).iter().zip(domain(function)).all(fits)
        };
        let others: Vec<_> = self.symbols.namesakes(self.name(name)).collect();
        if !(1..MOST_NAMESAKES).contains(&others.len()) || others.iter().any(is_alike) {
            return Err(refusal);
        }
        let symbol = self.symbols.intern(&key(self.name(name), others.len()));
        self.symbols.declare(symbol, Meaning::Function(function)).then_some(()).ok_or(refusal)
    }

    /// Gives a constant a name, which others may have if all are objects of different sorts.
    pub fn name_constant(&mut self, name: Span, constant: TermId) -> Result<()> {
        let meaning = Meaning::Constant(constant);
        let Err(refusal) = self.declare(name, meaning) else { return Ok(()) };
        let others = self.symbols.constants_named(self.name(name));
        let (sort, sorts) =
            (self.terms.sort(constant), Vec::from_iter(others.map(|it| self.terms.sort(it))));
        let differs = |&other: &Sort| other != sort && other.is_object() && sort.is_object();
        if !(1..MOST_NAMESAKES).contains(&sorts.len()) || !sorts.iter().all(differs) {
            return Err(refusal);
        }
        let symbol = self.symbols.intern(&key(self.name(name), sorts.len()));
        self.symbols.declare(symbol, meaning).then_some(()).ok_or(refusal)
    }

    /// After an operator has refused the operands from `base` on, tries its namesakes.
    #[cold]
    pub fn apply_namesake(
        &mut self,
        op: Op,
        base: usize,
        refusal: TermError,
    ) -> std::result::Result<TermId, TermError> {
        let Op::Apply(_) = op else { return Err(refusal) };
        let others: Vec<_> =
            self.symbols.namesakes(unquote(self.terms.symbol(op).as_bytes())).skip(1).collect();
        others
            .into_iter()
            .find_map(|it| self.terms.app(Op::Apply(it), &self.stacks.operands[base..]).ok())
            .ok_or(refusal)
    }
}
