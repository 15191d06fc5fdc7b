//! The rule that adds up, `la_generic`, and those that define operators: `arith_def` and `div_def`.
//!
//! `la_generic` checks a Farkas certificate. It negates the literals of a clause, multiplies each
//! by the given coefficient and adds them up. The clause is valid if the unknowns cancel and leave
//! a false comparison of constants: `x <= 1` and `-2x <= -4`, with coefficients 2 and 1, give `0 <=
//! -2`.

use crate::constraint::{Constraint, Relation, comparison};
use crate::error::{Outcome, excerpt, wrong};
use crate::linear::{Linearizer, limit};
use crate::reader::Argument;
use crate::store::Store;
use farkas_num::Rat;
use farkas_term::{Op, Sort, TermId};

#[derive(Default)]
pub struct Farkas {
    linearizer: Linearizer,
    /// For each literal seen so far, what holds if it is false.
    negations: Vec<Constraint>,
    /// For each term, its place in `negations`.
    places: Vec<Option<u32>>,
    /// The coefficient of each unknown in the sum. A step that is right leaves them all zero.
    sum: Vec<Rat>,
}

impl Farkas {
    /// The negations of the literals, each times its coefficient, must add up to a contradiction.
    pub fn la_generic(
        &mut self,
        store: &mut Store,
        clause: &[TermId],
        args: &[Argument],
    ) -> Outcome {
        self.sum.resize(store.terms.len(), Rat::ZERO);
        self.places.resize(store.terms.len(), None);
        let (mut relation, mut bound, mut remaining) = (Relation::Equal, Rat::ZERO, 0_usize);
        for (index, (&literal, arg)) in clause.iter().zip(args).enumerate() {
            store.spend(4)?;
            let fault = |part, what| wrong(format!("{part} {} is not {what}", index + 1));
            let place = match self.places[literal.index()] {
                Some(place) => place as usize,
                None => {
                    let holds = store.terms.op(literal) == Op::Not;
                    let atom = if holds { store.terms.args(literal)[0] } else { literal };
                    let constraint = Constraint::read(&mut self.linearizer, store, atom, holds)?
                        .ok_or_else(|| fault("literal", "an inequality or a negated equation"))?;
                    self.places[literal.index()] = Some(self.negations.len() as u32);
                    self.negations.push(constraint);
                    self.negations.len() - 1
                }
            };
            let constraint = &self.negations[place];
            let Argument::Number(factor) = arg else { return Err(fault("argument", "a number")) };
            let factor = match constraint.relation {
                _ if factor.is_zero() => continue,
                Relation::Equal => factor.clone(),
                _ => factor.abs(),
            };
            let work = 4 + factor.bits() as usize;
            for (unknown, coefficient) in &constraint.unknowns {
                let total = &mut self.sum[unknown.index()];
                remaining += usize::from(total.is_zero());
                *total += &(&factor * coefficient);
                remaining -= usize::from(total.is_zero());
                limit(total)?;
                store.spend(work + total.bits() as usize)?;
            }
            relation = relation.max(constraint.relation);
            bound += &(&factor * &constraint.bound);
            limit(&bound)?;
            store.spend(work + (bound.bits() + constraint.bound.bits()) as usize)?;
        }
        let (is_true, sign) = match relation {
            _ if remaining > 0 => return Err(wrong("the unknowns do not cancel in the sum")),
            Relation::Equal => (bound.is_zero(), "="),
            Relation::AtLeast => (!bound.is_positive(), ">="),
            Relation::Above => (bound.is_negative(), ">"),
        };
        if is_true {
            let bound = excerpt(bound.to_string().as_bytes());
            return Err(wrong(format!("the sum is 0 {sign} {bound}, which is no contradiction")));
        }
        Ok(())
    }
}

/// Builds a term that is written as in SMT-LIB.
macro_rules! term {
    ($store:ident, ($op:ident $($arg:tt)+)) => {{
        let args = [$(term!($store, $arg)),+];
        $store.app(Op::$op, &args)?
    }};
    ($store:ident, $built:ident) => { $built };
}

/// The clause must be the formula that defines `term`. This rule is not Alethe's.
pub fn arith_def(store: &mut Store, clause: &[TermId], arg: &Argument) -> Outcome {
    use Op::*;
    let undefined = || wrong("arith_def has no definition for its argument");
    let &Argument::Term(term) = arg else { return Err(undefined()) };
    let (zero, one) = (store.number(Rat::ZERO)?, store.number(Rat::ONE)?);
    let (op, args) = (store.terms.op(term), store.terms.args(term).to_vec());
    let divisor = args.last().and_then(|&last| store.terms.constant(last));
    let size = divisor.map(Rat::abs).map_or(Ok(zero), |size| store.number(size))?;
    let definition = match (op, &args[..]) {
        (IntDiv | Mod, &[a, k]) if size != zero => term!(store,
            (And (Eq a (Add (Mul k (IntDiv a k)) (Mod a k))) (Le zero (Mod a k)) (Lt (Mod a k) size))
        ),
        (ToInt, &[a]) => term!(store, (And (Le (ToReal term) a) (Lt a (Add (ToReal term) one)))),
        (Abs, &[a]) => term!(store, (Eq term (Ite (Ge a zero) a (Neg a)))),
        (IsInt, &[a]) => term!(store, (Eq term (Eq a (ToReal (ToInt a))))),
        (Divisible, &[k, a]) => term!(store, (Eq term (Eq (Mod a k) zero))),
        _ => return Err(undefined()),
    };
    if clause != [definition] {
        return Err(wrong(format!("arith_def must conclude the definition of '{op}'")));
    }
    Ok(())
}

/// The clause must be one of the facts that define a division by any term. This rule is not Alethe's.
pub fn div_def(store: &mut Store, clause: &[TermId]) -> Outcome {
    let terms = &store.terms;
    if let &[formula] = clause
        && let (Op::Or, &[guard, fact]) = (terms.op(formula), terms.args(formula))
        && let guard = if terms.op(guard) == Op::Not { terms.args(guard)[0] } else { guard }
        && let Some(((_, divisor, _), (_, left, _))) =
            comparison(terms, guard).zip(comparison(terms, fact))
    {
        // The left side of the fact is the dividend, or else a division.
        let is_division = matches!(terms.op(left), Op::Div | Op::IntDiv | Op::Mod);
        let inner = is_division.then(|| terms.args(left)[0]);
        for dividend in [left].into_iter().chain(inner) {
            if facts_of_division(store, dividend, divisor)?.contains(&formula) {
                return Ok(());
            }
        }
    }
    Err(wrong("div_def must conclude one of the facts that define '/', 'div' and 'mod'"))
}

fn facts_of_division(store: &mut Store, a: TermId, b: TermId) -> Outcome<Vec<TermId>> {
    let zero = store.number(Rat::ZERO)?;
    let mut facts = vec![
        term!(store, (Or (Eq b zero) (Eq a (Mul b (Div a b))))),
        term!(store, (Or (Not (Eq b zero)) (Eq (Div a b) (Div a zero)))),
    ];
    if [a, b].iter().all(|&it| store.terms.sort(it) == Sort::Int) {
        facts.extend([
            term!(store, (Or (Eq b zero) (Eq a (Add (Mul b (IntDiv a b)) (Mod a b))))),
            term!(store, (Or (Eq b zero) (Ge (Mod a b) zero))),
            term!(store, (Or (Le b zero) (Lt (Mod a b) b))),
            term!(store, (Or (Ge b zero) (Lt (Mod a b) (Neg b)))),
            term!(store, (Or (Not (Eq b zero)) (Eq (IntDiv a b) (IntDiv a zero)))),
            term!(store, (Or (Not (Eq b zero)) (Eq (Mod a b) (Mod a zero)))),
        ]);
    }
    Ok(facts)
}
