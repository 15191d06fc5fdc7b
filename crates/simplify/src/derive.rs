//! Facts that a top-level disjunction implies whichever of its cases holds. Constraint programming
//! calls this constructive disjunction (Van Hentenryck, Saraswat and Deville, 1998).
//!
//! ```text
//! x = 1 or x = 4                      gives the hull        1 <= x <= 4
//! (c or x = 0) and (not c or x = 5)   gives the definition  x = ite(c, 5, 0)
//! ```

use crate::Linear;
use crate::build::Range;
use crate::rewrite::Image;
use crate::{Formula, Kind, Node, Relation, Simplifier, SumId};
use farkas_num::Rat;
use farkas_theory::{Budget, Stop};
use rustc_hash::FxHashMap;

/// A clause of two formulas, and the equation among them.
#[derive(Clone, Copy)]
struct Case {
    conjunct: Formula,
    equation: Formula,
}

impl Simplifier {
    pub(crate) fn disjuncts(&self, conjunct: Formula) -> impl Iterator<Item = Formula> + Clone {
        let operands = match self.store().kind(conjunct.node()) {
            Kind::And(operands) if conjunct.is_negated() => operands,
            _ => &[],
        };
        operands.iter().map(|&operand| !operand)
    }

    /// Cites that a conjunct holds, and what it is made of.
    pub(crate) fn cite_opened(&mut self, conjunct: Formula) {
        self.builder.trace.cite_fact(conjunct);
        self.builder.trace.hint(crate::trace::Premise::Node(conjunct.node()));
    }

    /// For each disjunction of bounds on one form, adds the bounds that all of them respect.
    pub(crate) fn add_hulls(
        &mut self,
        conjuncts: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        for position in 0..conjuncts.len() {
            budget.tick(self.store().size(conjuncts[position].node()))?;
            let hull = self.disjuncts(conjuncts[position]).try_fold(
                None,
                |hull: Option<(SumId, Range)>, disjunct| {
                    let (form, range) = self.as_bound(disjunct)?;
                    match hull {
                        None => Some(Some((form, range))),
                        Some((same, hull)) => {
                            (same == form).then(|| Some((form, hull.join(range))))
                        }
                    }
                },
            );
            let Some((form, Range { lower, upper })) = hull.flatten() else { continue };
            for (end, sign) in [(lower, -Rat::ONE), (upper, Rat::ONE)] {
                let Some(end) = end else { continue };
                let mut linear = Linear { terms: Vec::new(), constant: -&end.real * &sign };
                self.store().add_to(&mut linear, form, &sign);
                let frame = self.builder.begin();
                self.cite_opened(conjuncts[position]);
                let bound = self.builder.compare_plainly(Relation::AtMost, &mut linear);
                conjuncts.push(self.builder.conclude_fact(frame, bound));
            }
        }
        Ok(())
    }

    /// Turns `c or x = a` and `not c or x = b` back into `x = ite(c, b, a)`, where `a` and `b` differ
    /// by one of finitely many integers, so that the `ite` needs no equation. Returns how often.
    pub(crate) fn propose_by_cases(&mut self, conjuncts: &[Formula]) -> usize {
        let mut cases: FxHashMap<(Formula, Node), Case> = FxHashMap::default();
        let mut found = Vec::new();
        for &conjunct in conjuncts.iter().filter(|it| !self.store().contains_nonlinear(it.node())) {
            let mut disjuncts = self.disjuncts(conjunct);
            let (Some(a), Some(b), None) = (disjuncts.next(), disjuncts.next(), disjuncts.next())
            else {
                continue;
            };
            for (guard, equation) in
                [(a, b), (b, a)].into_iter().filter(|pair| !pair.1.is_negated())
            {
                let Kind::Atom(Relation::Equal, form, _) = self.store().kind(equation.node())
                else {
                    continue;
                };
                let is_candidate = |term: &&(Node, Rat)| {
                    self.store().is_integral(form) && self.is_solvable(form, term)
                };
                for &(variable, _) in self.store().terms(form).iter().take(4).filter(is_candidate) {
                    let case = Case { conjunct, equation };
                    found.extend(
                        cases
                            .get(&(!guard, variable))
                            .map(|&other| (variable, guard, [other, case])),
                    );
                    cases.insert((guard, variable), case);
                }
            }
        }
        found.sort_by_key(|case| self.builder.ranges.of_unknown(case.0).is_some());
        let mut used = rustc_hash::FxHashSet::default();
        found
            .into_iter()
            .filter(|&(variable, condition, cases)| {
                used.insert(cases[0].equation) && self.propose_ite(variable, condition, cases)
            })
            .count()
    }

    fn propose_ite(&mut self, variable: Node, condition: Formula, cases: [Case; 2]) -> bool {
        let [then, otherwise] = cases.map(|Case { equation, .. }| {
            let Kind::Atom(_, form, limit) = self.store().kind(equation.node()) else {
                unreachable!("an equation")
            };
            self.solved_for(variable, form, limit.clone())
        });
        if !self.is_free(variable) || !self.builder.differ_finitely(then, otherwise) {
            return false;
        }
        let frame = self.builder.begin();
        cases.into_iter().for_each(|case| self.cite_opened(case.conjunct));
        let definition = self.builder.term_ite(condition, then, otherwise);
        self.rewriter.propose(&mut self.builder, frame, variable, Image::Sum(definition));
        true
    }
}
