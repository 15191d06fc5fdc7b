//! A refutation as the search has found it: clauses, each with the rule that gives it.
//!
//! It is read off the trace of the CDCL core, and holds only what the empty clause needs. Its leaves
//! are facts of the simplifier, definitions of subformulas, and lemmas of the theories. Proofs and
//! interpolants are both made from it.

mod build;
mod core;
mod equality;
mod resources;

use crate::Atom;
use farkas_euf::Axiom;
use farkas_num::Rat;
use farkas_simplify::trace::StepId;
use farkas_simplify::{Formula, Node, SumId};
use farkas_term::{FunctionId, Op};
use farkas_theory::Lit;

/// What a Boolean variable stands for.
pub enum Meaning {
    /// Nothing that a refutation mentions, such as a selector.
    Nothing,
    /// A formula of the simplifier.
    Formula(Formula),
    /// An atom that a theory has made.
    Atom(Box<Atom>),
    /// The conjunction or disjunction of literals with lower variables.
    Connective(Op, Box<[Lit]>),
    /// The formula at this position in [`Refutation::terms`], negated if `true`.
    Term(u32, bool),
}

/// A term that the e-graph has made, or a part of one. Its arguments are given by their positions.
pub enum Term {
    /// A formula of the simplifier.
    Formula(Formula),
    /// One of its nodes, of any sort.
    Node(Node),
    /// One of its sums.
    Sum(SumId),
    /// A constant.
    Number(Rat),
    /// A function applied to earlier terms.
    Apply(FunctionId, Box<[u32]>),
    /// An equation between two of those.
    Equation([u32; 2]),
}

/// Why a clause holds.
pub enum Rule {
    /// It is the one formula that this step of the simplifier concludes.
    Fact(StepId),
    /// It is the negation of a formula and its clause at this position; see
    /// [`Store::gate`](farkas_simplify::Store::gate).
    Gate(Formula, u32),
    /// The same for the [`Meaning::Connective`] of its first literal.
    Connective(u32),
    /// It is valid in arithmetic.
    Lemma,
    /// The same, on either side of a split on this integer form.
    Split(Box<[(Node, Rat)]>),
    /// The same, given the bounds that these steps of the simplifier conclude.
    Bounded(Box<[StepId]>),
    /// It has only literals that the e-graph knows. It is valid by congruence and the axioms that are
    /// plain equations, or else in arithmetic.
    Congruence,
    /// It is an instance of an axiom of arrays or datatypes.
    Axiom(Axiom),
    /// These tasks, with these durations, do not fit. `None` starts at 0. The literals are in the
    /// order of the rule `unary_resource`.
    Overload(Box<[(Option<Node>, Rat)]>),
    /// By resolving earlier clauses in this order. Each but the first comes with its literal that is
    /// resolved on, unless there is an overload among them.
    Resolution(Box<[(u32, Lit)]>),
}

/// Invariant: the last clause is empty, and each comes after its premises.
pub struct Refutation {
    /// By variable. Those beyond the search's own stand for what it had no variable for.
    pub meanings: Vec<Meaning>,
    /// What those meanings refer to.
    pub terms: Vec<Term>,
    lits: Vec<Lit>,
    /// For each clause, where its literals end, and its rule.
    clauses: Vec<(usize, Rule)>,
}

impl Refutation {
    /// The number of clauses, needed or not.
    pub fn clause_count(&self) -> usize {
        self.clauses.len()
    }

    /// The clauses that the empty one needs, each with its position.
    pub fn clauses(&self) -> impl Iterator<Item = (usize, &[Lit], &Rule)> {
        let mut is_needed = vec![false; self.clauses.len()];
        is_needed[self.clauses.len() - 1] = true;
        for (position, (_, rule)) in self.clauses.iter().enumerate().rev() {
            if let (true, Rule::Resolution(premises)) = (is_needed[position], rule) {
                premises.iter().for_each(|premise| is_needed[premise.0 as usize] = true);
            }
        }
        let needed = (0..self.clauses.len()).filter(move |&position| is_needed[position]);
        needed.map(|position| (position, self.lits(position as u32), &self.clauses[position].1))
    }

    fn lits(&self, clause: u32) -> &[Lit] {
        let start = clause.checked_sub(1).map_or(0, |before| self.clauses[before as usize].0);
        &self.lits[start..self.clauses[clause as usize].0]
    }
}
