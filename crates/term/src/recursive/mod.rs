//! Recursive functions. Each is uninterpreted to the search, and has an axiom that defines it.

mod conditions;
mod consistency;

use crate::{Attribute, FunctionId, Op, TermError, TermId, Terms};

/// What a recursive function is defined as.
#[derive(Clone, Copy, Debug)]
pub struct Definition<'a> {
    /// The formula `forall parameters. f(parameters) = body`, with [`Attribute::Defines`].
    pub axiom: TermId,
    /// Ordinary variables, which the axiom binds.
    pub parameters: &'a [TermId],
    /// The value of the function.
    pub body: TermId,
}

impl Terms {
    /// Defines a declared function, and gives the axiom. Functions are defined in the order in which
    /// their terms are made, and a definition is freed with its axiom.
    pub fn define(
        &mut self,
        function: FunctionId,
        parameters: &[TermId],
        body: TermId,
    ) -> Result<TermId, TermError> {
        let call = self.app(Op::Apply(function), parameters)?;
        let name = self.signature().function(function).symbol.trim_matches('|').to_owned();
        let parts = [
            self.app(Op::Eq, &[call, body])?,
            self.app(Op::Attribute(Attribute::Defines), &[call])?,
            self.app(Op::Attribute(Attribute::Pattern), &[call])?,
            self.naming(&name)?,
        ];
        let equation = self.app(Op::Annotated, &parts)?;
        let axiom = self.app(Op::Forall, &[parameters, &[equation]].concat())?;
        self.definitions.insert(function, axiom);
        Ok(axiom)
    }

    /// Whether there is a recursive function.
    #[inline]
    pub fn has_definitions(&self) -> bool {
        !self.definitions.is_empty()
    }

    /// The definition of a function, if it is a recursive one.
    #[inline]
    pub fn definition(&self, function: FunctionId) -> Option<Definition<'_>> {
        let &axiom = self.definitions.get(&function)?;
        Some(Definition {
            axiom,
            parameters: self.bound(axiom),
            body: self.args(self.body(axiom))[1],
        })
    }

    /// The function whose axiom a formula is, if any.
    pub fn defined_by(&self, formula: TermId) -> Option<FunctionId> {
        (self.op(formula) == Op::Forall).then_some(())?;
        let call = self.attributes(formula, Attribute::Defines).next()?[0];
        self.as_application(call).map(|(function, _)| function)
    }
}
