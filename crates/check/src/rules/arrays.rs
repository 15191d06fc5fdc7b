//! The axioms of extensional arrays (McCarthy, 1962). Alethe has no rules for them.

use super::{Step, Verdict, require};
use farkas_term::{Role, Size, TermId};

/// What a read gives, in one of three forms:
///
/// ```text
/// select(const(v), j) = v
/// select(store(a, i, v), i) = v
/// i = j  or  select(store(a, i, v), j) = select(a, j)
/// ```
pub fn array_read(step: &Step) -> Verdict {
    let Some(equation) = step.only() else {
        return step.pairs(|indices, elements| read_over_write(step, indices, elements));
    };
    step.equates(equation, |[read, element]| {
        let [array, index] = step.applied(Role::Select, read)?;
        let is_constant = step.applied(Role::Constant, array) == Some([element]);
        let written = step.applied(Role::Store, array).map(|[_, i, v]| [i, v]);
        require(is_constant || written == Some([index, element]))
    })
}

fn read_over_write(step: &Step, indices: TermId, elements: TermId) -> Verdict {
    step.equates(elements, |[after, before]| {
        let [store, index] = step.applied(Role::Select, after)?;
        let [array, written, _] = step.applied(Role::Store, store)?;
        require(step.applied(Role::Select, before)? == [array, index])?;
        step.equates(indices, |sides| require(sides == [written, index]))
    })
}

/// Two arrays are equal, or differ at `diff(a, b)`. That function is chosen to make it so, and no
/// problem can mention it.
pub fn array_ext(step: &Step) -> Verdict {
    step.pairs(|arrays, elements| {
        step.equates(step.negated(elements)?, |[left, right]| {
            let [a, index] = step.applied(Role::Select, left)?;
            let [b, other_index] = step.applied(Role::Select, right)?;
            require(other_index == index && step.applied(Role::Diff, index)? == [a, b])?;
            step.equates(arrays, |sides| require(sides == [a, b]))
        })
    })
}

/// `default(const(v)) = v`, or `default(store(a, i, v)) = default(a)`.
///
/// Among infinitely many indices, no stores lead from one constant array to another. So there is a
/// function that satisfies both. An uninterpreted sort may be finite, and then there need not be.
pub fn array_default(step: &Step) -> Verdict {
    step.equates(step.only()?, |[default, other]| {
        let [array] = step.applied(Role::Default, default)?;
        if let Some([element]) = step.applied(Role::Constant, array) {
            return require(other == element);
        }
        let ([older, ..], signature) =
            (step.applied::<3>(Role::Store, array)?, step.terms.signature());
        require(signature.size(signature.array(step.terms.sort(array))?.index) == Size::Infinite)?;
        require(step.applied(Role::Default, other)? == [older])
    })
}
