//! The operations on terms of any sort, on arrays and on datatypes. Rust's types do not tell these
//! sorts apart, so each operation checks them, and a mismatch makes a term that no solver accepts.

use super::{Bool, Head, Int, Leaf, Real, Term};
use crate::sort::Kind;
use crate::{Function, Sort};
use farkas_term::{Op, Role};

impl Term {
    /// A new variable, different from every other. The name is only for display.
    pub fn var(name: impl Into<String>, sort: &Sort) -> Term {
        Term::new(Head::Leaf(Leaf::Var(name.into().into(), None)), sort.clone(), Vec::new())
    }

    /// Its sort.
    pub fn sort(&self) -> &Sort {
        &self.0.sort
    }

    /// `then` if the condition holds, and else `otherwise`.
    pub fn ite(
        condition: impl Into<Bool>,
        then: impl Into<Term>,
        otherwise: impl Into<Term>,
    ) -> Term {
        let branches = alike(vec![then.into(), otherwise.into()]);
        Term::app(Op::Ite, [condition.into().0].into_iter().chain(branches))
    }

    /// The two are equal.
    pub fn eq(&self, other: impl Into<Term>) -> Bool {
        Bool(Term::app(Op::Eq, alike(vec![self.clone(), other.into()])))
    }

    /// The two differ.
    pub fn ne(&self, other: impl Into<Term>) -> Bool {
        !self.eq(other)
    }

    /// No two of the terms are equal.
    pub fn distinct(terms: impl IntoIterator<Item = impl Into<Term>>) -> Bool {
        let terms: Vec<Term> = terms.into_iter().map(Into::into).collect();
        if terms.len() < 2 { true.into() } else { Bool(Term::app(Op::Distinct, alike(terms))) }
    }

    /// The array that has `element` at every index.
    pub fn constant_array(index: &Sort, element: impl Into<Term>) -> Term {
        let element = element.into();
        Term::new(Head::Role(Role::Constant), Sort::array(index, element.sort()), vec![element])
    }

    /// The element of this array at an index.
    ///
    /// ```
    /// use farkas::{Answer, Int, Solver, Sort, Term};
    ///
    /// let a = Term::var("a", &Sort::array(&Sort::INT, &Sort::INT));
    /// let (i, j) = (Int::var("i"), Int::var("j"));
    /// let mut solver = Solver::new();
    /// solver.assert(Int::from(a.store(&i, 5).select(&j)).gt(a.select(&j)))?;
    /// assert_eq!(solver.check()?, Answer::Sat);
    /// assert!(solver.model()?.bool(&i.eq(&j))?);
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn select(&self, index: impl Into<Term>) -> Term {
        let Kind::Array(array) = &self.sort().0 else {
            return self.misfit("an array", Sort::INVALID);
        };
        let args = vec![self.clone(), index.into().expect(&array.index)];
        Term::new(Head::Role(Role::Select), array.element.clone(), args)
    }

    /// This array with another element at one index.
    pub fn store(&self, index: impl Into<Term>, element: impl Into<Term>) -> Term {
        let Kind::Array(array) = &self.sort().0 else {
            return self.misfit("an array", Sort::INVALID);
        };
        let (index, element) =
            (index.into().expect(&array.index), element.into().expect(&array.element));
        Term::new(Head::Role(Role::Store), self.sort().clone(), vec![self.clone(), index, element])
    }

    /// The value that a constructor of a [`Datatype`](crate::Datatype) builds from its fields.
    pub fn construct(
        datatype: &Sort,
        constructor: &str,
        fields: impl IntoIterator<Item = impl Into<Term>>,
    ) -> Term {
        let Some(&position) = datatype.member().and_then(|it| it.constructors.get(constructor))
        else {
            return Term::invalid(
                format!("{datatype} has no constructor '{constructor}'"),
                datatype.clone(),
            );
        };
        let domain = datatype.variant(position).fields.iter().map(|it| datatype.of_field(&it.1));
        let (head, fields) =
            (Head::Role(Role::Constructor(position)), fields.into_iter().map(Into::into));
        applied(constructor, head, domain, datatype, fields.collect())
    }

    /// The value of a constructor without fields, such as a member of an enumeration.
    pub fn variant(datatype: &Sort, constructor: &str) -> Term {
        Term::construct(datatype, constructor, Vec::<Term>::new())
    }

    /// This value of a datatype was built by a constructor.
    pub fn is(&self, constructor: &str) -> Bool {
        Bool(match self.sort().member().and_then(|it| it.constructors.get(constructor)) {
            Some(&position) => {
                Term::new(Head::Role(Role::Tester(position)), Sort::BOOL, vec![self.clone()])
            }
            None => {
                self.misfit(&format!("a datatype with a constructor '{constructor}'"), Sort::BOOL)
            }
        })
    }

    /// A field of this value of a datatype. If another constructor built the value, the result is
    /// an unspecified function of it.
    pub fn field(&self, name: &str) -> Term {
        let datatype = self.sort();
        let Some(&(constructor, field)) = datatype.member().and_then(|it| it.fields.get(name))
        else {
            return self.misfit(&format!("a datatype with a field '{name}'"), Sort::INVALID);
        };
        let sort = datatype.of_field(&datatype.variant(constructor).fields[field as usize].1);
        Term::new(Head::Role(Role::Selector { constructor, field }), sort, vec![self.clone()])
    }

    pub(crate) fn call(function: &Function, args: Vec<Term>) -> Term {
        let declared = &function.0;
        declared.constant.clone().filter(|_| args.is_empty()).unwrap_or_else(|| {
            let (head, domain) =
                (Head::Function(function.clone()), declared.domain.iter().cloned());
            applied(&declared.name, head, domain, &declared.range, args)
        })
    }

    /// The term as one of the given sort. An `Int` may stand for a `Real`.
    fn expect(self, sort: &Sort) -> Term {
        match (&self.sort().0, &sort.0) {
            (found, wanted) if found == wanted => self,
            (Kind::Int, Kind::Real) => Term::app(Op::ToReal, [self]),
            _ => self.misfit(&format!("a term of sort {sort}"), sort.clone()),
        }
    }

    /// What stands in for this term, where something else is wanted. It keeps the first complaint.
    fn misfit(&self, wanted: &str, sort: Sort) -> Term {
        let complaint = match self.leaf() {
            Some(Leaf::Invalid(complaint)) => complaint.to_string(),
            _ if sort.to_string() == self.sort().to_string() && sort != *self.sort() => {
                format!("expected {wanted}, not a term of another sort of that name")
            }
            _ => format!("expected {wanted}, not a term of sort {}", self.sort()),
        };
        Term::invalid(complaint, sort)
    }

    pub(super) fn invalid(complaint: String, sort: Sort) -> Term {
        Term::new(Head::Leaf(Leaf::Invalid(complaint.into())), sort, Vec::new())
    }
}

fn applied(
    name: &str,
    head: Head,
    domain: impl ExactSizeIterator<Item = Sort>,
    range: &Sort,
    args: Vec<Term>,
) -> Term {
    let (expected, found) = (domain.len(), args.len());
    if expected != found {
        let plural = if expected == 1 { "" } else { "s" };
        let complaint = format!("'{name}' takes {expected} argument{plural}, not {found}");
        return Term::invalid(complaint, range.clone());
    }
    let args = args.into_iter().zip(domain).map(|(arg, sort)| arg.expect(&sort));
    Term::new(head, range.clone(), args.collect())
}

/// Terms of one sort.
fn alike(terms: Vec<Term>) -> Vec<Term> {
    let is_mixed = *terms[0].sort() == Sort::INT && terms.iter().any(|it| *it.sort() == Sort::REAL);
    let sort = if is_mixed { Sort::REAL } else { terms[0].sort().clone() };
    terms.into_iter().map(|term| term.expect(&sort)).collect()
}

macro_rules! narrowing {
    ($($type:ident $sort:ident)*) => {$(
        /// For a term of another sort, the result is one that a solver refuses.
        impl From<Term> for $type {
            fn from(term: Term) -> $type {
                $type(term.expect(&Sort::$sort))
            }
        }

        impl From<&Term> for $type {
            fn from(term: &Term) -> $type {
                term.clone().into()
            }
        }
    )*};
}

narrowing!(Bool BOOL Int INT Real REAL);

macro_rules! plain_values {
    ($type:ident: $($plain:ty)*) => {$(
        impl From<$plain> for Term {
            fn from(value: $plain) -> Term {
                $type::from(value).0
            }
        }
    )*};
}

plain_values!(Bool: bool);
plain_values!(Int: i8 i16 i32 i64 i128 isize u8 u16 u32 u64 usize crate::BigInt);
plain_values!(Real: crate::BigRational);
