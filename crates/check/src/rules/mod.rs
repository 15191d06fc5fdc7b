//! The rules that only compare shapes: their table, and the patterns that they are written with.
//!
//! The order of the literals in a clause has no meaning in Alethe. That of the specification is tried
//! first, because it is quick to compare and usual.

mod boolean;
mod equality;

use crate::reader::Argument;
use crate::store::Store;
use crate::symmetry::Classes;
use boolean::*;
use equality::*;
use farkas_term::{Op, TermId, Terms};
use std::cell::RefCell;

/// A step whose numbers of premises and arguments suit its rule.
pub struct Step<'a, 'problem> {
    pub store: &'a Store<'problem>,
    /// Those of the store.
    pub terms: &'a Terms,
    pub classes: &'a RefCell<Classes>,
    pub conclusion: &'a [TermId],
    /// The premise, if there is one and it has a single literal.
    pub premise: Option<TermId>,
    pub args: &'a [Argument],
}

/// `Some` if the step is right.
type Verdict = Option<()>;

/// The check, the numbers of premises and arguments, and the conclusion for a message.
type Rule = (fn(&Step) -> Verdict, usize, usize, &'static str);

pub fn find(name: &[u8]) -> Option<Rule> {
    Some(match name {
        b"true" => (r#true, 0, 0, "(cl true)"),
        b"false" => (r#false, 0, 0, "(cl (not false))"),
        b"and_pos" => (and_pos, 0, 1, "(cl (not (and p0 ... pn)) pi)"),
        b"and_neg" => (and_neg, 0, 0, "(cl (and p0 ... pn) (not p0) ... (not pn))"),
        b"or_pos" => (or_pos, 0, 0, "(cl (not (or p0 ... pn)) p0 ... pn)"),
        b"or_neg" => (or_neg, 0, 1, "(cl (or p0 ... pn) (not pi))"),
        b"implies_pos" => (implies_pos, 0, 0, "(cl (not (=> p q)) (not p) q)"),
        b"implies_neg1" => (implies_neg1, 0, 0, "(cl (=> p q) p)"),
        b"implies_neg2" => (implies_neg2, 0, 0, "(cl (=> p q) (not q))"),
        b"equiv_pos1" => (equiv_pos1, 0, 0, "(cl (not (= p q)) p (not q))"),
        b"equiv_pos2" => (equiv_pos2, 0, 0, "(cl (not (= p q)) (not p) q)"),
        b"equiv_neg1" => (equiv_neg1, 0, 0, "(cl (= p q) (not p) (not q))"),
        b"equiv_neg2" => (equiv_neg2, 0, 0, "(cl (= p q) p q)"),
        b"xor_pos1" => (xor_pos1, 0, 0, "(cl (not (xor p q)) p q)"),
        b"xor_pos2" => (xor_pos2, 0, 0, "(cl (not (xor p q)) (not p) (not q))"),
        b"xor_neg1" => (xor_neg1, 0, 0, "(cl (xor p q) p (not q))"),
        b"xor_neg2" => (xor_neg2, 0, 0, "(cl (xor p q) (not p) q)"),
        b"ite_pos1" => (ite_pos1, 0, 0, "(cl (not (ite c p q)) c q)"),
        b"ite_pos2" => (ite_pos2, 0, 0, "(cl (not (ite c p q)) (not c) p)"),
        b"ite_neg1" => (ite_neg1, 0, 0, "(cl (ite c p q) c (not q))"),
        b"ite_neg2" => (ite_neg2, 0, 0, "(cl (ite c p q) (not c) (not p))"),
        b"and" => (and, 1, 1, "(cl pi) from (and p0 ... pn)"),
        b"not_or" => (not_or, 1, 1, "(cl (not pi)) from (not (or p0 ... pn))"),
        b"or" => (or, 1, 0, "(cl p0 ... pn) from (or p0 ... pn)"),
        b"not_and" => (not_and, 1, 0, "(cl (not p0) ... (not pn)) from (not (and p0 ... pn))"),
        b"equiv1" => (equiv1, 1, 0, "(cl (not p) q) from (= p q)"),
        b"equiv2" => (equiv2, 1, 0, "(cl p (not q)) from (= p q)"),
        b"ite1" => (ite1, 1, 0, "(cl c q) from (ite c p q)"),
        b"ite2" => (ite2, 1, 0, "(cl (not c) p) from (ite c p q)"),
        b"eq_transitive" => (eq_transitive, 0, 0, "(cl (not (= a b)) ... (not (= y z)) (= a z))"),
        b"eq_congruent" => (eq_congruent, 0, 0, "(cl (not (= a b)) ... (= (f a ...) (f b ...)))"),
        b"distinct_elim" => {
            (distinct_elim, 0, 0, "(cl (= (distinct a b ...) (and (not (= a b)) ...)))")
        }
        b"la_disequality" => {
            (la_disequality, 0, 0, "(cl (or (= a b) (not (<= a b)) (not (<= b a))))")
        }
        b"ite_intro" => (ite_intro, 0, 0, "(cl (= t (and t (ite c (= s a) (= s b)) ...)))"),
        b"evaluate" => (evaluate, 0, 0, "(cl (= a b)), where a and b are the same number"),
        _ => return None,
    })
}

/// A literal that a rule expects: a formula, or that under exactly one more `not`.
#[derive(Clone, Copy)]
enum Expected {
    Pos(TermId),
    Neg(TermId),
}

impl Step<'_, '_> {
    /// Counts work. A rule that is stopped fails, and its caller tells the two apart.
    fn spend(&self, work: usize) -> Verdict {
        self.store.spend(work).ok()
    }

    /// The arguments of a term, if it applies `op`.
    fn operands(&self, op: Op, term: TermId) -> Option<&[TermId]> {
        (self.terms.op(term) == op).then(|| self.terms.args(term))
    }

    /// The same, if there are `N` of them.
    fn parts<const N: usize>(&self, op: Op, term: TermId) -> Option<[TermId; N]> {
        self.operands(op, term)?.try_into().ok()
    }

    /// What stands under a `not`.
    fn negated(&self, term: TermId) -> Option<TermId> {
        self.parts(Op::Not, term).map(|[formula]| formula)
    }

    /// The literal that a tautology takes apart. It contains the atoms of the others, so its own is
    /// the newest.
    fn principal(&self) -> Option<TermId> {
        self.conclusion.iter().copied().max_by_key(|&literal| self.store.atom(literal))
    }

    /// The literal of a conclusion that has exactly one.
    fn only(&self) -> Option<TermId> {
        <[TermId; 1]>::try_from(self.conclusion).ok().map(|[literal]| literal)
    }

    /// The operand whose position, from 0, is the step's argument.
    fn chosen(&self, op: Op, term: TermId) -> Option<TermId> {
        let [Argument::Number(index)] = self.args else { return None };
        self.operands(op, term)?.get(usize::try_from(index.to_i64()?).ok()?).copied()
    }

    /// The conclusion is exactly these literals.
    fn concludes(&self, expected: impl IntoIterator<Item = Expected, IntoIter: Clone>) -> Verdict {
        let expected = expected.into_iter().map(|expected| match expected {
            Expected::Pos(formula) => Some(formula),
            Expected::Neg(formula) => self.store.negation(formula),
        });
        if expected.clone().eq(self.conclusion.iter().copied().map(Some)) {
            return Some(());
        }
        let expected = expected.take(self.conclusion.len() + 1).collect::<Option<_>>()?;
        self.is_permutation(self.conclusion.to_vec(), expected)
    }

    /// The conclusion is its principal literal and exactly these.
    fn continues(&self, expected: impl IntoIterator<Item = Expected, IntoIter: Clone>) -> Verdict {
        self.concludes([Expected::Pos(self.principal()?)].into_iter().chain(expected))
    }

    fn is_permutation<T: Ord>(&self, mut found: Vec<T>, mut expected: Vec<T>) -> Verdict {
        self.spend(16 * (found.len() + expected.len()))?;
        found.sort_unstable();
        expected.sort_unstable();
        require(found == expected)
    }
}

fn require(condition: bool) -> Verdict {
    condition.then_some(())
}
