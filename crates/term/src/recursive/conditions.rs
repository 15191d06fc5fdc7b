//! What the conditions on the way to a recursive call say about its arguments.

use crate::{Op, Role, TermId, Terms};

/// A formula, and the truth value that it is known to have.
pub type Fact = (TermId, bool);

/// What is known where an argument of a term matters: the condition of an `ite`, or that the earlier
/// arguments of a connective have not decided it.
pub fn conditions_of(terms: &Terms, term: TermId, position: usize) -> impl Iterator<Item = Fact> {
    let (count, truth) = match terms.op(term) {
        Op::Ite => (position.min(1), position == 1),
        Op::And | Op::Implies => (position, true),
        Op::Or => (position, false),
        _ => (0, true),
    };
    terms.args(term)[..count].iter().map(move |&formula| (formula, truth))
}

/// The facts that one comes apart into; none if it does not.
pub fn parts_of(terms: &Terms, (formula, truth): Fact) -> impl Iterator<Item = Fact> {
    let op = terms.op(formula);
    let splits = matches!((op, truth), (Op::Not, _) | (Op::And, true) | (Op::Or, false));
    let parts = if splits { terms.args(formula) } else { &[] };
    parts.iter().map(move |&part| (part, truth != (op == Op::Not)))
}

/// The terms that the facts put below a term, or above it.
pub fn bounds(terms: &Terms, facts: &[Fact], term: TermId, below: bool) -> Vec<TermId> {
    let bound = |&(formula, truth): &Fact| {
        let &[a, b] = terms.args(formula) else { return None };
        let ascends = match terms.op(formula) {
            Op::Le | Op::Lt => truth,
            Op::Ge | Op::Gt => !truth,
            _ => return None,
        };
        let (bound, bounded) = if ascends == below { (a, b) } else { (b, a) };
        (bounded == term).then_some(bound)
    };
    facts.iter().filter_map(bound).collect()
}

/// Whether the facts show which constructor has built a term, and it is the given one.
pub fn is_built_by(terms: &Terms, facts: &[Fact], term: TermId, constructor: u32) -> bool {
    let role = |term| terms.as_application(term).map(|it| terms.signature().role(it.0));
    let mut excluded = Vec::new();
    for &(formula, truth) in facts {
        let tested = match (terms.op(formula), terms.args(formula), role(formula)) {
            (_, &[subject], Some(Role::Tester(tested))) if subject == term => tested,
            (Op::Eq, &[a, b], _) if a == term || b == term => {
                let other = if a == term { b } else { a };
                let Some(Role::Constructor(tested)) = role(other) else { continue };
                if !terms.args(other).is_empty() {
                    continue;
                }
                tested
            }
            _ => continue,
        };
        if truth && tested == constructor {
            return true;
        }
        excluded.extend((!truth && tested != constructor).then_some(tested));
    }
    excluded.sort_unstable();
    excluded.dedup();
    excluded.len() + 1 == terms.signature().constructors(terms.sort(term)).len()
}
