//! Back substitution: values for eliminated variables, found in the reverse order of their
//! elimination. By then all other variables in a variable's bounds have values, and the elimination
//! has made sure that there is room between those bounds.

use crate::form::{Constraint, Form};
use farkas_num::{Int, Rat};
use farkas_theory::{Budget, Stop};

pub enum Step {
    /// The variable went, and had these bounds.
    Between(usize, Vec<Constraint>),
    /// The variable's old value is its new one plus this form.
    Shift(usize, Form),
}

/// Turns a solution of what the steps left into one of what they started from.
pub fn undo(steps: &[Step], point: &mut [Rat], budget: &Budget) -> Result<(), Stop> {
    for step in steps.iter().rev() {
        match step {
            Step::Between(variable, bounds) => place(*variable, bounds, point, budget)?,
            Step::Shift(variable, shift) => {
                budget.spend(shift.weight())?;
                point[*variable] = &point[*variable] + shift.at(point);
            }
        }
    }
    Ok(())
}

/// Gives a variable the integral value nearest to 0 that some inequalities allow, or if there is
/// none, the middle of its bounds.
pub fn place(
    variable: usize,
    inequalities: &[Constraint],
    point: &mut [Rat],
    budget: &Budget,
) -> Result<(), Stop> {
    point[variable] = Rat::ZERO;
    // The greatest lower bounds of the variable and of its negation.
    let mut floors: [Option<(Rat, bool)>; 2] = [None, None];
    for inequality in inequalities {
        let coefficient = inequality.form.coefficient(variable);
        if !coefficient.is_zero() {
            let limit = inequality.form.at(point).divided(&coefficient.abs());
            budget.spend(inequality.form.weight() * (1 + limit.bits() / 64))?;
            let floor = &mut floors[usize::from(coefficient.is_positive())];
            *floor = floor.take().max(Some((limit, inequality.is_strict())));
        }
    }
    let [least, least_negated] = floors.each_ref().map(|floor| match floor.as_ref()? {
        (limit, true) => Some(limit.floor() + Int::ONE),
        (limit, false) => Some(limit.ceil()),
    });
    point[variable] = match (least, least_negated.map(|limit| -limit), floors) {
        (Some(least), Some(most), [Some(lower), Some(upper)]) if least > most => {
            (lower.0 - upper.0).divided(&2.into())
        }
        (Some(least), ..) if least.is_positive() => least.into(),
        (_, Some(most), _) if most.is_negative() => most.into(),
        _ => Rat::ZERO,
    };
    Ok(())
}
