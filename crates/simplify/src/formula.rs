//! The normal form: a graph of few kinds of node, with negation on the edges, as in an
//! and-inverter graph (Kuehlmann, Paruthi, Krohm and Ganai, 2002). `a or b` is `not and(not a, not b)`,
//! and `2x > 2y + 3` over the integers is `not (x - y <= 1)`.

use farkas_num::Rat;
use farkas_term::{FunctionId, TermId, VarId};
use std::ops::{BitXor, Not};

/// A formula without its sign, a numeric unknown, or an object. Children are older than their parents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(crate) u32);

impl Node {
    /// The node's number; nodes are numbered from 0 in order of creation.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The node as a formula that is not negated.
    #[inline]
    pub fn formula(self) -> Formula {
        Formula(self.0 << 1)
    }
}

/// A Boolean node or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Formula(pub(crate) u32);

impl Formula {
    /// The formula that always holds.
    pub const TRUE: Formula = Formula(0);
    /// The formula that never holds.
    pub const FALSE: Formula = Formula(1);

    #[inline]
    pub(crate) fn constant(truth: bool) -> Formula {
        Formula::FALSE ^ truth
    }

    /// The node, without the sign.
    #[inline]
    pub fn node(self) -> Node {
        Node(self.0 >> 1)
    }

    /// Whether this is the negation of its node.
    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 != 0
    }
}

impl Not for Formula {
    type Output = Formula;
    #[inline]
    fn not(self) -> Formula {
        Formula(self.0 ^ 1)
    }
}

/// Negates the formula if the right operand is `true`.
impl BitXor<bool> for Formula {
    type Output = Formula;
    #[inline]
    fn bitxor(self, negate: bool) -> Formula {
        Formula(self.0 ^ u32::from(negate))
    }
}

/// A stored linear combination of unknowns, plus a constant. Equal sums have equal names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SumId(pub(crate) u32);

impl SumId {
    /// The sum's number; sums are numbered from 0 in order of creation.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How an atom compares its form with its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `form <= limit`.
    AtMost,
    /// `form < limit`; never used for a form whose unknowns are all integers.
    Below,
    /// `form = limit`.
    Equal,
}

impl Relation {
    /// Whether the relation holds between two numbers.
    #[inline]
    pub fn holds(self, left: &Rat, right: &Rat) -> bool {
        match self {
            Relation::AtMost => left <= right,
            Relation::Below => left < right,
            Relation::Equal => left == right,
        }
    }
}

/// An argument of a function, or its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    /// A truth value.
    Formula(Formula),
    /// A number.
    Sum(SumId),
    /// An array, a value of a datatype, or an element of an uninterpreted sort.
    Object(Node),
}

/// What a node means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind<'a> {
    /// Holds always.
    True,
    /// A Boolean variable of the input.
    BoolVar(VarId),
    /// A quantified formula of the input, or of an instance. The search takes it as a variable.
    Quantifier(TermId),
    /// All of at least two formulas, which are sorted.
    And(&'a [Formula]),
    /// Exactly one of two formulas, neither negated.
    Xor(Formula, Formula),
    /// The second formula if the first holds, and otherwise the third.
    Ite(Formula, Formula, Formula),
    /// A primitive form compared with a limit, which is an integer if the form is integral.
    Atom(Relation, SumId, &'a Rat),
    /// An unknown: a numeric variable of the input.
    Input(VarId),
    /// An unknown: the first sum if the formula holds, and otherwise the second.
    TermIte(Formula, SumId, SumId),
    /// An unknown: another name for the sum.
    Alias(SumId),
    /// An unknown: the greatest integer not above the sum.
    Floor(SumId),
    /// A formula, an unknown or an object, by the range of the function: its result.
    Apply(FunctionId, &'a [Operand]),
    /// An object: a variable of the input.
    Object(VarId),
    /// An object: the first one if the formula holds, and otherwise the second.
    ObjectIte(Formula, Node, Node),
    /// Two objects are equal. The older one comes first.
    Same(Node, Node),
}
