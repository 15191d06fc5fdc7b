//! Brings a universal formula into the shape that triggers are chosen for.
//!
//! `forall x. p(x) => forall y. q(x, y)` may become `forall x, y. p(x) => q(x, y)`, so that a trigger can
//! have both variables. And `forall x, y. y = f(x) => r(x, y)` becomes `forall x. r(x, f(x))`.

use crate::build::Builder;
use crate::occurrences::{Occurrences, bit};
use farkas_base::Stop;
use farkas_term::{Attribute, Op, TermId, Terms};
use rustc_hash::FxHashSet;

/// A formula that holds for all values of some variables.
#[derive(Clone)]
pub struct Prenex {
    pub variables: Vec<TermId>,
    pub body: TermId,
    /// The triggers that the input gives.
    pub patterns: Vec<Vec<TermId>>,
    /// The terms that it wants in no trigger.
    pub forbidden: Vec<TermId>,
}

/// Whether a quantifier with a truth value says something of all values, and not of one.
pub fn is_universal(terms: &Terms, quantifier: TermId, truth: bool) -> bool {
    (terms.op(quantifier) == Op::Forall) == truth
}

/// A part of a formula, with its sign, and the positions of the part above it in a list and of itself there.
#[derive(Clone, Copy)]
struct Part {
    term: TermId,
    truth: bool,
    parent: (usize, usize),
}

/// The parts that `or`, `=>` and `not` make a formula the disjunction of, and with `and` too if `is_deep`.
fn parts(terms: &Terms, root: TermId, is_deep: bool) -> Vec<Part> {
    let (mut parts, mut seen) =
        (vec![Part { term: root, truth: true, parent: (0, 0) }], FxHashSet::default());
    for index in 0.. {
        let Some(&Part { term, truth, .. }) = parts.get(index) else { break };
        let (op, args) = (terms.op(term), terms.args(term));
        let is_disjunction = (op == Op::And) != truth;
        if (op == Op::Not
            || (matches!(op, Op::And | Op::Or | Op::Implies) && (is_deep || is_disjunction)))
            && seen.insert(term)
        {
            parts.extend(args.iter().enumerate().map(|(position, &term)| {
                let is_negated = op == Op::Not || (op == Op::Implies && position + 1 < args.len());
                Part { term, truth: truth != is_negated, parent: (index, position) }
            }));
        }
    }
    parts
}

impl Prenex {
    /// What a quantifier says, where it is universal.
    pub fn new(builder: &mut Builder, quantifier: TermId, truth: bool) -> Result<Prenex, Stop> {
        let quantifier = builder.hygienic(quantifier)?;
        let body = builder.signed(builder.terms.body(quantifier), truth)?;
        let mut prenex =
            Prenex { variables: Vec::new(), body, patterns: Vec::new(), forbidden: Vec::new() };
        prenex.adopt(builder.terms, quantifier);
        while prenex.patterns.is_empty() && prenex.pull(builder, true)? {}
        Ok(prenex)
    }

    fn adopt(&mut self, terms: &Terms, quantifier: TermId) {
        self.variables.extend(terms.bound(quantifier));
        let patterns =
            [Attribute::Pattern, Attribute::Defines].map(|it| terms.attributes(quantifier, it));
        self.patterns.extend(patterns.into_iter().flatten().map(Vec::from));
        self.forbidden.extend(terms.attributes(quantifier, Attribute::NoPattern).flatten());
    }

    /// Takes in the variables of an inner universal, and says whether there was one. If `is_direct`,
    /// only `not` may stand before it.
    pub fn pull(&mut self, builder: &mut Builder, is_direct: bool) -> Result<bool, Stop> {
        if !builder.terms.has_quantifier(self.body) {
            return Ok(false);
        }
        let (terms, parts) = (&*builder.terms, parts(builder.terms, self.body, true));
        builder.budget.spend(8 * parts.len() as u64)?;
        let is_wanted =
            |it: &Part| terms.op(it.term).is_quantifier() && is_universal(terms, it.term, it.truth);
        let found = parts.iter().position(is_wanted);
        let is_near =
            |&at: &usize| !is_direct || parts[..at].iter().all(|it| terms.op(it.term) == Op::Not);
        let Some(mut index) = found.filter(is_near) else { return Ok(false) };
        // The same quantifier may stand elsewhere too, and must not bind these variables there.
        let (op, mut args) = (terms.op(parts[index].term), terms.args(parts[index].term).to_vec());
        let (last, mut fresh) = (args.pop().expect("a body"), builder.fresh(&args));
        fresh.push(builder.substitute(last, &args, &fresh)?);
        let inner = builder.app(op, &fresh)?;
        self.adopt(builder.terms, inner);
        self.body = builder.terms.body(inner);
        while index > 0 {
            let position;
            (index, position) = parts[index].parent;
            let mut args = builder.terms.args(parts[index].term).to_vec();
            args[position] = self.body;
            self.body = builder.app(builder.terms.op(parts[index].term), &args)?;
        }
        Ok(true)
    }

    /// The formulas that the body is the disjunction of, each with its sign.
    pub fn disjuncts(&self, terms: &Terms) -> Vec<(TermId, bool)> {
        let is_opened = |it: &Part| match terms.op(it.term) {
            Op::Not => true,
            Op::And => !it.truth,
            Op::Or | Op::Implies => it.truth,
            _ => false,
        };
        parts(terms, self.body, false)
            .into_iter()
            .filter(|it| !is_opened(it))
            .map(|it| (it.term, it.truth))
            .collect()
    }

    /// Replaces the variables for which the body is true unless they equal some term (destructive
    /// equality resolution).
    pub fn resolve_equations(&mut self, builder: &mut Builder) -> Result<(), Stop> {
        while let Some((position, value)) = self.definition(builder)? {
            let variable = self.variables.remove(position);
            self.body = builder.substitute(self.body, &[variable], &[value])?;
        }
        Ok(())
    }

    fn definition(&self, builder: &Builder) -> Result<Option<(usize, TermId)>, Stop> {
        let (terms, mut occurrences) = (&*builder.terms, None);
        for (term, truth) in self.disjuncts(terms) {
            let (&[a, b], true) =
                (terms.args(term), terms.op(term) == if truth { Op::Distinct } else { Op::Eq })
            else {
                continue;
            };
            for (variable, value) in
                [(a, b), (b, a)].into_iter().filter(|_| terms.sort(a) == terms.sort(b))
            {
                let Some(position) = self.variables.iter().position(|&it| it == variable) else {
                    continue;
                };
                let occurrences =
                    occurrences.get_or_insert_with(|| Occurrences::new(&self.variables));
                occurrences.add(terms, value, builder.budget)?;
                if occurrences.of(value).variables & bit(position) == 0
                    && !terms.has_quantifier(value)
                {
                    return Ok(Some((position, value)));
                }
            }
        }
        Ok(None)
    }
}
