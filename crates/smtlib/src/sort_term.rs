//! Sort expressions and definitions, as the symbol table and the grammar hold them.

use farkas_term::{Family, Sort, SortPattern, TermError};

/// What a sort expression comes down to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SortTerm {
    Known(Sort),
    /// It may have parameters of the enclosing definition, or datatypes that are being declared.
    Open(SortPattern),
}

impl SortTerm {
    pub fn known(&self) -> Option<Sort> {
        match self {
            SortTerm::Known(sort) => Some(*sort),
            SortTerm::Open(_) => None,
        }
    }

    pub fn into_pattern(self) -> SortPattern {
        match self {
            SortTerm::Known(sort) => sort.into(),
            SortTerm::Open(pattern) => pattern,
        }
    }
}

/// What the name of a sort stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SortDefinition {
    pub arity: usize,
    pub body: SortTerm,
}

impl SortDefinition {
    /// A family applied to its own parameters.
    pub fn of_family(family: Family, arity: usize) -> Result<SortDefinition, TermError> {
        let parameters: Vec<_> = (0..arity).map(SortPattern::parameter).collect();
        Ok(SortDefinition { arity, body: SortTerm::Open(SortPattern::apply(family, &parameters)?) })
    }
}
