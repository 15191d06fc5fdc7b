//! Splitting only in bounded directions, which always ends (Bromberger, IJCAR 2018).
//!
//! The rays of a polyhedron form a cone. An integer form is bounded exactly if it is 0 on that cone,
//! and those forms are a lattice, whose basis has finitely many splits. Once the basis is integral,
//! the cone is solid in all remaining directions, so far enough along an inner ray rounding
//! succeeds. Everything here is exact; floating point only improves the basis.

use super::basis::Basis;
use crate::Lia;
use crate::hermite::{Matrix, echelon, eliminate_reals, weight};
use crate::system::{System, impose, sparse};
use farkas_lra::{Failure, Side, Simplex, Variable};
use farkas_num::{Delta, Int, Rat, linear};
use farkas_theory::{Budget, Final, Halt, Stop, Trail};

impl Lia {
    /// Splits on a bounded form, or builds a model if all of those are integral.
    pub(crate) fn split_bounded_direction(
        &mut self,
        trail: &mut Trail,
        budget: &Budget,
        fractional: &[Variable],
    ) -> Result<Final, Halt> {
        self.counts.bounded_splits += 1;
        let case = self.lra.signature();
        let known = self
            .progress
            .cases
            .get_mut(&case)
            .map(|case| std::mem::take(&mut case.bounded))
            .unwrap_or_default();
        let has_split = self.split_first_fractional(trail, budget, &known);
        self.progress.cases.entry(case).or_default().bounded = known;
        if has_split? {
            return Ok(Final::Continue);
        }
        // Unconnected parts are taken one by one, and each adds its values to the model.
        let mut open = fractional.to_vec();
        while !open.is_empty() {
            let Some(system) =
                self.system(trail, budget, Some(&open[..1]), self.tuning.lattice_limit)?
            else {
                return self.branch_within_small_models(trail, &open);
            };
            let mut basis = Basis::new(&system, self.tuning);
            let ray = basis.drop_unbounded_rows(budget)?;
            let first = basis.separate(budget)?;
            basis.make_round(first, f64::INFINITY, budget)?;
            let forms: Vec<_> =
                basis.directions(first).map(|direction| system.form(direction)).collect();
            let known = &mut self.progress.cases.entry(case).or_default().bounded;
            known.extend(
                forms.iter().filter(|form| !known.contains(form)).cloned().collect::<Vec<_>>(),
            );
            if self.split_first_fractional(trail, budget, &forms)? {
                return Ok(Final::Continue);
            }
            self.round_along(&system, &basis, &ray, budget)?;
            open.retain(|variable| !system.variables.contains(variable));
        }
        Ok(Final::Accept)
    }

    /// Rounds points ever farther along an inner ray until one is a model.
    fn round_along(
        &mut self,
        system: &System,
        basis: &Basis,
        ray: &[Rat],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let coordinates = |point: &[Rat]| -> Vec<Rat> {
            let value = |direction: &[Int]| {
                direction
                    .iter()
                    .zip(&point[system.reals..])
                    .fold(Rat::ZERO, |sum, (c, x)| sum + x.scaled(c))
            };
            let mut values: Vec<_> = basis.directions(system.reals).map(value).collect();
            values.reverse();
            values
        };
        let (start, ray, mut distance) = (coordinates(&system.point), coordinates(ray), Int::ZERO);
        loop {
            let point: Vec<_> = start
                .iter()
                .zip(&ray)
                .map(|(start, ray)| (start + ray.scaled(&distance)).round())
                .collect();
            if self.confirm(system, &basis.original_integers(&point), budget)? {
                return Ok(());
            }
            budget.spend(weight(&distance))?;
            distance = distance * Int::from(4) + Int::ONE;
        }
    }
}

impl Basis {
    fn row(&self, i: usize) -> Vec<Int> {
        self.columns.iter().map(|column| column[i].clone()).collect()
    }

    /// Removes the limits of the rows that are unbounded, and returns a ray along which all of
    /// those move away from their limits. The basis must still be the original one.
    fn drop_unbounded_rows(&mut self, budget: &Budget) -> Result<Vec<Rat>, Stop> {
        let mut cone = Simplex::default();
        let mut ray: Vec<_> =
            (0..self.width()).map(|_| (cone.new_variable(), Rat::ZERO).1).collect();
        let mut one_sided = Vec::new();
        for (i, limits) in self.limits.iter().enumerate().filter(|entry| *entry.1 != [None, None]) {
            let slack = cone.slack(&sparse(&self.row(i)));
            impose(&mut cone, slack, limits.clone().map(|limit| limit.map(|_| Delta::ZERO)))
                .expect("0 is a ray");
            one_sided.extend(limits.contains(&None).then_some((i, slack)));
        }
        // Each round asks for a ray that leaves any of the rows not yet known to be unbounded.
        loop {
            let mut away = Vec::new();
            for &(i, slack) in &one_sided {
                cone.expand(
                    slack,
                    &Int::from(if self.limits[i][0].is_some() { 1 } else { -1 }),
                    &mut away,
                );
            }
            linear::normalise(&mut away);
            if away.is_empty() {
                return Ok(ray);
            }
            let (total, checkpoint) = (cone.slack(&away), cone.checkpoint());
            match cone
                .activate(total, Side::Lower, Int::ONE.into(), 0)
                .and_then(|()| cone.check(budget))
            {
                Ok(()) => cone.backtrack(checkpoint),
                Err(Failure::Infeasible) => return Ok(ray),
                Err(Failure::Stopped(stop)) => return Err(stop),
            }
            ray.iter_mut()
                .enumerate()
                .for_each(|(j, sum)| *sum += &cone.value(Variable::new(j)).real);
            for (i, _) in one_sided.extract_if(.., |(_, slack)| !cone.value(*slack).is_zero()) {
                self.limits[i] = [None, None];
            }
        }
    }

    /// Changes variables so that the integer forms in the span of the limited rows are exactly the
    /// combinations of the last variables. Returns the first of those.
    fn separate(&mut self, budget: &Budget) -> Result<usize, Stop> {
        // Reduction finds most of the directions that the rows ignore, and with small numbers.
        let is_limited = |basis: &Basis, i: usize| basis.limits[i] != [None, None];
        let own_rows = self.limits.len() - self.width();
        let weight_of = |i| if is_limited(self, i) { 1.0 } else { f64::from(i >= own_rows) * 1e-6 };
        self.reduce(
            self.reals,
            &(0..self.limits.len()).map(weight_of).collect::<Vec<_>>(),
            budget,
        )?;
        let limited: Matrix =
            (0..self.limits.len()).filter(|&i| is_limited(self, i)).map(|i| self.row(i)).collect();
        let (mut rows, mut open) =
            (eliminate_reals(&limited, self.reals, budget)?, self.width() - self.reals);
        let pivots: Vec<_> =
            echelon(&limited, budget)?.into_iter().map(|(_, column, _)| column).collect();
        self.redundant = (0..self.width() - rows.len())
            .filter(|j| *j >= self.reals || !pivots.contains(j))
            .collect();
        if rows.len() == open {
            return Ok(self.reals);
        }
        // Euclid's algorithm on the columns leaves each row one entry among the open ones.
        while let Some(row) = rows.last() {
            let least = (0..open)
                .filter(|&j| !row[j].is_zero())
                .min_by_key(|&j| row[j].abs())
                .expect("independent rows");
            let others = (0..open).filter(|&j| j != least && !row[j].is_zero());
            let steps: Vec<_> = others
                .map(|j| (j, -Rat::new(row[j].clone(), row[least].clone()).round()))
                .collect();
            for (j, factor) in &steps {
                budget.spend(self.limits.len() as u64 * weight(factor))?;
                self.add_column(self.reals + j, factor, self.reals + least);
                rows.iter_mut().for_each(|row| row[*j] = &row[*j] + factor * &row[least]);
            }
            if steps.is_empty() {
                open -= 1;
                self.swap_columns(self.reals + least, self.reals + open);
                rows.pop();
                rows.iter_mut().for_each(|row| row.swap(least, open));
            }
        }
        Ok(self.reals + open)
    }
}
