//! A search that keeps a record, over clauses that have derivations, and so ends in a proof.
//!
//! It decides one set of assertions, from the start. Techniques whose inferences are not Farkas sums
//! and splits are off; `docs/proofs.md` lists them.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod graph;
mod simplex;

use farkas_num::Int;
use farkas_proof::{Cnf, Failure, Literal, Meaning, Proof, Refutation, StepId};
use farkas_sat::{Inference, Outcome, Sat};
use farkas_term::{TermId, Terms};
use farkas_theory::{Budget, Lit, Stop, Var};
use farkas_tuning::Tuning;

/// A form over the unknowns of the proof.
pub type Form = Vec<(TermId, Int)>;

/// Is shown each clause of a refutation.
type Visitor<'a> = dyn FnMut(&[Lit], Inference) -> Result<(), Failure> + 'a;

/// A theory, with the names that it has given to unknowns and forms.
trait Arithmetic: Send {
    fn bound(&mut self, sat: &mut Sat, proof: &Proof, bound: &farkas_proof::Bound) -> Lit;

    /// Says that a clause depends on a literal from [`Arithmetic::bound`].
    fn require(&mut self, sat: &mut Sat, lit: Lit);

    /// Takes the search back to level 0 for more clauses, and from now on enforces all bounds.
    fn reopen(&mut self, sat: &mut Sat);

    fn solve(&mut self, sat: &mut Sat, budget: &Budget) -> Outcome;

    /// The atoms that the theory has made, as forms, limits and strictness, and its lemmas that need
    /// a split.
    fn additions(&mut self) -> Additions;

    fn refutation(&mut self, sat: &mut Sat, visit: &mut Visitor) -> Result<(), Failure>;
}

#[derive(Default)]
struct Additions {
    atoms: rustc_hash::FxHashMap<Var, (Form, farkas_num::Rat, bool)>,
    /// By sorted clause.
    splits: rustc_hash::FxHashMap<Vec<Lit>, Form>,
}

/// How a clause of the search's refutation follows.
pub enum Origin<'a> {
    /// It is the clause at this position in the [`Cnf`], which this step derives.
    Given(usize, StepId),
    /// It is valid in arithmetic, perhaps by way of a split on this form.
    Lemma(Option<&'a [(TermId, Int)]>),
    /// By resolving, in this order, the earlier clauses at these positions.
    Resolution(&'a [u32]),
}

/// One search for a proof. It can be resumed after [`Outcome::Unknown`].
pub struct Prover {
    proof: Proof,
    sat: Sat,
    arithmetic: Box<dyn Arithmetic>,
    /// By variable of the clauses, its literal in the search.
    lits: Vec<Lit>,
    /// The numbers of clauses and of helpful bounds that the search has.
    loaded: (usize, usize),
    /// The number of conflicts at which subformulas are to be completed.
    complete_at: Option<u64>,
}

/// The constants for a search whose every inference has a proof.
pub fn provable(tuning: Tuning) -> Tuning {
    Tuning { drop_constants: false, machines: false, ..tuning }
}

impl Prover {
    /// Prepares to refute some formulas.
    pub fn new(
        terms: &Terms,
        assertions: &[TermId],
        tuning: Tuning,
        seed: u64,
        budget: &Budget,
    ) -> Result<Prover, Failure> {
        let mut proof = Proof::new(terms, tuning);
        proof.encode(assertions, budget)?;
        Prover::over(proof, tuning, seed, budget)
    }

    /// Prepares to refute the clauses of a proof.
    pub fn over(
        proof: Proof,
        tuning: Tuning,
        seed: u64,
        budget: &Budget,
    ) -> Result<Prover, Failure> {
        let (tuning, mut sat) = (provable(tuning), Sat::new(tuning, seed));
        sat.keep_log();
        let arithmetic = graph::new(&proof, tuning, seed)
            .unwrap_or_else(|| Box::new(simplex::SimplexArithmetic::new(tuning, seed)));
        let size = proof.cnf().variables.len() as u64;
        let complete_at = Some(tuning.complete_after * (1 + size / tuning.complete_size));
        sat.limit_conflicts(complete_at);
        let mut prover =
            Prover { proof, sat, arithmetic, lits: Vec::new(), loaded: (0, 0), complete_at };
        prover.load(budget)?;
        Ok(prover)
    }

    /// Gives the search the variables and clauses that it lacks.
    fn load(&mut self, budget: &Budget) -> Result<(), Stop> {
        let Prover { proof, sat, arithmetic, lits, loaded, .. } = self;
        let cnf: &Cnf = proof.cnf();
        for (_, meaning) in &cnf.variables[lits.len()..] {
            budget.spend(16)?;
            lits.push(match meaning {
                Meaning::Bound(bound) => arithmetic.bound(sat, proof, bound),
                _ => sat.new_var().lit(true),
            });
        }
        let mut translate = |sat: &mut Sat, lit: Lit| {
            let image = lits[lit.var().index()] ^ !lit.is_positive();
            if let Meaning::Bound(_) = cnf.variables[lit.var().index()].1 {
                arithmetic.require(sat, image);
            }
            image
        };
        cnf.helpful[loaded.1..].iter().for_each(|&lit| _ = translate(sat, lit));
        loaded.1 = cnf.helpful.len();
        let mut images = Vec::new();
        while let Some((clause, _)) = cnf.clause(loaded.0) {
            budget.spend(16)?;
            images.clear();
            images.extend(clause.iter().map(|&lit| translate(sat, lit)));
            sat.add_clause(&images);
            loaded.0 += 1;
        }
        Ok(())
    }

    /// Searches, for about so much work if given. After an error it cannot be resumed.
    pub fn search(&mut self, work: Option<u64>, budget: &Budget) -> Result<Outcome, Failure> {
        budget.pause_after(work);
        let outcome = self.arithmetic.solve(&mut self.sat, budget);
        budget.pause_after(None);
        let conflicts = self.sat.statistics().conflicts;
        if outcome != Outcome::Unknown(Stop::WorkLimit)
            || self.complete_at.take_if(|limit| conflicts >= *limit).is_none()
        {
            return Ok(outcome);
        }
        self.sat.limit_conflicts(None);
        self.arithmetic.reopen(&mut self.sat);
        self.proof.complete(budget)?;
        self.load(budget)?;
        self.search(work, budget)
    }

    /// After [`Outcome::Unsat`], shows `visit` each clause that the empty one needs, after its premises.
    pub fn replay(
        mut self,
        mut visit: impl FnMut(&mut Proof, &[Literal], Origin) -> Result<(), Failure>,
    ) -> Result<Proof, Failure> {
        let (additions, proof) = (self.arithmetic.additions(), &mut self.proof);
        let mut literals = vec![None; self.sat.trail().var_count()];
        for (lit, variable) in self.lits.iter().zip(&proof.cnf().variables) {
            literals[lit.var().index()].get_or_insert(variable.0 ^ !lit.is_positive());
        }
        let (mut clause, mut sorted) = (Vec::new(), Vec::new());
        self.arithmetic.refutation(&mut self.sat, &mut |lits, inference| {
            clause.clear();
            for lit in lits {
                let literal = match &mut literals[lit.var().index()] {
                    Some(literal) => *literal,
                    slot => {
                        let (form, limit, is_strict) = &additions.atoms[&lit.var()];
                        *slot.insert(proof.bound_literal(form, limit, *is_strict)?)
                    }
                };
                clause.push(literal ^ !lit.is_positive());
            }
            let origin = match inference {
                Inference::Given(at) => {
                    Origin::Given(at, proof.cnf().clause(at).expect("a clause").1)
                }
                Inference::Resolution(premises) => Origin::Resolution(premises),
                Inference::Theory => {
                    lits.clone_into(&mut sorted);
                    sorted.sort_unstable();
                    Origin::Lemma(additions.splits.get(&sorted).map(Vec::as_slice))
                }
            };
            visit(proof, &clause, origin)
        })?;
        Ok(self.proof)
    }

    /// After [`Outcome::Unsat`], the proof.
    pub fn refutation(self, budget: &Budget) -> Result<Refutation, Failure> {
        let (mut steps, mut premises) = (Vec::<StepId>::new(), Vec::new());
        let proof = self.replay(|proof, clause, origin| {
            budget.spend(16 + clause.len() as u64)?;
            steps.push(match origin {
                Origin::Given(_, step) => step,
                Origin::Lemma(split) => proof.lemma(clause, split)?,
                Origin::Resolution(positions) => {
                    premises.clear();
                    premises.extend(positions.iter().map(|&position| steps[position as usize]));
                    proof.resolution(clause, &premises)
                }
            });
            Ok(())
        })?;
        proof.finish_with(*steps.last().expect("the empty clause"), budget)
    }
}
