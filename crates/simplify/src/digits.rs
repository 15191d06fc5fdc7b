//! Splits an equation over variables with a few listed values into its digits.
//!
//! Let `a`, `b`, `c` and `d` be 0 or 1. Then `a + b + 10c + 10d = 11` says `a + b = 1` and
//! `c + d = 1`, because `a + b` cannot reach 10. Rosters count several kinds of shift in one sum that
//! way. In general, a variable that is one of `k0 < k1 < …` is `k0 + Σ (ki - ki-1) [x >= ki]`, so the
//! equation is a weighted count of atoms, and is cut wherever the small weights cannot carry over.

use crate::Linear;
use crate::{Formula, Kind, Node, Relation, Simplifier};
use farkas_num::{Int, Rat};
use farkas_theory::{Budget, Stop};
use rustc_hash::FxHashMap;

/// The values of a variable in order, and the conjunct that lists them.
type Domain = (Vec<Rat>, Formula);

/// A weight that counts when `variable >= value`, or when that is false if `is_inverted`.
struct Step {
    weight: Int,
    variable: Node,
    value: Rat,
    is_inverted: bool,
}

impl Simplifier {
    /// Replaces each conjunct that is such an equation by one equation for each digit.
    pub(crate) fn split_digits(
        &mut self,
        conjuncts: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let domains: FxHashMap<_, _> =
            conjuncts.iter().filter_map(|&conjunct| self.as_domain(conjunct)).collect();
        if domains.is_empty() {
            return Ok(());
        }
        for position in 0..conjuncts.len() {
            let Some((steps, total)) = self.as_steps(conjuncts[position], &domains) else {
                continue;
            };
            budget.tick(16 * steps.len())?;
            let digits = digits(&steps, total);
            if digits.len() > 1 {
                let equation = std::mem::replace(&mut conjuncts[position], Formula::TRUE);
                for (digit, total) in digits {
                    let frame = self.builder.begin();
                    self.builder.trace.cite_fact(equation);
                    steps
                        .iter()
                        .for_each(|step| self.builder.trace.cite_fact(domains[&step.variable].1));
                    let count = self.count(digit, total);
                    conjuncts.push(self.builder.conclude_fact(frame, count));
                }
            }
        }
        Ok(())
    }

    /// The integer variable that a conjunct lists the values of, and its domain.
    fn as_domain(&self, conjunct: Formula) -> Option<(Node, Domain)> {
        let (mut subject, mut values) = (None, Vec::new());
        for disjunct in self.disjuncts(conjunct) {
            let (form, range) = self.as_bound(disjunct)?;
            let variable = self.store().as_unknown(form)?;
            (*subject.get_or_insert(variable) == variable).then_some(())?;
            values.push(range.point()?.clone());
        }
        values.sort();
        Some((subject.filter(|&variable| self.store().is_integer(variable))?, (values, conjunct)))
    }

    /// An equation as steps, lightest first, and what their weights must add up to.
    fn as_steps(
        &self,
        conjunct: Formula,
        domains: &FxHashMap<Node, Domain>,
    ) -> Option<(Vec<Step>, Int)> {
        let Kind::Atom(Relation::Equal, form, limit) = self.store().kind(conjunct.node()) else {
            return None;
        };
        let (mut steps, mut total) = (Vec::new(), limit.clone());
        for &(variable, ref coefficient) in self.store().terms(form) {
            let (values, _) = domains.get(&variable).filter(|_| !conjunct.is_negated())?;
            let is_inverted = coefficient.is_negative();
            total -= &(coefficient * &values[if is_inverted { values.len() - 1 } else { 0 }]);
            steps.extend(values.windows(2).map(|pair| {
                let weight = ((&pair[1] - &pair[0]) * coefficient.abs()).numer();
                Step { weight, variable, value: pair[1].clone(), is_inverted }
            }));
        }
        steps.sort_by(|a, b| a.weight.cmp(&b.weight));
        Some((steps, total.numer()))
    }

    /// The equation that the weights of the steps taken add up to `total`.
    fn count(&mut self, steps: &[Step], total: Int) -> Formula {
        let [one, zero] = [Rat::ONE, Rat::ZERO]
            .map(|constant| self.builder.sum(&mut Linear { terms: Vec::new(), constant }));
        let mut equation = Linear { terms: Vec::new(), constant: (-total).into() };
        for Step { weight, variable, value, is_inverted } in steps {
            let mut below = Linear { terms: vec![(*variable, Rat::ONE)], constant: -value };
            let is_taken = self.builder.compare(Relation::Below, &mut below, None) ^ !is_inverted;
            let indicator = self.builder.term_ite(is_taken, one, zero);
            self.builder.store.add_to(&mut equation, indicator, &weight.clone().into());
        }
        self.builder.compare(Relation::Equal, &mut equation, None)
    }
}

/// Cuts the steps wherever the total of those before the cut has only one possible value.
fn digits(steps: &[Step], mut total: Int) -> Vec<(&[Step], Int)> {
    let mut divisors = vec![Int::ZERO; steps.len() + 1];
    for (position, step) in steps.iter().enumerate().rev() {
        divisors[position] = divisors[position + 1].gcd(&step.weight);
    }
    let (mut digits, mut start, mut most) = (Vec::new(), 0, Int::ZERO);
    for end in 1..steps.len() {
        most += &steps[end - 1].weight;
        let remainder = total.mod_floor(&divisors[end]);
        if divisors[end] != divisors[end - 1] && &remainder + &divisors[end] > most {
            total -= &remainder;
            digits.push((&steps[start..end], remainder));
            (start, most) = (end, Int::ZERO);
        }
    }
    digits.push((&steps[start..], total));
    digits
}
