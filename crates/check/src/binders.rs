//! Quantified formulas in the store.
//!
//! A bound variable has no name there. It is known by the number of quantifiers between it and its own,
//! by its position in that one's list, and by its sort (de Bruijn, 1972). So formulas that differ only in
//! those names are one term, and a term that is put for a variable cannot be captured: none of its own
//! variables is of that kind, unless it is bound inside it.

use crate::error::{Outcome, wrong};
use crate::store::Store;
use farkas_term::{Op, Sort, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

/// What is free in a term.
#[derive(Clone, Copy)]
struct Free {
    /// How many of the quantifiers around it it reaches out to.
    reach: u32,
    /// Its newest named variable, and the newest that the proof has declared; `false` if there is none.
    named: TermId,
    declared: TermId,
}

const NOTHING: Free = Free { reach: 0, named: TermId::FALSE, declared: TermId::FALSE };

#[derive(Default)]
pub struct Binders {
    /// The bound variables by depth, position and sort, and the other way round.
    nameless: FxHashMap<(u32, usize, Sort), TermId>,
    places: FxHashMap<TermId, (u32, usize)>,
    /// The constants that the proof has declared, and those of them that are witnesses.
    declared: FxHashSet<TermId>,
    witnesses: FxHashSet<TermId>,
    /// For each of the store's oldest terms.
    free: Vec<Free>,
}

impl Store<'_> {
    /// The quantifier that binds some named variables in a formula.
    pub fn bind(&mut self, op: Op, variables: &[TermId], body: TermId) -> Outcome<TermId> {
        let positions: FxHashMap<_, _> = variables.iter().copied().zip(0..).collect();
        let oldest = *variables.iter().min().ok_or_else(|| wrong("a quantifier binds nothing"))?;
        let rename = |store: &mut Store, variable, depth| match positions.get(&variable) {
            Some(&position) => store.nameless(depth, position, store.terms.sort(variable)),
            None => Ok(variable),
        };
        let body = self.replace(body, |free, _| free.named >= oldest, rename)?;
        let mut args =
            variables.iter().map(|&it| rename(self, it, 0)).collect::<Outcome<Vec<_>>>()?;
        args.push(body);
        self.app(op, &args)
    }

    /// The body of a quantifier, with one value for each of its variables.
    pub fn instance(&mut self, quantifier: TermId, values: &[TermId]) -> Outcome<TermId> {
        let value = |store: &mut Store, variable, _| Ok(values[store.binders.places[&variable].1]);
        self.replace(self.terms.body(quantifier), |free, depth| free.reach > depth, value)
    }

    /// A constant that the problem does not have.
    pub fn declare(&mut self, sort: Sort) -> Outcome<TermId> {
        let constant = self.variable(sort)?;
        self.binders.declared.insert(constant);
        Ok(constant)
    }

    /// Makes a constant a witness for a quantifier, and says whether it may be one. It must have been
    /// declared after all that the quantifier has, so that no witness depends on itself.
    pub fn reserve(&mut self, constant: TermId, quantifier: TermId) -> Outcome<bool> {
        Ok(self.free(quantifier)?.declared < constant
            && self.binders.declared.contains(&constant)
            && self.binders.witnesses.insert(constant))
    }

    fn nameless(&mut self, depth: u32, position: usize, sort: Sort) -> Outcome<TermId> {
        if let Some(&variable) = self.binders.nameless.get(&(depth, position, sort)) {
            return Ok(variable);
        }
        let variable = self.variable(sort)?;
        self.binders.nameless.insert((depth, position, sort), variable);
        self.binders.places.insert(variable, (depth, position));
        Ok(variable)
    }

    fn free(&mut self, term: TermId) -> Outcome<Free> {
        // Arguments are older than their parents, so they are known in time.
        for next in self.terms.since(self.binders.free.len()).take_while(|&next| next <= term) {
            let (op, args) = (self.terms.op(next), self.terms.args(next));
            self.spend(4 + args.len())?;
            let Binders { places, declared, free, .. } = &mut self.binders;
            let found = match op {
                Op::Var => match places.get(&next) {
                    Some((depth, _)) => Free { reach: depth + 1, ..NOTHING },
                    None if declared.contains(&next) => {
                        Free { reach: 0, named: next, declared: next }
                    }
                    None => Free { named: next, ..NOTHING },
                },
                Op::Forall | Op::Exists => {
                    let inner = free[self.terms.body(next).index()];
                    Free { reach: inner.reach.saturating_sub(1), ..inner }
                }
                _ => args.iter().map(|arg| free[arg.index()]).fold(NOTHING, |a, b| Free {
                    reach: a.reach.max(b.reach),
                    named: a.named.max(b.named),
                    declared: a.declared.max(b.declared),
                }),
            };
            free.push(found);
        }
        Ok(self.binders.free[term.index()])
    }

    /// Replaces the variables in those parts of a term that are affected. Both functions are also told
    /// how many quantifiers have been entered on the way.
    fn replace(
        &mut self,
        root: TermId,
        is_affected: impl Fn(Free, u32) -> bool,
        image: impl Fn(&mut Store, TermId, u32) -> Outcome<TermId>,
    ) -> Outcome<TermId> {
        self.free(root)?;
        let (mut images, mut stack, mut args) = (FxHashMap::default(), vec![(root, 0)], Vec::new());
        while let Some(&(term, depth)) = stack.last() {
            let (op, height) = (self.terms.op(term), stack.len());
            self.spend(16)?;
            let result = if let Some(&known) = images.get(&(term, depth)) {
                known
            } else if !is_affected(self.binders.free[term.index()], depth) {
                term
            } else if op == Op::Var {
                image(self, term, depth)?
            } else {
                let kept = if op.is_quantifier() { self.terms.bound(term) } else { &[] };
                let depth = depth + u32::from(op.is_quantifier());
                self.spend(8 * self.terms.args(term).len())?;
                kept.clone_into(&mut args);
                for &arg in &self.terms.args(term)[kept.len()..] {
                    match images.get(&(arg, depth)) {
                        Some(&known) => args.push(known),
                        None => stack.push((arg, depth)),
                    }
                }
                if stack.len() > height {
                    continue;
                }
                self.app(op, &args)?
            };
            images.insert((term, depth), result);
            stack.pop();
        }
        Ok(images[&(root, 0)])
    }
}
