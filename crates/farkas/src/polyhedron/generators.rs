//! A polyhedron as a convex hull of points plus a cone of directions.
//!
//! By the Minkowski-Weyl theorem every closed polyhedron can be written both so and by constraints.
//! The methods here convert between the two.

use super::{Polyhedron, check_length, integer, within};
use crate::{BigInt, BigRational, Error, Limits};
use farkas_num::Rat;
use farkas_portfolio::{Budget, Stop};
use farkas_project as engine;

/// The convex hull of some points, plus positive multiples of some rays and any multiples of some
/// lines. Without a point, that is empty. Start from the default and set the fields that matter.
///
/// ```
/// use farkas::{BigRational, Generators, Limits, Polyhedron};
///
/// let point = |xs: [i32; 2]| xs.map(|x| BigRational::from_integer(x.into())).to_vec();
/// let mut generators = Generators::default();
/// generators.points = [[0, 0], [4, 0], [1, 1], [0, 4]].map(point).to_vec();
/// let triangle = Polyhedron::from_generators(2, &generators, Limits::default())?;
/// assert_eq!(triangle.constraints().len(), 3);
/// assert!(!triangle.generators(Limits::default())?.points.contains(&point([1, 1])));
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Generators {
    /// The points.
    pub points: Vec<Vec<BigRational>>,
    /// Directions in which the set has no end.
    pub rays: Vec<Vec<BigInt>>,
    /// Directions in which it has no end either way.
    pub lines: Vec<Vec<BigInt>>,
}

impl Polyhedron {
    /// The fewest generators of the polyhedron's closure. Strict constraints thus count as weak
    /// ones, except that an empty polyhedron has no generators. Without lines, the points are the
    /// vertices.
    pub fn generators(&self, limits: Limits) -> Result<Generators, Error> {
        within(self.dimension, limits, |budget| {
            let found = engine::Generators::of(self.dimension, &self.constraints, budget)?;
            Ok(Generators {
                points: converted(&found.points, Rat::to_big, budget)?,
                rays: converted(&found.rays, |x| x.clone().into(), budget)?,
                lines: converted(&found.lines, |x| x.clone().into(), budget)?,
            })
        })
    }

    /// What some generators generate, by the fewest constraints. None of those is strict. A
    /// generator whose length is not the dimension is [`Error::Invalid`].
    pub fn from_generators(
        dimension: usize,
        generators: &Generators,
        limits: Limits,
    ) -> Result<Polyhedron, Error> {
        let Generators { points, rays, lines } = generators;
        points.iter().try_for_each(|point| check_length("point", point.len(), dimension))?;
        rays.iter().try_for_each(|ray| check_length("ray", ray.len(), dimension))?;
        lines.iter().try_for_each(|line| check_length("line", line.len(), dimension))?;
        // `BigRational::new_raw` lets any two numbers through.
        if points.iter().flatten().any(|x| *x.denom() == BigInt::ZERO) {
            return Err(Error::DivisionByZero);
        }
        let fraction =
            |x: &BigRational| Rat::new(integer(x.numer().clone()), integer(x.denom().clone()));
        let constraints = within(dimension, limits, |budget| {
            let given = engine::Generators {
                points: converted(points, fraction, budget)?,
                rays: converted(rays, |x| integer(x.clone()), budget)?,
                lines: converted(lines, |x| integer(x.clone()), budget)?,
            };
            given.constraints(dimension, budget)
        })?;
        Ok(Polyhedron { dimension, constraints })
    }
}

fn converted<T, U>(
    vectors: &[Vec<T>],
    convert: fn(&T) -> U,
    budget: &Budget,
) -> Result<Vec<Vec<U>>, Stop> {
    let one = |vector: &Vec<T>| {
        budget.tick(4 * vector.len()).map(|()| vector.iter().map(convert).collect())
    };
    vectors.iter().map(one).collect()
}
