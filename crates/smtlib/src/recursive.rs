//! The grammar's actions for `define-fun-rec` and `define-funs-rec`. All functions of a command are
//! declared before the first body is read.

use crate::command::Command;
use crate::elaborate::Elaborator;
use crate::error::{Result, error};
use crate::lexer::Span;
use crate::print;
use crate::symbols::{Meaning, Symbol};
use farkas_term::{FunctionId, Sort, TermId};

/// A recursive function of the present command.
#[derive(Debug)]
pub struct Recursive {
    name: Span,
    /// `None` if it has no parameters.
    function: Option<FunctionId>,
    range: Sort,
    parameters: Vec<(Symbol, TermId)>,
}

impl Elaborator<'_, '_> {
    pub fn recursive_parameter(&mut self, name: Span, sort: Sort) -> Result<()> {
        let (symbol, variable) = (self.symbols.intern(self.name(name)), self.terms.new_var(sort));
        self.stacks.bindings.push((symbol, variable, name.start));
        if !self.symbols.bind_local(symbol, variable, 0) {
            return Err(self.misused(name, "names two parameters"));
        }
        Ok(())
    }

    /// Declares a function of the parameters that have been read.
    pub fn declare_recursive(&mut self, name: Span, range: Sort) -> Result<()> {
        self.symbols.unbind_locals(0);
        let parameters: Vec<_> = self.stacks.bindings.drain(..).map(|it| (it.0, it.1)).collect();
        let domain: Vec<_> = parameters.iter().map(|it| self.terms.sort(it.1)).collect();
        let mut function = None;
        if !domain.is_empty() {
            let symbol = print::symbol_text(self.name(name));
            let declared = self.terms.declare_function(&symbol, &domain, range);
            let declared = function.insert(declared.map_err(|cause| error(name.start, cause))?);
            self.declare(name, Meaning::Function(*declared))?;
        }
        self.stacks.recursive.push(Recursive { name, function, range, parameters });
        Ok(())
    }

    /// Binds the parameters of the function at `position`, if there is one, for its body.
    pub fn open_body(&mut self, position: u32) -> u32 {
        let function = self.stacks.recursive.get(position as usize);
        for &(symbol, variable) in function.iter().flat_map(|it| &it.parameters) {
            _ = self.symbols.bind_local(symbol, variable, 0);
        }

        position
    }

    /// Defines the function at `position`, and opens the next body. A constant is an ordinary definition.
    pub fn close_body(&mut self, position: u32, offset: u32, body: TermId) -> Result<u32> {
        let Some(recursive) = self.stacks.recursive.get(position as usize) else {
            return Err(error(offset, "there are more bodies than functions"));
        };
        let Recursive { name, function, range, .. } = *recursive;
        let parameters: Vec<_> = recursive.parameters.iter().map(|it| it.1).collect();
        let body = self.expect_sort(offset, body, range)?;
        self.symbols.unbind_locals(0);
        match function {
            Some(it) => {
                _ = self.terms.define(it, &parameters, body).map_err(|e| error(offset, e))?
            }
            None => self.declare(name, Meaning::Alias(body))?,
        }
        Ok(self.open_body(position + 1))
    }

    /// The end of a command that has had so many bodies.
    pub fn close_recursive(&mut self, count: u32) -> Result<()> {
        if let Some(bodiless) = self.stacks.recursive.get(count as usize) {
            return Err(self.misused(bodiless.name, "has no body"));
        }
        let functions = self.stacks.recursive.iter().filter_map(|it| it.function);
        self.command = Command::DefineRecursive(functions.collect());
        Ok(())
    }
}
