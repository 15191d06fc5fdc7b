//! Finds Farkas coefficients: factors that make linear constraints add up to a contradiction.
//!
//! The search reports only its clauses. Most are cycles of differences, or one long constraint with
//! bounds on its unknowns, and a guess does for those. The rest get a simplex of their own.

use crate::{Linear, Result};
use farkas_base::Budget;
use farkas_lra::{Side, Simplex, Variable};
use farkas_num::{Delta, Rat, linear};
use farkas_term::TermId;
use rustc_hash::FxHashMap;

/// With at most so many constraints, each is tried as the long one.
const FEW: usize = 6;

/// `sign * form + constant` is at least 0, above it, or 0.
pub struct Constraint<'a> {
    pub form: &'a [(TermId, Rat)],
    pub sign: Rat,
    pub constant: Rat,
    pub is_strict: bool,
    pub is_equality: bool,
}

impl Constraint<'_> {
    pub fn times(&self, factor: &Rat) -> Linear {
        let mut product = Linear::from(factor * &self.constant);
        product.add_parts(self.form, &Rat::ZERO, &(factor * &self.sign));
        product
    }
}

/// Values that satisfy all constraints.
pub type Solution = FxHashMap<TermId, Delta>;

pub fn refutes(constraints: &[Constraint], factors: &[Rat]) -> bool {
    let (mut sum, mut is_strict) = (Linear::default(), false);
    let used = || constraints.iter().zip(factors).filter(|pair| !pair.1.is_zero());
    for (constraint, factor) in used() {
        sum.constant += &(factor * &constraint.constant);
        is_strict |= constraint.is_strict;
    }
    if sum.constant.is_positive() || (sum.constant.is_zero() && !is_strict) {
        return false;
    }
    used().for_each(|(it, factor)| sum.add_parts(it.form, &Rat::ZERO, &(factor * &it.sign)));
    sum.normalised().terms.is_empty()
}

pub fn guess(constraints: &[Constraint]) -> Option<Vec<Rat>> {
    if constraints.len() <= FEW {
        let mut pairs = (0..constraints.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
        let around = || (0..constraints.len()).find_map(|long| around(constraints, long));
        return pairs
            .find_map(|pair| as_pair(constraints, pair))
            .or_else(|| as_cycle(constraints))
            .or_else(around);
    }
    let is_false = |&at: &usize| constraints[at].form.is_empty() && is_false(&constraints[at]);
    let longest = (0..constraints.len()).max_by_key(|&at| constraints[at].form.len());
    let long = (0..constraints.len()).find(is_false).or(longest)?;
    as_cycle(constraints).or_else(|| around(constraints, long))
}

/// Whether a constraint without unknowns fails.
fn is_false(constraint: &Constraint) -> bool {
    let Constraint { constant, is_strict, is_equality, .. } = constraint;
    constant.is_negative() || if constant.is_zero() { *is_strict } else { *is_equality }
}

/// Tries two constraints whose forms are multiples of each other.
fn as_pair(constraints: &[Constraint], pair: [usize; 2]) -> Option<Vec<Rat>> {
    let [a, b] = pair.map(|at| &constraints[at]);
    let both = || a.form.iter().zip(b.form);
    if a.form.len() != b.form.len() || both().any(|(x, y)| x.0 != y.0) {
        return None;
    }
    let (x, y) = (&a.form.first()?.1, &b.form.first()?.1);
    both().skip(1).all(|(other_x, other_y)| &other_x.1 * y == &other_y.1 * x).then_some(())?;
    let (mut first, mut second) = (y * &b.sign, -(x * &a.sign));
    let mut total = &first * &a.constant + &second * &b.constant;
    let is_backward = match (a.is_equality, b.is_equality) {
        (false, _) => first.is_negative(),
        (true, false) => second.is_negative(),
        (true, true) => total.is_positive(),
    };
    if is_backward {
        (first, second, total) = (-first, -second, -total);
    }
    let is_false = total.is_negative() || (total.is_zero() && (a.is_strict || b.is_strict));
    (is_false && (b.is_equality || second.is_positive())).then(|| {
        let mut factors = vec![Rat::ZERO; constraints.len()];
        (factors[pair[0]], factors[pair[1]]) = (first, second);
        factors
    })
}

/// Tries each constraint divided by its first coefficient.
fn as_cycle(constraints: &[Constraint]) -> Option<Vec<Rat>> {
    let unit = |it: &Constraint| it.form.first().map_or(Rat::ZERO, |term| term.1.abs().recip());
    let mut factors: Vec<_> = constraints.iter().map(unit).collect();
    let mut equalities = (0..constraints.len()).filter(|&at| constraints[at].is_equality);
    let (first, second) = (equalities.next(), equalities.next());
    // Each flip leads to another pair of signs for the first two equalities.
    for flip in [first, second, first, None] {
        if refutes(constraints, &factors) {
            return Some(factors);
        }
        let at = flip?;
        factors[at] = -&factors[at];
    }
    None
}

/// Tries one constraint, with the tightest bound that cancels each of its unknowns.
fn around(constraints: &[Constraint], long: usize) -> Option<Vec<Rat>> {
    let is_bound = |&at: &usize| at != long && constraints[at].form.len() == 1;
    let bounds = (0..constraints.len()).filter(is_bound).map(|at| (constraints[at].form[0].0, at));
    let mut bounds: smallvec::SmallVec<[_; FEW]> = bounds.collect();
    let Constraint { form, sign, is_equality, .. } = &constraints[long];
    (bounds.len() >= form.len()).then_some(())?;
    bounds.sort_unstable();
    [Rat::ONE, -Rat::ONE].into_iter().take(1 + usize::from(*is_equality)).find_map(|own| {
        let mut factors = vec![Rat::ZERO; constraints.len()];
        for (unknown, coefficient) in *form {
            let (rest, needed) = (
                &bounds[bounds.partition_point(|it| it.0 < *unknown)..],
                -(coefficient * sign * &own),
            );
            let options = rest.iter().take_while(|it| it.0 == *unknown).filter_map(|&(_, at)| {
                let bound = &constraints[at];
                let factor = &needed / (&bound.form[0].1 * &bound.sign);
                (bound.is_equality || factor.is_positive())
                    .then(|| (&factor * &bound.constant, !bound.is_strict, at, factor))
            });
            let (_, _, at, factor) = options.min()?;
            factors[at] = factor;
        }
        factors[long] = own;
        refutes(constraints, &factors).then_some(factors)
    })
}

/// The factors by the simplex method, or else a solution. Constraints without unknowns must hold.
pub fn solve(
    constraints: &[Constraint],
    budget: &Budget,
) -> Result<std::result::Result<Vec<Rat>, Solution>> {
    let (mut simplex, mut variables) = (Simplex::default(), FxHashMap::default());
    let (mut terms, mut form) = (Vec::<(Variable, Rat)>::new(), Vec::new());
    let mut scales = vec![Rat::ZERO; constraints.len()];
    let mut result = Ok(());
    for (position, constraint) in constraints.iter().enumerate() {
        budget.tick(16 * constraint.form.len())?;
        terms.clear();
        for (unknown, coefficient) in constraint.form {
            let variable = *variables.entry(*unknown).or_insert_with(|| simplex.new_variable());
            terms.push((variable, coefficient * &constraint.sign));
        }
        if terms.is_empty() || result.is_err() {
            continue;
        }
        terms.sort_unstable_by_key(|term| term.0);
        let scale = linear::primitive_part(&terms, &mut form);
        let (slack, side) = (simplex.slack(&form), Side::Lower.through(scale.is_positive()));
        let margin = i64::from(constraint.is_strict) * if scale.is_positive() { 1 } else { -1 };
        let (limit, tag) =
            (Delta::new(-&constraint.constant / &scale, margin), 2 * position as u32);
        result = simplex.activate(slack, side, limit.clone(), tag);
        if constraint.is_equality {
            result = result.and_then(|()| simplex.activate(slack, !side, limit, tag + 1));
        }
        scales[position] = scale.abs();
    }
    match result.and_then(|()| simplex.check(budget)) {
        Ok(()) => {
            Ok(Err(variables.into_iter().map(|v| (v.0, simplex.value(v.1).clone())).collect()))
        }
        Err(farkas_lra::Failure::Stopped(stop)) => Err(stop.into()),
        Err(farkas_lra::Failure::Infeasible) => {
            let mut factors = vec![Rat::ZERO; constraints.len()];
            for (tag, factor) in simplex.farkas_core() {
                let factor = Rat::from(if tag % 2 == 0 { factor } else { -factor });
                factors[tag as usize / 2] += &(factor / &scales[tag as usize / 2]);
            }
            Ok(Ok(factors))
        }
    }
}
