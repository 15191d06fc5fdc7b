//! A first look at the assertions: which terms are shared, and which choices have constant leaves.
//! SMT-LIB's abbreviations are written out on the way, as the proof format asks.

use crate::{Proof, Result};
use farkas_term::{Op, Sort, TermId, Terms};
use rustc_hash::FxHashMap;

/// The most choices in a shared one that is still walked through by each of its parents.
const SMALL_CHOICE: u8 = 4;

#[derive(Clone, Copy, Default)]
pub struct Usage {
    /// Counted up to two.
    pub parents: u8,
    /// Whether a parent is anything but a choice between numbers.
    pub is_operand: bool,
    /// Whether it is a choice whose leaves are all constants.
    pub is_finite: bool,
    /// The choices that a walk through this one comes to, itself included.
    pub size: u8,
}

impl Usage {
    /// Whether a choice is best read as a part of the choices above it.
    pub fn is_transparent(self) -> bool {
        self.size > 0 && (self.parents < 2 || (!self.is_operand && self.size <= SMALL_CHOICE))
    }
}

/// By term. Terms of the proof's own making count as unshared.
#[derive(Default)]
pub struct Census(Vec<Usage>);

impl Census {
    pub fn get(&self, term: TermId) -> Usage {
        self.0.get(term.index()).copied().unwrap_or_default()
    }

    pub fn set(&mut self, term: TermId, usage: Usage) {
        self.0.resize(self.0.len().max(term.index() + 1), Usage::default());
        self.0[term.index()] = usage;
    }

    /// Counts, and returns the applications under the roots, each after its arguments.
    fn take(&mut self, terms: &Terms, roots: &[TermId]) -> Vec<TermId> {
        self.0 = vec![Usage::default(); terms.len()];
        let mut order = Vec::new();
        let mut stack = vec![(TermId::TRUE, roots.iter())];
        while let Some((parent, args)) = stack.last_mut() {
            let Some(&term) = args.next() else {
                order.push(*parent);
                stack.pop();
                continue;
            };
            let usage = &mut self.0[term.index()];
            usage.is_operand |= !is_choice(terms, *parent);
            usage.parents = 2.min(usage.parents + 1);
            if usage.parents == 1 && !terms.args(term).is_empty() {
                stack.push((term, terms.args(term).iter()));
            }
        }
        order.pop();
        for &term in order.iter().rev() {
            // A shared negation shares its formula, since literals have their negations taken off.
            if terms.op(term) == Op::Not && self.get(term).parents > 1 {
                self.0[terms.args(term)[0].index()].parents = 2;
            }
        }
        for &choice in order.iter().filter(|&&term| is_choice(terms, term)) {
            let (mut size, mut is_finite) = (1_u8, true);
            for &branch in &terms.args(choice)[1..] {
                let usage = self.get(branch);
                size = size.saturating_add(if usage.is_transparent() { usage.size } else { 0 });
                is_finite &= usage.is_finite || terms.constant(branch).is_some();
            }
            self.0[choice.index()] = Usage { size, is_finite, ..self.get(choice) };
        }
        order
    }
}

/// Whether a term is an `ite` of numbers, and not a constant.
pub fn is_choice(terms: &Terms, term: TermId) -> bool {
    terms.op(term) == Op::Ite && terms.sort(term) != Sort::Bool && terms.constant(term).is_none()
}

fn is_abbreviation(op: Op, arity: usize) -> bool {
    arity > 2 && matches!(op, Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt | Op::Implies | Op::Xor)
}

impl Proof {
    /// Takes the census, and returns the assertions without abbreviations.
    pub(crate) fn survey(&mut self, assertions: &[TermId]) -> Result<Vec<TermId>> {
        let (mut order, terms) = (self.census.take(&self.terms, assertions), &self.terms);
        let mut assertions = assertions.to_vec();
        if order.iter().any(|&term| is_abbreviation(terms.op(term), terms.args(term).len())) {
            self.spell_out_all(order, &mut assertions)?;
            order = self.census.take(&self.terms, &assertions);
        }
        let shared = order.into_iter().filter(|&term| self.census.get(term).parents > 1);
        shared.for_each(|term| self.shortcuts.learn(&self.terms, term));
        Ok(assertions)
    }

    fn spell_out_all(&mut self, order: Vec<TermId>, assertions: &mut [TermId]) -> Result<()> {
        let mut images = FxHashMap::default();
        let image = |images: &FxHashMap<_, _>, term| images.get(&term).copied().unwrap_or(term);
        for term in order {
            let args: Vec<_> = self.terms.args(term).iter().map(|&a| image(&images, a)).collect();
            images.insert(term, self.spell_out(self.terms.op(term), &args)?);
        }
        assertions.iter_mut().for_each(|term| *term = image(&images, *term));
        Ok(())
    }

    fn spell_out(&mut self, op: Op, args: &[TermId]) -> Result<TermId> {
        match (op, args) {
            _ if !is_abbreviation(op, args.len()) => self.app(op, args),
            (Op::Xor, [first, rest @ ..]) => {
                rest.iter().try_fold(*first, |left, &right| self.app(op, &[left, right]))
            }
            (Op::Implies, [rest @ .., last]) => {
                rest.iter().try_rfold(*last, |right, &left| self.app(op, &[left, right]))
            }
            _ => {
                let pairs = args.windows(2).map(|pair| self.app(op, pair));
                let pairs = pairs.collect::<Result<Vec<_>>>()?;
                self.app(Op::And, &pairs)
            }
        }
    }
}
