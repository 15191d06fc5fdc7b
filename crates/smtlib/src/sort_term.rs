//! Sort expressions and definitions, as the symbol table and the grammar hold them.
//!
//! No built-in sort has parameters, so the body of a definition always comes down to a built-in
//! sort or to one of the definition's own parameters.

use farkas_term::Sort;

/// What a sort expression comes down to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SortTerm {
    Known(Sort),
    /// A parameter of the enclosing definition, by position.
    Parameter(u8),
}

impl SortTerm {
    /// The sort of an expression outside of a `define-sort`.
    pub fn known(self) -> Sort {
        match self {
            SortTerm::Known(sort) => sort,
            SortTerm::Parameter(_) => unreachable!("only define-sort has sort parameters"),
        }
    }
}

/// What `define-sort` gives a name to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SortDefinition {
    pub arity: u8,
    pub body: SortTerm,
}
