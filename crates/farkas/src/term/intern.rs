//! Copies the user's terms into a solver's store, bottom up and without recursion. A node that can
//! be reached in several ways is remembered, so a graph costs its size and not that of its tree.

use super::{Head, Leaf, NodeId, Term};
use crate::Error;
use farkas_term::{Op, Sort, TermError, TermId, Terms};
use rustc_hash::FxHashMap;

/// Remembers what variables and shared nodes have become in one store.
#[derive(Default)]
pub struct Interner {
    images: FxHashMap<NodeId, TermId>,
    /// The keys of `images`, oldest first.
    trail: Vec<NodeId>,
    variables: Vec<(Term, TermId)>,
}

/// The size of an [`Interner`], to return to when its store is truncated.
#[derive(Clone, Copy)]
pub struct InternerMark {
    trail: usize,
    variables: usize,
}

impl Interner {
    pub fn mark(&self) -> InternerMark {
        InternerMark { trail: self.trail.len(), variables: self.variables.len() }
    }

    pub fn truncate(&mut self, mark: InternerMark) {
        for node in self.trail.drain(mark.trail..) {
            self.images.remove(&node);
        }
        self.variables.truncate(mark.variables);
    }

    /// The variables that have been met, each with its image.
    pub fn variables(&self) -> &[(Term, TermId)] {
        &self.variables
    }

    /// By variable of the store, a symbol that is its own.
    pub fn symbols(&self, terms: &Terms) -> Vec<Vec<u8>> {
        let mut names = vec![""; terms.var_count()];
        for (variable, image) in &self.variables {
            if let Some(Leaf::Var(_, name)) = variable.leaf() {
                names[terms.var(*image).index()] = name;
            }
        }
        farkas_smtlib::distinct_symbols(names)
    }

    /// The image of a term. After a failure, the store and the interner are as they were.
    pub fn intern(&mut self, terms: &mut Terms, root: &Term) -> Result<TermId, Error> {
        let (own_mark, term_mark) = (self.mark(), terms.mark());
        self.intern_with(terms, root, |terms, _, sort| terms.new_var(sort)).inspect_err(|_| {
            self.truncate(own_mark);
            terms.truncate(term_mark);
        })
    }

    /// The image of a term, in which `replace` has supplied each new variable.
    pub fn intern_with(
        &mut self,
        terms: &mut Terms,
        root: &Term,
        replace: impl Fn(&mut Terms, NodeId, Sort) -> TermId,
    ) -> Result<TermId, Error> {
        // Each term comes up twice: to schedule its arguments, and with their images on `done`.
        let mut pending = vec![(root, false)];
        let mut done = Vec::new();
        while let Some((term, ready)) = pending.pop() {
            let node = &*term.0;
            if !ready && let Some(&image) = self.images.get(&node.id) {
                done.push(image);
                continue;
            }
            let image = match &node.head {
                Head::Leaf(Leaf::Number(sort, value)) => terms.number(value.clone(), *sort),
                Head::Leaf(Leaf::Var(sort, _)) => {
                    let image = replace(terms, node.id, *sort);
                    self.variables.push((term.clone(), image));
                    image
                }
                Head::Op(op) if ready => {
                    let base = done.len() - node.args.len();
                    let image = apply(terms, *op, &done[base..])?;
                    done.truncate(base);
                    image
                }
                Head::Op(_) => {
                    pending.push((term, true));
                    pending.extend(node.args.iter().rev().map(|arg| (arg, false)));
                    continue;
                }
            };
            if term.is_shared() || matches!(node.head, Head::Leaf(Leaf::Var(..))) {
                self.images.insert(node.id, image);
                self.trail.push(node.id);
            }
            done.push(image);
        }
        Ok(done[0])
    }
}

fn apply(terms: &mut Terms, op: Op, args: &[TermId]) -> Result<TermId, Error> {
    if matches!(op, Op::Div | Op::IntDiv | Op::Mod)
        && terms.constant(args[1]).is_some_and(|divisor| divisor.is_zero())
    {
        return Err(Error::DivisionByZero);
    }
    // The types of the terms rule out faults of sort and arity.
    terms.app(op, args).map_err(|error| match error {
        TermError::NonlinearProduct | TermError::NonlinearDivision(_) => Error::Nonlinear,
        TermError::NotAVariable(_) => Error::Invalid(error.to_string()),
        limit => Error::TooLarge(limit.to_string()),
    })
}
