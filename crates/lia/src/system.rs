//! The problem's own bounds around the fractional variables, as a dense system, and the exact test
//! of a proposed point. Splits and cuts are left out, since a model need not respect them.

use crate::Lia;
use crate::hermite::Matrix;
use farkas_lra::{Failure, Side, Simplex, Term, Variable};
use farkas_num::{Delta, Int, Rat};
use farkas_theory::{Budget, Stop, Trail};
use rustc_hash::{FxHashMap, FxHashSet};

/// The lower and upper bound of a row.
pub type Limits = [Option<Delta>; 2];

/// `limits[i]` bound `rows[i] · x`, and `own[j]` bound `x[j]`. Real variables come first.
pub struct System {
    pub variables: Vec<Variable>,
    pub reals: usize,
    pub rows: Matrix,
    pub limits: Vec<Limits>,
    pub own: Vec<Limits>,
    /// The simplex's current values.
    pub point: Vec<Rat>,
    /// If the system is the whole problem, the variables that it treats as constants.
    constants: Option<Vec<(Variable, Rat)>>,
}

fn fixed_value(limits: &Limits) -> Option<&Rat> {
    limits[0].as_ref().filter(|_| limits[0] == limits[1]).map(|limit| &limit.real)
}

fn shifted(limits: &Limits, offset: &Rat) -> Limits {
    limits
        .clone()
        .map(|limit| limit.map(|limit| Delta { real: limit.real - offset, eps: limit.eps }))
}

/// Activates both limits of a variable.
pub fn impose(simplex: &mut Simplex, variable: Variable, limits: Limits) -> Result<(), Failure> {
    let mut bounds = [Side::Lower, Side::Upper].into_iter().zip(limits);
    bounds.try_for_each(|(side, limit)| {
        limit.map_or(Ok(()), |limit| simplex.activate(variable, side, limit, 0))
    })
}

/// The non-zero entries of a row, by column number.
pub fn sparse(row: &[Int]) -> Vec<Term> {
    row.iter()
        .enumerate()
        .filter(|entry| !entry.1.is_zero())
        .map(|(j, entry)| (Variable::new(j), entry.clone()))
        .collect()
}

impl Lia {
    /// The constraints connected to `seeds`, or all for `None`; nothing if they are too many.
    pub(crate) fn system(
        &mut self,
        trail: &Trail,
        budget: &Budget,
        seeds: Option<&[Variable]>,
        most: usize,
    ) -> Result<Option<System>, Stop> {
        budget.spend(8 * trail.lits().len() as u64)?;
        let mut limits = FxHashMap::<Variable, Limits>::default();
        for (variable, side, value) in self.lra.problem_bounds(trail) {
            let limit = &mut limits.entry(variable).or_default()[side as usize];
            if limit.as_ref().is_none_or(|old| side.is_beyond(old, &value)) {
                *limit = Some(value);
            }
        }
        let simplex = &mut self.lra.simplex;
        let constant = |variable: &Variable| limits.get(variable).and_then(fixed_value);
        let originals = (0..simplex.variable_count())
            .map(Variable::new)
            .filter(|&variable| simplex.form(variable).is_empty());
        let mut variables = seeds.map_or_else(|| originals.collect(), <[_]>::to_vec);
        let (mut seen, mut slacks, mut next): (FxHashSet<_>, Vec<_>, _) =
            (variables.iter().copied().collect(), Vec::new(), 0);
        while let Some(&variable) =
            variables.get(next).filter(|_| seeds.is_none() || variables.len() <= most)
        {
            next += 1;
            for &slack in simplex.uses(variable).iter().filter(|slack| limits.contains_key(slack)) {
                if seen.insert(slack) {
                    budget.tick(4 * simplex.form(slack).len())?;
                    slacks.push(slack);
                    let open = simplex
                        .form(slack)
                        .iter()
                        .map(|term| term.0)
                        .filter(|other| constant(other).is_none());
                    variables.extend(open.filter(|&other| seen.insert(other)));
                }
            }
        }
        let constants = variables
            .iter()
            .filter_map(|variable| Some((*variable, constant(variable)?.clone())))
            .collect();
        variables.retain(|variable| constant(variable).is_none());
        if variables.len() > most
            || variables.len() * (slacks.len() + variables.len()) > self.tuning.dense_limit
        {
            return Ok(None);
        }
        budget.spend((variables.len() * slacks.len()) as u64)?;
        variables.sort_by_key(|&variable| (self.sorts.is_integer[variable.index()], variable));
        let columns: FxHashMap<_, _> = variables.iter().copied().zip(0usize..).collect();
        let densify = |slack: &Variable| {
            let (mut row, mut offset) = (vec![Int::ZERO; variables.len()], Rat::ZERO);
            for (variable, coefficient) in simplex.form(*slack) {
                match constant(variable) {
                    Some(value) => offset += &value.scaled(coefficient),
                    None => row[columns[variable]] = coefficient.clone(),
                }
            }
            (row, shifted(&limits[slack], &offset))
        };
        let (rows, row_limits) = slacks.iter().map(densify).unzip();
        Ok(Some(System {
            reals: variables.partition_point(|variable| !self.sorts.is_integer[variable.index()]),
            own: variables
                .iter()
                .map(|variable| limits.get(variable).cloned().unwrap_or_default())
                .collect(),
            point: variables.iter().map(|&variable| simplex.value(variable).real.clone()).collect(),
            constants: seeds.is_none().then_some(constants),
            limits: row_limits,
            variables,
            rows,
        }))
    }

    /// Takes these values of the system's integers as the model, if reals can be found to match.
    pub(crate) fn confirm(
        &mut self,
        system: &System,
        integers: &[Int],
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let Some(reals) = system.complete(integers, budget)? else { return Ok(false) };
        let mut solution = match &system.constants {
            None => self.found.take().unwrap_or_else(|| self.lra.simplex.solution()),
            Some(_) => vec![Rat::ZERO; self.lra.simplex.variable_count()],
        };
        let values =
            reals.into_iter().take(system.reals).chain(integers.iter().cloned().map(Rat::from));
        let constants = system.constants.iter().flatten().cloned();
        for (variable, value) in system.variables.iter().copied().zip(values).chain(constants) {
            solution[variable.index()] = value;
        }
        self.found = Some(solution);
        self.counts.rounded_models += 1;
        Ok(true)
    }
}

impl System {
    /// The form that some coefficients make of the integer variables.
    pub fn form(&self, coefficients: &[Int]) -> Vec<Term> {
        sparse(coefficients)
            .into_iter()
            .map(|(j, c)| (self.variables[self.reals + j.index()], c))
            .collect()
    }

    /// Values for the reals under which all limits hold, if there are any.
    fn complete(&self, integers: &[Int], budget: &Budget) -> Result<Option<Vec<Rat>>, Stop> {
        let holds = |limits: &Limits, value: &Int| {
            let value = Delta::from(value.clone());
            limits[0].as_ref().is_none_or(|lower| *lower <= value)
                && limits[1].as_ref().is_none_or(|upper| value <= *upper)
        };
        if !self.own[self.reals..].iter().zip(integers).all(|(limits, value)| holds(limits, value))
        {
            return Ok(None);
        }
        let mut simplex = Simplex::default();
        let reals: Vec<_> = (0..self.reals).map(|_| simplex.new_variable()).collect();
        let mut result = reals
            .iter()
            .zip(&self.own)
            .try_for_each(|(&real, limits)| impose(&mut simplex, real, limits.clone()));
        for (row, limits) in self.rows.iter().zip(&self.limits) {
            budget.spend(row.len() as u64)?;
            let integral =
                row[self.reals..].iter().zip(integers).fold(Int::ZERO, |sum, (a, x)| sum + a * x);
            match &sparse(&row[..self.reals])[..] {
                [] if holds(limits, &integral) => {}
                [] => return Ok(None),
                form => {
                    let slack = simplex.slack(form);
                    result = result.and_then(|()| {
                        impose(&mut simplex, slack, shifted(limits, &integral.into()))
                    });
                }
            }
        }
        match result.and_then(|()| simplex.check(budget)) {
            Ok(()) => Ok(Some(simplex.solution())),
            Err(Failure::Infeasible) => Ok(None),
            Err(Failure::Stopped(stop)) => Err(stop),
        }
    }
}
