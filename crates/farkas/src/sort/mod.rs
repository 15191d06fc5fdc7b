//! Sorts and functions as the library's users hold them. Like terms, they belong to no solver.

mod datatype;
mod function;

pub use datatype::Datatype;
pub(crate) use datatype::{Field, Group};
pub use function::Function;

use farkas_smtlib::print;
use farkas_term::{MAX_SORT_DEPTH, MAX_SORT_SYMBOLS};
use std::fmt;
use std::sync::Arc;

/// The type of a [`Term`](crate::Term). It is cheap to clone, and displays in SMT-LIB notation.
///
/// Two sorts of arrays are equal if their indices and elements are. Each
/// [uninterpreted](Sort::uninterpreted) sort and each [`Datatype`] is new, whatever its name.
///
/// ```
/// use farkas::Sort;
///
/// let owners = Sort::array(&Sort::INT, &Sort::uninterpreted("Thread"));
/// assert_eq!(owners.to_string(), "(Array Int Thread)");
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Sort(pub(crate) Kind);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Bool,
    Int,
    Real,
    Array(Arc<Array>),
    /// One of the sorts that were declared together.
    Declared(Arc<Group>, usize),
    /// A sort beyond the limits, or that of a term that makes no sense.
    Invalid,
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Array {
    pub index: Sort,
    pub element: Sort,
    symbols: usize,
    depth: u32,
}

impl Sort {
    /// The sort of a [`Bool`](crate::Bool).
    pub const BOOL: Sort = Sort(Kind::Bool);
    /// The sort of an [`Int`](crate::Int).
    pub const INT: Sort = Sort(Kind::Int);
    /// The sort of a [`Real`](crate::Real).
    pub const REAL: Sort = Sort(Kind::Real);

    pub(crate) const INVALID: Sort = Sort(Kind::Invalid);

    /// A new sort whose values can only be compared for equality. The name is only for display.
    pub fn uninterpreted(name: impl Into<String>) -> Sort {
        Sort(Kind::Declared(Group::uninterpreted(name.into()), 0))
    }

    /// Total maps from `index` to `element`, which are equal if they agree everywhere.
    pub fn array(index: &Sort, element: &Sort) -> Sort {
        let symbols = 1 + index.symbols() + element.symbols();
        let depth = 1 + index.depth().max(element.depth());
        if symbols > MAX_SORT_SYMBOLS || depth > MAX_SORT_DEPTH {
            return Sort::INVALID;
        }
        let (index, element) = (index.clone(), element.clone());
        Sort(Kind::Array(Arc::new(Array { index, element, symbols, depth })))
    }

    fn symbols(&self) -> usize {
        if let Kind::Array(array) = &self.0 { array.symbols } else { 1 }
    }

    /// It is limited, so that code may recurse on a sort.
    fn depth(&self) -> u32 {
        match &self.0 {
            Kind::Array(array) => array.depth,
            Kind::Declared(group, _) => group.depth,
            Kind::Bool | Kind::Int | Kind::Real | Kind::Invalid => 0,
        }
    }
}

impl fmt::Display for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Bool => f.pad("Bool"),
            Kind::Int => f.pad("Int"),
            Kind::Real => f.pad("Real"),
            Kind::Array(array) => f.pad(&format!("(Array {} {})", array.index, array.element)),
            Kind::Declared(group, position) => {
                f.pad(&print::symbol_text(group.members[*position].name.as_bytes()))
            }
            Kind::Invalid => f.pad("?"),
        }
    }
}

impl fmt::Debug for Sort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
