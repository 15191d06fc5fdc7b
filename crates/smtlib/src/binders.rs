//! The grammar's actions for quantifiers. Each binds variables that are new to the store.

use crate::command::Label;
use crate::elaborate::{Call, Elaborator};
use crate::error::{Result, error};
use crate::lexer::Span;
use farkas_term::{Attribute, Op, Sort, TermId};
use rustc_hash::FxHashSet;

impl Elaborator<'_, '_> {
    /// `(forall (` or `(exists (`.
    pub fn open_binder(&mut self, op: Op) -> Call {
        self.stacks.binders.push((self.symbols.local_count(), self.stacks.operands.len(), 0));
        self.operator(op)
    }

    /// One variable of a quantifier.
    pub fn bind(&mut self, call: Call, name: Span, sort: Sort) -> Result<Call> {
        let (symbol, variable) = (self.symbols.intern(self.name(name)), self.terms.new_var(sort));
        let (group, _, count) = self.stacks.binders.last_mut().expect("an open quantifier");
        *count += 1;
        if !self.symbols.bind_local(symbol, variable, *group) {
            return Err(self.misused(name, "is bound twice by one quantifier"));
        }
        Ok(self.argument(call, variable))
    }

    /// The closing parenthesis of the quantifier at `offset`.
    pub fn close_binder(&mut self, offset: u32, call: Call, body: TermId) -> Result<TermId> {
        let (outer, ..) = self.stacks.binders.pop().expect("an open quantifier");
        self.symbols.unbind_locals(outer);
        let body = match self.stacks.annotation.take_if(|it| it.0 == body && it.1 > offset) {
            Some((.., attributes)) => self
                .terms
                .app(Op::Annotated, &[&[body], &attributes[..]].concat())
                .map_err(|cause| error(offset, cause))?,
            None => body,
        };
        let call = self.argument(call, body);
        self.close(offset, call)
    }

    /// `(! term`. The attributes that a quantifier could use will follow it as operands.
    pub fn open_annotation(&mut self, offset: u32, term: TermId) -> Call {
        let call = self.argument(self.operator(Op::Annotated), term);
        let inner = self.stacks.annotation.take_if(|it| it.0 == term && it.1 > offset);
        self.stacks.operands.extend(inner.into_iter().flat_map(|it| it.2));
        call
    }

    /// The term that is being annotated.
    pub fn annotated(&self, call: Call) -> TermId {
        self.stacks.operands[call.base as usize]
    }

    /// Adds a `:pattern` or a `:no-pattern`, unless it has no terms.
    pub fn add_pattern(&mut self, call: Call, offset: u32, pattern: Call) -> Result<Call> {
        if self.stacks.operands.len() == pattern.base as usize {
            return Ok(call);
        }
        self.close(offset, pattern).map(|attribute| self.argument(call, attribute))
    }

    /// Adds a `:qid` or a `:weight`, or notes a label. Other attributes mean nothing to farkas.
    pub fn add_attribute(&mut self, call: Call, keyword: Span, value: Span) -> Result<Call> {
        let attribute = match (self.slice(keyword), self.attribute(keyword, value).as_u64()) {
            (b":qid", _) => self.terms.naming(&String::from_utf8_lossy(self.name(value))),
            (b":weight", Some(weight)) => {
                let weight =
                    self.terms.number((weight.min(u32::MAX.into()) as i64).into(), Sort::Int);
                self.terms.app(Op::Attribute(Attribute::Weight), &[weight])
            }
            (kind @ (b":lblpos" | b":lblneg"), _) if value.end > 0 => {
                let (formula, name) = (self.annotated(call), self.name(value).into());
                self.stacks.labels.push(Label { formula, truth: kind == b":lblpos", name });
                return Ok(call);
            }
            _ => return Ok(call),
        };
        attribute.map(|it| self.argument(call, it)).map_err(|cause| error(keyword.start, cause))
    }

    /// The closing parenthesis of the annotation at `offset`. The attributes wait for a quantifier
    /// whose body the term turns out to be.
    pub fn close_annotation(&mut self, offset: u32, call: Call) -> TermId {
        let (term, attributes) =
            (self.annotated(call), self.stacks.operands.split_off(call.base as usize + 1));
        self.stacks.operands.pop();
        if !attributes.is_empty() {
            self.stacks.annotation = Some((term, offset, attributes));
        }
        term
    }

    /// Whether a term has a variable of a quantifier that is still open.
    pub fn is_bound(&self, term: TermId) -> bool {
        let binders = self.stacks.binders.iter();
        let variables =
            binders.flat_map(|&(_, start, count)| &self.stacks.operands[start..][..count]);
        let variables: Vec<_> = variables.copied().collect();
        let Some(&oldest) = variables.first() else { return false };
        let (mut seen, mut open) = (FxHashSet::default(), vec![term]);
        while let Some(term) = open.pop() {
            if term >= oldest && seen.insert(term) {
                open.extend(self.terms.args(term));
            }
        }
        variables.iter().any(|variable| seen.contains(variable))
    }
}
