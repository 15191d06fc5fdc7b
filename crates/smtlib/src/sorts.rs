//! The grammar's actions for sorts and their definitions.

use crate::elaborate::Elaborator;
use crate::error::{Result, wrong_arity};
use crate::lexer::Span;
use crate::sort_term::{SortDefinition, SortTerm};
use crate::symbols::Meaning;
use farkas_term::Sort;

/// An application of a sort whose arguments are being read.
#[derive(Clone, Copy)]
pub struct SortCall {
    name: Span,
    /// Where its arguments start in `Stacks::sorts`.
    base: u32,
}

impl Elaborator<'_, '_> {
    /// A sort's name that stands alone.
    pub fn sort(&mut self, name: Span) -> Result<SortTerm> {
        self.close_sort(SortCall { name, base: self.stacks.sorts.len() as u32 })
    }

    /// `(name`. An unsupported sort is refused here, ahead of its arguments.
    pub fn open_sort(&self, name: Span) -> Result<SortCall> {
        self.find_sort(name)?;
        Ok(SortCall { name, base: self.stacks.sorts.len() as u32 })
    }

    pub fn close_sort(&mut self, SortCall { name, base }: SortCall) -> Result<SortTerm> {
        let SortDefinition { arity, body } = self.find_sort(name)?;
        let arguments = &self.stacks.sorts[base as usize..];
        if arguments.len() != usize::from(arity) {
            return Err(wrong_arity(name.start, self.name(name), arity.into(), arguments.len()));
        }
        let sort = match body {
            SortTerm::Parameter(position) if arity > 0 => arguments[usize::from(position)],
            _ => body,
        };
        self.stacks.sorts.truncate(base as usize);
        Ok(sort)
    }

    pub fn sort_parameter(&mut self, name: Span) -> Result<()> {
        if self.sort_parameter_position(name).is_some() {
            return Err(self.misused(name, "names two parameters"));
        }
        if self.stacks.sort_parameters.len() == usize::from(u8::MAX) {
            return Err(self.misused(name, "exceeds the limit of 255 parameters of a sort"));
        }
        self.stacks.sort_parameters.push(name);
        Ok(())
    }

    pub fn define_sort(&mut self, name: Span, body: SortTerm) -> Result<()> {
        let definition = SortDefinition { arity: self.stacks.sort_parameters.len() as u8, body };
        let symbol = self.symbols.intern(&stored_name(self.name(name)));
        if built_in(self.name(name)).is_some()
            || !self.symbols.declare(symbol, Meaning::Sort(definition))
        {
            return Err(self.misused(name, "is already declared"));
        }
        Ok(())
    }

    fn find_sort(&self, name: Span) -> Result<SortDefinition> {
        let parameter = self.sort_parameter_position(name).map(SortTerm::Parameter);
        if let Some(body) = parameter.or_else(|| built_in(self.name(name)).map(SortTerm::Known)) {
            return Ok(SortDefinition { arity: 0, body });
        }
        let symbol = self.symbols.find(&stored_name(self.name(name)));
        match symbol.map(|symbol| self.symbols.meaning(symbol)) {
            Some(Meaning::Sort(definition)) => Ok(definition),
            _ => Err(self.unknown("sort", name)),
        }
    }

    fn sort_parameter_position(&self, name: Span) -> Option<u8> {
        let mut parameters = self.stacks.sort_parameters.iter();
        parameters.position(|&other| self.name(other) == self.name(name)).map(|index| index as u8)
    }
}

fn built_in(name: &[u8]) -> Option<Sort> {
    [Sort::Bool, Sort::Int, Sort::Real].into_iter().find(|sort| sort.name().as_bytes() == name)
}

fn stored_name(name: &[u8]) -> Vec<u8> {
    [b"|", name].concat()
}
