//! Reads a comparison of numbers as a linear constraint, with the unknowns on the left and a
//! constant on the right. Over the integers the constant is rounded: `2x > 1` is read as `2x >= 2`.

use crate::error::Outcome;
use crate::linear::{Form, Linearizer, limit};
use crate::store::Store;
use farkas_num::{Int, Rat};
use farkas_term::{Op, Sort, TermId, Terms};

/// A sum of constraints has the greatest of their relations.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Relation {
    Equal,
    AtLeast,
    Above,
}

/// `unknowns = bound`, `unknowns >= bound` or `unknowns > bound`.
pub struct Constraint {
    pub unknowns: Vec<(TermId, Rat)>,
    pub relation: Relation,
    pub bound: Rat,
}

impl Constraint {
    /// What is known if an atom holds, or if it does not, where that is one constraint.
    pub fn read(
        linearizer: &mut Linearizer,
        store: &mut Store,
        atom: TermId,
        holds: bool,
    ) -> Outcome<Option<Constraint>> {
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

    /// Over the integers a form takes only multiples of its content, so the bound of an inequality
    /// can move up to the next of these.
    fn round(&mut self, store: &Store) -> Outcome {
        let content = content(store, &self.unknowns)?;
        let steps = &self.bound / &content;
        let is_strict = self.relation == Relation::Above;
        let steps = if is_strict { steps.floor() + Int::ONE } else { steps.ceil() };
        (self.relation, self.bound) = (Relation::AtLeast, content * Rat::from(steps));
        Ok(())
    }
}

/// The operator and the sides of a relation between two numbers.
pub fn comparison(terms: &Terms, atom: TermId) -> Option<(Op, TermId, TermId)> {
    match (terms.op(atom), terms.args(atom)) {
        (op @ (Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt), &[left, right]) => {
            terms.sort(left).is_numeric().then_some((op, left, right))
        }
        _ => None,
    }
}

/// The positive number that divides the coefficients into coprime integers; 1 if there are none.
pub fn content(store: &Store, unknowns: &[(TermId, Rat)]) -> Outcome<Rat> {
    let mut content = Rat::ZERO;
    for (_, coefficient) in unknowns {
        let numer = content.numer().gcd(&coefficient.numer());
        content = Rat::new(numer, content.denom().lcm(&coefficient.denom()));
        limit(&content)?;
        store.spend(16 + (content.bits() + coefficient.bits()) as usize)?;
    }
    Ok(if content.is_zero() { Rat::ONE } else { content })
}
