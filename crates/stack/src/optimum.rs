//! How objectives are weighed, and what a check finds out about them.

use farkas_optimize::{Extent, Extreme};
use num_rational::BigRational;

/// How several objectives are weighed against each other.
///
/// ```
/// use farkas::{Answer, Int, Priority, Solver};
///
/// let (x, y) = (Int::var("x"), Int::var("y"));
/// let mut solver = Solver::new();
/// solver.assert(x.ge(0) & y.ge(0) & (2 * &x + &y).le(4))?;
/// solver.maximize(&x)?;
/// solver.maximize(&y)?;
/// solver.set_priority(Priority::Pareto);
/// let mut front = Vec::new();
/// while solver.check()? == Answer::Sat {
///     let model = solver.model()?;
///     front.push(format!("{} {}", model.int(&x)?, model.int(&y)?));
/// }
/// front.sort();
/// assert_eq!(front, ["0 4", "1 2", "2 0"]);
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Priority {
    /// Each is optimised among the models that are best for those before it.
    #[default]
    Lexicographic,
    /// Each is optimised by itself. The model is best for the first.
    Box,
    /// No model is better in one objective without being worse in another. Repeating a check gives
    /// the next such point, and [`Answer::Unsat`](crate::Answer) after the last. A single objective
    /// is just optimised.
    Pareto,
}

/// A value of an objective, or a limit on it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Bound {
    /// Below every number.
    MinusInfinity,
    /// Below this number and arbitrarily close to it: a maximum that is not attained.
    Below(BigRational),
    /// This number.
    At(BigRational),
    /// Above this number and arbitrarily close to it: a minimum that is not attained.
    Above(BigRational),
    /// Above every number.
    PlusInfinity,
}

impl Bound {
    fn of(extreme: &Extreme) -> Bound {
        match extreme {
            Extreme::MinusInfinity => Bound::MinusInfinity,
            Extreme::Finite(value) if value.eps.is_negative() => Bound::Below(value.real.to_big()),
            Extreme::Finite(value) if value.eps.is_positive() => Bound::Above(value.real.to_big()),
            Extreme::Finite(value) => Bound::At(value.real.to_big()),
            Extreme::PlusInfinity => Bound::PlusInfinity,
        }
    }
}

/// The interval in which the optimum of an objective lies.
///
/// One end is the best value found, and the other is proven. They meet unless the check is stopped.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Optimum {
    /// The optimum is at least this.
    pub lower: Bound,
    /// The optimum is at most this.
    pub upper: Bound,
}

impl Optimum {
    pub(crate) const UNKNOWN: Optimum =
        Optimum { lower: Bound::MinusInfinity, upper: Bound::PlusInfinity };

    pub(crate) fn of(extent: &Extent, maximize: bool) -> Optimum {
        let (achieved, proven) = (Bound::of(&extent.achieved), Bound::of(&extent.proven));
        let (lower, upper) = if maximize { (achieved, proven) } else { (proven, achieved) };
        Optimum { lower, upper }
    }

    /// The optimum, if the two ends have met.
    pub fn value(&self) -> Option<&Bound> {
        (self.lower == self.upper).then_some(&self.lower)
    }
}
