//! The base case of a recursive definition. A search that happens to choose the recursive branch of each
//! new call would unfold for ever, so after each unfolding it tries the base cases first.

use crate::build::Builder;
use crate::occurrences::Occurrences;
use crate::prenex::Prenex;
use farkas_base::Stop;
use farkas_term::{Op, Template, TermId};
use rustc_hash::FxHashSet;

/// For a definition `f(x) = ite(...)`, a condition on `x` under which no recursive function is called.
pub fn base_case(builder: &mut Builder, definition: &Prenex) -> Result<Option<Template>, Stop> {
    let (terms, mut occurrences) = (&*builder.terms, Occurrences::new(&definition.variables));
    let (Op::Eq, &[_, body]) = (terms.op(definition.body), terms.args(definition.body)) else {
        return Ok(None);
    };
    occurrences.add(terms, body, builder.budget)?;
    let mut calling = FxHashSet::<TermId>::default();
    for &term in &occurrences.order {
        let is_call = matches!(terms.op(term), Op::Apply(it) if terms.definition(it).is_some());
        if is_call || terms.args(term).iter().any(|arg| calling.contains(arg)) {
            calling.insert(term);
        }
    }
    let (Op::Ite, &[condition, then, otherwise]) = (terms.op(body), terms.args(body)) else {
        return Ok(None);
    };
    if calling.contains(&then) == calling.contains(&otherwise) {
        return Ok(None);
    }
    let condition = builder.signed(condition, calling.contains(&otherwise))?;
    builder.template(&definition.variables, condition).map(Some)
}
