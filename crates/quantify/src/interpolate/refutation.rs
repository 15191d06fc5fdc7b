//! Reads interpolants off a refutation (McMillan, TCS 2005).
//!
//! A clause of A gives its literals that B has too, a Farkas sum gives the part of it that comes from
//! A, and resolution joins them by `or` on a pivot of A and by `and` otherwise.
//!
//! A split may be on a form `a + b` with variables that only A has in `a`, and some that only B has
//! in `b`. Then `a` gets a new name `z`, which makes the atom one of B. In the first clause that no
//! longer has that form, `z` is projected away.

use super::symbols::{Side, Symbols};
use crate::build::subterms;
use crate::{Failure, Reasoner, Result};
use farkas_num::{Int, Rat, linear};
use farkas_proof::{Certificate, Linear, Literal, Proof};
use farkas_prove::{Clause, Origin, Prover};
use farkas_solver::{Outcome, Strategy, Tuning};
use farkas_term::{Op, Sort, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

/// The interpolant of one clause for one cut.
#[derive(Clone)]
struct Partial {
    formula: TermId,
    /// The names in it that are still to be projected away.
    names: Vec<TermId>,
}

struct Reading<'r, 'a> {
    reasoner: &'r mut Reasoner<'a>,
    symbols: Symbols,
    cuts: usize,
    /// The terms before this one are the same in the proof's store and in the reasoner's.
    common: usize,
    /// What the later ones are in the reasoner's.
    images: FxHashMap<TermId, TermId>,
    /// For a mixed form and a cut, the name of its part in A.
    names: FxHashMap<(Vec<(TermId, Int)>, usize), TermId>,
    /// The same for a mixed atom.
    name_of_atom: FxHashMap<(TermId, usize), TermId>,
    /// By clause and then by cut.
    partials: Vec<Partial>,
    is_unreadable: bool,
}

impl Reasoner<'_> {
    /// `None` if the refutation has a clause that belongs to neither side of some cut.
    pub(super) fn read_off_refutation(&mut self, parts: &[TermId]) -> Result<Option<Vec<TermId>>> {
        // Other strategies make atoms whose two parts need not be whole.
        let tuning = Tuning { strategy: Strategy::Auto, ..self.config.tuning };
        let (symbols, mut proof) =
            (Symbols::new(self.terms, parts), Proof::new(self.terms, tuning));
        self.budget.tick(16 * self.terms.len())?;
        proof.encode(parts, &|variable| symbols.is_private(variable), self.budget)?;
        let mut prover = Prover::over(proof, tuning, self.config.seed, self.budget)?;
        match prover.search(None, self.budget)? {
            Outcome::Sat => return Err(Failure::Satisfiable),
            Outcome::Unknown(stop) => return Err(stop.into()),
            Outcome::Unsat => {}
        }
        let (cuts, common) = (parts.len() - 1, self.terms.len());
        let (images, names, name_of_atom, partials, is_unreadable) = Default::default();
        let mut reading = Reading {
            reasoner: self,
            symbols,
            cuts,
            common,
            images,
            names,
            name_of_atom,
            partials,
            is_unreadable,
        };
        prover.replay(|proof, clause, origin| reading.read(proof, clause, origin))?;
        let last = reading.partials.iter().skip(reading.partials.len().saturating_sub(cuts));
        Ok((!reading.is_unreadable).then(|| last.map(|partial| partial.formula).collect()))
    }
}

impl Reading<'_, '_> {
    fn read(&mut self, proof: &mut Proof, clause: Clause, origin: Origin) -> Result<()> {
        self.symbols.extend(proof.terms());
        let Clause { literals, .. } = clause;
        for cut in 0..self.cuts {
            if self.is_unreadable {
                break;
            }
            self.reasoner.budget.spend(32 + 8 * literals.len() as u64)?;
            let partial = match origin {
                Origin::Given(position, _) => {
                    let formula = self.given(proof, literals, proof.cnf().owner(position), cut)?;
                    Partial { formula, names: Vec::new() }
                }
                Origin::Lemma(split) => self.lemma(proof, literals, split, cut)?,
                Origin::Resolution(premises) => {
                    self.reasoner.budget.tick(8 * premises.len())?;
                    let partial = |premise: u32| &self.partials[premise as usize * self.cuts + cut];
                    let pivots = clause.pivots.iter().zip(&premises[1..]);
                    let steps =
                        pivots.map(|(pivot, &premise)| (pivot.term, partial(premise).clone()));
                    let (first, steps) = (partial(premises[0]).clone(), steps.collect());
                    self.resolve(first, steps, cut)?
                }
            };
            let partial = self.project_unused(partial, literals, cut)?;
            self.partials.push(partial);
        }
        Ok(())
    }

    /// The interpolant of a clause that follows from one part, or from none in particular.
    fn given(
        &mut self,
        proof: &Proof,
        clause: &[Literal],
        owner: Option<usize>,
        cut: usize,
    ) -> Result<TermId> {
        let side = |literal: &Literal| self.symbols.side(literal.term, cut);
        let (own, shared): (Vec<Literal>, Vec<_>) = clause.iter().partition(|l| side(l) != Side::B);
        let is_of_a = owner.map_or(!own.is_empty(), |owner| owner <= cut);
        // Equal divisions by zero can tie the two sides together.
        self.is_unreadable |= clause.iter().any(|literal| match is_of_a {
            true => !self.symbols.occurs_in_a(literal.term, cut),
            false => side(literal) != Side::B,
        });
        if !is_of_a {
            return Ok(TermId::TRUE);
        }
        let mut disjuncts = Vec::new();
        for literal in shared {
            let formula = self.import(proof, literal.term)?;
            disjuncts.push(self.reasoner.signed(formula, !literal.negated)?);
        }
        self.reasoner.join(Op::Or, disjuncts)
    }

    fn import(&mut self, proof: &Proof, root: TermId) -> Result<TermId> {
        let (terms, common) = (proof.terms(), self.common);
        let is_new =
            |images: &FxHashMap<_, _>, t: TermId| t.index() >= common && !images.contains_key(&t);
        for term in
            subterms(terms, &[root], |term| is_new(&self.images, term), self.reasoner.budget)?
        {
            if is_new(&self.images, term) {
                let args = terms.args(term).iter().map(|arg| *self.images.get(arg).unwrap_or(arg));
                let image = match terms.constant(term) {
                    Some(value) => self.reasoner.terms.number(value.clone(), terms.sort(term)),
                    None => self.reasoner.app(terms.op(term), &args.collect::<Vec<_>>())?,
                };
                self.images.insert(term, image);
            }
        }
        Ok(*self.images.get(&root).unwrap_or(&root))
    }

    fn lemma(
        &mut self,
        proof: &mut Proof,
        clause: &[Literal],
        split: Option<&[(TermId, Int)]>,
        cut: usize,
    ) -> Result<Partial> {
        let sides = || clause.iter().map(|literal| self.symbols.side(literal.term, cut));
        for (side, formula) in [(Side::B, TermId::TRUE), (Side::A, TermId::FALSE)] {
            if sides().all(|other| other == side) {
                return Ok(Partial { formula, names: Vec::new() });
            }
        }
        let certificate = proof.certify(clause, split, self.reasoner.budget)?;
        self.symbols.extend(proof.terms());
        match certificate {
            Certificate::Sum(multiples) => self.sum(proof, clause, multiples, cut),
            Certificate::Split(below) => {
                let first = self.lemma(proof, &[clause, &[below]].concat(), None, cut)?;
                let second = self.lemma(proof, &[clause, &[!below]].concat(), None, cut)?;
                self.resolve(first, vec![(below.term, second)], cut)
            }
        }
    }

    /// Adds up what A contributes to a contradiction.
    fn sum(
        &mut self,
        proof: &Proof,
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
                    let name = *name.or_insert_with(|| self.reasoner.terms.new_var(Sort::Int));
                    self.name_of_atom.insert((literal.term, cut), name);
                    let is_own = |term: &(TermId, Rat)| self.symbols.side(term.0, cut) == Side::A;
                    total.terms.extend(multiple.terms.into_iter().filter(is_own));
                    named.push((name, -factor));
                }
                _ => {}
            }
        }
        let Linear { terms, constant } = total.tidy();
        let mut names: Vec<_> = named.iter().map(|term| term.0).collect();
        names.sort_unstable();
        names.dedup();
        for (unknown, coefficient) in terms {
            named.push((self.import(proof, unknown)?, coefficient));
        }
        linear::tidy(&mut named);
        let op = if is_strict { Op::Lt } else { Op::Le };
        Ok(Partial { formula: self.reasoner.comparison(op, (named, constant))?, names })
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
        for run in steps.chunk_by(|a, b| is_of_a(a) == is_of_a(b)) {
            let operands = run.iter().map(|step| step.1.formula).chain([formula]).collect();
            formula =
                self.reasoner.join(if is_of_a(&run[0]) { Op::Or } else { Op::And }, operands)?;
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
        Ok(Partial { formula: self.reasoner.project_out(formula, &unused)?, names })
    }
}

impl Reasoner<'_> {
    /// A formula that says that some variables have values that satisfy another. The subformulas that
    /// do not have them count as Booleans meanwhile.
    fn project_out(&mut self, formula: TermId, variables: &[TermId]) -> Result<TermId> {
        let Some(&oldest) = variables.first() else { return Ok(formula) };
        let (mut hidden, mut flags) = (FxHashSet::default(), FxHashMap::default());
        for term in subterms(self.terms, &[formula], |term| term > oldest, self.budget)? {
            self.budget.spend(8)?;
            self.budget.tick(variables.len() + self.terms.args(term).len())?;
            let args = self.terms.args(term).to_vec();
            if variables.contains(&term) || args.iter().any(|arg| hidden.contains(arg)) {
                hidden.insert(term);
                for arg in args {
                    if !hidden.contains(&arg) && self.terms.sort(arg) == Sort::Bool {
                        flags.entry(arg).or_insert_with(|| self.terms.new_var(Sort::Bool));
                    }
                }
            }
        }
        if hidden.is_empty() {
            return Ok(formula);
        }
        let originals: FxHashMap<_, _> =
            flags.iter().map(|(&formula, &flag)| (flag, formula)).collect();
        let body = self.replace(formula, flags, |_, term| hidden.contains(&term))?;
        let question = self.app(Op::Exists, &[variables, &[body]].concat())?;
        let cubes = self.cubes(question)?;
        let answer = self.normal_form(&cubes, true)?;
        self.replace(answer, originals, |_, term| term > formula)
    }
}
