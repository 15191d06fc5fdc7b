//! From assertions to clauses, each with the step that derives it.
//!
//! A subformula gets a variable only where it has to, and then only the direction of its definition
//! that is used. One with a single parent is written into its parent's clauses.

mod atoms;
mod branches;
mod connectives;
mod lift;
mod symbols;

pub use atoms::orientation;

use crate::steps::Rule;
use crate::unknowns::Fact;
use crate::{Literal, Proof, Result, StepId};
use farkas_num::{Int, Rat};
use farkas_term::{Op, TermId};
use farkas_theory::{Budget, Lit, Var};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

/// `form <= limit`, or `form < limit` if strict, which a form over integers never is.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    /// A position in [`Cnf::forms`].
    pub form: u32,
    /// The limit; whole for a form over integers.
    pub limit: Rat,
    /// Whether the limit itself is left out.
    pub is_strict: bool,
}

/// What a variable of the clauses stands for.
#[derive(Clone, Debug)]
pub enum Meaning {
    /// A formula that the clauses define as far as they need it.
    Formula,
    /// A bound, which is left to a theory.
    Bound(Bound),
    /// A comparison of a choice between constants, which the clauses define.
    Test(lift::Test),
}

/// The clauses so far.
#[derive(Default)]
pub struct Cnf {
    /// By variable, the literal that it is in the proof, and its meaning.
    pub variables: Vec<(Literal, Meaning)>,
    /// Primitive forms, over terms that a theory is to take as variables.
    pub forms: Vec<Vec<(TermId, Int)>>,
    /// Bounds that are worth enforcing although no clause has them.
    pub helpful: Vec<Lit>,
    lits: Vec<Lit>,
    /// For each clause, where it ends, and its step.
    clauses: Vec<(usize, StepId)>,
    /// For each assertion, where the clauses end that were made for it.
    owned: Vec<usize>,
}

impl Cnf {
    /// The clause at a position, and the step that derives it.
    pub fn clause(&self, position: usize) -> Option<(&[Lit], StepId)> {
        let (end, step) = *self.clauses.get(position)?;
        let start = position.checked_sub(1).map_or(0, |before| self.clauses[before].0);
        Some((&self.lits[start..end], step))
    }

    /// The assertion that the clause at a position was made for. Any later clause is valid.
    pub fn owner(&self, position: usize) -> Option<usize> {
        Some(self.owned.partition_point(|&end| end <= position)).filter(|&at| at < self.owned.len())
    }

    /// The literal of the proof that one of the clauses is.
    pub fn literal(&self, lit: Lit) -> Literal {
        self.variables[lit.var().index()].0 ^ !lit.is_positive()
    }
}

/// A clause on its way. Its premises, resolved in order, conclude `lits` and `open` together.
struct Task {
    lits: SmallVec<[Lit; 4]>,
    open: SmallVec<[Literal; 4]>,
    premises: SmallVec<[StepId; 4]>,
}

/// How a formula, or its negation, has been turned into clauses.
#[derive(Clone, Copy, Default)]
struct Gate {
    /// A literal that it implies and is implied by, with the step for the former if they differ.
    name: Option<(Lit, Option<StepId>)>,
    was_inlined: bool,
}

#[derive(Default)]
pub struct Encoder {
    cnf: Cnf,
    gates: Vec<[Gate; 2]>,
    /// By literal, whether its definition has been asked for.
    is_wanted: Vec<bool>,
    wanted: Vec<Lit>,
    tasks: Vec<Task>,
    atoms: atoms::Atoms,
    branches: branches::Branches,
    pub symbols: symbols::Symbols,
    equivalences: FxHashMap<TermId, (TermId, StepId)>,
}

impl Encoder {
    fn gate(&mut self, literal: Literal) -> &mut Gate {
        self.gates.resize(self.gates.len().max(literal.term.index() + 1), Default::default());
        &mut self.gates[literal.term.index()][usize::from(literal.negated)]
    }

    fn new_lit(&mut self, literal: Literal, meaning: Meaning) -> Lit {
        self.is_wanted.extend([matches!(meaning, Meaning::Bound(_)); 2]);
        self.cnf.variables.push((literal, meaning));
        Var::new(self.cnf.variables.len() - 1).lit(true)
    }

    /// Sees to it that a literal will imply what it stands for.
    fn want(&mut self, lit: Lit) -> Lit {
        if !std::mem::replace(&mut self.is_wanted[lit.index()], true) {
            self.wanted.push(lit);
        }
        lit
    }

    fn add(&mut self, lits: &[Lit], open: &[Literal], premises: impl IntoIterator<Item = StepId>) {
        let premises = premises.into_iter().collect();
        self.tasks.push(Task { lits: lits.into(), open: open.into(), premises });
    }
}

impl Proof {
    /// The clauses so far.
    pub fn cnf(&self) -> &Cnf {
        &self.encoder.cnf
    }

    /// Turns the assertions into clauses, solving equations for the variables that allow it. To be
    /// called once.
    pub fn encode(
        &mut self,
        assertions: &[TermId],
        is_solvable: &dyn Fn(TermId) -> bool,
        budget: &Budget,
    ) -> Result<()> {
        let assertions = self.survey(assertions)?;
        budget.spend(4 * self.terms.len() as u64)?;
        let (mut conjuncts, mut ends) = (Vec::new(), Vec::new());
        for (position, &assertion) in assertions.iter().enumerate() {
            self.add_conjuncts(position, assertion, &mut conjuncts)?;
            budget.tick(16)?;
            ends.push(conjuncts.len());
        }
        self.propose(&conjuncts, is_solvable, budget)?;
        for (start, &end) in [0].iter().chain(&ends).zip(&ends) {
            for &(conjunct, step) in &conjuncts[*start..end] {
                self.encoder.add(&[], &[conjunct], [step]);
                self.run(budget)?;
            }
            self.encoder.cnf.owned.push(self.encoder.cnf.clauses.len());
        }
        Ok(())
    }

    /// Defines every variable in both directions, which makes for shorter refutations.
    pub fn complete(&mut self, budget: &Budget) -> Result<()> {
        for code in 0..self.encoder.is_wanted.len() as u32 {
            self.encoder.want(Lit::from_code(code));
            self.run(budget)?;
        }
        Ok(())
    }

    /// Assumes an assertion, and takes its conjunctions apart.
    pub(crate) fn add_conjuncts(
        &mut self,
        number: usize,
        assertion: TermId,
        conjuncts: &mut Vec<Fact>,
    ) -> Result<()> {
        let literal = Literal::of(assertion);
        let assumption = self.steps.add(Rule::Assume(number as u32), &[literal], &[]);
        let mut open: SmallVec<[_; 4]> = smallvec![(literal, assumption)];
        while let Some((written, step)) = open.pop() {
            let literal = self.plain(written);
            let rule = match (self.terms.op(literal.term), literal.negated) {
                (Op::And, false) => "and",
                (Op::Or, true) => "not_or",
                _ => {
                    conjuncts.push((literal, step));
                    continue;
                }
            };
            if std::mem::replace(&mut self.encoder.gate(literal).was_inlined, true) {
                continue;
            }
            let is_as_written = written == literal
                || (!written.negated && self.terms.args(written.term) == [literal.term]);
            for position in (0..self.terms.args(literal.term).len()).rev() {
                let operand =
                    Literal::of(self.terms.args(literal.term)[position]) ^ literal.negated;
                let step = if is_as_written {
                    self.steps.add(Rule::Indexed(rule, position as u32), &[operand], &[step])
                } else {
                    let premises = [self.tautology(literal, position)?, step];
                    self.steps.resolution(&[operand], &premises)
                };
                open.push((operand, step));
            }
        }
        Ok(())
    }

    fn run(&mut self, budget: &Budget) -> Result<()> {
        loop {
            let height = self.encoder.tasks.len();
            if let Some(task) = self.encoder.tasks.pop() {
                budget.spend(32 + 8 * task.open.len() as u64)?;
                self.finish(task, budget)?;
                self.encoder.tasks[height - 1..].reverse();
            } else if let Some(lit) = self.encoder.wanted.pop() {
                budget.tick(16)?;
                match self.cnf().variables[lit.var().index()].1.clone() {
                    Meaning::Test(test) => self.define_test(lit, &test, budget)?,
                    _ => self.expand(&[!lit], self.cnf().literal(lit), None, budget)?,
                }
                self.encoder.tasks.reverse();
            } else if !self.introduce_symbol(budget)? {
                return Ok(());
            }
        }
    }

    /// Merges inner disjunctions into a clause and names the other formulas, unless there is just one
    /// inner formula, which is then expanded with the rest as its guard.
    fn finish(&mut self, task: Task, budget: &Budget) -> Result<()> {
        let Task { mut lits, mut open, mut premises } = task;
        let mut inner: SmallVec<[Literal; 2]> = smallvec![];
        open.reverse();
        while let Some(literal) = open.pop().map(|literal| self.plain(literal)) {
            budget.tick(16)?;
            match self.is_inner(literal, budget)?.then(|| self.clause_count(literal)) {
                Some(1) => {
                    self.encoder.gate(literal).was_inlined = true;
                    let task = self.clause_of(literal, 0, budget)?;
                    lits.extend(task.lits);
                    open.extend(task.open.into_iter().rev());
                    premises.extend(task.premises);
                }
                Some(_) => inner.push(literal),
                None => self.add_name(literal, &mut lits, &mut premises, budget)?,
            }
        }
        let is_guarded = inner.len() == 1 && lits.len() <= self.tuning.guard_limit;
        if !is_guarded {
            for literal in inner.drain(..) {
                budget.tick(16)?;
                self.add_name(literal, &mut lits, &mut premises, budget)?;
            }
        }
        let step = if let [only] = premises[..] {
            only
        } else {
            let clause =
                lits.iter().map(|&lit| self.cnf().literal(lit)).chain(inner.iter().copied());
            let mut clause: SmallVec<[_; 8]> = clause.collect();
            clause.sort_unstable();
            clause.dedup();
            self.steps.resolution(&clause, &premises)
        };
        if let [literal] = inner[..] {
            self.encoder.gate(literal).was_inlined = true;
            return self.expand(&lits, literal, Some(step), budget);
        }
        let cnf = &mut self.encoder.cnf;
        cnf.lits.extend(lits);
        cnf.clauses.push((cnf.lits.len(), step));
        Ok(())
    }

    /// Adds the clauses of a formula, each with a guard. A step concludes the formula or the guard,
    /// unless that is the formula's own negation.
    fn expand(
        &mut self,
        guard: &[Lit],
        literal: Literal,
        step: Option<StepId>,
        budget: &Budget,
    ) -> Result<()> {
        for position in 0..self.clause_count(literal) {
            budget.tick(16)?;
            let mut task = self.clause_of(literal, position, budget)?;
            task.lits.insert_from_slice(0, guard);
            task.premises.insert_from_slice(0, step.as_slice());
            self.encoder.tasks.push(task);
        }
        Ok(())
    }

    /// Whether a formula is compound and may be written in place.
    fn is_inner(&mut self, literal: Literal, budget: &Budget) -> Result<bool> {
        let (usage, gate) = (self.census.get(literal.term), *self.encoder.gate(literal));
        // A conjunction that only the proof has is a path, and is as short as its name.
        let is_path = usage.parents == 0 && literal.negated && self.is_path(literal.term);
        let is_single = usage.parents < 2 && !gate.was_inlined && gate.name.is_none();
        Ok((is_path || is_single)
            && self.clause_count(literal) > 0
            && self.as_equality_test(literal.term, budget)?.is_none())
    }

    fn add_name(
        &mut self,
        literal: Literal,
        lits: &mut SmallVec<[Lit; 4]>,
        premises: &mut SmallVec<[StepId; 4]>,
        budget: &Budget,
    ) -> Result<()> {
        let (lit, link) = match self.encoder.gate(literal).name {
            Some(name) => name,
            None => {
                let lit = match self.encoder.gate(!literal).name {
                    Some((opposite, _)) => !opposite,
                    None => match self.atom(literal, budget)? {
                        Some(lit) => lit,
                        // The search tries `false` first, which leaves a gate switched off.
                        None => {
                            let is_flag = self.terms.op(literal.term) == Op::Var;
                            let flip = is_flag && literal.negated;
                            self.encoder.new_lit(literal ^ flip, Meaning::Formula) ^ flip
                        }
                    },
                };
                let link = self.steps.link(literal, self.encoder.cnf.literal(lit));
                self.encoder.want(lit);
                *self.encoder.gate(literal).name.insert((lit, link))
            }
        };
        lits.push(lit);
        premises.extend(link);
        Ok(())
    }
}
