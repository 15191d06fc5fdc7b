//! Writes a model into a quantified formula: each ground term becomes its value, and each function a chain
//! of `ite` over its table. Only the bound variables are then left to choose.
//!
//! A declared sort is taken to have just the elements that the model mentions, where that is safe. It is
//! not where two arrays might differ only beyond those, or where a bound variable holds such elements
//! inside it. Then all declared sorts count as infinite.

use crate::build::subterms;
use crate::{Reasoner, Result};
use farkas_num::Rat;
use farkas_term::{
    FunctionId, Meter, Model, Op, Role, Shape, Signature, Sort, TermId, Terms, ValueId,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// The terms that stand for the values of a model.
pub struct Interpretation<'a> {
    pub model: &'a Model,
    pub of_value: FxHashMap<ValueId, TermId>,
    /// By declared sort, a constant for each of its elements.
    pub universes: FxHashMap<Sort, Vec<(ValueId, TermId)>>,
    pub is_finite: bool,
}

/// Whether the values of a sort are or hold elements of a declared sort.
fn has_elements(signature: &Signature, sort: Sort) -> bool {
    let (mut seen, mut open) = (FxHashSet::default(), vec![sort]);
    while let Some(sort) = open.pop() {
        if seen.insert(sort) {
            open.extend(signature.array(sort).into_iter().flat_map(|it| [it.index, it.element]));
            open.extend(
                signature
                    .constructors(sort)
                    .iter()
                    .flat_map(|it| &signature.function(it.function).domain),
            );
        }
    }
    seen.iter().any(|sort| matches!(sort, Sort::Uninterpreted(_)))
}

/// The term for a value. `known` has those of the elements.
pub fn literal(
    terms: &mut Terms,
    model: &Model,
    known: &mut FxHashMap<ValueId, TermId>,
    root: ValueId,
    sort: Sort,
) -> Result<TermId> {
    let (values, mut stack) = (model.values(), vec![(root, sort)]);
    while let Some((value, sort)) = stack.pop() {
        if known.contains_key(&value) {
            continue;
        }
        let parts = values.parts(terms.signature(), value);
        let Some(args) =
            parts.iter().map(|it| known.get(&it.0).copied()).collect::<Option<Vec<_>>>()
        else {
            stack.extend([(value, sort)].into_iter().chain(parts));
            continue;
        };
        let term = match values.shape(value) {
            Shape::Bool(truth) => {
                if *truth {
                    TermId::TRUE
                } else {
                    TermId::FALSE
                }
            }
            Shape::Number(number) => numeral(terms, number),
            Shape::Element(..) => terms.new_var(sort),
            Shape::Construct(constructor, _) => terms.app(Op::Apply(*constructor), &args)?,
            Shape::Array { .. } => {
                let array = *terms.signature().array(sort).expect("an array");
                let blank = terms.app(Op::Apply(array.constant), &args[..1])?;
                args[1..].chunks(2).try_fold(blank, |older, it| {
                    terms.app(Op::Apply(array.store), &[older, it[0], it[1]])
                })?
            }
        };
        known.insert(value, term);
    }
    Ok(terms.coerce(known[&root], sort).expect("a value of that sort"))
}

fn numeral(terms: &mut Terms, number: &Rat) -> TermId {
    terms.number(number.clone(), if number.is_integer() { Sort::Int } else { Sort::Real })
}

impl Reasoner<'_> {
    /// Makes the constants for a model in which some quantifiers are to hold.
    pub(crate) fn interpretation<'a>(
        &mut self,
        model: &'a Model,
        quantifiers: &[TermId],
    ) -> Result<Interpretation<'a>> {
        let (terms, signature) = (&*self.terms, self.terms.signature());
        let binders = subterms(terms, quantifiers, |it| terms.has_quantifier(it), self.budget)?;
        let bound = binders
            .into_iter()
            .filter(|&it| terms.op(it).is_quantifier())
            .flat_map(|it| terms.bound(it));
        let bound: FxHashSet<_> = bound
            .map(|&it| terms.sort(it))
            .filter(|it| !matches!(it, Sort::Uninterpreted(_)))
            .collect();
        let indices = signature.sorts().filter_map(|sort| Some(signature.array(sort)?.index));
        let is_finite = !indices.chain(bound).any(|sort| has_elements(signature, sort));
        for sort in signature.sorts().filter(|it| matches!(it, Sort::Uninterpreted(_))) {
            model.values().simplest(signature, sort);
        }
        let mut interpretation = Interpretation {
            model,
            of_value: FxHashMap::default(),
            universes: FxHashMap::default(),
            is_finite,
        };
        for (value, sort) in model.values().elements() {
            let constant = self.terms.new_var(sort);
            interpretation.of_value.insert(value, constant);
            interpretation.universes.entry(sort).or_default().push((value, constant));
        }
        self.budget.spend(16 * interpretation.of_value.len() as u64)?;
        Ok(interpretation)
    }

    /// The variables of a quantifier, and its body under a model.
    pub(crate) fn interpret(
        &mut self,
        quantifier: TermId,
        within: &mut Interpretation,
    ) -> Result<(Vec<TermId>, TermId)> {
        let (first_new, should_stop) = (self.terms.len(), || self.budget.poll().is_err());
        let renamed = self.terms.with_fresh_variables(quantifier, &mut Meter::new(&should_stop));
        let renamed = renamed.ok_or_else(|| self.budget.poll().expect_err("a stop"))??;
        // Just the terms with a bound variable or a quantifier in them are new.
        let (is_open, body) = (|term: TermId| term.index() >= first_new, self.terms.body(renamed));
        let mut order = subterms(self.terms, &[body], is_open, self.budget)?;
        order.retain(|&it| !matches!(self.terms.op(it), Op::Attribute(_)));
        let (ground, open) = order.split_at(order.partition_point(|&it| !is_open(it)));
        let values: Vec<_> = self.evaluating(within.model, |evaluator| {
            ground.iter().map(|&it| evaluator.evaluate(it).cloned()).collect()
        })?;
        let mut images = FxHashMap::default();
        for (&term, value) in ground.iter().zip(values) {
            let value = value.intern(&mut within.model.values());
            images.insert(term, self.value_term(within, value, self.terms.sort(term))?);
        }
        for &term in open {
            let args: Vec<_> =
                self.terms.args(term).iter().map(|arg| *images.get(arg).unwrap_or(arg)).collect();
            images.insert(term, self.interpret_one(term, args, within)?);
        }
        Ok((self.terms.bound(renamed).to_vec(), images[&body]))
    }

    pub(crate) fn value_term(
        &mut self,
        within: &mut Interpretation,
        value: ValueId,
        sort: Sort,
    ) -> Result<TermId> {
        let count = self.terms.len();
        let term = literal(self.terms, within.model, &mut within.of_value, value, sort)?;
        self.budget.spend(16 * (1 + self.terms.len() - count) as u64)?;
        Ok(term)
    }

    fn interpret_one(
        &mut self,
        term: TermId,
        mut args: Vec<TermId>,
        within: &mut Interpretation,
    ) -> Result<TermId> {
        let (op, sort) = (self.terms.op(term), self.terms.sort(term));
        match op {
            Op::Var => Ok(term),
            Op::Annotated => Ok(args[0]),
            Op::Forall | Op::Exists => {
                let body = args.pop().expect("a body");
                let range = self.membership(&args, within)?;
                args.push(
                    self.app(if op == Op::Forall { Op::Implies } else { Op::And }, &[range, body])?,
                );
                self.app(op, &args)
            }
            Op::Div | Op::IntDiv | Op::Mod
                if self.terms.constant(args[1]).is_none_or(Rat::is_zero) =>
            {
                let zero = self.terms.number(Rat::ZERO, Sort::Int);
                let (is_zero, by_zero) =
                    (self.app(Op::Eq, &[args[1], zero])?, self.by_zero(op, args[0], within.model)?);
                let plain = if self.terms.constant(args[1]).is_some() {
                    by_zero
                } else {
                    self.app(op, &args)?
                };
                self.app(Op::Ite, &[is_zero, by_zero, plain])
            }
            Op::Apply(function) => match self.terms.signature().role(function) {
                Role::Free | Role::Diff | Role::Default => {
                    self.table(function, &args, sort, within)
                }
                Role::Selector { constructor, .. } => {
                    let tester = self.terms.signature().constructors(self.terms.sort(args[0]))
                        [constructor as usize]
                        .tester;
                    let cases = [
                        self.app(Op::Apply(tester), &args)?,
                        self.app(op, &args)?,
                        self.table(function, &args, sort, within)?,
                    ];
                    self.app(Op::Ite, &cases)
                }
                _ => self.app(op, &args),
            },
            _ => self.app(op, &args),
        }
    }

    /// What a model makes of a dividend and 0.
    pub(crate) fn by_zero(&mut self, op: Op, dividend: TermId, model: &Model) -> Result<TermId> {
        let sort = if op == Op::Div { Sort::Real } else { Sort::Int };
        let mut table = self.terms.number(Rat::ZERO, sort);
        for (key, value) in model.divisions_by_zero(op) {
            let [key, value] = [key, value].map(|number| self.terms.number(number.clone(), sort));
            let is_key = self.app(Op::Eq, &[dividend, key])?;
            table = self.app(Op::Ite, &[is_key, value, table])?;
        }
        Ok(table)
    }

    fn table(
        &mut self,
        function: FunctionId,
        args: &[TermId],
        sort: Sort,
        within: &mut Interpretation,
    ) -> Result<TermId> {
        let (model, domain) =
            (within.model, self.terms.signature().function(function).domain.clone());
        let default = model.values().simplest(self.terms.signature(), sort);
        let mut table = self.value_term(within, default, sort)?;
        for (keys, result) in model.table(function).into_iter().filter(|it| it.1 != default) {
            let mut equations = Vec::new();
            for ((&arg, &key), &sort) in args.iter().zip(keys).zip(&domain) {
                let key = self.value_term(within, key, sort)?;
                equations.push(self.app(Op::Eq, &[arg, key])?);
            }
            let cases =
                [self.join(Op::And, equations)?, self.value_term(within, result, sort)?, table];
            table = self.app(Op::Ite, &cases)?;
        }
        Ok(table)
    }

    /// The formula that variables of declared sorts stay within their elements.
    pub(crate) fn membership(
        &mut self,
        variables: &[TermId],
        within: &Interpretation,
    ) -> Result<TermId> {
        let mut conjuncts = Vec::new();
        for &variable in variables.iter().filter(|_| within.is_finite) {
            if let Some(universe) = within.universes.get(&self.terms.sort(variable)) {
                conjuncts.push(self.one_of(variable, universe.iter().map(|it| it.1))?);
            }
        }
        self.join(Op::And, conjuncts)
    }

    pub(crate) fn one_of(
        &mut self,
        variable: TermId,
        values: impl Iterator<Item = TermId>,
    ) -> Result<TermId> {
        let cases =
            values.map(|value| self.app(Op::Eq, &[variable, value])).collect::<Result<_>>()?;
        self.join(Op::Or, cases)
    }
}
