//! A universal formula, ready to be instantiated.

use crate::build::Builder;
use crate::infer::Inference;
use crate::occurrences::{FOREIGN, Occurrences};
use crate::prenex::Prenex;
use crate::preview::Preview;
use crate::trigger::Trigger;
use crate::unfold::base_case;
use farkas_base::{Stop, Tuning};
use farkas_num::Rat;
use farkas_term::{Attribute, Op, Template, TermId};

pub struct Universal {
    pub prenex: Prenex,
    pub triggers: Vec<Trigger>,
    /// By how much the generation of an instance exceeds that of the terms that it has matched.
    pub weight: u32,
    /// Whether it defines a recursive function. Unfolding that is no matching loop.
    pub is_definition: bool,
    pub base_case: Option<Template>,
    /// Only once a check has had many instances.
    pub preview: Option<Preview>,
    /// Most quantifiers never get an instance, so this is compiled for the first.
    template: Option<Template>,
}

impl Universal {
    pub fn new(
        builder: &mut Builder,
        quantifier: TermId,
        truth: bool,
        tuning: &Tuning,
    ) -> Result<Universal, Stop> {
        let terms = &*builder.terms;
        let weight = terms.attributes(quantifier, Attribute::Weight).next();
        let weight =
            weight.and_then(|it| terms.constant(it[0])?.to_i64()).unwrap_or(1).clamp(1, 1 << 16)
                as u32;
        let is_definition = terms.attributes(quantifier, Attribute::Defines).next().is_some();
        let prenex = Prenex::new(builder, quantifier, truth)?;
        let base_case = if is_definition { base_case(builder, &prenex)? } else { None };
        let mut universal = Universal {
            base_case,
            prenex,
            triggers: Vec::new(),
            weight,
            is_definition,
            preview: None,
            template: None,
        };
        loop {
            universal.choose_triggers(builder, tuning)?;
            if !universal.triggers.is_empty() || !universal.prenex.pull(builder, false)? {
                return Ok(universal);
            }
        }
    }

    fn choose_triggers(&mut self, builder: &mut Builder, tuning: &Tuning) -> Result<(), Stop> {
        let patterns = std::mem::take(&mut self.prenex.patterns);
        if patterns.is_empty() {
            self.prenex.resolve_equations(builder)?;
        }
        let mut occurrences = Occurrences::new(&self.prenex.variables);
        patterns
            .iter()
            .flatten()
            .try_for_each(|&it| occurrences.add(builder.terms, it, builder.budget))?;
        // Given triggers nearly always have all the variables, and then the body need not be looked at.
        let all =
            self.prenex.variables.iter().fold(0, |all, &it| all | occurrences.of(it).variables);
        let mut lacking = Vec::new();
        for pattern in patterns {
            if !self.add_trigger(builder, &occurrences, &pattern, all, 0, tuning)? {
                lacking.push(pattern);
            }
        }
        if !self.triggers.is_empty() || all & FOREIGN != 0 {
            return Ok(());
        }
        occurrences.add(builder.terms, self.prenex.body, builder.budget)?;
        let inference = Inference::new(builder.terms, &self.prenex, &occurrences);
        let completed: Vec<_> =
            lacking.into_iter().filter_map(|it| inference.completed(it)).collect();
        let ([first, reserve], wanted) =
            (inference.triggers(), occurrences.of(self.prenex.body).variables & !FOREIGN);
        for choice in [completed, first, reserve] {
            let cost = if self.triggers.is_empty() { 0 } else { tuning.reserve_cost };
            for pattern in choice {
                self.add_trigger(builder, &occurrences, &pattern, wanted, cost, tuning)?;
            }
        }
        if wanted == 0 {
            self.prenex.variables.clear();
        }
        Ok(())
    }

    fn add_trigger(
        &mut self,
        builder: &mut Builder,
        occurrences: &Occurrences,
        pattern: &[TermId],
        wanted: u128,
        cost: u32,
        tuning: &Tuning,
    ) -> Result<bool, Stop> {
        let trigger = Trigger::new(builder, &self.prenex.variables, occurrences, pattern, wanted)?;
        let Some(trigger) = trigger.filter(|_| wanted != 0) else { return Ok(false) };
        let cost =
            self.weight + cost + if trigger.solutions.is_empty() { 0 } else { tuning.solving_cost };
        self.triggers.push(Trigger { cost, ..trigger });
        Ok(true)
    }

    /// The values of the variables, from the terms that a trigger has found for them and for its holes.
    /// `None` if one is a real where an integer is needed.
    pub fn values(
        &self,
        builder: &mut Builder,
        trigger: usize,
        found: &[Option<TermId>],
    ) -> Result<Option<Vec<TermId>>, Stop> {
        let (variables, solutions) = (&self.prenex.variables, &self.triggers[trigger].solutions);
        let mut values = Vec::with_capacity(variables.len());
        for (position, (&variable, found)) in variables.iter().zip(found).enumerate() {
            let sort = builder.terms.sort(variable);
            let value = match found {
                _ if solutions.iter().any(|it| it.variable == position) => {
                    Some(builder.terms.number(Rat::ZERO, sort))
                }
                Some(term) => builder.terms.coerce(*term, sort),
                // The body does not have it.
                None => Some(variable),
            };
            let Some(value) = value else { return Ok(None) };
            values.push(value);
        }
        for solution in solutions {
            let mut sides = [
                found[solution.variable].expect("a hole"),
                builder.instance(&solution.rest, &values)?,
            ];
            sides.rotate_left(usize::from(solution.factor < 0));
            let (value, sort) =
                (builder.app(Op::Sub, &sides)?, builder.terms.sort(variables[solution.variable]));
            let Some(value) = builder.terms.coerce(value, sort) else { return Ok(None) };
            values[solution.variable] = value;
        }
        Ok(Some(values))
    }

    /// The body, with values for the variables.
    pub fn instance(&mut self, builder: &mut Builder, values: &[TermId]) -> Result<TermId, Stop> {
        let template = match &mut self.template {
            Some(template) => template,
            empty => empty.insert(builder.template(&self.prenex.variables, self.prenex.body)?),
        };
        builder.instance(template, values)
    }
}
