//! From formulas to clauses.
//!
//! A subformula gets a variable only where it has to, and then only the direction of its definition
//! that is used (Plaisted and Greenbaum, 1986), until the search proves hard. A node with one parent is written straight into its
//! parent's clauses, as long as that repeats no more than a few literals.

use crate::arithmetic::Arithmetic;
use crate::exchange::Key;
use crate::{Budget, Stop, Tuning};
use farkas_sat::Sat;
use farkas_simplify::{Formula, Kind, Node, Relation, ScopedTable, Simplifier};
use farkas_theory::Lit;

/// The most literals that are repeated in each clause of an inlined subformula.
const GUARD_CAPACITY: usize = 4;

/// Literals of which one must hold unless some formula does.
#[derive(Clone, Copy)]
struct Guard {
    lits: [Lit; GUARD_CAPACITY],
    length: usize,
}

impl Guard {
    fn new(lits: &[Lit]) -> Guard {
        let mut guard = Guard { lits: [Lit::from_code(0); GUARD_CAPACITY], length: lits.len() };
        guard.lits[..lits.len()].copy_from_slice(lits);
        guard
    }

    fn lits(&self) -> &[Lit] {
        &self.lits[..self.length]
    }
}

/// How a node has been turned into clauses. The arrays are indexed by whether it is negated.
#[derive(Clone, Copy, Default)]
struct Gate {
    lit: Option<Lit>,
    /// Whether the literal implies the formula.
    is_defined: [bool; 2],
    was_inlined: [bool; 2],
}

/// What lasts from one use of the clausifier to the next.
pub struct Gates {
    tuning: Tuning,
    gates: ScopedTable<Gate>,
    /// By equality, its two bounds; kept only for threads.
    halves: Option<ScopedTable<Option<(Lit, Lit)>>>,
    /// The number of disequalities between two unknowns that the formulas have needed.
    pub disequalities: u64,
    /// Formulas that must hold unless their guard does.
    tasks: Vec<(Guard, Formula)>,
    clause: Vec<Lit>,
    disjuncts: Vec<Formula>,
}

impl Gates {
    pub fn new(tuning: Tuning, is_shared: bool) -> Gates {
        let (gates, tasks, clause, disjuncts) = Default::default();
        Gates {
            tuning,
            disequalities: 0,
            gates,
            halves: is_shared.then(Default::default),
            tasks,
            clause,
            disjuncts,
        }
    }

    pub fn lit(&self, node: Node) -> Option<Lit> {
        self.gates.get(node.index()).lit
    }

    /// The literals that stand for the same in any search, each with its key.
    pub fn names(&self, simplifier: &Simplifier) -> Vec<(Key, Lit)> {
        let of_node = |node: Node| {
            let halves = self.halves.as_ref().and_then(|halves| halves.get(node.index())).unzip();
            let keys = (6 * node.index() as Key..).step_by(2);
            keys.zip([self.lit(node), halves.0, halves.1])
                .filter_map(|(key, lit)| Some((key, lit?)))
        };
        simplifier.store().formulas().map(Formula::node).flat_map(of_node).collect()
    }

    pub fn push(&mut self) {
        self.halves.iter_mut().for_each(ScopedTable::push);
        self.gates.push();
    }

    pub fn pop(&mut self) {
        self.halves.iter_mut().for_each(ScopedTable::pop);
        self.gates.pop();
    }
}

pub struct Clausifier<'a> {
    pub simplifier: &'a Simplifier,
    pub gates: &'a mut Gates,
    pub sat: &'a mut Sat,
    pub arithmetic: &'a mut dyn Arithmetic,
    pub budget: &'a Budget,
}

impl Clausifier<'_> {
    /// Adds clauses that make a formula hold, whenever `selector` does if there is one.
    pub fn assert(&mut self, selector: Option<Lit>, formula: Formula) -> Result<(), Stop> {
        let guard = Guard::new(selector.map(|lit| !lit).as_slice());
        if self.gates.lit(formula.node()).is_some() || self.simplifier.is_shared(formula.node()) {
            self.add_clause(guard.lits(), &[formula]);
        } else {
            self.gates.tasks.push((guard, formula));
        }
        self.run()
    }

    /// A literal that makes a formula hold.
    pub fn name(&mut self, formula: Formula) -> Result<Lit, Stop> {
        let lit = self.lit(formula);
        self.run().map(|()| lit)
    }

    /// Defines every named subformula in both directions. That makes models harder to find, and
    /// refutations shorter: what is known to be false now propagates too.
    /// It heeds `outer` only between definitions, so the search stays usable after a stop.
    pub fn complete(&mut self, outer: &Budget) -> Result<(), Stop> {
        self.arithmetic.enforce_all();
        let disequalities = self.gates.disequalities;
        for formula in self.simplifier.store().formulas().take_while(|_| outer.tick(16).is_ok()) {
            let is_bound = matches!(
                self.simplifier.store().kind(formula.node()),
                Kind::Atom(Relation::AtMost | Relation::Below, ..)
            );
            if self.gates.lit(formula.node()).is_some() && !is_bound {
                self.lit(formula);
                self.lit(!formula);
                self.run()?;
            }
        }
        self.gates.disequalities = disequalities;
        Ok(())
    }

    fn run(&mut self) -> Result<(), Stop> {
        while let Some((guard, formula)) = self.gates.tasks.pop() {
            let height = self.gates.tasks.len();
            self.expand(guard, formula);
            self.gates.tasks[height..].reverse();
            self.budget.spend(16)?;
        }
        // A clause may have been given up halfway.
        self.budget.tick(1)
    }

    /// Writes out the top operator of a formula.
    fn expand(&mut self, guard: Guard, formula: Formula) {
        let negated = formula.is_negated();
        match self.simplifier.store().kind(formula.node()) {
            Kind::True if negated => self.sat.add_clause(guard.lits()),
            Kind::True => {}
            Kind::And(operands) if !negated => {
                operands.iter().for_each(|&operand| self.add_clause(guard.lits(), &[operand]))
            }
            Kind::And(operands) => {
                self.gates.disjuncts.extend(operands.iter().rev().map(|&operand| !operand));
                self.add_clause(guard.lits(), &[]);
            }
            Kind::Xor(a, b) => self.add_cases(guard, a, !b ^ negated, b ^ negated),
            Kind::Ite(condition, a, b) => {
                self.add_cases(guard, condition, a ^ negated, b ^ negated)
            }
            Kind::Atom(Relation::Equal, form, limit)
                if self.arithmetic.add_equality(
                    self.sat,
                    self.simplifier,
                    guard.lits(),
                    form,
                    limit,
                    !negated,
                ) => {}
            Kind::Atom(Relation::Equal, ..) if negated => {
                let (at_most, at_least) = self.halves(formula);
                self.add_lits(guard.lits(), &[!at_most, !at_least]);
            }
            Kind::Atom(Relation::Equal, ..) => {
                let (at_most, at_least) = self.halves(formula);
                self.add_lits(guard.lits(), &[at_most]);
                self.add_lits(guard.lits(), &[at_least]);
            }
            _ => self.add_clause(guard.lits(), &[formula]),
        }
    }

    fn add_cases(&mut self, guard: Guard, condition: Formula, then: Formula, otherwise: Formula) {
        for (excuse, branch) in [(!condition, then), (condition, otherwise)] {
            let mut lits = [self.lit(excuse); GUARD_CAPACITY + 1];
            lits[..guard.length].copy_from_slice(guard.lits());
            self.add_clause(&lits[..=guard.length], &[branch]);
        }
    }

    /// The two bounds that make up an equality.
    fn halves(&mut self, equality: Formula) -> (Lit, Lit) {
        let store = self.simplifier.store();
        let Kind::Atom(_, form, limit) = store.kind(equality.node()) else {
            unreachable!("an equality")
        };
        self.gates.disequalities +=
            u64::from(equality.is_negated() && store.terms(form).len() == 2);
        let mut bound =
            |strict| self.arithmetic.bound(self.sat, self.simplifier, form, limit, strict);
        let halves = (bound(false), !bound(true));
        if let Some(table) = &mut self.gates.halves {
            table.set(equality.node().index(), Some(halves));
        }
        // A disequality is often a property to refute, step after step of an unrolling. Only if its
        // halves are enforced when they hold can one step's refutation build on the last.
        if equality.is_negated() && !self.arithmetic.has_value_literals() {
            [halves.0, halves.1]
                .into_iter()
                .for_each(|half| self.arithmetic.require(self.sat, half));
        }
        halves
    }

    /// Adds a clause of a guard and some bounds.
    fn add_lits(&mut self, guard: &[Lit], bounds: &[Lit]) {
        bounds.iter().for_each(|&lit| self.arithmetic.require(self.sat, lit));
        self.gates.clause.clear();
        self.gates.clause.extend(guard.iter().chain(bounds));
        self.sat.add_clause(&self.gates.clause);
    }

    /// Adds the disjunction of `lits`, `formulas` and `disjuncts`. Inner disjunctions are merged
    /// into it, and one other inner formula may be expanded with the rest as its guard.
    fn add_clause(&mut self, lits: &[Lit], formulas: &[Formula]) {
        self.gates.clause.clear();
        self.gates.clause.extend_from_slice(lits);
        self.gates.disjuncts.extend_from_slice(formulas);
        let (mut inner, mut compounds) = (None, 0);
        while let Some(formula) = self.gates.disjuncts.pop() {
            if self.budget.tick(16 + self.simplifier.store().size(formula.node())).is_err() {
                return self.gates.disjuncts.clear();
            }
            let is_inner = self.is_inner(formula);
            match self.simplifier.store().kind(formula.node()) {
                Kind::And(operands) if is_inner && formula.is_negated() => {
                    self.mark_inlined(formula);
                    self.gates.disjuncts.extend(operands.iter().rev().map(|&operand| !operand));
                }
                Kind::Atom(Relation::Equal, ..)
                    if is_inner
                        && formula.is_negated()
                        && !self.arithmetic.has_value_literals() =>
                {
                    let (at_most, at_least) = self.halves(formula);
                    for lit in [!at_most, !at_least] {
                        self.arithmetic.require(self.sat, lit);
                        self.gates.clause.push(lit);
                    }
                }
                _ => {
                    compounds += usize::from(is_inner);
                    if let Some(named) =
                        if is_inner { inner.replace(formula) } else { Some(formula) }
                    {
                        self.add_name(named);
                    }
                }
            }
        }
        if let Some(formula) = inner {
            if compounds == 1
                && self.gates.clause.len() <= self.gates.tuning.guard_limit.min(GUARD_CAPACITY)
            {
                self.mark_inlined(formula);
                return self.gates.tasks.push((Guard::new(&self.gates.clause), formula));
            }
            self.add_name(formula);
        }
        self.sat.add_clause(&self.gates.clause);
    }

    fn add_name(&mut self, formula: Formula) {
        let lit = self.lit(formula);
        self.gates.clause.push(lit);
    }

    /// Whether a formula is compound and may be written in place.
    fn is_inner(&self, formula: Formula) -> bool {
        let (node, gate) = (formula.node(), self.gates.gates.get(formula.node().index()));
        let is_compound = matches!(
            self.simplifier.store().kind(node),
            Kind::And(_) | Kind::Xor(..) | Kind::Ite(..) | Kind::Atom(Relation::Equal, ..)
        );
        is_compound
            && gate.lit.is_none()
            && !gate.was_inlined[usize::from(formula.is_negated())]
            && !self.simplifier.is_shared(node)
    }

    fn mark_inlined(&mut self, formula: Formula) {
        let mut gate = self.gates.gates.get(formula.node().index());
        gate.was_inlined[usize::from(formula.is_negated())] = true;
        self.gates.gates.set(formula.node().index(), gate);
    }

    /// A literal that implies a formula, once the tasks have been run.
    fn lit(&mut self, formula: Formula) -> Lit {
        let (node, negated, store) =
            (formula.node(), formula.is_negated(), self.simplifier.store());
        let mut gate = self.gates.gates.get(node.index());
        if let Some(lit) = gate.lit.filter(|_| gate.is_defined[usize::from(negated)]) {
            return lit ^ negated;
        }
        let kind = store.kind(node);
        let lit = *gate.lit.get_or_insert_with(|| match kind {
            Kind::Atom(relation @ (Relation::AtMost | Relation::Below), form, limit) => self
                .arithmetic
                .bound(self.sat, self.simplifier, form, limit, relation == Relation::Below),
            Kind::Flag(_) => self.sat.new_var().lit(true),
            // The search tries `false` first, which then leaves the gate switched off.
            _ => self.sat.new_var().lit(!negated),
        }) ^ negated;
        gate.is_defined[usize::from(negated)] = true;
        self.gates.gates.set(node.index(), gate);
        match kind {
            Kind::Atom(Relation::AtMost | Relation::Below, ..) => {
                self.arithmetic.require(self.sat, lit)
            }
            Kind::Flag(_) => {}
            _ => {
                self.gates.tasks.push((Guard::new(&[!lit]), formula));
            }
        }
        lit
    }
}
