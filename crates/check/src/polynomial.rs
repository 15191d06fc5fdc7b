//! The rules that multiply out: `poly_simp`, and `poly_subst` and `poly_sign`, which are not Alethe's.
//!
//! A polynomial is a [linear form](crate::linear) in which the products of unknowns have been expanded.

use crate::constraint::comparison;
use crate::error::{Outcome, wrong};
use crate::linear::{Linearizer, limit};
use crate::store::Store;
use farkas_num::Rat;
use farkas_term::{Op, TermId, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The most factors in all monomials of a product. A short term can have a huge polynomial.
const MOST_FACTORS: usize = 1 << 20;

/// By monomial, its coefficient, which is not zero. A monomial is a sorted list of unknowns.
#[derive(Clone, Default, PartialEq)]
struct Polynomial(BTreeMap<Vec<TermId>, Rat>);

impl Polynomial {
    fn add(&mut self, store: &Store, monomial: Vec<TermId>, coefficient: Rat) -> Outcome {
        let total = self.0.remove(&monomial).unwrap_or_default() + coefficient;
        limit(&total)?;
        store.spend(64 + 8 * monomial.len() + total.bits() as usize)?;
        self.0.extend((!total.is_zero()).then_some((monomial, total)));
        Ok(())
    }

    fn product<'p>(
        store: &Store,
        all: impl Iterator<Item = &'p Polynomial>,
    ) -> Outcome<Polynomial> {
        let mut product = Polynomial([(Vec::new(), Rat::ONE)].into());
        for factor in all {
            let mut size = 0;
            for (ours, a) in std::mem::take(&mut product.0) {
                for (theirs, b) in &factor.0 {
                    let mut monomial = [&ours[..], theirs].concat();
                    monomial.sort_unstable();
                    size += monomial.len();
                    if size > MOST_FACTORS {
                        return Err(wrong(format!("a polynomial has over {MOST_FACTORS} factors")));
                    }
                    product.add(store, monomial, &a * b)?;
                }
            }
        }
        Ok(product)
    }
}

fn is_product(terms: &Terms, term: TermId) -> bool {
    terms.op(term) == Op::Mul && terms.is_nonlinear(term)
}

/// The disjuncts of a clause's one literal.
fn disjuncts<'t>(terms: &'t Terms, clause: &'t [TermId]) -> &'t [TermId] {
    match *clause {
        [formula] if terms.op(formula) == Op::Or => terms.args(formula),
        _ => &[],
    }
}

/// The operator and the sides of a relation between two numbers, under a `not`.
fn hypothesis(terms: &Terms, literal: TermId) -> Option<(Op, TermId, TermId)> {
    (terms.op(literal) == Op::Not).then(|| comparison(terms, terms.args(literal)[0]))?
}

#[derive(Default)]
pub struct Polynomials {
    linearizer: Linearizer,
    known: FxHashMap<TermId, Polynomial>,
}

impl Polynomials {
    /// The two sides of an equation must have the same polynomial.
    pub fn poly_simp(&mut self, store: &mut Store, clause: &[TermId]) -> Outcome {
        if let &[equation] = clause
            && let Some((Op::Eq, left, right)) = comparison(&store.terms, equation)
            && let form = self.linearizer.difference(store, left, right)?
            && ((form.unknowns.is_empty() && form.constant.is_zero())
                || self.is_product_of(store, right, &[left])?)
        {
            return Ok(());
        }
        Err(wrong("poly_simp must conclude (cl (= a b)), where a and b have one polynomial"))
    }

    /// The same for a product, after some of its factors have been replaced by equals.
    pub fn poly_subst(&mut self, store: &mut Store, clause: &[TermId]) -> Outcome {
        let terms = &store.terms;
        if let [given @ .., last] = disjuncts(terms, clause)
            && let Some((Op::Eq, product, result)) = comparison(terms, *last)
            && terms.op(product) == Op::Mul
        {
            store.spend(8 * terms.args(product).len())?;
            let mut given = given.iter().map(|&literal| hypothesis(terms, literal)).peekable();
            let replaced = |&factor: &TermId| {
                let equation =
                    given.next_if(|it| matches!(*it, Some((Op::Eq, a, _)) if a == factor));
                equation.flatten().map_or(factor, |(.., equal)| equal)
            };
            let factors: Vec<_> = terms.args(product).iter().map(replaced).collect();
            if given.next().is_none() && self.is_product_of(store, result, &factors)? {
                return Ok(());
            }
        }
        Err(wrong(
            "poly_subst must conclude (cl (or (not (= a c)) ... (= (* a b ...) u))), \
             where u has the polynomial of (* c b ...)",
        ))
    }

    /// A product of two numbers that are positive, or not negative, is so too.
    pub fn poly_sign(&mut self, store: &mut Store, clause: &[TermId]) -> Outcome {
        let (zero, terms) = (store.number(Rat::ZERO)?, &store.terms);
        if let &[first, second, last] = disjuncts(terms, clause)
            && let Some((op @ (Op::Ge | Op::Gt), ..)) = comparison(terms, last)
            && let [Some(s), Some(t), Some(u)] =
                [hypothesis(terms, first), hypothesis(terms, second), comparison(terms, last)]
            && [s, t, u].iter().all(|it| (it.0, it.2) == (op, zero))
            && self.is_product_of(store, u.1, &[s.1, t.1])?
        {
            return Ok(());
        }
        Err(wrong(
            "poly_sign must conclude (cl (or (not (>= s 0)) (not (>= t 0)) (>= u 0))), \
             or the same with >, where u has the polynomial of (* s t)",
        ))
    }

    fn is_product_of(
        &mut self,
        store: &mut Store,
        term: TermId,
        factors: &[TermId],
    ) -> Outcome<bool> {
        self.expand(store, [&[term], factors].concat())?;
        Ok(Polynomial::product(store, factors.iter().map(|it| &self.known[it]))?
            == self.known[&term])
    }

    /// Makes the polynomials of some terms known.
    fn expand(&mut self, store: &mut Store, mut stack: Vec<TermId>) -> Outcome {
        let zero = store.number(Rat::ZERO)?;
        while let Some(&term) = stack.last() {
            let (height, known) = (stack.len(), &self.known);
            store.spend(16)?;
            if known.contains_key(&term) {
                stack.pop();
            } else if is_product(&store.terms, term) {
                let factors = store.terms.args(term);
                stack.extend(factors.iter().filter(|it| !known.contains_key(it)));
                if stack.len() == height {
                    let product = Polynomial::product(store, factors.iter().map(|it| &known[it]))?;
                    self.known.insert(term, product);
                }
            } else {
                let form = self.linearizer.difference(store, term, zero)?;
                let products = form.unknowns.iter().filter(|it| is_product(&store.terms, it.0));
                stack.extend(products.map(|it| it.0).filter(|it| !known.contains_key(it)));
                if stack.len() > height {
                    continue;
                }
                let mut sum = Polynomial::default();
                sum.add(store, Vec::new(), form.constant)?;
                for (unknown, factor) in form.unknowns {
                    let Some(inner) = known.get(&unknown) else {
                        sum.add(store, vec![unknown], factor)?;
                        continue;
                    };
                    for (monomial, coefficient) in &inner.0 {
                        sum.add(store, monomial.clone(), coefficient * &factor)?;
                    }
                }
                self.known.insert(term, sum);
            }
        }
        Ok(())
    }
}
