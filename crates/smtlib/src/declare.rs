//! The grammar's actions for declarations, definitions and the other parts of commands.

use crate::command::{Attribute, Command, Written};
use crate::elaborate::Elaborator;
use crate::error::{Result, error};
use crate::lexer::Span;
use crate::print;
use crate::symbols::{Definition, Meaning};
use farkas_term::{Sort, Template, TermId};

impl<'text> Elaborator<'text, '_> {
    /// The command that asserts the formula at `span`.
    pub fn assertion(&self, span: Span, formula: TermId) -> Command<'text> {
        let name = self.last_named.filter(|&(term, _)| term == formula);
        Command::Assert(self.written(span, formula), name.map(|(_, name)| self.name(name)))
    }

    pub fn declare_constant(&mut self, name: Span, sort: Sort) -> Result<()> {
        let term = self.terms.new_var(sort);
        self.name_constant(name, term)
    }

    /// Declares a function of the sorts that have been read.
    pub fn declare_function(&mut self, name: Span, range: Sort) -> Result<()> {
        let domain: Vec<_> = self.stacks.sorts.drain(..).filter_map(|sort| sort.known()).collect();
        let symbol = print::symbol_text(self.name(name));
        let function = self.terms.declare_function(&symbol, &domain, range);
        self.name_function(name, function.map_err(|cause| error(name.start, cause))?)
    }

    pub fn parameter(&mut self, name: Span, sort: Sort) -> Result<()> {
        let symbol = self.symbols.intern(self.name(name));
        let term = self.terms.new_parameter(sort);
        self.stacks.operands.push(term);
        if !self.symbols.bind_local(symbol, term, 0) {
            return Err(self.misused(name, "names two parameters"));
        }
        Ok(())
    }

    /// Defines a function of the parameters read so far, or a constant if there are none.
    pub fn define(&mut self, name: Span, sort: Sort, offset: u32, body: TermId) -> Result<()> {
        let body = self.expect_sort(offset, body, sort)?;
        self.symbols.unbind_locals(0);
        let meaning = match self.stacks.operands.as_slice() {
            [] => Meaning::Alias(body),
            parameters => {
                self.symbols.add(Definition::Function(Template::new(self.terms, parameters, body)))
            }
        };
        self.declare(name, meaning)
    }

    /// The attribute `:named`.
    pub fn name_term(&mut self, term: TermId, name: Span) -> Result<TermId> {
        if !self.stacks.recursive.is_empty() {
            return Err(self.misused(name, "cannot name a term in a recursive definition"));
        }
        if self.terms.has_parameters(term) {
            return Err(self.misused(name, "cannot name a term that depends on a parameter"));
        }
        if self.is_bound(term) {
            return Err(self.misused(name, "cannot name a term that has a bound variable"));
        }
        self.last_named = Some((term, name));
        self.declare(name, Meaning::Named(term)).map(|()| term)
    }

    pub fn declare(&mut self, name: Span, meaning: Meaning) -> Result<()> {
        let symbol = self.symbols.intern(self.name(name));
        if !self.symbols.declare(symbol, meaning) {
            return Err(self.misused(name, "is already declared"));
        }
        Ok(())
    }

    /// The numeral of a `push` or a `pop`.
    pub fn scope_count(&self, numeral: Span) -> Result<u32> {
        let count = str::from_utf8(self.slice(numeral)).ok().and_then(|text| text.parse().ok());
        count.ok_or_else(|| self.misused(numeral, "is too many scopes"))
    }

    pub fn written(&self, span: Span, term: TermId) -> Written<'text> {
        Written { term, text: self.slice(span) }
    }

    /// Adds a term to the list of a `get-value` or a `check-sat-assuming`.
    pub fn list(&mut self, span: Span, term: TermId) {
        self.written.push(self.written(span, term));
    }

    pub fn objective(&self, span: Span, term: TermId) -> Result<Written<'text>> {
        if !self.terms.sort(term).is_numeric() {
            let found = self.sort_text(self.terms.sort(term));
            return Err(error(
                span.start,
                format!("an objective must be Int or Real, not {found}"),
            ));
        }
        Ok(self.written(span, term))
    }

    pub fn attribute(&self, keyword: Span, value: Span) -> Attribute<'text> {
        Attribute { keyword: self.slice(keyword), value: self.slice(value) }
    }
}
