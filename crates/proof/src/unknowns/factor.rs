//! Choices: what they equal, their ranges, and `ite(c, t + g a, t + g b) = t + g ite(c, a, b)`.

use super::{Case, Fact, State};
use crate::steps::Rule;
use crate::{Linear, Literal, Proof, Result};
use farkas_num::{Int, Rat};
use farkas_term::{Op, Sort, TermId};

impl Proof {
    /// The equation between a choice and its first or second branch, with a step that concludes it
    /// or else that the other branch is taken.
    pub(crate) fn branch_fact(&mut self, choice: TermId, is_first: bool) -> Result<Fact> {
        let [condition, a, b] = self.args(choice);
        let (a, b) = (self.app(Op::Eq, &[choice, a])?, self.app(Op::Eq, &[choice, b])?);
        let both = Literal::of(self.app(Op::Ite, &[condition, a, b])?);
        let choices = self.unknowns.choices.entry(choice);
        let premise = *choices.or_insert_with(|| self.steps.add(Rule::Choice, &[both], &[]));
        let (rule, equation) = if is_first { ("ite2", a) } else { ("ite1", b) };
        let clause = [Literal::of(condition) ^ is_first, Literal::of(equation)];
        Ok((clause[1], self.steps.add(Rule::Plain(rule), &clause, &[premise])))
    }

    /// The least and greatest value of a combination of choices that have ranges.
    fn range(&self, linear: &Linear) -> Option<[Rat; 2]> {
        let mut ends = [linear.constant.clone(), linear.constant.clone()];
        for (unknown, coefficient) in &linear.terms {
            let range = self.unknowns.ranges.get(unknown)?;
            for (side, end) in ends.iter_mut().enumerate() {
                *end += &(coefficient * &range[side ^ usize::from(coefficient.is_negative())]);
            }
        }
        Some(ends)
    }

    fn enclose(&mut self, choice: TermId, [a, b]: &[Linear; 2]) {
        if let Some(([a_least, a_most], [b_least, b_most])) = self.range(a).zip(self.range(b)) {
            self.unknowns.ranges.insert(choice, [a_least.min(b_least), a_most.max(b_most)]);
        }
    }

    /// The common part of two integral values and the gcd of the rest, if they are worth taking out.
    /// A lone variable stays inside, since outside it would spoil difference constraints.
    fn common_part(&self, values: &[Linear; 2]) -> Option<(Linear, Rat)> {
        let is_common = |term: &&(TermId, Rat)| !self.unknowns.ranges.contains_key(&term.0);
        let [a, b] = values.each_ref().map(|value| value.terms.iter().filter(is_common));
        let terms: Vec<_> = b.cloned().collect();
        let is_plain = terms.is_empty() || matches!(&terms[..], [only] if only.1.is_one());
        let is_integral = values.iter().all(|value| value.is_integral(&self.terms));
        if is_plain || !self.tuning.factor_ite || !is_integral || !a.eq(&terms) {
            return None;
        }
        let common = Linear { terms, constant: values[1].constant.clone() };
        let rests = values.each_ref().map(|value| value.minus(&common));
        let mut numbers =
            rests.iter().flat_map(|rest| rest.terms.iter().map(|t| &t.1).chain([&rest.constant]));
        let gcd = numbers.clone().fold(Int::ZERO, |gcd, number| gcd.gcd(&number.numer()));
        let is_negative = numbers.find(|number| !number.is_zero())?.is_negative();
        (!gcd.is_one()).then(|| (common, Rat::from(if is_negative { -gcd } else { gcd })))
    }

    /// Settles a choice between two values without defined unknowns.
    pub(super) fn factor(&mut self, choice: TermId, values: [Linear; 2]) -> Result<()> {
        let Some(common) = self.common_part(&values) else {
            self.enclose(choice, &values);
            return Ok(());
        };
        let (condition, mut cases) = (self.literal(self.terms.args(choice)[0]), Vec::new());
        for is_first in [true, false] {
            let facts = vec![self.branch_fact(choice, is_first)?];
            cases.push(Case { condition: Some(condition ^ !is_first), facts });
        }
        self.define_as_choice(choice, common, values, cases)
    }

    /// Defines a variable that has one integral value in each of two cases, if those are close.
    pub(super) fn define_by_cases(
        &mut self,
        variable: TermId,
        values: [Linear; 2],
        cases: Vec<Case>,
    ) -> Result<()> {
        let longest = values[0].terms.len().max(values[1].terms.len());
        let is_close = self.range(&values[0].minus(&values[1])).is_some();
        if !is_close || longest > self.tuning.choice_substitution_limit {
            return Ok(());
        }
        let common = self.common_part(&values).unwrap_or((Linear::default(), Rat::ONE));
        self.define_as_choice(variable, common, values, cases)
    }

    /// Defines an unknown as `common + factor * choice`, with a choice that is made for it.
    fn define_as_choice(
        &mut self,
        unknown: TermId,
        (mut common, factor): (Linear, Rat),
        values: [Linear; 2],
        mut cases: Vec<Case>,
    ) -> Result<()> {
        let condition = cases[0].condition.expect("two cases");
        let mut rests = values.map(|value| value.minus(&common).times(&factor.recip()));
        if condition.negated {
            rests.reverse();
            cases.reverse();
        }
        let args =
            [condition.term, self.sum(&rests[0], Sort::Int)?, self.sum(&rests[1], Sort::Int)?];
        let choice = self.app(Op::Ite, &args)?;
        // An assertion may have this very term, and have it still to settle or wait for it.
        match self.unknowns.state(choice) {
            _ if self.terms.constant(choice).is_some() || choice == unknown => return Ok(()),
            State::Open | State::Defined(_) => return Ok(()),
            State::Fresh | State::Free => self.unknowns.set(choice, State::Free),
        }
        self.enclose(choice, &rests);
        for (case, is_first) in cases.iter_mut().zip([true, false]) {
            case.facts.push(self.branch_fact(choice, is_first)?);
        }
        common.terms.push((choice, factor));
        self.unknowns.define(unknown, common.tidy(), cases);
        Ok(())
    }
}
