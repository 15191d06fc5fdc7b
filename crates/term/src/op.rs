//! The operators, with their SMT-LIB names.

use crate::FunctionId;
use std::fmt;

/// What a term does with its arguments.
///
/// An operator of any arity has at least two arguments in a stored term. `Int` and `Real`
/// arguments may mix wherever a number is expected, and then count as `Real`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The constant `true`.
    True,
    /// The constant `false`.
    False,
    /// A literal number, which may be negative.
    Number,
    /// A variable.
    Var,
    /// Negation of one formula.
    Not,
    /// Conjunction.
    And,
    /// Disjunction.
    Or,
    /// All arguments but the last together imply the last.
    Implies,
    /// An odd number of the arguments hold.
    Xor,
    /// A condition, the value if it holds, and the value if it does not.
    Ite,
    /// All arguments are equal; they are all numbers, or all of one sort.
    Eq,
    /// No two arguments are equal; they are all numbers, or all of one sort.
    Distinct,
    /// Each argument is at most the next.
    Le,
    /// Each argument is below the next.
    Lt,
    /// Each argument is at least the next.
    Ge,
    /// Each argument is above the next.
    Gt,
    /// A sum.
    Add,
    /// The first argument minus all the others.
    Sub,
    /// Negation of one number.
    Neg,
    /// A product.
    Mul,
    /// Real division of a number by one other, which may be zero.
    Div,
    /// Euclidean division of an integer by one other, which may be zero.
    IntDiv,
    /// The remainder of [`Op::IntDiv`], never negative unless the divisor is zero.
    Mod,
    /// The absolute value of one number.
    Abs,
    /// The first argument, a positive integer constant, divides the second.
    Divisible,
    /// The same number, as a `Real`.
    ToReal,
    /// The greatest integer not above the argument.
    ToInt,
    /// The argument is an integer.
    IsInt,
    /// The last argument holds for all values of the others, which are variables.
    Forall,
    /// The last argument holds for some values of the others, which are variables.
    Exists,
    /// The first argument, a formula. The others are [attributes](Op::Attribute). A stored term has this
    /// only as the last argument of a quantifier that is not pure arithmetic.
    Annotated,
    /// Says how to instantiate a quantifier. It has the sort `Bool`, and no meaning of its own.
    Attribute(Attribute),
    /// A function of the [`Signature`](crate::Signature), applied to as many arguments as it takes.
    Apply(FunctionId),
}

/// What the arguments of an [`Op::Attribute`] are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attribute {
    /// Terms that together trigger an instance.
    Pattern,
    /// A term that is to be in no inferred trigger.
    NoPattern,
    /// A number that is added to the cost of each instance.
    Weight,
    /// The number of a [name](crate::Terms::name).
    Name,
    /// The function that the quantifier defines recursively, applied to the bound variables.
    Defines,
}

impl Op {
    /// The name of the operator in SMT-LIB; a description for numbers, variables and functions.
    pub const fn name(self) -> &'static str {
        match self {
            Op::True => "true",
            Op::False => "false",
            Op::Number => "number",
            Op::Var => "variable",
            Op::Not => "not",
            Op::And => "and",
            Op::Or => "or",
            Op::Implies => "=>",
            Op::Xor => "xor",
            Op::Ite => "ite",
            Op::Eq => "=",
            Op::Distinct => "distinct",
            Op::Le => "<=",
            Op::Lt => "<",
            Op::Ge => ">=",
            Op::Gt => ">",
            Op::Add => "+",
            Op::Sub | Op::Neg => "-",
            Op::Mul => "*",
            Op::Div => "/",
            Op::IntDiv => "div",
            Op::Mod => "mod",
            Op::Abs => "abs",
            Op::Divisible => "divisible",
            Op::ToReal => "to_real",
            Op::ToInt => "to_int",
            Op::IsInt => "is_int",
            Op::Forall => "forall",
            Op::Exists => "exists",
            Op::Annotated => "!",
            Op::Attribute(Attribute::Pattern | Attribute::Defines) => ":pattern",
            Op::Attribute(Attribute::NoPattern) => ":no-pattern",
            Op::Attribute(Attribute::Weight) => ":weight",
            Op::Attribute(Attribute::Name) => ":qid",
            Op::Apply(_) => "function",
        }
    }

    /// Whether the operator binds variables.
    pub fn is_quantifier(self) -> bool {
        matches!(self, Op::Forall | Op::Exists)
    }
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
