//! Spells the heads of applications so that a checker finds the same functions again.

use crate::{Failure, Result};
use farkas_term::{Function, FunctionId, Role, Sort, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// The names of operators and of functions on arrays that a problem may declare for its own use.
const NAMESAKES: [&str; 10] =
    ["div", "mod", "abs", "to_real", "to_int", "is_int", "select", "store", "@diff", "@default"];

/// By function, its head. Fails if one that `is_used` has been hidden by a later one.
pub fn heads(
    terms: &Terms,
    constants: &[Vec<u8>],
    is_used: impl Fn(FunctionId) -> bool,
) -> Result<Vec<String>> {
    let signature = terms.signature();
    let constants = constants.iter().filter(|_| terms.has_datatypes()).map(Vec::as_slice).collect();
    let (mut heads, mut newest) =
        (vec![String::new(); signature.function_count()], FxHashMap::default());
    for function in signature.functions() {
        let info = signature.function(function);
        let widened = info.domain.iter().map(|&it| if it == Sort::Int { Sort::Real } else { it });
        heads[function.index()] = head(terms, info, &constants);
        let key = (heads[function.index()].clone(), widened.collect::<Vec<_>>());
        if newest.insert(key, function).is_some_and(&is_used) {
            return Err(Failure::Nameless);
        }
    }
    Ok(heads)
}

/// A constructor comes with its sort if its name and its arguments might not settle that: `(some 1.0)`
/// and `(some 1)` are the same to a checker.
fn head(terms: &Terms, function: &Function, constants: &FxHashSet<&[u8]>) -> String {
    let Function { symbol, range, role, .. } = function;
    if let (Role::Constructor(number), Some((family, parameters))) =
        (*role, terms.signature().family(*range))
        && (!parameters.is_empty()
            || symbol.starts_with('@')
            || constants.contains(symbol.as_bytes()))
    {
        let name = &terms.declaration(family).expect("a datatype").variants[number as usize].symbol;
        return format!("(as {name} {})", terms.signature().sort_text(*range));
    }
    let is_declared = matches!(role, Role::Free | Role::Constructor(_) | Role::Selector { .. });
    if is_declared && NAMESAKES.contains(&&**symbol) {
        format!("|{symbol}|")
    } else {
        symbol.to_string()
    }
}
