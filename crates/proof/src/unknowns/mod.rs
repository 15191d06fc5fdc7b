//! Unknowns that are replaced by linear combinations of others.
//!
//! A variable is defined by a top-level equation or by two cases, a choice by factoring, and an
//! unusual spelling of a linear term by its usual one. Each definition mentions only unknowns that
//! have none, and is proved as two bounds, when a Farkas sum first needs one.

mod factor;
mod propose;

use crate::census::is_choice;
use crate::steps::Promise;
use crate::{Linear, Literal, Proof, Result, StepId};
use farkas_num::Rat;
use farkas_term::{Op, TermId};
use farkas_theory::Budget;
use rustc_hash::FxHashMap;

/// An equation, with a step that concludes it in some case.
pub type Fact = (Literal, StepId);

/// Equations that hold where a condition does, or everywhere.
#[derive(Clone)]
pub struct Case {
    condition: Option<Literal>,
    facts: Vec<Fact>,
}

struct Definition {
    value: Linear,
    /// Cases that cover everything, in each of which the definition follows from the facts.
    cases: Vec<Case>,
    /// The bound from below and the bound from above.
    bounds: [Option<(Literal, StepId)>; 2],
}

/// What an unknown's definition waits for.
struct Frame {
    unknown: TermId,
    /// What the unknown equals in each case.
    values: Vec<Linear>,
    unsettled: Vec<TermId>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Fresh,
    Open,
    Free,
    Defined(u32),
}

#[derive(Default)]
pub struct Unknowns {
    states: Vec<State>,
    definitions: Vec<Definition>,
    /// For a variable, its value and the fact behind that in each case.
    proposals: FxHashMap<TermId, Vec<(Linear, Case)>>,
    /// The least and greatest value of a choice, where its branches show them.
    pub ranges: FxHashMap<TermId, [Rat; 2]>,
    /// For a choice, the step that says what it is in either case.
    choices: FxHashMap<TermId, StepId>,
}

impl Unknowns {
    #[inline]
    fn state(&self, unknown: TermId) -> State {
        self.states.get(unknown.index()).copied().unwrap_or_default()
    }

    fn set(&mut self, unknown: TermId, state: State) {
        self.states.resize(self.states.len().max(unknown.index() + 1), State::Fresh);
        self.states[unknown.index()] = state;
    }

    fn define(&mut self, unknown: TermId, value: Linear, cases: Vec<Case>) {
        self.set(unknown, State::Defined(self.definitions.len() as u32));
        self.definitions.push(Definition { value, cases, bounds: [None; 2] });
    }

    #[inline]
    pub fn value(&self, unknown: TermId) -> Option<&Linear> {
        let State::Defined(index) = self.state(unknown) else { return None };
        Some(&self.definitions[index as usize].value)
    }

    /// A combination of settled unknowns, with those replaced that have a definition, but for one.
    /// `None` if there are no such.
    pub fn substitute(&self, linear: &Linear, except: Option<TermId>) -> Option<Linear> {
        let value = |unknown| self.value(unknown).filter(|_| Some(unknown) != except);
        linear.terms.iter().find_map(|term| value(term.0))?;
        let mut result = Linear { terms: Vec::new(), constant: linear.constant.clone() };
        for (unknown, coefficient) in &linear.terms {
            match value(*unknown) {
                Some(value) => result.add(value, coefficient),
                None => result.terms.push((*unknown, coefficient.clone())),
            }
        }
        Some(result.tidy())
    }

    pub fn resolve(&self, linear: Linear) -> Linear {
        self.substitute(&linear, None).unwrap_or(linear)
    }
}

impl Proof {
    /// Decides for each unknown of a combination whether it has a definition, and which.
    pub(crate) fn settle(&mut self, linear: &Linear, budget: &Budget) -> Result<()> {
        let mut frames: Vec<Frame> = Vec::new();
        let mut roots = linear.terms.iter().map(|term| term.0);
        loop {
            let next = match frames.last_mut() {
                Some(frame) => frame.unsettled.pop(),
                None => roots.next(),
            };
            match next.map(|unknown| (unknown, self.unknowns.state(unknown))) {
                Some((unknown, State::Fresh)) => {
                    let values = self.values(unknown);
                    let unsettled = values.iter().flat_map(|value| &value.terms).map(|term| term.0);
                    let unsettled: Vec<_> = unsettled.collect();
                    self.charge(16 + 4 * unsettled.len() as u64, budget)?;
                    self.unknowns.set(unknown, State::Open);
                    frames.push(Frame { unknown, values, unsettled });
                }
                // Terms have no cycles, so this one passes a variable, which stays free.
                Some((_, State::Open)) => {
                    while let Some(Frame { unknown, .. }) = frames.pop() {
                        if self.terms.op(unknown) == Op::Var {
                            self.unknowns.set(unknown, State::Free);
                            break;
                        }
                        self.unknowns.set(unknown, State::Fresh);
                    }
                }
                Some(_) => {}
                None => match frames.pop() {
                    Some(frame) => self.conclude(frame.unknown, frame.values)?,
                    None => return Ok(()),
                },
            }
        }
    }

    /// What an unknown equals, in each of its cases.
    fn values(&self, unknown: TermId) -> Vec<Linear> {
        let (terms, args) = (&self.terms, self.terms.args(unknown));
        let multiple = |term, factor| self.read(&[(term, factor)]);
        if let Some(value) = terms.constant(unknown) {
            return vec![Linear { terms: Vec::new(), constant: value.clone() }];
        }
        match terms.op(unknown) {
            Op::Var => {
                let cases = self.unknowns.proposals.get(&unknown).into_iter().flatten();
                cases.map(|case| case.0.clone()).collect()
            }
            Op::Ite => args[1..].iter().map(|&branch| multiple(branch, Rat::ONE)).collect(),
            Op::ToReal => vec![multiple(args[0], Rat::ONE)],
            Op::Mul => {
                let factors = args.iter().filter_map(|&arg| terms.constant(arg));
                let factor = factors.fold(Rat::ONE, |product, factor| product * factor);
                let rest = args.iter().filter(|&&arg| terms.constant(arg).is_none());
                rest.map(|&arg| multiple(arg, factor.clone())).collect()
            }
            Op::Div => {
                let divisor = terms.constant(args[1]).filter(|divisor| !divisor.is_zero());
                divisor.map(|divisor| multiple(args[0], divisor.recip())).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    /// Settles an unknown, whose values have had theirs settled.
    fn conclude(&mut self, unknown: TermId, values: Vec<Linear>) -> Result<()> {
        self.unknowns.set(unknown, State::Free);
        let is_variable = self.terms.op(unknown) == Op::Var;
        let cases = self.unknowns.proposals.remove(&unknown).into_iter().flatten();
        let mut cases: Vec<_> = cases.map(|proposal| proposal.1).collect();
        if let [value] = &values[..]
            && !is_variable
        {
            let is_constant = self.terms.constant(unknown).is_some();
            let sort = self.terms.sort(unknown);
            // A checker wants a literal on the right of `evaluate`, and a negative number is none.
            let sides = if is_constant && value.constant.is_negative() {
                [self.app(Op::Neg, &[unknown])?, self.number(&-&value.constant, sort)]
            } else {
                [unknown, self.sum(value, sort)?]
            };
            let equation = Literal::of(self.app(Op::Eq, &sides)?);
            let rule = if is_constant { "evaluate" } else { "poly_simp" };
            let step = self.steps.axiom(rule, &[equation]);
            cases.push(Case { condition: None, facts: vec![(equation, step)] });
        }
        let written = values.first().map_or(0, |value| value.terms.len());
        let limit = match is_variable {
            true => self.tuning.substitution_limit,
            false => self.tuning.choice_substitution_limit.max(written),
        };
        let mut values = values.into_iter().map(|value| self.unknowns.resolve(value));
        match (values.next(), values.next()) {
            (Some(a), Some(b)) if is_choice(&self.terms, unknown) => {
                self.factor(unknown, [a, b])?
            }
            (Some(a), Some(b)) => self.define_by_cases(unknown, [a, b], cases)?,
            (Some(value), None) if value.terms.len() <= limit => {
                self.unknowns.define(unknown, value, cases)
            }
            (Some(_), None) if !is_variable => self.encoder.constrain(unknown, cases[0].facts[0]),
            _ => {}
        }
        // A compound unknown in the value may depend on the variable, which makes it a constraint.
        for term in
            self.unknowns.value(unknown).filter(|_| is_variable).iter().flat_map(|v| &v.terms)
        {
            self.encoder.symbols.meet(&self.terms, term.0);
        }
        Ok(())
    }

    /// The atom that bounds a defined unknown by its value, and the step that concludes it.
    pub(crate) fn bound_by_value(&mut self, unknown: TermId, is_upper: bool) -> Result<Fact> {
        let State::Defined(index) = self.unknowns.state(unknown) else {
            unreachable!("a defined unknown")
        };
        let definition = &self.unknowns.definitions[index as usize];
        if let Some(bound) = definition.bounds[usize::from(is_upper)] {
            return Ok(bound);
        }
        let (value, cases) = (definition.value.clone(), definition.cases.clone());
        let sides = [unknown, self.sum(&value, self.terms.sort(unknown))?];
        let bound = Literal::of(self.app(if is_upper { Op::Le } else { Op::Ge }, &sides)?);
        let prove = |Case { condition, facts }| {
            let clause: Vec<_> = facts.iter().map(|fact| !fact.0).chain([bound]).collect();
            let lemma = self.steps.promise(Promise::Lemma(Some(unknown)), &clause);
            let premises: Vec<_> = [lemma].into_iter().chain(facts.iter().map(|f| f.1)).collect();
            let clause: Vec<_> = condition.map(|c| !c).into_iter().chain([bound]).collect();
            self.steps.resolution(&clause, &premises)
        };
        let cases: Vec<_> = cases.into_iter().map(prove).collect();
        let fact = (bound, self.steps.resolution(&[bound], &cases));
        self.unknowns.definitions[index as usize].bounds[usize::from(is_upper)] = Some(fact);
        Ok(fact)
    }
}
