//! Compound terms that a theory takes as variables, and the formulas that give them their meaning.

use super::atoms::Inequality;
use crate::steps::Rule;
use crate::{Linear, Literal, Proof, Result};
use farkas_num::Rat;
use farkas_term::{Op, Sort, TermId, Terms};
use farkas_theory::{Budget, Lit};
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Symbols {
    met: FxHashSet<TermId>,
    undefined: Vec<TermId>,
    equations: Vec<crate::unknowns::Fact>,
    by_zero: Vec<TermId>,
}

impl Symbols {
    /// Notes an unknown whose meaning the search must know.
    pub fn meet(&mut self, terms: &Terms, unknown: TermId) {
        if terms.op(unknown) != Op::Var && self.met.insert(unknown) {
            self.undefined.push(unknown);
        }
    }
}

impl super::Encoder {
    /// Gives an unknown its meaning by an equation.
    pub fn constrain(&mut self, unknown: TermId, (equation, step): crate::unknowns::Fact) {
        self.symbols.met.insert(unknown);
        self.symbols.equations.push((equation, step));
    }
}

impl Proof {
    /// Adds the formulas for one unknown that lacks them, if there is one.
    pub(super) fn introduce_symbol(&mut self, budget: &Budget) -> Result<bool> {
        if let Some((equation, step)) = self.encoder.symbols.equations.pop() {
            self.encoder.add(&[], &[equation], [step]);
            return Ok(true);
        }
        let Some(unknown) = self.encoder.symbols.undefined.pop() else { return Ok(false) };
        let divisor = self.terms.args(unknown).get(1).and_then(|&arg| self.terms.constant(arg));
        match self.terms.op(unknown) {
            Op::Ite => self.introduce_choice(unknown, budget)?,
            _ if divisor.is_some_and(Rat::is_zero) => self.introduce_by_zero(unknown, budget)?,
            _ => {
                let formula = Literal::of(self.defining_formula(unknown)?);
                let step = self.steps.add(Rule::Definition(unknown), &[formula], &[]);
                self.encoder.add(&[], &[formula], [step]);
            }
        }
        Ok(true)
    }

    /// The conclusion of `arith_def`.
    fn defining_formula(&mut self, unknown: TermId) -> Result<TermId> {
        let (op, argument) = (self.terms.op(unknown), self.terms.args(unknown)[0]);
        let conjuncts = match op {
            Op::Abs => {
                let is_natural = self.compare(Op::Ge, argument, &Rat::ZERO)?.term;
                let cases = [is_natural, argument, self.app(Op::Neg, &[argument])?];
                let sides = [unknown, self.app(Op::Ite, &cases)?];
                return self.app(Op::Eq, &sides);
            }
            Op::ToInt => {
                let floor = self.app(Op::ToReal, &[unknown])?;
                let summands = [floor, self.number(&Rat::ONE, Sort::Real)];
                let next = self.app(Op::Add, &summands)?;
                vec![self.app(Op::Le, &[floor, argument])?, self.app(Op::Lt, &[argument, next])?]
            }
            _ => {
                let args @ [_, divisor] = self.args(unknown);
                let (quotient, rest) = (self.app(Op::IntDiv, &args)?, self.app(Op::Mod, &args)?);
                let summands = [self.app(Op::Mul, &[divisor, quotient])?, rest];
                let sides = [argument, self.app(Op::Add, &summands)?];
                let zero = self.number(&Rat::ZERO, Sort::Int);
                let size = self.terms.constant(divisor).expect("a constant divisor").abs();
                let below = self.compare(Op::Lt, rest, &size)?.term;
                vec![self.app(Op::Eq, &sides)?, self.app(Op::Le, &[zero, rest])?, below]
            }
        };
        self.app(Op::And, &conjuncts)
    }

    /// Division by zero is a function: equal dividends give equal results.
    fn introduce_by_zero(&mut self, unknown: TermId, budget: &Budget) -> Result<()> {
        for other in self.encoder.symbols.by_zero.clone() {
            budget.spend(64)?;
            if self.terms.op(other) == self.terms.op(unknown) {
                let ([a, zero], [b, other_zero]) = (self.args(unknown), self.args(other));
                let mut equation = |sides: [_; 2]| self.app(Op::Eq, &sides).map(Literal::of);
                let clause = [
                    !equation([a, b])?,
                    !equation([zero, other_zero])?,
                    equation([unknown, other])?,
                ];
                let step = self.steps.axiom("eq_congruent", &clause);
                self.encoder.add(&[], &clause, [step]);
            }
        }
        self.encoder.symbols.by_zero.push(unknown);
        Ok(())
    }

    /// Equates a choice with each leaf under that leaf's path, and bounds it by its range.
    fn introduce_choice(&mut self, choice: TermId, budget: &Budget) -> Result<()> {
        let tree = self.tree(choice, budget)?;
        let leaves: Vec<_> = tree.clone().filter(|&at| self.branch(at).is_leaf).collect();
        for &leaf in &leaves {
            budget.tick(32)?;
            let (equation, taken) = self.taken(leaf)?;
            for half in self.halves(equation.term, budget)? {
                let lemma = self.steps.lemma(&[!equation, self.encoder.cnf.literal(half)]);
                self.encoder.add(&[half], &[!self.branch(leaf).path], [taken, lemma]);
            }
        }
        if !self.unknowns.ranges.contains_key(&choice) {
            return Ok(());
        }
        let cover = self.cover(tree)?;
        for is_upper in [false, true] {
            self.bound_by_range(choice, is_upper, &leaves, cover, budget)?;
        }
        Ok(())
    }

    /// The literal for one end of a choice's range.
    fn range_end(&mut self, choice: TermId, is_upper: bool) -> Result<Option<Lit>> {
        let Some(range) = self.unknowns.ranges.get(&choice) else { return Ok(None) };
        let constant = -&range[usize::from(is_upper)];
        let linear = &Linear { terms: vec![(choice, Rat::ONE)], constant };
        let sign = if is_upper { -Rat::ONE } else { Rat::ONE };
        self.inequality(Inequality { linear, sign, is_strict: false }, None, false).map(Some)
    }

    /// Adds that one end of a choice's range holds if those of the unknowns in its leaves do.
    fn bound_by_range(
        &mut self,
        choice: TermId,
        is_upper: bool,
        leaves: &[u32],
        cover: Option<crate::StepId>,
        budget: &Budget,
    ) -> Result<()> {
        let end = self.range_end(choice, is_upper)?.expect("a range");
        let (mut lits, mut premises) = (vec![end], Vec::from_iter(cover));
        for &leaf in leaves {
            budget.tick(32)?;
            let (equation, taken) = self.taken(leaf)?;
            let (read, first) = (self.read_atom(equation.term, budget)?, lits.len());
            for (inner, coefficient) in read.resolved().terms.iter().filter(|t| t.0 != choice) {
                match self.range_end(*inner, is_upper == coefficient.is_negative())? {
                    Some(end) => lits.push(!end),
                    None => return Ok(()),
                }
            }
            let bounds = lits[first..].iter().chain([&end]).map(|&lit| self.cnf().literal(lit));
            let mut clause: Vec<_> = [!equation].into_iter().chain(bounds).collect();
            let parts = [taken, self.steps.lemma(&clause)];
            clause[0] = !self.branch(leaf).path;
            premises.push(self.steps.resolution(&clause, &parts));
        }
        lits.sort_unstable();
        lits.dedup();
        self.encoder.add(&lits, &[], premises);
        Ok(())
    }
}
