//! The grammar's actions for `match`, which becomes a chain of `ite` over testers. The variables of
//! a pattern are bound to selectors of the subject, as by a `let`.
//!
//! The subject lies in `Stacks::operands`, followed by the test and the result of each case.

use crate::elaborate::Elaborator;
use crate::error::{Result, error, wrong_arity};
use crate::lexer::Span;
use farkas_term::{Constructor, Op, Role, TermId};

/// A `match` whose cases are being read.
#[derive(Clone, Copy)]
pub struct Match {
    /// Where its subject is in `Stacks::operands`.
    base: u32,
    /// The count of locals outside of its cases.
    locals: u32,
}

impl Elaborator<'_, '_> {
    pub fn open_match(&mut self, offset: u32, subject: TermId) -> Result<Match> {
        let sort = self.terms.sort(subject);
        if self.terms.signature().constructors(sort).is_empty() {
            let found = self.sort_text(sort);
            return Err(error(offset, format!("'match' takes a datatype, not {found}")));
        }
        let base = self.stacks.operands.len() as u32;
        self.stacks.operands.push(subject);
        Ok(Match { base, locals: self.symbols.local_count() })
    }

    /// A pattern that is one name: a constructor without fields, or else a variable.
    pub fn simple_pattern(&mut self, open: Match, name: Span) -> Result<Match> {
        if self.constructor_named(open, name).is_some() {
            return self.compound_pattern(open, name);
        }
        self.bind_pattern_variable(open, name, self.subject(open))?;
        self.stacks.operands.push(TermId::TRUE);
        Ok(open)
    }

    /// A constructor, whose variables are waiting in `Stacks::pattern`.
    pub fn compound_pattern(&mut self, open: Match, name: Span) -> Result<Match> {
        let (subject, variables) = (self.subject(open), std::mem::take(&mut self.stacks.pattern));
        let Some(constructor) = self.constructor_named(open, name).cloned() else {
            let sort = self.sort_text(self.terms.sort(subject));
            return Err(self.misused(name, &format!("is not a constructor of {sort}")));
        };
        let (expected, found) = (constructor.selectors.len(), variables.len());
        if expected != found {
            return Err(wrong_arity(name.start, self.name(name), expected, found));
        }
        for (variable, selector) in variables.into_iter().zip(constructor.selectors) {
            let field = self.apply(variable.start, selector, &[subject])?;
            self.bind_pattern_variable(open, variable, field)?;
        }
        let test = self.apply(name.start, constructor.tester, &[subject])?;
        self.stacks.operands.push(test);
        Ok(open)
    }

    /// The result of a case, which starts at `offset`.
    pub fn close_case(&mut self, open: Match, offset: u32, result: TermId) -> Result<Match> {
        self.symbols.unbind_locals(open.locals);
        self.stacks.operands.push(result);
        let first = self.terms.sort(self.stacks.operands[open.base as usize + 2]);
        let found = self.terms.sort(result);
        if !found.fits(first) && !first.fits(found) {
            let (first, found) = (self.sort_text(first), self.sort_text(found));
            return Err(error(offset, format!("this case is {found}, but the first is {first}")));
        }
        Ok(open)
    }

    /// The closing parenthesis of the `match` at `offset`.
    pub fn close_match(&mut self, offset: u32, open: Match) -> Result<TermId> {
        let parts = self.stacks.operands.split_off(open.base as usize);
        let (cases, _) = parts[1..].as_chunks::<2>();
        if let Some(missing) = self.missing_constructor(parts[0], cases) {
            return Err(error(offset, format!("this match has no case for '{missing}'")));
        }
        let ([_, last], earlier) = cases.split_last().expect("a datatype has a constructor");
        let choose = |rest, &[test, result]: &[TermId; 2]| match test {
            TermId::TRUE if self.terms.sort(result) == self.terms.sort(rest) => Ok(result),
            _ => self.terms.app(Op::Ite, &[test, result, rest]),
        };
        earlier.iter().try_rfold(*last, choose).map_err(|cause| error(offset, cause))
    }

    fn missing_constructor(&self, subject: TermId, cases: &[[TermId; 2]]) -> Option<&str> {
        let (signature, mut covered) = (self.terms.signature(), Vec::new());
        for &[test, _] in cases {
            let Op::Apply(tester) = self.terms.op(test) else { return None };
            covered.push(tester);
        }
        covered.sort_unstable();
        let mut constructors = signature.constructors(self.terms.sort(subject)).iter();
        let missing = constructors.find(|it| covered.binary_search(&it.tester).is_err())?;
        Some(&signature.function(missing.function).symbol)
    }

    fn subject(&self, open: Match) -> TermId {
        self.stacks.operands[open.base as usize]
    }

    fn constructor_named(&self, open: Match, name: Span) -> Option<&Constructor> {
        let member = self.symbols.member(self.symbols.find(self.name(name))?)?;
        let sort = self.terms.sort(self.subject(open));
        match member.role {
            Role::Constructor(position) if self.is_instance(sort, member.family) => {
                Some(&self.terms.signature().constructors(sort)[position as usize])
            }
            _ => None,
        }
    }

    fn bind_pattern_variable(&mut self, open: Match, name: Span, term: TermId) -> Result<()> {
        if self.slice(name) == b"_" {
            return Ok(());
        }
        let symbol = self.symbols.intern(self.name(name));
        if !self.symbols.bind_local(symbol, term, open.locals) {
            return Err(self.misused(name, "is bound twice in one pattern"));
        }
        Ok(())
    }
}
