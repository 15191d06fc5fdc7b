//! Quantifier elimination by enumerating projections (after Monniaux, 2008).
//!
//! QSAT finds values of the free variables for which the formula holds. Model-based projection
//! widens that point to a cube: a conjunction over the free variables that implies the formula. A
//! blocking clause rules the cube out, and the loop repeats until no point is left. The disjunction
//! of the cubes is then equivalent to the formula.

use crate::build::subterms;
use crate::qsat::Round;
use crate::{Failure, Reasoner, Result};
use farkas_portfolio::Stop;
use farkas_term::{Op, Sort, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// A conjunction.
type Cube = Vec<TermId>;

impl Reasoner<'_> {
    /// A term without quantifiers that always has the same value.
    pub fn eliminate(&mut self, term: TermId) -> Result<TermId> {
        let mut images = FxHashMap::default();
        let quantifiers = self.arithmetic_quantifiers(term).map_err(|failure| match failure {
            Failure::Stopped(Stop::Incomplete) => Failure::Unsupported(
                "a quantifier can be eliminated only if it has nothing but linear arithmetic in it",
            ),
            failure => failure,
        });
        for quantifier in quantifiers? {
            // For `forall`, it is the counterexamples that come as a disjunction.
            let is_exists = self.terms.op(quantifier) == Op::Exists;
            let formula = self.signed(quantifier, is_exists)?;
            let cubes = self.cubes(formula)?;
            let cubes = self.simplify(cubes)?;
            images.insert(quantifier, self.normal_form(&cubes, is_exists)?);
        }
        self.replace(term, images, Terms::has_quantifier)
    }

    /// The terms under some roots that have one of some variables in them.
    pub(crate) fn dependents(
        &self,
        roots: &[TermId],
        is_source: impl Fn(TermId) -> bool,
    ) -> Result<FxHashSet<TermId>> {
        let mut found = FxHashSet::default();
        for term in subterms(self.terms, roots, |_| true, self.budget)? {
            if is_source(term) || self.terms.args(term).iter().any(|arg| found.contains(arg)) {
                found.insert(term);
            }
        }
        Ok(found)
    }

    /// Conjunctions, of which one holds exactly where a formula does.
    pub(crate) fn cubes(&mut self, formula: TermId) -> Result<Vec<Cube>> {
        let (mut qsat, mut cubes) = (self.qsat(&[formula])?, Vec::new());
        while let Round::Won(model, mut reasons) = self.play(&mut qsat, &[], true)? {
            reasons.extend(&qsat.outer);
            let hidden = self.dependents(&reasons, |term| qsat.is_auxiliary(term))?;
            let cube = self.project(&reasons, &model, &|term| hidden.contains(&term))?;
            qsat.require(self.normal_form(std::slice::from_ref(&cube), false)?);
            cubes.push(cube);
        }
        Ok(cubes)
    }

    /// The disjunction of conjunctions if `truth`, and otherwise its negation as clauses.
    pub(crate) fn normal_form(&mut self, cubes: &[Cube], truth: bool) -> Result<TermId> {
        let (outer, inner) = if truth { (Op::Or, Op::And) } else { (Op::And, Op::Or) };
        let mut parts = Vec::new();
        for cube in cubes {
            let literals = cube.iter().map(|&formula| self.oriented(formula, truth));
            let literals = literals.collect::<Result<_>>()?;
            parts.push(self.join(inner, literals)?);
        }
        self.join(outer, parts)
    }

    /// Like [`Reasoner::signed`], but turns a comparison round rather than negate it.
    fn oriented(&mut self, formula: TermId, truth: bool) -> Result<TermId> {
        match (self.terms.op(formula), self.terms.args(formula)) {
            (Op::Le, &[a, b]) if !truth => self.app(Op::Lt, &[b, a]),
            (Op::Lt, &[a, b]) if !truth => self.app(Op::Le, &[b, a]),
            _ => self.signed(formula, truth),
        }
    }

    /// Drops each conjunct and each conjunction that the disjunction can do without.
    fn simplify(&mut self, mut cubes: Vec<Cube>) -> Result<Vec<Cube>> {
        if cubes.len() > self.config.tuning.most_simplified_cubes {
            return Ok(cubes);
        }
        let mut outside = self.solver();
        outside.assert(self.normal_form(&cubes, false)?);
        for cube in &mut cubes {
            for position in (0..cube.len()).rev() {
                let conjunct = cube.remove(position);
                if self.check(&mut outside, cube)? {
                    cube.insert(position, conjunct);
                }
            }
        }
        cubes.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        cubes.dedup();
        let (mut others, mut selectors) = (self.solver(), Vec::new());
        for cube in &cubes {
            let args = [
                self.terms.new_var(Sort::Bool),
                self.normal_form(std::slice::from_ref(cube), false)?,
            ];
            others.assert(self.app(Op::Implies, &args)?);
            selectors.push(args[0]);
        }
        for position in (0..cubes.len()).rev() {
            let selector = selectors.remove(position);
            if self.check(&mut others, &[&selectors[..], &cubes[position]].concat())? {
                selectors.insert(position, selector);
            } else {
                cubes.remove(position);
            }
        }
        Ok(cubes)
    }
}
