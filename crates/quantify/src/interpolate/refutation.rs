//! Reads interpolants off a refutation, by McMillan's system (TCS 2005).
//!
//! Each clause of the refutation gets a partial interpolant, and that of the empty clause is the
//! result. A clause of A gives its literals that B has too. A lemma of arithmetic, which is a
//! weighted sum of inequalities (a Farkas sum), gives the part of the sum that comes from A.
//! A lemma about [equations](super::equations) gives what those of A say about shared variables.
//! Resolution joins two of them by `or` if only A has the pivot, and by `and` otherwise.
//!
//! Branching on integers may split on a form `a + b` with variables that only A has in `a`, and
//! some that only B has in `b`. Then `a` gets a new name `z`, which makes the atom one of B. In the
//! first clause that no longer has that form, `z` is projected away.

use super::symbols::{Side, Symbols};
use crate::build::subterms;
use crate::{Failure, Reasoner, Result};
use farkas_num::{Int, Rat, linear};

use farkas_proof::{Certificate, Elaborator, Linear, Literal, Spelling};
use farkas_simplify::trace::StepId;
use farkas_solver::{
    Budget, Config, Engine, Meaning, Outcome, Query, Rule, Strategy, Tracing, Tuning,
};
use farkas_term::{Op, Sort, TermId};
use farkas_theory::Lit;
use rustc_hash::{FxHashMap, FxHashSet};

const INSEPARABLE: Failure = Failure::Fault("a clause of the refutation belongs to neither side");

/// The interpolant of one clause for one cut.
#[derive(Clone)]
struct Partial {
    formula: TermId,
    /// The names in it that are still to be projected away.
    names: Vec<TermId>,
}

struct Reading<'a> {
    elaborator: Elaborator<'a>,
    config: &'a Config,
    budget: &'a Budget,
    meanings: &'a [Meaning],
    symbols: Symbols,
    cuts: usize,
    /// By fact of the simplifier, the part that it was made for.
    owners: FxHashMap<StepId, usize>,
    /// For a mixed form and a cut, the name of its part in A.
    names: FxHashMap<(Vec<(TermId, Int)>, usize), TermId>,
    /// The same for a mixed atom.
    name_of_atom: FxHashMap<(TermId, usize), TermId>,
    /// By clause, its interpolant for each cut.
    partials: Vec<Vec<Partial>>,
}

/// The constants for a search in which each formula stems from one part, and each lemma is a Farkas sum
/// on either side of a split whose two halves are integers, or a chain of equations of the input.
fn separable(tuning: Tuning) -> Tuning {
    Tuning {
        solve_equalities: false,
        use_bounds: false,
        fewest_equation_disjunctions: usize::MAX,
        unary_resources: false,
        shortcut_uses: u32::MAX,
        strategy: Strategy::Auto,
        ..tuning
    }
}

impl Reasoner<'_> {
    /// The interpolants of formulas without functions.
    pub(super) fn read_off_refutation(&mut self, parts: &[TermId]) -> Result<Vec<TermId>> {
        let Reasoner { config, budget, .. } = *self;
        let tuning = separable(config.tuning);
        let mut engine =
            Engine::new(&Config { tuning, tracing: Tracing::Proofs, threads: 1, ..*config });
        let mut owners = FxHashMap::default();
        for (position, &part) in parts.iter().enumerate() {
            let start = engine.problem.formulas().len();
            engine.assert(self.terms, &[part], 0, budget)?;
            for &formula in &engine.problem.formulas()[start..] {
                owners.entry(engine.problem.simplifier.trace().fact(formula)).or_insert(position);
            }
        }
        engine.pose(self.terms, &Query::default(), budget)?;
        match engine.main.solve(&engine.problem, None, budget) {
            Outcome::Sat => return Err(Failure::Satisfiable),
            Outcome::Unknown(stop) => return Err(stop.into()),
            Outcome::Unsat => {}
        }
        let refutation = engine.main.refutation(&engine.problem, budget)?;
        budget.tick(16 * self.terms.len())?;
        let mut reading = Reading {
            symbols: Symbols::new(self.terms, parts),
            elaborator: Elaborator::new(
                self.terms,
                &engine.problem.simplifier,
                Spelling::Canonical,
                budget,
            )?,
            config,
            budget,
            meanings: &refutation.meanings,
            cuts: parts.len() - 1,
            owners,
            names: FxHashMap::default(),
            name_of_atom: FxHashMap::default(),
            partials: vec![Vec::new(); refutation.clause_count()],
        };
        reading.elaborator.name_terms(&refutation.terms)?;
        for (position, lits, rule) in refutation.clauses() {
            reading.partials[position] = reading.read(lits, rule)?;
        }
        let last = reading.partials.pop().expect("the empty clause");
        Ok(last.iter().map(|partial| partial.formula).collect())
    }
}

impl Reading<'_> {
    fn reasoner(&mut self) -> Reasoner<'_> {
        Reasoner { terms: self.elaborator.terms, config: self.config, budget: self.budget }
    }

    fn literals(&mut self, lits: impl Iterator<Item = Lit>) -> Result<Vec<Literal>> {
        let literals = lits.map(|lit| Ok(self.elaborator.literal(self.meanings, lit)?)).collect();
        self.symbols.extend(self.elaborator.terms);
        literals
    }

    /// The interpolants of a clause, for each cut.
    fn read(&mut self, lits: &[Lit], rule: &Rule) -> Result<Vec<Partial>> {
        let (literals, mut partials) = (self.literals(lits.iter().copied())?, Vec::new());
        for cut in 0..self.cuts {
            self.budget.spend(32 + 8 * literals.len() as u64)?;

            let partial = match rule {
                Rule::Fact(step) => self.given(&literals, Some(self.owners[step]), cut)?,
                Rule::Gate(..) => self.given(&literals, None, cut)?,
                Rule::Lemma => self.lemma(&literals, None, cut)?,
                Rule::Congruence => self.transitivity(&literals, cut)?,
                Rule::Split(form) => {
                    let form = self.elaborator.combination(form, &Rat::ZERO)?;
                    self.lemma(&literals, Some(&form), cut)?
                }
                Rule::Resolution(premises) => {
                    self.budget.tick(8 * premises.len())?;
                    let pivots = self.literals(premises[1..].iter().map(|premise| premise.1))?;
                    let mut partials =
                        premises.iter().map(|it| self.partials[it.0 as usize][cut].clone());
                    let first = partials.next().expect("a premise");
                    let steps = pivots.iter().map(|pivot| pivot.term).zip(partials).collect();
                    self.resolve(first, steps, cut)?
                }
                Rule::Axiom(_) | Rule::Connective(_) | Rule::Bounded(_) | Rule::Overload(_) => {
                    return Err(INSEPARABLE);
                }
            };
            partials.push(self.project_unused(partial, &literals, cut)?);
        }
        Ok(partials)
    }

    /// The interpolant of a clause that follows from one part, or from none in particular.
    fn given(&mut self, clause: &[Literal], owner: Option<usize>, cut: usize) -> Result<Partial> {
        let side = |literal: &Literal| self.symbols.side(literal.term, cut);
        let (own, shared): (Vec<Literal>, Vec<_>) = clause.iter().partition(|l| side(l) != Side::B);
        let formula = if owner.map_or(own.is_empty(), |owner| owner > cut) {
            own.is_empty().then_some(TermId::TRUE)
        } else if clause.iter().all(|literal| self.symbols.occurs_in_a(literal.term, cut)) {
            let mut reasoner = self.reasoner();
            let disjuncts =
                shared.iter().map(|literal| reasoner.signed(literal.term, !literal.negated));
            let disjuncts = disjuncts.collect::<Result<_>>()?;
            Some(reasoner.join(Op::Or, disjuncts)?)
        } else {
            None
        };
        Ok(Partial { formula: formula.ok_or(INSEPARABLE)?, names: Vec::new() })
    }

    fn transitivity(&mut self, clause: &[Literal], cut: usize) -> Result<Partial> {
        let Reading { symbols, config, budget, .. } = self;
        let side = |term| symbols.side(term, cut);
        if clause.iter().any(|literal| side(literal.term) == Side::Mixed) {
            return Err(INSEPARABLE);
        }
        let own: Vec<_> = clause.iter().copied().filter(|it| side(it.term) == Side::A).collect();
        let mut reasoner = Reasoner { terms: self.elaborator.terms, config, budget };
        let formula = reasoner.project_equations(&own, |variable| side(variable) == Side::B)?;
        Ok(Partial { formula, names: Vec::new() })
    }

    fn lemma(&mut self, clause: &[Literal], split: Option<&Linear>, cut: usize) -> Result<Partial> {
        let sides = || clause.iter().map(|literal| self.symbols.side(literal.term, cut));
        for (side, formula) in [(Side::B, TermId::TRUE), (Side::A, TermId::FALSE)] {
            if sides().all(|other| other == side) {
                return Ok(Partial { formula, names: Vec::new() });
            }
        }
        let certificate = self.elaborator.certify(clause, split)?;
        self.symbols.extend(self.elaborator.terms);
        match certificate {
            Certificate::Sum(multiples) => self.sum(clause, multiples, cut),
            Certificate::Split(below) => {
                let first = self.lemma(&[clause, &[below]].concat(), None, cut)?;
                let second = self.lemma(&[clause, &[!below]].concat(), None, cut)?;
                self.resolve(first, vec![(below.term, second)], cut)
            }
        }
    }

    /// Adds up what A contributes to a contradiction.
    fn sum(
        &mut self,
        clause: &[Literal],
        multiples: Vec<(Linear, bool)>,
        cut: usize,
    ) -> Result<Partial> {
        let (mut total, mut is_strict, mut named) = (Linear::default(), false, Vec::new());
        for (literal, (multiple, has_margin)) in clause.iter().zip(multiples) {
            match self.symbols.side(literal.term, cut) {
                Side::A => {
                    total.add(&multiple, &Rat::ONE);
                    is_strict |= has_margin;
                }
                Side::Mixed if !multiple.terms.is_empty() => {
                    let mut form = Vec::new();
                    let factor = linear::primitive_part(&multiple.terms, &mut form);
                    let name = self.names.entry((form, cut));
                    let name = *name.or_insert_with(|| self.elaborator.terms.new_var(Sort::Int));
                    self.name_of_atom.insert((literal.term, cut), name);
                    let is_own = |term: &(TermId, Rat)| self.symbols.side(term.0, cut) == Side::A;
                    total.terms.extend(multiple.terms.into_iter().filter(is_own));
                    named.push((name, -factor));
                }
                _ => {}
            }
        }
        let Linear { terms, constant } = total.normalised();
        let mut names: Vec<_> = named.iter().map(|term| term.0).collect();
        names.sort_unstable();
        names.dedup();
        named.extend(terms);
        linear::normalise(&mut named);
        let op = if is_strict { Op::Lt } else { Op::Le };
        Ok(Partial { formula: self.reasoner().comparison(op, (named, constant))?, names })
    }

    /// Joins interpolants along a chain of resolutions, each given with its pivot.
    fn resolve(
        &mut self,
        first: Partial,
        steps: Vec<(TermId, Partial)>,
        cut: usize,
    ) -> Result<Partial> {
        let Partial { mut formula, mut names } = first;
        let is_of_a = |step: &(TermId, Partial)| self.symbols.side(step.0, cut) == Side::A;
        let mut reasoner =
            Reasoner { terms: self.elaborator.terms, config: self.config, budget: self.budget };
        for run in steps.chunk_by(|a, b| is_of_a(a) == is_of_a(b)) {
            let operands = run.iter().map(|step| step.1.formula).chain([formula]).collect();
            formula = reasoner.join(if is_of_a(&run[0]) { Op::Or } else { Op::And }, operands)?;
        }
        names.extend(steps.iter().flat_map(|step| &step.1.names));
        names.sort_unstable();
        names.dedup();
        Ok(Partial { formula, names })
    }

    /// Projects away the names of forms that a clause does not have.
    fn project_unused(
        &mut self,
        partial: Partial,
        clause: &[Literal],
        cut: usize,
    ) -> Result<Partial> {
        let Partial { formula, names } = partial;
        if names.is_empty() {
            return Ok(Partial { formula, names });
        }
        let used = clause.iter().filter_map(|literal| self.name_of_atom.get(&(literal.term, cut)));
        let used: FxHashSet<_> = used.collect();
        let (names, unused): (_, Vec<_>) = names.into_iter().partition(|name| used.contains(name));
        Ok(Partial { formula: self.reasoner().project_out(formula, &unused)?, names })
    }
}

impl Reasoner<'_> {
    /// A formula that says that some variables have values that satisfy another. The subformulas that
    /// do not have them count as Booleans meanwhile.
    fn project_out(&mut self, formula: TermId, variables: &[TermId]) -> Result<TermId> {
        let Some(&oldest) = variables.first() else { return Ok(formula) };
        let (mut hidden, mut proxies) = (FxHashSet::default(), FxHashMap::default());
        for term in subterms(self.terms, &[formula], |term| term > oldest, self.budget)? {
            self.budget.spend(8)?;
            self.budget.tick(variables.len() + self.terms.args(term).len())?;
            let args = self.terms.args(term).to_vec();
            if variables.contains(&term) || args.iter().any(|arg| hidden.contains(arg)) {
                hidden.insert(term);
                for arg in args {
                    if !hidden.contains(&arg) && self.terms.sort(arg) == Sort::Bool {
                        proxies.entry(arg).or_insert_with(|| self.terms.new_var(Sort::Bool));
                    }
                }
            }
        }
        if hidden.is_empty() {
            return Ok(formula);
        }
        let originals: FxHashMap<_, _> =
            proxies.iter().map(|(&formula, &proxy)| (proxy, formula)).collect();
        let body = self.replace(formula, proxies, |_, term| hidden.contains(&term))?;
        let question = self.app(Op::Exists, &[variables, &[body]].concat())?;
        let cubes = self.cubes(question)?;
        let answer = self.normal_form(&cubes, true)?;
        self.replace(answer, originals, |_, term| term > formula)
    }
}
