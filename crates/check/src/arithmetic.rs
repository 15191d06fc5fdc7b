//! The rules that compute: `la_generic`, `poly_simp` and `arith_def`.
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
use farkas_term::{Op, TermId};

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

    /// The two sides of an equation must have the same linear form.
    pub fn poly_simp(&mut self, store: &mut Store, clause: &[TermId]) -> Outcome {
        if let &[equation] = clause
            && let Some((Op::Eq, left, right)) = comparison(&store.terms, equation)
            && let form = self.linearizer.difference(store, left, right)?
            && form.unknowns.is_empty()
            && form.constant.is_zero()
        {
            return Ok(());
        }
        Err(wrong("poly_simp must conclude (cl (= a b)), where a and b have one linear form"))
    }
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
    // Builds a term that is written as in SMT-LIB.
    macro_rules! term {
        (($op:ident $($arg:tt)+)) => {{
            let args = [$(term!($arg)),+];
            store.app($op, &args)?
        }};
        ($built:ident) => { $built };
    }
    let definition = match (op, &args[..]) {
        (IntDiv | Mod, &[a, k]) if k != zero => term!(
            (And (Eq a (Add (Mul k (IntDiv a k)) (Mod a k))) (Le zero (Mod a k)) (Lt (Mod a k) size))
        ),
        (ToInt, &[a]) => term!((And (Le (ToReal term) a) (Lt a (Add (ToReal term) one)))),
        (Abs, &[a]) => term!((Eq term (Ite (Ge a zero) a (Neg a)))),
        (IsInt, &[a]) => term!((Eq term (Eq a (ToReal (ToInt a))))),
        (Divisible, &[k, a]) => term!((Eq term (Eq (Mod a k) zero))),
        _ => return Err(undefined()),
    };
    if clause != [definition] {
        return Err(wrong(format!("arith_def must conclude the definition of '{op}'")));
    }
    Ok(())
}
