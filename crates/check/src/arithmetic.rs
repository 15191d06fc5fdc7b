//! The rules that compute: `la_generic`, `poly_simp` and `arith_def`.

use crate::error::{Outcome, excerpt, wrong};
use crate::linear::{Form, Linearizer, limit};
use crate::reader::Argument;
use crate::store::Store;
use farkas_num::{Int, Rat};
use farkas_term::{Op, Sort, TermId, Terms};

/// A sum of constraints has the greatest of their relations.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Relation {
    Equal,
    AtLeast,
    Above,
}

/// `unknowns = bound`, `unknowns >= bound` or `unknowns > bound`.
struct Constraint {
    unknowns: Vec<(TermId, Rat)>,
    relation: Relation,
    bound: Rat,
}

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
                    let constraint = negation(&mut self.linearizer, store, literal)?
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

/// The operator and the sides of a relation between two numbers.
fn comparison(terms: &Terms, atom: TermId) -> Option<(Op, TermId, TermId)> {
    match (terms.op(atom), terms.args(atom)) {
        (op @ (Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt), &[left, right]) => {
            (terms.sort(left) != Sort::Bool).then_some((op, left, right))
        }
        _ => None,
    }
}

/// What holds if a literal is false, if that is one constraint.
fn negation(
    linearizer: &mut Linearizer,
    store: &mut Store,
    literal: TermId,
) -> Outcome<Option<Constraint>> {
    let holds = store.terms.op(literal) == Op::Not;
    let atom = if holds { store.terms.args(literal)[0] } else { literal };
    let Some((op, left, right)) = comparison(&store.terms, atom) else { return Ok(None) };
    let (greater, relation, lesser) = match (op, holds) {
        (Op::Eq, true) => (left, Relation::Equal, right),
        (Op::Ge, true) | (Op::Lt, false) => (left, Relation::AtLeast, right),
        (Op::Gt, true) | (Op::Le, false) => (left, Relation::Above, right),
        (Op::Le, true) | (Op::Gt, false) => (right, Relation::AtLeast, left),
        (Op::Lt, true) | (Op::Ge, false) => (right, Relation::Above, left),
        _ => return Ok(None),
    };
    let Form { unknowns, constant } = linearizer.difference(store, greater, lesser)?;
    let mut constraint = Constraint { unknowns, relation, bound: -constant };
    let is_integer = |(unknown, _): &(TermId, Rat)| store.terms.sort(*unknown) == Sort::Int;
    if relation != Relation::Equal && constraint.unknowns.iter().all(is_integer) {
        constraint.round(store)?;
    }
    Ok(Some(constraint))
}

impl Constraint {
    /// Over the integers a form takes only multiples of its content, so the bound of an inequality
    /// can move up to the next of these.
    fn round(&mut self, store: &Store) -> Outcome {
        let mut content = Rat::ZERO;
        for (_, coefficient) in &self.unknowns {
            let numer = content.numer().gcd(&coefficient.numer());
            content = Rat::new(numer, content.denom().lcm(&coefficient.denom()));
            limit(&content)?;
            store.spend(16 + (content.bits() + coefficient.bits()) as usize)?;
        }
        let content = if content.is_zero() { Rat::ONE } else { content };
        let steps = &self.bound / &content;
        let is_strict = self.relation == Relation::Above;
        let steps = if is_strict { steps.floor() + Int::ONE } else { steps.ceil() };
        (self.relation, self.bound) = (Relation::AtLeast, content * Rat::from(steps));
        Ok(())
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
