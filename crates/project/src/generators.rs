//! Between a polyhedron's constraints and its points, rays and lines, which by the Minkowski-Weyl
//! theorem describe the same sets: `0 <= x <= 1, y >= 0` has the points `(0, 0)` and `(1, 0)` and
//! the ray `(0, 1)`.
//!
//! With one more coordinate `t`, a polyhedron is the slice `t = 1` of a cone, whose rays are its
//! points where `t > 0` and its rays where `t = 0`. The constraints that hold on some generators are
//! a cone too, so the same method serves both ways.

use crate::cone::{Cone, dot};
use crate::form::{Constraint, Form, Relation};
use farkas_num::{Int, Rat};
use farkas_theory::{Budget, Stop};

/// The convex hull of the points, plus positive multiples of the rays and any of the lines.
/// Without a point that is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Generators {
    /// The vertices, or if there are lines, a point of each smallest face.
    pub points: Vec<Vec<Rat>>,
    /// Directions without end.
    pub rays: Vec<Vec<Int>>,
    /// Directions without end either way.
    pub lines: Vec<Vec<Int>>,
}

impl Generators {
    /// The fewest generators of the closure of the solutions. So strict inequalities count as weak
    /// ones, unless they leave no solution at all.
    pub fn of(
        dimension: usize,
        constraints: &[Constraint],
        budget: &Budget,
    ) -> Result<Generators, Stop> {
        let normals = |is_wanted: fn(Relation) -> bool| -> Vec<_> {
            let wanted = constraints.iter().filter(|constraint| is_wanted(constraint.relation));
            wanted.map(|constraint| homogeneous(&constraint.form, dimension)).collect()
        };
        // The solutions are the part of the cone that is off all these boundaries.
        let mut strict = vec![Form::new([(dimension, -Int::ONE)], 0)];
        strict.extend(normals(|relation| relation == Relation::Below));
        let inequalities =
            [&strict[..], &normals(|relation| relation == Relation::AtMost)].concat();
        let equalities = normals(|relation| relation == Relation::Equal);
        let cone = Cone::new(dimension + 1, &equalities, &inequalities, budget)?;
        let mut generators = Generators::default();
        for normal in &strict {
            budget.spend(cone.rays.len() as u64 * normal.weight())?;
            if cone.rays.iter().all(|ray| dot(normal, &ray.vector).is_zero()) {
                return Ok(generators);
            }
        }
        let dense = |vector: &Form| -> Result<Vec<_>, Stop> {
            budget.spend(4 * dimension as u64)?;
            Ok((0..dimension).map(|x| vector.coefficient(x)).collect())
        };
        for ray in &cone.rays {
            let (entries, t) = (dense(&ray.vector)?, ray.vector.coefficient(dimension));
            if t.is_zero() {
                generators.rays.push(entries);
            } else {
                generators
                    .points
                    .push(entries.into_iter().map(|x| Rat::new(x, t.clone())).collect());
            }
        }
        generators.lines = cone.lines.iter().map(dense).collect::<Result<_, _>>()?;
        Ok(generators)
    }

    /// The fewest equalities and weak inequalities that describe the same set.
    pub fn constraints(&self, dimension: usize, budget: &Budget) -> Result<Vec<Constraint>, Stop> {
        if self.points.is_empty() {
            return Ok(vec![Constraint::contradiction()]);
        }
        let lifted = |point: &Vec<Rat>| {
            let t = point.iter().fold(Int::ONE, |lcm, x| lcm.lcm(&x.denom()));
            let entries = point.iter().map(|x| x.scaled(&t).numer()).chain([t.clone()]);
            let vector = Form::new(entries.enumerate(), 0);
            budget.spend(vector.weight()).map(|()| vector)
        };
        let sparse = |vector: &Vec<Int>| Form::new(vector.iter().cloned().enumerate(), 0);
        let mut rays = self.points.iter().map(lifted).collect::<Result<Vec<_>, _>>()?;
        rays.extend(self.rays.iter().map(sparse));
        let lines: Vec<_> = self.lines.iter().map(sparse).collect();
        let polar = Cone::new(dimension + 1, &lines, &rays, budget)?;
        let constraint = |mut form: Form, relation| {
            let last = form.terms.pop_if(|term| term.0 == dimension);
            form.constant = last.map_or(Rat::ZERO, |term| term.1.into());
            Constraint { form, relation }
        };
        let mut constraints: Vec<_> =
            polar.lines.into_iter().map(|line| constraint(line, Relation::Equal)).collect();
        for ray in polar.rays {
            budget.spend(self.points.len() as u64 * ray.vector.weight())?;
            // The one face that touches no point is `t >= 0`, in some disguise.
            if rays[..self.points.len()].iter().any(|point| dot(&ray.vector, point).is_zero()) {
                constraints.push(constraint(ray.vector, Relation::AtMost));
            }
        }
        Ok(constraints)
    }
}

/// The vector of a multiple of a form, with its constant as the coordinate `t`.
fn homogeneous(form: &Form, t: usize) -> Form {
    let Form { terms, constant } = form.scaled(&form.constant.denom());
    Form::new(terms.into_iter().chain([(t, constant.numer())]), 0)
}
