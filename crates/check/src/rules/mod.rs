//! The rules that only compare shapes: their table, and the patterns that they are written with.
//!
//! The order of the literals in a clause has no meaning in Alethe. That of the specification is tried
//! first, because it is quick to compare and usual.

mod arrays;
mod boolean;
mod datatypes;
mod equality;

use crate::reader::Argument;
use crate::store::Store;
use crate::symmetry::Classes;
use arrays::*;
use boolean::*;
use datatypes::*;
use equality::*;
use farkas_term::{Op, Role, TermId, Terms};
use std::cell::RefCell;

/// A step whose numbers of premises and arguments suit its rule.
pub struct Step<'a, 'problem> {
    pub store: &'a Store<'problem>,
    /// Those of the store.
    pub terms: &'a Terms,
    pub classes: &'a RefCell<Classes>,
    pub conclusion: &'a [TermId],
    /// For each premise, its formula if it has a single literal.
    pub premises: &'a [Option<TermId>],
    pub args: &'a [Argument],
}

/// `Some` if the step is right.
type Verdict = Option<()>;

/// The two sides of an equation.
type Sides = [TermId; 2];

/// The check, the numbers of premises and arguments, and the conclusion for a message.
type Rule = (fn(&Step) -> Verdict, Option<usize>, usize, &'static str);

/// Numbers of premises.
const NONE: Option<usize> = Some(0);
const ONE: Option<usize> = Some(1);
const ANY: Option<usize> = None;

pub fn find(name: &[u8]) -> Option<Rule> {
    Some(match name {
        b"true" => (r#true, NONE, 0, "(cl true)"),
        b"false" => (r#false, NONE, 0, "(cl (not false))"),
        b"and_pos" => (and_pos, NONE, 1, "(cl (not (and p0 ... pn)) pi)"),
        b"and_neg" => (and_neg, NONE, 0, "(cl (and p0 ... pn) (not p0) ... (not pn))"),
        b"or_pos" => (or_pos, NONE, 0, "(cl (not (or p0 ... pn)) p0 ... pn)"),
        b"or_neg" => (or_neg, NONE, 1, "(cl (or p0 ... pn) (not pi))"),
        b"implies_pos" => (implies_pos, NONE, 0, "(cl (not (=> p q)) (not p) q)"),
        b"implies_neg1" => (implies_neg1, NONE, 0, "(cl (=> p q) p)"),
        b"implies_neg2" => (implies_neg2, NONE, 0, "(cl (=> p q) (not q))"),
        b"equiv_pos1" => (equiv_pos1, NONE, 0, "(cl (not (= p q)) p (not q))"),
        b"equiv_pos2" => (equiv_pos2, NONE, 0, "(cl (not (= p q)) (not p) q)"),
        b"equiv_neg1" => (equiv_neg1, NONE, 0, "(cl (= p q) (not p) (not q))"),
        b"equiv_neg2" => (equiv_neg2, NONE, 0, "(cl (= p q) p q)"),
        b"xor_pos1" => (xor_pos1, NONE, 0, "(cl (not (xor p q)) p q)"),
        b"xor_pos2" => (xor_pos2, NONE, 0, "(cl (not (xor p q)) (not p) (not q))"),
        b"xor_neg1" => (xor_neg1, NONE, 0, "(cl (xor p q) p (not q))"),
        b"xor_neg2" => (xor_neg2, NONE, 0, "(cl (xor p q) (not p) q)"),
        b"ite_pos1" => (ite_pos1, NONE, 0, "(cl (not (ite c p q)) c q)"),
        b"ite_pos2" => (ite_pos2, NONE, 0, "(cl (not (ite c p q)) (not c) p)"),
        b"ite_neg1" => (ite_neg1, NONE, 0, "(cl (ite c p q) c (not q))"),
        b"ite_neg2" => (ite_neg2, NONE, 0, "(cl (ite c p q) (not c) (not p))"),
        b"and" => (and, ONE, 1, "(cl pi) from (and p0 ... pn)"),
        b"not_or" => (not_or, ONE, 1, "(cl (not pi)) from (not (or p0 ... pn))"),
        b"or" => (or, ONE, 0, "(cl p0 ... pn) from (or p0 ... pn)"),
        b"not_and" => (not_and, ONE, 0, "(cl (not p0) ... (not pn)) from (not (and p0 ... pn))"),
        b"equiv1" => (equiv1, ONE, 0, "(cl (not p) q) from (= p q)"),
        b"equiv2" => (equiv2, ONE, 0, "(cl p (not q)) from (= p q)"),
        b"ite1" => (ite1, ONE, 0, "(cl c q) from (ite c p q)"),
        b"ite2" => (ite2, ONE, 0, "(cl (not c) p) from (ite c p q)"),
        b"eq_reflexive" | b"refl" => (eq_reflexive, NONE, 0, "(cl (= a a))"),
        b"symm" => (symm, ONE, 0, "(cl (= b a)) from (= a b)"),
        b"trans" => (trans, ANY, 0, "(cl (= a z)) from (= a b) ... (= y z)"),
        b"cong" => (cong, ANY, 0, "(cl (= (f a ...) (f b ...))) from (= a b) ..."),
        b"eq_transitive" => {
            (eq_transitive, NONE, 0, "(cl (not (= a b)) ... (not (= y z)) (= a z))")
        }
        b"eq_congruent" => {
            (eq_congruent, NONE, 0, "(cl (not (= a b)) ... (= (f a ...) (f b ...)))")
        }
        b"distinct_elim" => {
            (distinct_elim, NONE, 0, "(cl (= (distinct a b ...) (and (not (= a b)) ...)))")
        }
        b"la_disequality" => {
            (la_disequality, NONE, 0, "(cl (or (= a b) (not (<= a b)) (not (<= b a))))")
        }
        b"ite_intro" => (ite_intro, NONE, 0, "(cl (= t (and t (ite c (= s a) (= s b)) ...)))"),
        b"evaluate" => (evaluate, NONE, 0, "(cl (= a b)), where a and b are the same number"),
        b"array_read" => {
            (array_read, NONE, 0, "what a read of a store or of a constant array gives")
        }
        b"array_ext" => (
            array_ext,
            NONE,
            0,
            "(cl (= a b) (not (= (select a k) (select b k)))), where k is (@diff a b)",
        ),
        b"array_default" => (
            array_default,
            NONE,
            0,
            "the default of a constant array, or of a store among infinitely many indices",
        ),
        b"datatype_select" => (datatype_select, NONE, 0, "(cl (= (si (c x1 ... xn)) xi))"),
        b"datatype_test" => (
            datatype_test,
            NONE,
            0,
            "that ((_ is c) x) implies (= x (c (s1 x) ... (sn x))), or the converse",
        ),
        b"datatype_cases" => {
            (datatype_cases, NONE, 0, "(= x (c (s1 x) ... (sn x))) for each constructor c")
        }
        b"datatype_clash" => (
            datatype_clash,
            NONE,
            0,
            "negated equations that would equate two constructors, or a tree with a part of it",
        ),
        b"pigeonhole" => (
            pigeonhole,
            NONE,
            0,
            "the equations of all pairs among more terms than their sort has values",
        ),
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

    /// What the function of a term means, if it has one.
    fn role(&self, term: TermId) -> Option<Role> {
        let Op::Apply(function) = self.terms.op(term) else { return None };
        Some(self.terms.signature().role(function))
    }

    /// The `N` arguments of a term, if its function has a role.
    fn applied<const N: usize>(&self, role: Role, term: TermId) -> Option<[TermId; N]> {
        require(self.role(term)? == role)?;
        self.terms.args(term).try_into().ok()
    }

    /// What `matches` makes of the sides of an equation, in either orientation.
    fn equates<T>(&self, equation: TermId, matches: impl Fn(Sides) -> Option<T>) -> Option<T> {
        let [a, b] = self.parts(Op::Eq, equation)?;
        matches([a, b]).or_else(|| matches([b, a]))
    }

    /// The conclusion has two literals, which `matches` accepts in either order.
    fn pairs(&self, matches: impl Fn(TermId, TermId) -> Verdict) -> Verdict {
        let [a, b] = self.conclusion.try_into().ok()?;
        matches(a, b).or_else(|| matches(b, a))
    }

    /// The formula of the first premise.
    fn premise(&self) -> Option<TermId> {
        *self.premises.first()?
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
