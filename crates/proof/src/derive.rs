//! Works out a lazy step: a [propositional search](crate::local) among its premises, which turns to
//! transitivity and arithmetic whenever it has satisfied them all.

use crate::farkas::NO_SUM;
use crate::local::Local;
use crate::steps::{Rule, StepId};
use crate::{Elaborator, Literal, Result};
use farkas_term::{Op, TermId};
use smallvec::SmallVec;

/// A hint that is right needs only a few splits on integers.
const MOST_SPLITS: usize = 64;

/// Chains of equations are looked for only among so many.
const MOST_LINKS: usize = 8;

impl Elaborator<'_> {
    /// Adds a step's clause to some premises.
    pub(crate) fn offer(&mut self, local: &mut Local, step: StepId) {
        local.add(step, self.steps.clause(step).iter().map(|&literal| self.plain(literal)));
    }

    /// The step for a clause, or for a part of it, from some premises.
    pub(crate) fn derive(&mut self, local: &mut Local, goal: &[Literal]) -> Result<StepId> {
        for constant in [TermId::TRUE, TermId::FALSE] {
            if local.has(constant) || goal.iter().any(|literal| literal.term == constant) {
                let step = StepId(self.definition(constant)?.start);
                local.restart();
                self.offer(local, step);
            }
        }
        local.deny(goal.iter().map(|&literal| self.plain(literal)));
        let (mut unfolded, mut splits) = (SmallVec::new(), 0);
        loop {
            self.budget.spend(16 + std::mem::take(&mut local.work))?;
            if local.propagate() {
                if let Some(step) = local.learn(&mut self.steps) {
                    return Ok(step);
                }
            } else if !local.decide() && !self.consult_objects(local)? {
                splits += usize::from(self.consult_arithmetic(local, goal, &mut unfolded)?);
                (splits <= MOST_SPLITS).then_some(()).ok_or(NO_SUM)?;
            }
        }
    }

    /// Adds a premise that the assignment's equations between objects violate, if there is one.
    fn consult_objects(&mut self, local: &mut Local) -> Result<bool> {
        let equations = local.assigned().filter(|it| self.equates_objects(it.term)).map(|it| !it);
        let (clause, open): (SmallVec<[_; 8]>, _) = equations.partition(|it| it.negated);
        for Literal { term, .. } in open {
            let [a, b] = self.args(term);
            let step = if a == b {
                Some(self.chain(&[], term))
            } else {
                self.by_transitivity(term, &clause)?
            };
            if let Some(step) = step {
                self.offer(local, step);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds a premise that the assignment does not satisfy, or else splits on an integer and says so.
    /// `unfolded` are the false equations that have been related to two bounds.
    fn consult_arithmetic(
        &mut self,
        local: &mut Local,
        goal: &[Literal],
        unfolded: &mut SmallVec<[TermId; 4]>,
    ) -> Result<bool> {
        let atoms = local.assigned().filter(|literal| self.is_atom(literal.term)).map(|it| !it);
        let (open, clause): (SmallVec<[_; 8]>, _) =
            atoms.partition(|it| !it.negated && self.is_equation(it.term));
        let mut open =
            open.into_iter().map(|literal| literal.term).filter(|term| !unfolded.contains(term));
        let equation = open.next();
        // An equation that is to be proved seldom follows from a contradiction among the rest.
        let is_goal = equation.is_some_and(|term| goal.contains(&Literal::of(term)));
        if !is_goal {
            let solution = match self.farkas(&clause, &local.equations)? {
                Ok(step) => return Ok((self.offer(local, step), false).1),
                Err(solution) => solution,
            };
            for position in 0..local.integers.len() {
                if let Some(below) = self.split(&local.integers[position], &solution)? {
                    local.assume(below);
                    return Ok(true);
                }
            }
        }
        let equation = equation.ok_or(NO_SUM)?;
        let step = match self.by_transitivity(equation, &clause)? {
            Some(step) => step,
            None => {
                unfolded.push(equation);
                self.by_two_bounds(equation)?
            }
        };
        self.offer(local, step);
        Ok(false)
    }

    /// The step that says that an equation holds if each side is at most the other.
    fn by_two_bounds(&mut self, equation: TermId) -> Result<StepId> {
        let [a, b] = self.args(equation);
        let bounds = [self.app(Op::Le, &[a, b])?, self.app(Op::Le, &[b, a])?];
        let cases = [equation, self.app(Op::Not, &bounds[..1])?, self.app(Op::Not, &bounds[1..])?];
        let disjunction = Literal::of(self.app(Op::Or, &cases)?);
        let axiom = self.steps.axiom("la_disequality", &[disjunction]);
        Ok(self.steps.add(Rule::Plain("or"), &cases.map(Literal::of), &[axiom]))
    }

    /// The step for an equation or the negations of others, if those in a clause make a chain.
    fn by_transitivity(&mut self, equation: TermId, clause: &[Literal]) -> Result<Option<StepId>> {
        let given = clause.iter().filter(|literal| self.terms.op(literal.term) == Op::Eq);
        let mut links: SmallVec<[_; MOST_LINKS]> =
            given.take(MOST_LINKS).map(|it| (it.term, None)).collect();
        let mut constants: SmallVec<[_; 4]> = links
            .iter()
            .map(|link| link.0)
            .chain([equation])
            .flat_map(|it| self.args::<2>(it))
            .filter(|&side| self.is_computed(side))
            .collect();
        constants.dedup();
        for constant in constants {
            let step = self.usual_spelling(constant)?.0;
            links.push((self.steps.clause(step)[0].term, Some(step)));
        }
        // Each term that has been reached, with the link and the earlier term that led to it.
        let [start, end] = self.args(equation);
        let mut reached: SmallVec<[_; MOST_LINKS]> = smallvec::smallvec![(start, 0, 0)];
        let mut next = 0;
        while let Some(&(term, ..)) = reached.get(next).filter(|it| it.0 != end) {
            for (position, link) in links.iter().enumerate() {
                let [a, b] = self.args(link.0);
                let other = if a == term { b } else { a };
                if (a == term || b == term) && reached.iter().all(|it| it.0 != other) {
                    reached.push((other, position, next));
                }
            }
            next += 1;
        }
        if next == 0 || next == reached.len() {
            return Ok(None);
        }
        let way =
            std::iter::successors(Some(next), |&at| Some(reached[at].2)).take_while(|&at| at > 0);
        let mut chain: SmallVec<[_; 4]> = way.map(|at| links[reached[at].1]).collect();
        chain.reverse();
        let equations: SmallVec<[_; 4]> = chain.iter().map(|link| link.0).collect();
        let mut premises: SmallVec<[_; 4]> = smallvec::smallvec![self.chain(&equations, equation)];
        let mut literals: SmallVec<[_; 4]> = self.steps.clause(premises[0]).into();
        premises.extend(chain.iter().filter_map(|link| link.1));
        premises.dedup();
        literals.retain(|literal| !literal.negated || chain.contains(&(literal.term, None)));
        Ok(Some(self.steps.resolution(&literals, &premises)))
    }

    /// Whether a term is a constant expression with a natural value, such as `(+ 7 0)`.
    fn is_computed(&self, term: TermId) -> bool {
        self.terms.op(term) != Op::Number
            && self.terms.constant(term).is_some_and(|it| it.is_integer() && !it.is_negative())
    }
}
