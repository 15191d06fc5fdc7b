//! The rules about quantifiers. Each concludes that a quantifier, or its negation, implies the same of
//! its body with terms for the variables. Only `forall_inst` is Alethe's.

use crate::error::{Outcome, wrong};
use crate::reader::Argument;
use crate::store::Store;
use farkas_term::{Op, TermId};

/// What holds for all values holds for any.
pub fn forall_inst(store: &mut Store, clause: &[TermId], args: &[Argument]) -> Outcome {
    match instance(store, clause, args)? {
        Some(Instance { op: Op::Forall, holds: true, .. }) => Ok(()),
        _ => Err(wrong("forall_inst must conclude (cl (or (not (forall (x ...) p)) p[t/x ...]))")),
    }
}

/// What holds for no values does not hold for any.
pub fn exists_inst(store: &mut Store, clause: &[TermId], args: &[Argument]) -> Outcome {
    match instance(store, clause, args)? {
        Some(Instance { op: Op::Exists, holds: false, .. }) => Ok(()),
        _ => Err(wrong("exists_inst must conclude (cl (or (exists (x ...) p) (not p[t/x ...])))")),
    }
}

/// If there are such values, new constants can be given them.
pub fn skolemize(store: &mut Store, clause: &[TermId], args: &[Argument]) -> Outcome {
    let found = instance(store, clause, args)?.filter(|it| (it.op == Op::Exists) == it.holds);
    let Some(Instance { quantifier, values, .. }) = found else {
        return Err(wrong(
            "skolemize must conclude (cl (or (not (exists (x ...) p)) p[c/x ...])) \
             or (cl (or (forall (x ...) p) (not p[c/x ...])))",
        ));
    };
    for (position, constant) in values.into_iter().enumerate() {
        let sort = store.terms.sort(store.terms.bound(quantifier)[position]);
        if store.terms.sort(constant) != sort || !store.reserve(constant, quantifier)? {
            return Err(wrong(format!(
                "argument {} is no new constant: it must have its variable's sort, be a witness only \
                 once, and be declared by the proof after those in the quantifier",
                position + 1
            )));
        }
    }
    Ok(())
}

struct Instance {
    quantifier: TermId,
    op: Op,
    /// Whether the quantifier implies its body, or else its negation that of the body.
    holds: bool,
    values: Vec<TermId>,
}

/// The parts of a conclusion, if it has one of the two shapes.
fn instance(store: &mut Store, clause: &[TermId], args: &[Argument]) -> Outcome<Option<Instance>> {
    let &[formula] = clause else { return Ok(None) };
    let (Op::Or, &[unless, then]) = (store.terms.op(formula), store.terms.args(formula)) else {
        return Ok(None);
    };
    let holds = store.terms.op(unless) == Op::Not;
    let quantifier = if holds { store.terms.args(unless)[0] } else { unless };
    let op = store.terms.op(quantifier);
    if !op.is_quantifier() {
        return Ok(None);
    }
    let count = store.terms.bound(quantifier).len();
    if args.len() != count {
        return Err(wrong(format!("the quantifier needs {count} :args, not {}", args.len())));
    }
    let mut values = Vec::with_capacity(count);
    for (position, arg) in args.iter().enumerate() {
        let value = match arg {
            Argument::Number(number) => store.number(number.clone())?,
            Argument::Term(term) => *term,
        };
        if !store.terms.sort(value).fits(store.terms.sort(store.terms.bound(quantifier)[position]))
        {
            return Err(wrong(format!("argument {} has not its variable's sort", position + 1)));
        }
        values.push(value);
    }
    let body = store.instance(quantifier, &values)?;
    let expected = if holds { body } else { store.app(Op::Not, &[body])? };
    Ok((then == expected).then_some(Instance { quantifier, op, holds, values }))
}
