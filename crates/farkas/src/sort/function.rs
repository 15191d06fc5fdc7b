//! Uninterpreted functions.

use crate::term::NodeId;
use crate::{Sort, Term};
use farkas_smtlib::print;
use std::fmt;
use std::sync::Arc;

/// An uninterpreted function: all that is known of it is that equal arguments give equal results.
///
/// ```
/// use farkas::{Answer, Function, Int, Solver, Sort};
///
/// let f = Function::new("f", [Sort::INT], &Sort::INT);
/// let (x, y) = (Int::var("x"), Int::var("y"));
/// let mut solver = Solver::new();
/// solver.assert(f.apply([&x]).ne(f.apply([&y])))?;
/// assert_eq!(solver.check_assuming(&[x.le(&y), y.le(&x)])?, Answer::Unsat);
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone)]
pub struct Function(pub(crate) Arc<Declared>);

pub(crate) struct Declared {
    pub id: NodeId,
    pub name: String,
    pub domain: Vec<Sort>,
    pub range: Sort,
    /// Without arguments, a function is this variable.
    pub constant: Option<Term>,
}

impl Function {
    /// A new function, different from every other. The name is only for display.
    pub fn new(
        name: impl Into<String>,
        domain: impl IntoIterator<Item = Sort>,
        range: &Sort,
    ) -> Function {
        let (name, domain) = (name.into(), Vec::from_iter(domain));
        let constant = domain.is_empty().then(|| Term::var(&name, range));
        Function(Arc::new(Declared {
            id: NodeId::new(),
            name,
            domain,
            range: range.clone(),
            constant,
        }))
    }

    /// Its result on some arguments. To give terms of several types, convert them to [`Term`].
    pub fn apply(&self, args: impl IntoIterator<Item = impl Into<Term>>) -> Term {
        Term::call(self, args.into_iter().map(Into::into).collect())
    }
}

impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&print::symbol_text(self.0.name.as_bytes()))
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
