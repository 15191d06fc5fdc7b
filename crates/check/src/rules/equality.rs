//! The rules about equations, under their names in the Alethe specification. `evaluate` is from cvc5.

use super::{Sides, Step, Verdict, require};
use farkas_term::{Op, Sort, TermId};
use rustc_hash::FxHashMap;

pub fn eq_reflexive(step: &Step) -> Verdict {
    step.equates(step.only()?, |[a, b]| require(a == b))
}

pub fn symm(step: &Step) -> Verdict {
    let [a, b] = step.parts(Op::Eq, step.premise()?)?;
    require(step.parts(Op::Eq, step.only()?)? == [b, a])
}

pub fn trans(step: &Step) -> Verdict {
    let [start, goal] = step.parts(Op::Eq, step.only()?)?;
    let follow = |end, premise: &Option<TermId>| other_side(step, (*premise)?, end);
    require(!step.premises.is_empty() && step.premises.iter().try_fold(start, follow)? == goal)
}

/// Arguments that are the same on both sides may go without a premise.
pub fn cong(step: &Step) -> Verdict {
    let [left, right] = step.parts(Op::Eq, step.only()?)?;
    let (ours, theirs) = (step.terms.args(left), step.operands(step.terms.op(left), right)?);
    require(!ours.is_empty() && ours.len() == theirs.len())?;
    step.spend(4 * ours.len())?;
    let mut premises = step.premises.iter().peekable();
    for (&a, &b) in ours.iter().zip(theirs) {
        let fits = |premise: &&Option<_>| premise.and_then(|it| other_side(step, it, a)) == Some(b);
        require(premises.next_if(fits).is_some() || a == b)?;
    }
    require(premises.next().is_none())
}

pub fn eq_transitive(step: &Step) -> Verdict {
    let ([start, goal], links) = implication(step)?;
    let follow = |end, &sides: &Sides| opposite(sides, end);
    if links.iter().try_fold(start, follow) == Some(goal) {
        return Some(());
    }
    // The links are out of order. They make a chain if, with the conclusion, they can be walked as one
    // round trip. By Euler's theorem that is so if they hang together and each term has an even number.
    let mut neighbours = FxHashMap::<TermId, Vec<TermId>>::default();
    for [a, b] in links.into_iter().chain([[start, goal]]) {
        step.spend(64)?;
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let mut reached = vec![start];
    while let Some(term) = reached.pop() {
        step.spend(16)?;
        let next = neighbours.remove(&term).unwrap_or_default();
        require(next.len() % 2 == 0)?;
        reached.extend(next);
    }
    require(neighbours.is_empty())
}

pub fn eq_congruent(step: &Step) -> Verdict {
    let ([left, right], links) = implication(step)?;
    let (ours, theirs) = (step.terms.args(left), step.operands(step.terms.op(left), right)?);
    require(links.len() == ours.len() && links.len() == theirs.len())?;
    let sorted = |[a, b]: Sides| [a.min(b), a.max(b)];
    let pairs = ours.iter().zip(theirs).map(|(&a, &b)| sorted([a, b]));
    step.is_permutation(links.into_iter().map(sorted).collect(), pairs.collect())
}

/// The one equation of a conclusion, and the negated equations that are the rest of it, at least one.
fn implication(step: &Step) -> Option<(Sides, Vec<Sides>)> {
    let (mut equation, mut links) = (None, Vec::new());
    for &literal in step.conclusion {
        step.spend(4)?;
        match step.negated(literal) {
            Some(link) => links.push(step.parts(Op::Eq, link)?),
            None => require(equation.replace(step.parts(Op::Eq, literal)?).is_none())?,
        }
    }
    equation.filter(|_| !links.is_empty()).map(|equation| (equation, links))
}

pub fn distinct_elim(step: &Step) -> Verdict {
    let [left, right] = step.parts(Op::Eq, step.only()?)?;
    let items = step.operands(Op::Distinct, left)?;
    if let &[a, b] = items {
        return differ(step, right, a, b);
    }
    if step.terms.sort(items[0]) == Sort::Bool {
        return require(right == TermId::FALSE);
    }
    let mut conjuncts = step.operands(Op::And, right)?.iter();
    for (index, &a) in items.iter().enumerate() {
        step.spend(4 * (items.len() - index))?;
        items[index + 1..].iter().try_for_each(|&b| differ(step, *conjuncts.next()?, a, b))?;
    }
    require(conjuncts.next().is_none())
}

pub fn la_disequality(step: &Step) -> Verdict {
    let [equal, above, below] = step.parts(Op::Or, step.only()?)?;
    let [a, b] = step.parts(Op::Eq, equal)?;
    require(step.parts(Op::Le, step.negated(above)?)? == [a, b])?;
    require(step.parts(Op::Le, step.negated(below)?)? == [b, a])
}

pub fn ite_intro(step: &Step) -> Verdict {
    let [left, right] = step.parts(Op::Eq, step.only()?)?;
    let conjuncts = step.operands(Op::And, right).and_then(<[_]>::split_first);
    let Some((_, definitions)) = conjuncts.filter(|&(&first, _)| is_reoriented(step, first, left))
    else {
        return require(is_reoriented(step, left, right));
    };
    definitions.iter().try_for_each(|&definition| {
        step.spend(16)?;
        let [condition, then, otherwise] = step.parts(Op::Ite, definition)?;
        let defines = |term| {
            let (a, b) = (other_side(step, then, term)?, other_side(step, otherwise, term)?);
            require(step.parts(Op::Ite, term)? == [condition, a, b])
        };
        step.parts::<2>(Op::Eq, then)?.into_iter().find_map(defines)
    })
}

/// The store has already replaced each side by its value.
pub fn evaluate(step: &Step) -> Verdict {
    let [left, right] = step.parts(Op::Eq, step.only()?)?;
    require(step.terms.constant(left).is_some() && left == right)
}

/// Whether two terms are the same up to the orientation of equations.
fn is_reoriented(step: &Step, a: TermId, b: TermId) -> bool {
    let class = |term| step.classes.borrow_mut().of(step.store, term).ok();
    a == b || class(a).is_some_and(|class_of_a| class(b) == Some(class_of_a))
}

/// What an equation says that `term` equals, in either orientation.
fn other_side(step: &Step, equation: TermId, term: TermId) -> Option<TermId> {
    opposite(step.parts(Op::Eq, equation)?, term)
}

fn opposite([left, right]: Sides, term: TermId) -> Option<TermId> {
    if left == term { Some(right) } else { (right == term).then_some(left) }
}

/// The literal is `(not (= a b))` or `(not (= b a))`.
fn differ(step: &Step, literal: TermId, a: TermId, b: TermId) -> Verdict {
    require(other_side(step, step.negated(literal)?, a)? == b)
}
