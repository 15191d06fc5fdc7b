//! Builds applications, refusing those that are ill-formed or ill-sorted.

use crate::fold::fold;
use crate::store::Dependence;
use crate::{
    FunctionId, MAX_CONSTANT_BITS, MAX_CONSTANT_MIB, MAX_SORT_DEPTH, MAX_SORT_SYMBOLS, Op, Role,
    Sort, TermId, Terms,
};
use farkas_num::Rat;
use thiserror::Error;

/// Why a term cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
pub enum TermError {
    /// The operator has too few or too many arguments.
    #[error("'{op}' takes {expected}, not {found}")]
    Arity {
        /// The operator or function.
        op: Box<str>,
        /// What it takes, in words.
        expected: Box<str>,
        /// The number of arguments given.
        found: usize,
    },
    /// An argument has the wrong sort.
    #[error("argument {position} of '{op}' must be {expected}, not {found}")]
    Sort {
        /// The operator or function.
        op: Box<str>,
        /// Which argument, counting from 1.
        position: usize,
        /// The sorts that would do, in words.
        expected: Box<str>,
        /// The sort of the argument.
        found: Box<str>,
    },

    /// The index of `divisible` is not a positive constant.
    #[error("the index of 'divisible' must be a positive numeral")]
    DivisibleIndex,
    /// A quantifier binds something other than a variable.
    #[error("'{0}' can bind only variables")]
    NotAVariable(Op),
    /// A constant expression is too large.
    #[error("a constant is larger than the limit of {MAX_CONSTANT_BITS} bits")]
    ConstantTooLarge,
    /// The constant expressions are too large together.
    #[error("the constants in scope are larger than the limit of {MAX_CONSTANT_MIB} MiB")]
    TooManyConstants,
    /// The store is full.
    #[error("there are too many terms")]
    TooManyTerms,
    /// A sort is too large, or a datatype applies itself to ever larger sorts.
    #[error(
        "a sort has more than {MAX_SORT_SYMBOLS} parts or is nested over {MAX_SORT_DEPTH} deep"
    )]
    SortTooLarge,
    /// Every constructor of a datatype needs a value that cannot be built.
    #[error("the datatype {0} is not well-founded: it has no finite value")]
    NotWellFounded(Box<str>),
    /// A datatype contains arrays of itself.
    #[error("a datatype that contains itself inside an array is not supported, as in {0}")]
    RecursiveArray(Box<str>),
}

impl Terms {
    /// Applies an operator to arguments. A failed call leaves the store as it was.
    ///
    /// Besides what SMT-LIB allows, `and`, `or`, `+` and `*` of one argument are that argument, and
    /// `and` and `or` of none are `true` and `false`. [`Op::Sub`] of one argument is [`Op::Neg`].
    /// Chains of `/` or `div` are nested to the left.
    #[inline]
    pub fn app(&mut self, op: Op, args: &[TermId]) -> Result<TermId, TermError> {
        match (op, args) {
            (Op::True | Op::And, []) => Ok(TermId::TRUE),
            (Op::False | Op::Or, []) => Ok(TermId::FALSE),
            (Op::And | Op::Or | Op::Add | Op::Mul, &[only]) => {
                self.result_sort(op, args).map(|_| only)
            }
            (Op::Sub, [_]) => self.checked_app(Op::Neg, args),
            (Op::Div | Op::IntDiv, [_, _, _, ..]) => self.division_chain(op, args),
            (Op::Annotated, &[body, ..]) if args.len() == 1 || self.is_arithmetic(body) => {
                self.result_sort(op, args).map(|_| body)
            }
            _ => self.checked_app(op, args),
        }
    }

    /// Applies any function. One that only the search applies is written with its operator.
    pub fn apply(&mut self, function: FunctionId, args: &[TermId]) -> Result<TermId, TermError> {
        match self.signature.role(function) {
            Role::ByZero(op) => {
                let zero = self.number(Rat::ZERO, self.signature.function(function).range);
                self.app(op, &[args[0], zero])
            }
            Role::Distinct => self.app(Op::Distinct, args),
            Role::Nonlinear(op) => self.app(op, args),
            _ => self.app(Op::Apply(function), args),
        }
    }

    /// The term with the given sort: itself, or an `Int` as a `Real`. `None` for other sorts.
    pub fn coerce(&mut self, term: TermId, sort: Sort) -> Option<TermId> {
        match (self.sort(term), sort) {
            (found, wanted) if found == wanted => Some(term),
            (Sort::Int, Sort::Real) => self.checked_app(Op::ToReal, &[term]).ok(),
            _ => None,
        }
    }

    #[cold]
    fn division_chain(&mut self, op: Op, args: &[TermId]) -> Result<TermId, TermError> {
        self.result_sort(op, args)?;
        let mark = self.mark();
        let divide = |dividend, &divisor| self.checked_app(op, &[dividend, divisor]);
        args[1..].iter().try_fold(args[0], divide).inspect_err(|_| self.truncate(mark))
    }

    fn checked_app(&mut self, op: Op, args: &[TermId]) -> Result<TermId, TermError> {
        match op {
            Op::Apply(function) => self.check_function_arity(function, args.len())?,
            _ => check_arity(op, args.len())?,
        }
        self.share(op, args, |terms| terms.create(op, args))
    }

    fn create(&mut self, op: Op, args: &[TermId]) -> Result<TermId, TermError> {
        let sort = self.result_sort(op, args)?;
        if op == Op::Divisible && !self.constant(args[0]).is_some_and(|k| k.is_positive()) {
            return Err(TermError::DivisibleIndex);
        }
        if !self.has_room(args.len()) {
            return Err(TermError::TooManyTerms);
        }
        let dependences = args.iter().map(|&arg| self.node(arg).dependence);
        let least = match op {
            Op::Forall | Op::Exists => Dependence::Quantifier,
            Op::Apply(_) | Op::Annotated | Op::Attribute(_) => Dependence::Model,
            _ => Dependence::Constant,
        };
        let dependence = dependences.fold(least, Ord::max);
        if dependence == Dependence::Constant
            && let Some(value) = fold(self, op, args)?
        {
            if self.constant_bits() > MAX_CONSTANT_MIB << 23 {
                return Err(TermError::TooManyConstants);
            }
            return Ok(self.push_constant(op, sort, args, value));
        }
        let term = self.push(op, sort, dependence.max(Dependence::Model), args, 0);
        if matches!(op, Op::Div | Op::IntDiv | Op::Mod) && self.is_by_zero(term) {
            self.oldest_by_zero.get_or_insert(term);
        }
        Ok(term)
    }

    #[inline]
    fn result_sort(&self, op: Op, args: &[TermId]) -> Result<Sort, TermError> {
        let all = |like| self.common_sort(op, args, 0, like);
        match op {
            Op::Not | Op::And | Op::Or | Op::Implies | Op::Xor => all(Sort::Bool),
            Op::Ite => {
                self.common_sort(op, &args[..1], 0, Sort::Bool)?;
                self.common_sort(op, args, 1, self.widest_sort(args[1]))
            }
            Op::Eq | Op::Distinct => all(self.widest_sort(args[0])).and(Ok(Sort::Bool)),
            Op::Le | Op::Lt | Op::Ge | Op::Gt | Op::IsInt => all(Sort::Real).and(Ok(Sort::Bool)),
            Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Abs => all(Sort::Real),
            Op::Div | Op::ToReal => all(Sort::Real).and(Ok(Sort::Real)),
            Op::IntDiv | Op::Mod => all(Sort::Int),
            Op::Divisible => all(Sort::Int).and(Ok(Sort::Bool)),
            Op::ToInt => all(Sort::Real).and(Ok(Sort::Int)),
            Op::Annotated => all(Sort::Bool),
            Op::Attribute(_) => Ok(Sort::Bool),
            Op::Forall | Op::Exists => {
                let last = args.len() - 1;
                if args[..last].iter().any(|&arg| self.op(arg) != Op::Var) {
                    return Err(TermError::NotAVariable(op));
                }
                self.common_sort(op, args, last, Sort::Bool)
            }
            Op::Apply(function) => {
                let function = self.signature.function(function);
                let fits = |(&arg, &sort)| self.sort(arg).fits(sort);
                match args.iter().zip(&function.domain).position(|pair| !fits(pair)) {
                    Some(index) => Err(self.sort_error(op, args, index, function.domain[index])),
                    None => Ok(function.range),
                }
            }
            Op::True | Op::False | Op::Number | Op::Var => unreachable!("a leaf has no arguments"),
        }
    }

    fn widest_sort(&self, term: TermId) -> Sort {
        if self.sort(term) == Sort::Int { Sort::Real } else { self.sort(term) }
    }

    #[cold]
    fn sort_error(&self, op: Op, args: &[TermId], index: usize, wanted: Sort) -> TermError {
        let text = |sort| self.signature.sort_text(sort).into();
        let expected = if wanted == Sort::Real { "Int or Real".into() } else { text(wanted) };
        let found = text(self.sort(args[index]));
        TermError::Sort { op: self.symbol(op).into(), position: index + 1, expected, found }
    }

    /// The head of an application in SMT-LIB.
    #[inline]
    pub fn symbol(&self, op: Op) -> &str {
        match op {
            Op::Apply(function) => &self.signature.function(function).symbol,
            _ => op.name(),
        }
    }

    fn check_function_arity(&self, function: FunctionId, found: usize) -> Result<(), TermError> {
        let function = self.signature.function(function);
        let expected = match function.domain.len() {
            arity if arity == found => return Ok(()),
            0 => "no arguments".into(),
            1 => "1 argument".into(),
            arity => format!("{arity} arguments").into(),
        };
        Err(TermError::Arity { op: function.symbol.clone(), expected, found })
    }

    /// The least sort of `args[first..]`, which must all fit `bound`. An `Int` fits `Real`.
    #[inline]
    fn common_sort(
        &self,
        op: Op,
        args: &[TermId],
        first: usize,
        bound: Sort,
    ) -> Result<Sort, TermError> {
        let least = if bound == Sort::Real { Sort::Int } else { bound };
        let mut common = least;
        for (index, &arg) in args.iter().enumerate().skip(first) {
            let found = self.sort(arg);
            if found == bound {
                common = bound;
            } else if found != least {
                return Err(self.sort_error(op, args, index, bound));
            }
        }
        Ok(common)
    }

    /// Whether a term multiplies two terms that are not constant, or divides by one.
    #[inline]
    pub fn is_nonlinear(&self, term: TermId) -> bool {
        !self.is_arithmetic(term) && self.is_nonlinear_application(self.op(term), self.args(term))
    }

    #[inline]
    pub(crate) fn is_nonlinear_application(&self, op: Op, args: &[TermId]) -> bool {
        let varies = |arg: &&TermId| self.node(**arg).dependence != Dependence::Constant;
        match op {
            Op::Mul => args.iter().filter(varies).count() > 1,
            Op::Div | Op::IntDiv | Op::Mod => varies(&&args[1]),
            _ => false,
        }
    }

    /// The function that the search takes a term for, and its arguments. A product has one only if it
    /// has just two factors.
    pub fn as_application(&self, term: TermId) -> Option<(FunctionId, &[TermId])> {
        match (self.op(term), self.args(term)) {
            (Op::Apply(function), args) => Some((function, args)),
            (op, args) if self.is_by_zero(term) => Some((FunctionId::by_zero(op), &args[..1])),
            (op, args @ [_, _]) if self.is_nonlinear(term) => {
                Some((FunctionId::nonlinear(op, self.sort(term)), args))
            }
            _ => None,
        }
    }
}

#[inline]
fn check_arity(op: Op, found: usize) -> Result<(), TermError> {
    let (fits, expected) = match op {
        Op::True | Op::False => (false, "no arguments"),
        Op::Number | Op::Var => (false, "a constructor of its own"),
        Op::Not | Op::Neg | Op::Abs | Op::ToReal | Op::ToInt | Op::IsInt => {
            (found == 1, "1 argument")
        }
        Op::Mod | Op::Divisible => (found == 2, "2 arguments"),
        Op::Ite => (found == 3, "3 arguments"),
        Op::Add | Op::Sub | Op::Mul | Op::Attribute(_) => (found >= 1, "at least 1 argument"),
        _ => (found >= 2, "at least 2 arguments"),
    };
    let error = || TermError::Arity { op: op.name().into(), expected: expected.into(), found };
    fits.then_some(()).ok_or_else(error)
}
