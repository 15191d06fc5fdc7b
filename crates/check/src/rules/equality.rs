//! The rules about equations, under their names in the Alethe specification.

use super::{Step, Verdict, require};
use farkas_term::{Op, Sort, TermId};
use rustc_hash::FxHashMap;

pub fn eq_transitive(step: &Step) -> Verdict {
    let (&last, links) = step.conclusion.split_last().filter(|(_, links)| links.len() >= 2)?;
    let [start, goal] = step.parts(Op::Eq, last)?;
    let follow = |end, &link| other_side(step, step.negated(link)?, end);
    if links.iter().try_fold(start, follow) == Some(goal) {
        return Some(());
    }
    // The links are out of order, so search the graph that they form.
    let mut neighbours = FxHashMap::<TermId, Vec<TermId>>::default();
    for &link in links {
        let [a, b] = step.parts(Op::Eq, step.negated(link)?)?;
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    let mut reached = vec![start];
    while reached.last()? != &goal {
        let next = neighbours.remove(&reached.pop()?);
        reached.extend(next.unwrap_or_default());
    }
    Some(())
}

pub fn eq_congruent(step: &Step) -> Verdict {
    let (&last, links) = step.conclusion.split_last()?;
    let [left, right] = step.parts(Op::Eq, last)?;
    let (ours, theirs) = (step.terms.args(left), step.operands(step.terms.op(left), right)?);
    require(!links.is_empty() && links.len() == ours.len() && links.len() == theirs.len())?;
    (0..links.len()).try_for_each(|index| differ(step, links[index], ours[index], theirs[index]))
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
    if left == right {
        return Some(());
    }
    let (&first, definitions) = step.operands(Op::And, right)?.split_first()?;
    require(first == left)?;
    definitions.iter().try_for_each(|&definition| {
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
    require(step.terms.constant(left)? == step.terms.constant(right)?)
}

/// What an equation says that `term` equals, in either orientation.
fn other_side(step: &Step, equation: TermId, term: TermId) -> Option<TermId> {
    let [left, right] = step.parts(Op::Eq, equation)?;
    if left == term { Some(right) } else { (right == term).then_some(left) }
}

/// The literal is `(not (= a b))` or `(not (= b a))`.
fn differ(step: &Step, literal: TermId, a: TermId, b: TermId) -> Verdict {
    require(other_side(step, step.negated(literal)?, a)? == b)
}
