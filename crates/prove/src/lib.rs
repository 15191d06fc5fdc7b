//! A search that keeps a record, over clauses that have derivations, and so ends in a proof.
//!
//! It decides one set of assertions, from the start. Techniques whose inferences are not Farkas sums
//! and splits are off; `docs/proofs.md` lists them.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod cubes;
mod graph;
mod simplex;

use farkas_dl::Scale;
use farkas_num::Int;
use farkas_proof::{Cnf, Failure, Literal, Meaning, Proof, Refutation, StepId};
use farkas_sat::{Inference, Outcome, Sat};
use farkas_term::{TermId, Terms};
use farkas_theory::{Budget, Lit, Stop, Var};
use farkas_tuning::{Strategy, Tuning};

/// A form over the unknowns of the proof.
pub type Form = Vec<(TermId, Int)>;

/// Is shown each clause of a refutation, and says whether to go on.
type Visitor<'a> = dyn FnMut(&[Lit], Inference) -> bool + 'a;

/// A theory, with the names that it has given to unknowns and forms.
trait Arithmetic: Send {
    fn bound(&mut self, sat: &mut Sat, proof: &Proof, bound: &farkas_proof::Bound) -> Lit;

    /// Says that a clause depends on a literal from [`Arithmetic::bound`].
    fn require(&mut self, sat: &mut Sat, lit: Lit);

    /// Takes the search back to level 0 for more clauses, and from now on enforces all bounds.
    fn reopen(&mut self, sat: &mut Sat);

    fn solve(&mut self, sat: &mut Sat, budget: &Budget) -> Outcome;

    /// See [`Sat::look_ahead`].
    fn look_ahead(
        &mut self,
        sat: &mut Sat,
        lits: &[Lit],
        budget: &Budget,
    ) -> Result<Option<usize>, Stop>;

    /// The atoms that the theory has made, as forms, limits and strictness, and its lemmas that need
    /// a split.
    fn additions(&mut self) -> Additions;

    fn refutation(&mut self, sat: &mut Sat, visit: &mut Visitor);
}

#[derive(Default)]
struct Additions {
    atoms: rustc_hash::FxHashMap<Var, (Form, farkas_num::Rat, bool)>,
    /// By sorted clause.
    splits: rustc_hash::FxHashMap<Vec<Lit>, Form>,
}

/// A clause of the search's refutation.
#[derive(Clone, Copy)]
pub struct Clause<'a> {
    /// Its literals.
    pub literals: &'a [Literal],
    /// If it follows by resolution, the literal that each premise after the first is resolved on.
    pub pivots: &'a [Literal],
}

/// How a clause of the search's refutation follows.
#[derive(Clone, Copy)]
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
    search: Search,
    tuning: Tuning,
    seed: u64,
    /// The number of conflicts at which subformulas are to be completed.
    complete_at: Option<u64>,
}

struct Search {
    sat: Sat,
    /// That of the graph, if the theory is one.
    scale: Option<Scale>,
    arithmetic: Box<dyn Arithmetic>,
    /// By variable of the clauses, its literal in the search.
    lits: Vec<Lit>,
    /// The numbers of clauses and of helpful bounds that the search has.
    loaded: (usize, usize),
}

impl Search {
    fn new(proof: &Proof, tuning: Tuning, seed: u64) -> Search {
        let (mut sat, scale) = (Sat::new(tuning, seed), graph::scale(proof, &tuning));
        sat.keep_log();
        let arithmetic = match &scale {
            Some(scale) => graph::new(scale, tuning, seed),
            None => Box::new(simplex::SimplexArithmetic::new(tuning, seed)),
        };
        Search { sat, scale, arithmetic, lits: Vec::new(), loaded: (0, 0) }
    }
}

/// The constants for a search whose every inference has a proof.
pub fn provable(tuning: Tuning) -> Tuning {
    let strategy = match tuning.strategy {
        Strategy::Omega => Strategy::Auto,
        other => other,
    };
    Tuning { drop_constants: false, machines: false, strategy, ..tuning }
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
        proof.encode(assertions, &|_| true, budget)?;
        Prover::over(proof, tuning, seed, budget)
    }

    /// Prepares to refute the clauses of a proof.
    pub fn over(
        proof: Proof,
        tuning: Tuning,
        seed: u64,
        budget: &Budget,
    ) -> Result<Prover, Failure> {
        let (tuning, size) = (provable(tuning), proof.cnf().variables.len() as u64);
        let complete_at = Some(tuning.complete_after * (1 + size / tuning.complete_size));
        let search = Search::new(&proof, tuning, seed);
        let mut prover = Prover { proof, search, tuning, seed, complete_at };
        prover.search.sat.limit_conflicts(complete_at);
        prover.load(budget)?;
        Ok(prover)
    }

    /// Gives the search the variables and clauses that it lacks.
    fn load(&mut self, budget: &Budget) -> Result<(), Stop> {
        let Prover { proof, search: Search { sat, arithmetic, lits, loaded, .. }, .. } = self;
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
        let outcome = self.search.arithmetic.solve(&mut self.search.sat, budget);
        budget.pause_after(None);
        let conflicts = self.search.sat.statistics().conflicts;
        if outcome != Outcome::Unknown(Stop::WorkLimit)
            || self.complete_at.take_if(|limit| conflicts >= *limit).is_none()
        {
            return Ok(outcome);
        }
        self.search.sat.limit_conflicts(None);
        self.proof.complete(budget)?;
        self.reopen(budget)?;
        self.search(work, budget)
    }

    /// Goes on with the clauses that the proof has gained.
    fn reopen(&mut self, budget: &Budget) -> Result<(), Failure> {
        self.search.arithmetic.reopen(&mut self.search.sat);
        // They can have bounds that the graph does not take.
        if self.search.scale.is_some()
            && self.search.scale != graph::scale(&self.proof, &self.tuning)
        {
            self.search = Search::new(&self.proof, self.tuning, self.seed);
        }
        Ok(self.load(budget)?)
    }

    /// After [`Outcome::Unsat`], shows `visit` each clause that the empty one needs, after its premises.
    pub fn replay<E: From<Failure>>(
        mut self,
        mut visit: impl FnMut(&mut Proof, Clause, Origin) -> Result<(), E>,
    ) -> Result<Proof, E> {
        let (additions, proof) = (self.search.arithmetic.additions(), &mut self.proof);
        let mut literals = vec![None; self.search.sat.trail().var_count()];
        for (lit, variable) in self.search.lits.iter().zip(&proof.cnf().variables) {
            literals[lit.var().index()].get_or_insert(variable.0 ^ !lit.is_positive());
        }
        let (mut images, mut sorted, mut result) = (Vec::new(), Vec::new(), Ok(()));
        let mut translate = |lits: &[Lit], inference: Inference| {
            let pivots =
                if let Inference::Resolution(_, pivots) = inference { pivots } else { &[] };
            images.clear();
            for lit in lits.iter().chain(pivots) {
                let literal = match &mut literals[lit.var().index()] {
                    Some(literal) => *literal,
                    slot => {
                        let (form, limit, is_strict) = &additions.atoms[&lit.var()];
                        *slot.insert(proof.bound_literal(form, limit, *is_strict)?)
                    }
                };
                images.push(literal ^ !lit.is_positive());
            }
            let origin = match inference {
                Inference::Given(at) => {
                    Origin::Given(at, proof.cnf().clause(at).expect("a clause").1)
                }
                Inference::Resolution(premises, _) => Origin::Resolution(premises),
                Inference::Theory => {
                    lits.clone_into(&mut sorted);
                    sorted.sort_unstable();
                    Origin::Lemma(additions.splits.get(&sorted).map(Vec::as_slice))
                }
            };
            let (literals, pivots) = images.split_at(lits.len());
            visit(proof, Clause { literals, pivots }, origin)
        };
        self.search.arithmetic.refutation(&mut self.search.sat, &mut |lits, inference| {
            result = translate(lits, inference);
            result.is_ok()
        });
        result.map(|()| self.proof)
    }

    /// After [`Outcome::Unsat`], the proof.
    pub fn refutation(self, budget: &Budget) -> Result<Refutation, Failure> {
        let (mut steps, mut premises) = (Vec::<StepId>::new(), Vec::new());
        let proof = self.replay::<Failure>(|proof, Clause { literals: clause, .. }, origin| {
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
