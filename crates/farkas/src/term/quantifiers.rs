//! Quantifiers, and the hints that say how to instantiate them.

use super::{Bool, Head, Term};
use crate::{Int, Sort};
use farkas_term::{Attribute, Op};

/// How to instantiate a quantifier that is not linear arithmetic. Hints never change what it means.
///
/// ```
/// use farkas::{Answer, Bool, Function, Hints, Int, Solver, Sort};
///
/// let (f, x) = (Function::new("f", [Sort::INT], &Sort::INT), Int::var("x"));
/// let mut hints = Hints::default();
/// hints.patterns.push(vec![f.apply([&x])]);
/// let mut solver = Solver::new();
/// solver.assert(Bool::forall_with([&x], Int::from(f.apply([&x])).gt(&x), &hints))?;
/// solver.assert(Int::from(f.apply([7])).lt(0))?;
/// assert_eq!(solver.check()?, Answer::Unsat);
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Hints {
    /// Triggers. Each is a list of terms that must all be matched for an instance. Without any,
    /// they are inferred.
    pub patterns: Vec<Vec<Term>>,
    /// Terms that are to be in no inferred trigger.
    pub no_patterns: Vec<Term>,
    /// The cost of an instance; 1 by default.
    pub weight: Option<u32>,
    /// What statistics call the quantifier, as with `:qid`.
    pub name: Option<String>,
}

impl Hints {
    fn annotate(&self, body: Bool) -> Bool {
        let attribute = |kind, args: Vec<Term>| Term::app(Op::Attribute(kind), args);
        let patterns = self.patterns.iter().filter(|it| !it.is_empty());
        let mut args = vec![body.0.clone()];
        args.extend(patterns.map(|it| attribute(Attribute::Pattern, it.clone())));
        args.extend(
            self.no_patterns.iter().map(|it| attribute(Attribute::NoPattern, vec![it.clone()])),
        );
        args.extend(self.weight.map(|it| attribute(Attribute::Weight, vec![Int::from(it).0])));
        args.extend(
            self.name.iter().map(|it| Term::new(Head::Name(it[..].into()), Sort::BOOL, Vec::new())),
        );
        if args.len() == 1 { body } else { Bool(Term::app(Op::Annotated, args)) }
    }
}

impl Bool {
    /// A formula holds for all values of some variables. Outside it they are unaffected.
    pub fn forall(
        variables: impl IntoIterator<Item = impl Into<Term>>,
        body: impl Into<Bool>,
    ) -> Bool {
        Bool::forall_with(variables, body, &Hints::default())
    }

    /// A formula holds for some values of some variables. Outside it they are unaffected.
    pub fn exists(
        variables: impl IntoIterator<Item = impl Into<Term>>,
        body: impl Into<Bool>,
    ) -> Bool {
        Bool::exists_with(variables, body, &Hints::default())
    }

    /// [`Bool::forall`], with hints.
    pub fn forall_with(
        variables: impl IntoIterator<Item = impl Into<Term>>,
        body: impl Into<Bool>,
        hints: &Hints,
    ) -> Bool {
        Bool::bind(Op::Forall, variables, body.into(), hints)
    }

    /// [`Bool::exists`], with hints for where it is false.
    pub fn exists_with(
        variables: impl IntoIterator<Item = impl Into<Term>>,
        body: impl Into<Bool>,
        hints: &Hints,
    ) -> Bool {
        Bool::bind(Op::Exists, variables, body.into(), hints)
    }

    fn bind(
        op: Op,
        variables: impl IntoIterator<Item = impl Into<Term>>,
        body: Bool,
        hints: &Hints,
    ) -> Bool {
        let args: Vec<Term> = variables.into_iter().map(Into::into).collect();
        if args.is_empty() {
            return body;
        }
        Bool(Term::app(op, args.into_iter().chain([hints.annotate(body).0])))
    }
}
