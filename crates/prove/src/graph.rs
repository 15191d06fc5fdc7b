//! Difference logic as the theory of a search for a proof. Its lemmas are cycles, and so Farkas sums.

use crate::{Additions, Arithmetic, Visitor};
use farkas_dl::{Dl, Scale, WORD_BITS};
use farkas_num::Int;
use farkas_proof::{Bound, Meaning, Proof};
use farkas_sat::{Outcome, Sat};
use farkas_term::{Sort, TermId};
use farkas_theory::{Budget, Lit, Stop};
use farkas_tuning::Tuning;
use rustc_hash::FxHashMap;

struct GraphArithmetic {
    theory: Dl<i64>,
    unit: Int,
    /// By unknown; `None` is the number 0.
    nodes: FxHashMap<Option<TermId>, u32>,
    is_prepared: bool,
}

pub fn new(scale: &Scale, tuning: Tuning, seed: u64) -> Box<dyn Arithmetic> {
    let (theory, nodes) = (Dl::new(tuning, seed, scale.bits), FxHashMap::default());
    Box::new(GraphArithmetic { theory, unit: scale.unit(), nodes, is_prepared: false })
}

/// The scale, if the bounds are differences, there are enough of them, and their sums fit a word.
pub fn scale(proof: &Proof, tuning: &Tuning) -> Option<Scale> {
    let (cnf, terms) = (proof.cnf(), proof.terms());
    let (mut differences, mut has_integers, mut has_reals) = (0, false, false);
    let (mut denominator, mut limit_bits) = (Int::ONE, 0);
    for (_, meaning) in &cnf.variables {
        let Meaning::Bound(bound) = meaning else { continue };
        let form = &cnf.forms[bound.form as usize];
        match &form[..] {
            [_] => {}
            [(_, a), (_, b)] if *a == -b => differences += 1,
            _ => return None,
        }
        for &(unknown, _) in form {
            has_integers |= terms.sort(unknown) == Sort::Int;
            has_reals |= terms.sort(unknown) == Sort::Real;
        }
        denominator = denominator.lcm(&bound.limit.denom());
        limit_bits = limit_bits.max(bound.limit.numer().bits());
        (denominator.bits() < WORD_BITS.into()).then_some(())?;
    }
    let scale = Scale::new(2 * cnf.variables.len() as u64, denominator, limit_bits, has_reals);
    let fits = scale.bits == WORD_BITS && !(has_integers && has_reals);
    (fits && differences >= tuning.fewest_differences).then_some(scale)
}

impl GraphArithmetic {
    fn prepare(&mut self, sat: &mut Sat) {
        if !std::mem::replace(&mut self.is_prepared, true) {
            // With no machines to look for, neither call can stop halfway.
            let unlimited = Budget::unlimited();
            let facts = sat.keep_implied(&[], &mut Vec::new(), |&pair| pair, 0, &unlimited);
            _ = facts.and_then(|facts| self.theory.prepare(&[], &[], &facts, &unlimited));
        }
    }
}

impl Arithmetic for GraphArithmetic {
    fn bound(&mut self, sat: &mut Sat, proof: &Proof, bound: &Bound) -> Lit {
        let [x, y] = [0, 1].map(|position| {
            let unknown = proof.cnf().forms[bound.form as usize].get(position).map(|term| term.0);
            *self.nodes.entry(unknown).or_insert_with(|| self.theory.new_node())
        });
        self.is_prepared = false;
        let limit = bound.limit.scaled(&self.unit).numer() - Int::from(i64::from(bound.is_strict));
        self.theory.atom(sat.trail_mut(), x, y, &limit)
    }

    fn require(&mut self, _: &mut Sat, lit: Lit) {
        self.theory.require(lit);
    }

    fn reopen(&mut self, sat: &mut Sat) {
        sat.reset(&mut self.theory);
        sat.log_roots(&mut self.theory);
    }

    fn solve(&mut self, sat: &mut Sat, budget: &Budget) -> Outcome {
        self.prepare(sat);
        self.theory.begin_check(0, false);
        sat.solve(&mut self.theory, &[], budget)
    }

    fn look_ahead(
        &mut self,
        sat: &mut Sat,
        lits: &[Lit],
        budget: &Budget,
    ) -> Result<Option<usize>, Stop> {
        self.prepare(sat);
        sat.look_ahead(&mut self.theory, lits, budget)
    }

    fn additions(&mut self) -> Additions {
        Additions::default()
    }

    fn refutation(&mut self, sat: &mut Sat, visit: &mut Visitor) {
        sat.refutation(&mut self.theory, visit)
    }
}
