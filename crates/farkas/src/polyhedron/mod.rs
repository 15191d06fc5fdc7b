//! Conjunctions of linear constraints, and the classical eliminations on them.

mod generators;
mod integers;

pub use generators::Generators;

use crate::{BigInt, BigRational, Error, Limits};
use farkas_num::Rat;
use farkas_portfolio::{Budget, Stop};
use farkas_project::{self as engine, Form, Verdict};
use farkas_stack::{Governor, reason_of};
use rustc_hash::FxHashMap;

/// The most coordinates that a computation takes.
const MAX_DIMENSION: usize = 1 << 24;

/// The points of a real space that satisfy some linear constraints. Coordinates count from 0.
///
/// Every computation is exact, and can take exponential time and space. One that reaches its
/// [`Limits`] gives [`Error::Unknown`].
///
/// ```
/// use farkas::{Limits, Polyhedron, Relation};
///
/// // 0 < 3x - 3y < 2
/// let mut strip = Polyhedron::new(2);
/// strip.constrain([-3, 3], Relation::Below, 0)?;
/// strip.constrain([3, -3], Relation::Below, 2)?;
/// assert!(strip.point(Limits::default())?.is_some());
/// assert_eq!(strip.integer_point(Limits::default())?, None);
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Polyhedron {
    dimension: usize,
    constraints: Vec<engine::Constraint>,
}

/// How the left side of a [`Constraint`] compares with its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// `a·x <= b`.
    AtMost,
    /// `a·x < b`.
    Below,
    /// `a·x = b`.
    Equal,
}

/// A constraint of a [`Polyhedron`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Constraint {
    /// The left side: a coefficient for each coordinate.
    pub coefficients: Vec<BigInt>,
    /// The comparison.
    pub relation: Relation,
    /// The right side.
    pub bound: BigInt,
}

impl Polyhedron {
    /// The whole space with so many coordinates.
    pub fn new(dimension: usize) -> Polyhedron {
        Polyhedron { dimension, constraints: Vec::new() }
    }

    /// The number of coordinates.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// Adds a constraint. It is [`Error::Invalid`] unless it has a coefficient for each coordinate.
    pub fn constrain(
        &mut self,
        coefficients: impl IntoIterator<Item = impl Into<BigInt>>,
        relation: Relation,
        bound: impl Into<BigInt>,
    ) -> Result<(), Error> {
        let coefficients: Vec<_> = coefficients.into_iter().map(integer).collect();
        check_length("constraint", coefficients.len(), self.dimension)?;
        let mut form = Form::new(coefficients.into_iter().enumerate(), -integer(bound));
        form.terms.shrink_to_fit();
        let relation = match relation {
            Relation::AtMost => engine::Relation::AtMost,
            Relation::Below => engine::Relation::Below,
            Relation::Equal => engine::Relation::Equal,
        };
        self.constraints.push(engine::Constraint { form, relation });
        Ok(())
    }

    /// The constraints. Those from [`Polyhedron::constrain`] are as they were given.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = Constraint> {
        self.constraints.iter().map(|engine::Constraint { form, relation }| {
            let mut coefficients = vec![BigInt::ZERO; self.dimension];
            for (coordinate, coefficient) in &form.terms {
                coefficients[*coordinate] = (coefficient * form.constant.denom()).into();
            }
            let relation = match relation {
                engine::Relation::AtMost => Relation::AtMost,
                engine::Relation::Below => Relation::Below,
                engine::Relation::Equal => Relation::Equal,
            };
            Constraint { coefficients, relation, bound: (-form.constant.numer()).into() }
        })
    }

    /// Some point of the polyhedron, unless it is empty.
    pub fn point(&self, limits: Limits) -> Result<Option<Vec<BigRational>>, Error> {
        self.solve(false, limits, BigRational::from)
    }

    /// The shadow on some coordinates, by Fourier-Motzkin elimination. Its coordinate `i` is
    /// `kept[i]`; one that is out of range or repeated is [`Error::Invalid`].
    ///
    /// No constraint of the result follows from the others, so keeping every coordinate removes
    /// redundancy. An empty result has the one constraint `0 <= -1`.
    ///
    /// ```
    /// use farkas::{Limits, Polyhedron, Relation};
    ///
    /// // x < y and 2y <= 5 leave 2x < 5.
    /// let mut wedge = Polyhedron::new(2);
    /// wedge.constrain([1, -1], Relation::Below, 0)?;
    /// wedge.constrain([0, 2], Relation::AtMost, 5)?;
    /// let mut expected = Polyhedron::new(1);
    /// expected.constrain([2], Relation::Below, 5)?;
    /// assert!(wedge.project(&[0], Limits::default())?.constraints().eq(expected.constraints()));
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn project(&self, kept: &[usize], limits: Limits) -> Result<Polyhedron, Error> {
        let positions = self.by_coordinate(kept.iter().copied().zip(0..))?;
        let mut constraints = within(self.dimension, limits, |budget| {
            engine::project(&self.constraints, |x| !positions.contains_key(&x), budget)
        })?;
        for engine::Constraint { form, .. } in &mut constraints {
            form.terms.iter_mut().for_each(|term| term.0 = positions[&term.0]);
            form.terms.sort_unstable_by_key(|term| term.0);
        }
        Ok(Polyhedron { dimension: kept.len(), constraints })
    }

    fn solve<T>(
        &self,
        is_integer: bool,
        limits: Limits,
        convert: fn(Rat) -> T,
    ) -> Result<Option<Vec<T>>, Error> {
        within(self.dimension, limits, |budget| {
            Ok(match engine::solve(&self.constraints, &vec![is_integer; self.dimension], budget)? {
                Verdict::Sat(point) => Some(point.into_iter().map(convert).collect()),
                Verdict::Unsat(_) => None,
            })
        })
    }

    /// Checks that some entries are for different coordinates of this space.
    fn by_coordinate<T>(
        &self,
        entries: impl Iterator<Item = (usize, T)>,
    ) -> Result<FxHashMap<usize, T>, Error> {
        let (mut map, dimension) = (FxHashMap::default(), self.dimension);
        for (coordinate, value) in entries {
            if coordinate >= dimension {
                let message =
                    format!("there is no coordinate {coordinate} in dimension {dimension}");
                return Err(Error::Invalid(message));
            }
            if map.insert(coordinate, value).is_some() {
                return Err(Error::Invalid(format!("coordinate {coordinate} is given twice")));
            }
        }
        Ok(map)
    }
}

fn integer(number: impl Into<BigInt>) -> farkas_num::Int {
    number.into().into()
}

fn check_length(what: &str, length: usize, dimension: usize) -> Result<(), Error> {
    if length == dimension {
        return Ok(());
    }
    Err(Error::Invalid(format!("a {what} of length {length} does not fit dimension {dimension}")))
}

/// Runs a computation in some dimension under limits.
fn within<T>(
    dimension: usize,
    limits: Limits,
    compute: impl FnOnce(&Budget) -> Result<T, Stop>,
) -> Result<T, Error> {
    if dimension > MAX_DIMENSION {
        return Err(Error::TooLarge(format!("the dimension may be at most {MAX_DIMENSION}")));
    }
    compute(&Governor::new(limits, None).budget()).map_err(|stop| Error::Unknown(reason_of(stop)))
}
