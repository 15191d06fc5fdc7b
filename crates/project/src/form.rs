//! Affine forms over numbered variables, and their comparisons with zero.

use farkas_num::{Int, Rat, linear};

/// A variable and its coefficient.
pub type Term = (usize, Int);

/// A sum of terms and a constant.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form {
    /// Sorted by variable, with no variable twice and no zero coefficient.
    pub terms: Vec<Term>,
    /// The value at the origin.
    pub constant: Rat,
}

/// How a form compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `form <= 0`.
    AtMost,
    /// `form < 0`.
    Below,
    /// `form = 0`.
    Equal,
}

/// A comparison of a form with zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint {
    /// The left side.
    pub form: Form,
    /// The comparison.
    pub relation: Relation,
}

impl Form {
    /// A form from terms in any order.
    pub fn new(terms: impl IntoIterator<Item = Term>, constant: impl Into<Rat>) -> Form {
        let mut terms = terms.into_iter().collect();
        linear::normalise(&mut terms);
        Form { terms, constant: constant.into() }
    }

    /// The value at a point.
    pub fn at(&self, point: &[Rat]) -> Rat {
        self.terms.iter().fold(self.constant.clone(), |sum, (x, a)| sum + point[*x].scaled(a))
    }

    /// This times a number that is not 0.
    pub fn scaled(&self, factor: &Int) -> Form {
        let terms = self.terms.iter().map(|(x, a)| (*x, a * factor)).collect();
        Form { terms, constant: self.constant.scaled(factor) }
    }

    /// Minus this.
    pub fn negated(&self) -> Form {
        self.scaled(&-Int::ONE)
    }

    pub(crate) fn coefficient(&self, variable: usize) -> Int {
        let position = self.terms.binary_search_by_key(&variable, |term| term.0);
        position.map_or(Int::ZERO, |position| self.terms[position].1.clone())
    }

    pub(crate) fn plus(mut self, offset: Int) -> Form {
        self.constant += &offset.into();
        self
    }

    /// `scale * self + factor * other`.
    pub(crate) fn combined(&self, scale: &Int, factor: &Int, other: &Form) -> Form {
        let mut terms = Vec::with_capacity(self.terms.len().max(other.terms.len()));
        let mut others = other.terms.iter().map(|(x, a)| (*x, a * factor)).peekable();
        for (x, a) in &self.terms {
            terms.extend(std::iter::from_fn(|| others.next_if(|term| term.0 < *x)));
            let shared = others.next_if(|term| term.0 == *x).map_or(Int::ZERO, |term| term.1);
            terms.push((*x, a * scale + shared));
        }
        terms.extend(others);
        terms.retain(|term| !term.1.is_zero());
        Form { terms, constant: self.constant.scaled(scale) + other.constant.scaled(factor) }
    }

    /// This times the size of the variable's coefficient in `other`, plus the multiple of `other`
    /// that cancels the variable.
    pub(crate) fn cancelled(&self, variable: usize, other: &Form) -> Form {
        let (own, pivot) = (self.coefficient(variable), other.coefficient(variable));
        self.combined(&pivot.abs(), &if pivot.is_negative() { own } else { -own }, other)
    }

    pub(crate) fn content(&self) -> Int {
        linear::content(self.terms.iter().map(|term| &term.1))
    }

    /// This over a positive number that divides all coefficients.
    pub(crate) fn divided(mut self, divisor: &Int) -> Form {
        if !divisor.is_one() {
            self.terms.iter_mut().for_each(|term| term.1 = &term.1 / divisor);
            self.constant = self.constant.divided(divisor);
        }
        self
    }

    /// The positive multiple whose coefficients are coprime.
    pub(crate) fn reduced(self) -> Form {
        let content = self.content();
        if content.is_zero() { self } else { self.divided(&content) }
    }

    /// The work of making or reading this.
    pub(crate) fn weight(&self) -> u64 {
        let sizes = self.terms.iter().map(|term| term.1.bits()).chain([self.constant.bits()]);
        8 + sizes.map(|bits| (2 + bits / 64).pow(2)).sum::<u64>()
    }
}

impl Constraint {
    /// Whether a point satisfies this.
    pub fn holds(&self, point: &[Rat]) -> bool {
        let value = self.form.at(point);
        match self.relation {
            Relation::AtMost => !value.is_positive(),
            Relation::Below => value.is_negative(),
            Relation::Equal => value.is_zero(),
        }
    }

    pub(crate) fn contradiction() -> Constraint {
        Constraint::inequality(Form::new([], 1), false)
    }

    pub(crate) fn inequality(form: Form, is_strict: bool) -> Constraint {
        Constraint { form, relation: if is_strict { Relation::Below } else { Relation::AtMost } }
    }

    pub(crate) fn is_strict(&self) -> bool {
        self.relation == Relation::Below
    }

    /// The one or two inequalities that say the same.
    pub(crate) fn halves(&self) -> impl Iterator<Item = Constraint> {
        let other = (self.relation == Relation::Equal).then(|| self.form.negated());
        let forms = std::iter::once(self.form.clone()).chain(other);
        forms.map(|form| Constraint::inequality(form, self.is_strict()))
    }

    /// The tightest weak inequality that has the same integral points as this inequality.
    pub(crate) fn rounded(self) -> Constraint {
        let (is_strict, Form { terms, constant }) = (self.is_strict(), self.form.reduced());
        let constant = if is_strict { constant.floor() + Int::ONE } else { constant.ceil() };
        Constraint::inequality(Form { terms, constant: constant.into() }, false)
    }
}
