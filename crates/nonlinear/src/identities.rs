//! Multiplies products out, so that linear arithmetic sees polynomial identities. Each monomial has one
//! spelling, which also gives commutativity and associativity.
//!
//! ```text
//! (i + 1) * (i + 1) = i * i + 2i + 1
//! j = i + 1    implies    j * j = i * i + 2i + 1
//! ```
//!
//! The second kind comes from Gaussian elimination on the equations that hold in the model.

use crate::polynomial::Polynomial;
use crate::round::{Application, Round};
use farkas_base::Stop;
use farkas_num::{LinearSum, Rat};
use farkas_simplify::{Kind, Node, Relation, SumId};
use farkas_solver::Relevancy;
use farkas_term::{Op, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

/// By unknown, its place in the order of elimination and what it equals. That has only later ones.
type Solved = FxHashMap<Node, (usize, Polynomial)>;

impl Round<'_> {
    /// The polynomial of a sum, unless it is large.
    fn polynomial(&self, sum: SumId) -> Result<Option<Polynomial>, Stop> {
        let (store, mut open) = (self.store(), Vec::new());
        let mut known = FxHashMap::<Node, Polynomial>::default();
        let factors = |node| store.as_nonlinear(node).filter(|it| it.0 == Op::Mul).map(|it| it.1);
        let of_sum = |known: &FxHashMap<Node, Polynomial>, sum| {
            let constant = Polynomial::of(Vec::new(), store.constant(sum).clone());
            store.terms(sum).iter().try_fold(constant, |total, term| {
                total.plus(&term.1, &known[&term.0], &self.tuning)
            })
        };
        open.extend(store.terms(sum).iter().map(|term| (term.0, false)));
        while let Some((node, is_ready)) = open.pop() {
            self.budget.spend(32)?;
            let polynomial = match factors(node) {
                _ if known.len() + open.len()
                    > self.tuning.most_monomials * self.tuning.highest_degree =>
                {
                    None
                }
                _ if known.contains_key(&node) => continue,
                None => Some(Polynomial::of(vec![node], Rat::ONE)),
                Some(_) if !is_ready => {
                    open.push((node, true));
                    store.for_each_child(node, |child| open.push((child, false)));
                    continue;
                }
                Some([a, b]) => match of_sum(&known, a).zip(of_sum(&known, b)) {
                    Some((a, b)) => self.times(&a, &b)?,
                    None => None,
                },
            };
            let Some(polynomial) = polynomial else { return Ok(None) };
            known.insert(node, polynomial);
        }
        Ok(of_sum(&known, sum))
    }

    fn times(&self, a: &Polynomial, b: &Polynomial) -> Result<Option<Polynomial>, Stop> {
        self.budget.spend(16 * (a.0.len() * b.0.len()) as u64)?;
        Ok(a.times(b, &self.tuning))
    }

    fn factors(&self, product: &Application) -> Result<Option<[Polynomial; 2]>, Stop> {
        Ok(self.polynomial(product.sums[0])?.zip(self.polynomial(product.sums[1])?).map(Into::into))
    }

    /// The term for a polynomial, and those for its monomials that are products.
    fn spell_polynomial(
        &mut self,
        polynomial: &Polynomial,
        products: &mut Vec<TermId>,
    ) -> Result<TermId, Stop> {
        let mut sum = LinearSum::default();
        for (monomial, coefficient) in &polynomial.0 {
            let mut product = None;
            for &unknown in monomial {
                let factor = self.engine.term_of_node(self.terms, unknown, self.budget)?;
                product = Some(product.map_or(Ok(factor), |it| self.app(Op::Mul, &[it, factor]))?);
            }
            products.extend(product.filter(|_| monomial.len() > 1));
            match product {
                Some(product) => sum.terms.push((product, coefficient.clone())),
                None => sum.constant = coefficient.clone(),
            }
        }
        self.spell(&sum)
    }

    /// Adds the expansion of a product, with an image in place of each factor that has one.
    fn expand(
        &mut self,
        product: &Application,
        factors: &[Polynomial; 2],
        is_image: [bool; 2],
    ) -> Result<(), Stop> {
        let Some(result) = self.times(&factors[0], &factors[1])? else { return Ok(()) };
        let (mut others, mut monomials, before) = (product.arguments, Vec::new(), self.added);
        let result = self.spell_polynomial(&result, &mut monomials)?;
        if result == product.term {
            return Ok(());
        }
        for position in (0..2).filter(|&position| is_image[position]) {
            others[position] = self.spell_polynomial(&factors[position], &mut monomials)?;
        }
        self.add_expansion(product.term, others, result)?;
        monomials.retain(|_| self.added > before);
        monomials.into_iter().try_for_each(|monomial| self.adopt(product.node, monomial))
    }

    pub fn multiply_out(&mut self, product: &Application) -> Result<(), Stop> {
        self.factors(product)?.map_or(Ok(()), |factors| self.expand(product, &factors, [false; 2]))
    }

    /// Multiplies out once more each product whose factors the equations of the model change.
    pub fn add_substitutions(
        &mut self,
        products: &[Application],
        relevancy: &Relevancy,
    ) -> Result<(), Stop> {
        let mut expansions = Vec::new();
        for product in products {
            expansions.extend(self.factors(product)?.map(|factors| (product, factors)));
        }
        let in_factors =
            expansions.iter().flat_map(|it| &it.1).flat_map(Polynomial::unknowns).collect();
        let solved = self.solve(relevancy, &in_factors)?;
        for (product, [a, b]) in expansions {
            let images = self.reduce(a.clone(), &solved)?.zip(self.reduce(b.clone(), &solved)?);
            if let Some((c, d)) = images.filter(|_| !self.is_full()) {
                let is_image = [a != c, b != d];
                if is_image != [false; 2] {
                    self.expand(product, &[c, d], is_image)?;
                }
            }
        }
        Ok(())
    }

    /// Solves each equation for an unknown outside the factors if it can. What is left relates the factors.
    fn solve(&self, relevancy: &Relevancy, in_factors: &FxHashSet<Node>) -> Result<Solved, Stop> {
        let mut solved = Solved::default();
        self.budget.spend(self.store().node_count() as u64)?;
        for (node, truth) in relevancy.nodes(self.store()) {
            let Some(equation) = self.equation(node, truth)? else { continue };
            let Some(equation) = self.reduce(equation, &solved)? else { continue };
            let is_alone = |unknown| equation.unknowns().filter(|&it| it == unknown).count() == 1;
            let linear = equation.0.iter().filter(|it| it.0.len() == 1 && is_alone(it.0[0]));
            let merit = |it: &(&Vec<Node>, &Rat)| {
                (!in_factors.contains(&it.0[0]), it.1.abs().is_one(), it.0[0])
            };
            if let Some((pivot, coefficient)) = linear.max_by_key(merit) {
                let own = Polynomial::of(pivot.clone(), Rat::ONE);
                let (image, place) =
                    (own.plus(&-coefficient.recip(), &equation, &self.tuning), solved.len());
                solved.extend(image.map(|image| (pivot[0], (place, image))));
            }
        }
        Ok(solved)
    }

    /// What a relevant node says is 0: a true equation, or the difference of an `ite` and its branch.
    fn equation(&self, node: Node, truth: bool) -> Result<Option<Polynomial>, Stop> {
        let (sum, other) = match self.store().kind(node) {
            Kind::Atom(Relation::Equal, form, limit) if truth => {
                (form, Polynomial::of(Vec::new(), limit.clone()))
            }
            Kind::TermIte(_, a, b) => {
                let is_first = self.point.sum(self.store(), a).as_ref() == self.point.value(node);
                (if is_first { a } else { b }, Polynomial::of(vec![node], Rat::ONE))
            }
            _ => return Ok(None),
        };
        Ok(self.polynomial(sum)?.and_then(|it| it.plus(&-Rat::ONE, &other, &self.tuning)))
    }

    fn reduce(
        &self,
        mut polynomial: Polynomial,
        solved: &Solved,
    ) -> Result<Option<Polynomial>, Stop> {
        loop {
            let entries = polynomial.unknowns().filter_map(|it| solved.get_key_value(&it));
            let Some((&unknown, (_, image))) = entries.min_by_key(|entry| entry.1.0) else {
                return Ok(Some(polynomial));
            };
            self.budget.spend(32 * (polynomial.0.len() * (1 + image.0.len())) as u64)?;
            let Some(next) = polynomial.replace(unknown, image, &self.tuning) else {
                return Ok(None);
            };
            polynomial = next;
        }
    }
}
