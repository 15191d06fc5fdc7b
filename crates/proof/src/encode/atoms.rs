//! Comparisons, brought to bounds on primitive forms. Those that say the same share a variable.
//!
//! The first atom to say it stands for the variable in the proof, unless checkers would have to
//! substitute or divide to see that; then a term is made for the bound.

use super::lift::Test;
use super::{Bound, Meaning, Task};
use crate::{Linear, Literal, Proof, Result};
use farkas_num::{Int, Rat, linear};
use farkas_term::{Op, Sort, TermId};
use farkas_theory::{Budget, Lit};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

#[derive(Default)]
pub struct Atoms {
    forms: FxHashMap<Vec<(TermId, Int)>, u32>,
    bounds: FxHashMap<Bound, Lit>,
    pub tests: FxHashMap<Test, Lit>,
    /// An atom that always holds.
    truth: Option<Lit>,
    form: Vec<(TermId, Int)>,
}

/// `linear >= 0`, or `linear > 0` if strict.
pub struct Inequality<'a> {
    pub linear: &'a Linear,
    pub sign: Rat,
    pub is_strict: bool,
}

/// The sign that makes the difference of a comparison's sides at least 0 where its literal holds, and
/// whether it is then above 0.
pub fn orientation(op: Op, negated: bool) -> (Rat, bool) {
    let is_above = matches!(op, Op::Ge | Op::Gt) != negated;
    (if is_above { Rat::ONE } else { -Rat::ONE }, matches!(op, Op::Lt | Op::Gt) != negated)
}

impl Proof {
    /// The literal for a comparison, unless it is an equality that is best left to a gate.
    pub(super) fn atom(&mut self, literal: Literal, budget: &Budget) -> Result<Option<Lit>> {
        let op = self.terms.op(literal.term);
        if !matches!(op, Op::Le | Op::Lt | Op::Ge | Op::Gt) {
            let test = self.as_equality_test(literal.term, budget)?;
            let Some(test) = test else { return Ok(None) };
            let spelling =
                self.read_atom(literal.term, budget)?.is_plain.then_some(Literal::of(literal.term));
            return Ok(Some(self.test(test, spelling)? ^ literal.negated));
        }
        let (sign, is_strict) = orientation(op, literal.negated);
        let read = self.read_atom(literal.term, budget)?;
        let inequality = Inequality { linear: read.resolved(), sign, is_strict };
        self.inequality(inequality, read.is_plain.then_some(literal), true).map(Some)
    }

    /// The test that a term is, if it equates a choice between constants with a constant.
    pub(super) fn as_equality_test(
        &mut self,
        term: TermId,
        budget: &Budget,
    ) -> Result<Option<Test>> {
        if !self.is_equation(Literal::of(term)) {
            return Ok(None);
        }
        let read = self.read_atom(term, budget)?;
        Ok(match &read.resolved().terms[..] {
            [(choice, factor)] if self.is_lifted(*choice) => Some(Test {
                choice: *choice,
                op: Op::Eq,
                limit: -&read.resolved().constant / factor,
            }),
            _ => None,
        })
    }

    fn is_lifted(&self, unknown: TermId) -> bool {
        self.tuning.lift_ite && self.census.get(unknown).is_finite
    }

    /// The two bounds that an equation between numbers comes to.
    pub(super) fn halves(&mut self, equation: TermId, budget: &Budget) -> Result<[Lit; 2]> {
        let read = self.read_atom(equation, budget)?;
        let mut half = |sign| {
            let inequality = Inequality { linear: read.resolved(), sign, is_strict: false };
            self.inequality(inequality, None, false)
        };
        Ok([half(-Rat::ONE)?, half(Rat::ONE)?])
    }

    pub(super) fn clause_of_equality(
        &mut self,
        literal: Literal,
        position: usize,
        budget: &Budget,
    ) -> Result<Task> {
        let halves = self.halves(literal.term, budget)?;
        let lits = if literal.negated {
            // A disequality is often a property to refute, and its halves help the next step's.
            self.encoder.cnf.helpful.extend(halves);
            smallvec![!halves[0], !halves[1]]
        } else {
            smallvec![halves[position]]
        };
        let bounds = lits.iter().map(|&lit| self.cnf().literal(lit));
        let clause: smallvec::SmallVec<[_; 3]> = bounds.chain([!literal]).collect();
        Ok(Task { lits, open: smallvec![], premises: smallvec![self.steps.lemma(&clause)] })
    }

    /// The literal for an inequality over unknowns without definitions, which `spelling` says too.
    pub(super) fn inequality(
        &mut self,
        Inequality { linear, sign, is_strict }: Inequality,
        spelling: Option<Literal>,
        may_lift: bool,
    ) -> Result<Lit> {
        if linear.terms.is_empty() {
            let value = &linear.constant * &sign;
            return Ok(self.truth()? ^ (value.is_negative() || (is_strict && value.is_zero())));
        }
        let mut form = std::mem::take(&mut self.encoder.atoms.form);
        let factor = linear::primitive_part(&linear.terms, &mut form);
        let negated = (&factor * &sign).is_positive();
        let (mut limit, mut is_strict) = (-&linear.constant / &factor, is_strict != negated);
        if form.iter().all(|term| self.terms.sort(term.0) == Sort::Int) {
            limit = if is_strict { limit.ceil() - Int::ONE } else { limit.floor() }.into();
            is_strict = false;
        }
        let spelling = spelling.map(|literal| literal ^ negated);
        let lit = match form[..] {
            [(choice, _)] if may_lift && self.is_lifted(choice) => {
                let op = if is_strict { Op::Lt } else { Op::Le };
                self.test(Test { choice, op, limit }, spelling)
            }
            _ => {
                let form = self.form(&form);
                self.bound(Bound { form, limit, is_strict }, spelling)
            }
        };
        self.encoder.atoms.form = form;
        Ok(lit? ^ negated)
    }

    /// Gives `unknown <= limit` a variable, though no clause needs one. The unknown must be in a form.
    pub fn suggest(&mut self, unknown: TermId, limit: Rat) -> Result<()> {
        let form = self.form(&[(unknown, Int::ONE)]);
        let lit = self.bound(Bound { form, limit, is_strict: false }, None)?;
        self.encoder.cnf.helpful.extend([lit, !lit]);
        Ok(())
    }

    fn form(&mut self, form: &[(TermId, Int)]) -> u32 {
        let encoder = &mut self.encoder;
        encoder.atoms.forms.get(form).copied().unwrap_or_else(|| {
            let position = encoder.cnf.forms.len() as u32;
            form.iter().for_each(|term| encoder.symbols.meet(&self.terms, term.0));
            encoder.cnf.forms.push(form.to_vec());
            encoder.atoms.forms.insert(form.to_vec(), position);
            position
        })
    }

    fn bound(&mut self, bound: Bound, spelling: Option<Literal>) -> Result<Lit> {
        if let Some(&lit) = self.encoder.atoms.bounds.get(&bound) {
            return Ok(lit);
        }
        let literal = match spelling {
            Some(literal) => literal,
            None => {
                let form = self.cnf().forms[bound.form as usize].clone();
                self.bound_literal(&form, &bound.limit, bound.is_strict)?
            }
        };
        let lit = self.encoder.new_lit(literal, Meaning::Bound(bound.clone()));
        self.encoder.atoms.bounds.insert(bound, lit);
        Ok(lit)
    }

    /// The term for a form.
    pub(crate) fn form_term(&mut self, form: &[(TermId, Int)]) -> Result<TermId> {
        let is_integral = form.iter().all(|term| self.terms.sort(term.0) == Sort::Int);
        let terms = form.iter().map(|term| (term.0, term.1.clone().into())).collect();
        let linear = Linear { terms, constant: Rat::ZERO };
        self.sum(&linear, if is_integral { Sort::Int } else { Sort::Real })
    }

    /// The atom `form <= limit`, or `form < limit` if strict.
    pub fn bound_literal(
        &mut self,
        form: &[(TermId, Int)],
        limit: &Rat,
        is_strict: bool,
    ) -> Result<Literal> {
        let form = self.form_term(form)?;
        self.compare(if is_strict { Op::Lt } else { Op::Le }, form, limit)
    }

    fn truth(&mut self) -> Result<Lit> {
        if let Some(lit) = self.encoder.atoms.truth {
            return Ok(lit);
        }
        let literal = self.bound_literal(&[], &Rat::ZERO, false)?;
        let lit = self.encoder.new_lit(literal, Meaning::Formula);
        let step = self.steps.lemma(&[literal]);
        self.encoder.add(&[lit], &[], [step]);
        Ok(*self.encoder.atoms.truth.insert(lit))
    }
}
