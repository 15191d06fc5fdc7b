//! The axioms of datatypes (Barrett, Shikanian and Tinelli, 2007). Alethe has no rules for them.
//!
//! A value is a finite tree of constructors. That a constructor is injective needs no rule: apply a
//! selector to both sides.

use super::{Sides, Step, Verdict, require};
use farkas_term::{Op, Role, Sort, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

/// `head(cons(x, l)) = x`.
pub fn datatype_select(step: &Step) -> Verdict {
    step.equates(step.only()?, |[read, value]| {
        let Role::Selector { constructor, field } = step.role(read)? else { return None };
        let tree = step.terms.args(read)[0];
        require(step.role(tree)? == Role::Constructor(constructor))?;
        require(step.terms.args(tree)[field as usize] == value)
    })
}

/// `is-cons(x)` implies `x = cons(head(x), tail(x))`, or the other way round.
pub fn datatype_test(step: &Step) -> Verdict {
    let are_equivalent = |test, equation| {
        let Role::Tester(constructor) = step.role(test)? else { return None };
        require(rebuilder(step, equation, step.terms.args(test)[0])? == constructor)
    };
    step.pairs(|negation, then| {
        let given = step.negated(negation)?;
        are_equivalent(given, then).or_else(|| are_equivalent(then, given))
    })
}

/// `x = nil  or  x = cons(head(x), tail(x))`.
pub fn datatype_cases(step: &Step) -> Verdict {
    step.equates(*step.conclusion.first()?, |[tree, _]| {
        let count = step.terms.signature().constructors(step.terms.sort(tree)).len();
        let found = step.conclusion.iter().map(|&case| rebuilder(step, case, tree));
        step.is_permutation(found.collect::<Option<_>>()?, (0..count as u32).collect())
    })
}

/// The constructor in an equation that says that a tree is made of what that one's selectors read.
fn rebuilder(step: &Step, equation: TermId, tree: TermId) -> Option<u32> {
    step.equates(equation, |[subject, rebuilt]| {
        let Role::Constructor(constructor) = step.role(rebuilt)? else { return None };
        let mut fields = step.terms.args(rebuilt).iter().zip(0..);
        step.spend(4 * step.terms.args(rebuilt).len())?;
        let is_read = |(&read, field)| {
            step.applied(Role::Selector { constructor, field }, read) == Some([tree])
        };
        (subject == tree && fields.all(is_read)).then_some(constructor)
    })
}

/// The literals are negated equations. Either there is just one, between two different constructors,
/// or together they would make a tree a proper part of itself.
pub fn datatype_clash(step: &Step) -> Verdict {
    let sides = |&literal: &TermId| step.parts(Op::Eq, step.negated(literal)?);
    let equations: Vec<Sides> = step.conclusion.iter().map(sides).collect::<Option<_>>()?;
    if let [sides] = equations[..]
        && let [Some(Role::Constructor(a)), Some(Role::Constructor(b))] =
            sides.map(|it| step.role(it))
        && a != b
    {
        return Some(());
    }
    let classes = classes(step, &equations)?;
    let class = |term| *classes.get(&term).unwrap_or(&term);
    let (mut open, mut seen, mut parts) = (equations.concat(), FxHashSet::default(), Vec::new());
    while let Some(tree) = open.pop() {
        step.spend(16)?;
        if matches!(step.role(tree), Some(Role::Constructor(_))) && seen.insert(tree) {
            let is_tree = |field: &&TermId| matches!(step.terms.sort(**field), Sort::Datatype(_));
            let fields = step.terms.args(tree).iter().filter(is_tree);
            parts.extend(fields.clone().map(|&field| [class(tree), class(field)]));
            open.extend(fields);
        }
    }
    require_cycle(step, &parts)
}

/// For each side of some equations, one term for all that they connect it with.
fn classes(step: &Step, equations: &[Sides]) -> Option<FxHashMap<TermId, TermId>> {
    let (mut neighbours, mut classes) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
    for &[a, b] in equations {
        step.spend(128)?;
        neighbours.entry(a).or_default().push(b);
        neighbours.entry(b).or_default().push(a);
    }
    for &[first, _] in equations {
        let mut open = vec![first];
        while let Some(term) = open.pop() {
            classes.entry(term).or_insert(first);
            open.extend(neighbours.remove(&term).unwrap_or_default());
        }
    }
    Some(classes)
}

/// A directed graph has a cycle if some edges are left after removing, again and again, those from a
/// vertex that no edge leads to (Kahn, 1962).
fn require_cycle(step: &Step, edges: &[[TermId; 2]]) -> Verdict {
    let (mut targets, mut incoming) =
        (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, usize>::default());
    for &[from, to] in edges {
        step.spend(64)?;
        targets.entry(from).or_default().push(to);
        *incoming.entry(to).or_default() += 1;
    }
    let mut sources: Vec<_> =
        targets.keys().copied().filter(|it| !incoming.contains_key(it)).collect();
    while let Some(source) = sources.pop() {
        for target in targets.remove(&source).unwrap_or_default() {
            let count = incoming.get_mut(&target)?;
            *count -= 1;
            sources.extend((*count == 0).then_some(target));
        }
    }
    require(!targets.is_empty())
}

/// Of more terms than their sort has values, two are equal. The conclusion has each pair once.
pub fn pigeonhole(step: &Step) -> Verdict {
    let (mut pairs, mut pigeons) = (FxHashSet::default(), FxHashSet::default());
    for &literal in step.conclusion {
        step.spend(32)?;
        let [a, b] = step.parts(Op::Eq, literal)?;
        require(a != b && pairs.insert([a.min(b), a.max(b)]))?;
        pigeons.extend([a, b]);
    }
    let holes = step.terms.signature().size(step.terms.sort(*pigeons.iter().next()?)).finite()?;
    require(pigeons.len() as u64 > holes && pairs.len() == pigeons.len() * (pigeons.len() - 1) / 2)
}
