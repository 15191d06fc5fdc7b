//! A system under an exact change of variables `x = U z`, with `U` unimodular on the integers and
//! the identity on the reals.
//!
//! A unimodular matrix is an integer one with an integer inverse, so `x` is integral exactly if `z`
//! is. The strip `0 <= x - 100y <= 1` is long and slanted; with `z = x - 100y` in place of `x`, it
//! is just two values of `z`.

use crate::float::{Interval, Tableau, Triangle};
use crate::hermite::Matrix;
use crate::system::{Limits, System};
use farkas_base::Tuning;
use farkas_num::{Int, Rat};
use farkas_theory::{Budget, Stop};

/// Invariant: `columns` is the system's matrix with the identity below it, times `U`; `inverse`
/// holds the rows of `U⁻¹`.
pub struct Basis {
    pub tuning: Tuning,
    pub reals: usize,
    pub columns: Matrix,
    inverse: Matrix,
    /// The limits of the system's rows, then those of its variables.
    pub limits: Vec<Limits>,
    /// A point in or near the polyhedron, in `z`, times `unit`. Floats are relative to it.
    anchor: Vec<Int>,
    unit: Int,
    /// Columns known to add nothing to the span of earlier ones on the limited rows. Floating point
    /// takes them as 0, since it would mistake their rounding errors for a direction.
    pub redundant: Vec<usize>,
    /// The length of the longest coefficient at the start.
    pub entry_bits: u64,
}

fn add_multiple(vectors: &mut Matrix, target: usize, factor: &Int, source: usize) {
    let [target, source] = vectors.get_disjoint_mut([target, source]).expect("two vectors");
    target.iter_mut().zip(source).for_each(|(x, y)| *x += &(factor * &*y));
}

/// For each list of factors, that combination of the vectors.
fn combinations(
    vectors: &[Vec<Int>],
    factors: &[Vec<f64>],
    budget: &Budget,
) -> Result<Matrix, Stop> {
    let combine = |factors: &Vec<f64>| {
        let mut sum = vec![Int::ZERO; vectors[0].len()];
        for (vector, &factor) in vectors.iter().zip(factors).filter(|pair| *pair.1 != 0.0) {
            budget.tick(vector.len())?;
            let factor = Int::from(factor as i64);
            sum.iter_mut().zip(vector).for_each(|(x, y)| *x += &(&factor * y));
        }
        Ok(sum)
    };
    factors.iter().map(combine).collect()
}

impl Basis {
    pub fn new(system: &System, tuning: Tuning) -> Basis {
        let width = system.variables.len();
        let unit_vector = |j: usize| (0..width).map(move |i| Int::from(i64::from(i == j)));
        let column = |j| {
            system
                .rows
                .iter()
                .map(|row: &Vec<Int>| &row[j])
                .cloned()
                .chain(unit_vector(j))
                .collect()
        };
        let entry_bits = system.rows.iter().flatten().map(Int::bits).max().unwrap_or(0);
        let unit = Int::from(2).pow(entry_bits as u32 + 24);
        Basis {
            tuning,
            reals: system.reals,
            columns: (0..width).map(column).collect(),
            inverse: (0..width).map(|j| unit_vector(j).collect()).collect(),
            limits: [&system.limits[..], &system.own].concat(),
            anchor: system.point.iter().map(|value| value.scaled(&unit).round()).collect(),
            unit,
            redundant: Vec::new(),
            entry_bits,
        }
    }

    /// Panics unless `inverse` times `U` is the identity, which also shows that `U` is unimodular.
    pub fn check_invariants(&self) {
        let own_rows = self.limits.len() - self.width();
        for (i, row) in self.inverse.iter().enumerate() {
            for (j, column) in self.columns.iter().enumerate() {
                let pairs = row.iter().zip(&column[own_rows..]);
                let product = pairs.fold(Int::ZERO, |sum, (a, b)| sum + a * b);
                assert_eq!(product, Int::from(i64::from(i == j)));
            }
        }
    }

    /// The number of variables.
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// The new variables from `first` on, last first, as coefficients of the original integers.
    pub fn directions(&self, first: usize) -> impl Iterator<Item = &[Int]> {
        self.inverse[first..].iter().rev().map(|row| &row[self.reals..])
    }

    /// Adds a multiple of one column to another.
    pub fn add_column(&mut self, target: usize, factor: &Int, source: usize) {
        add_multiple(&mut self.columns, target, factor, source);
        add_multiple(&mut self.inverse, source, &-factor, target);
        self.anchor[source] = &self.anchor[source] - factor * &self.anchor[target];
    }

    pub fn swap_columns(&mut self, a: usize, b: usize) {
        self.columns.swap(a, b);
        self.inverse.swap(a, b);
        self.anchor.swap(a, b);
    }

    /// Changes the variables from `first` on, given the columns of a unimodular matrix and the rows
    /// of its inverse. After a stop the basis must be dropped.
    pub fn transform(
        &mut self,
        first: usize,
        forward: &[Vec<f64>],
        backward: &[Vec<f64>],
        budget: &Budget,
    ) -> Result<(), Stop> {
        let anchor: Matrix =
            self.anchor.drain(first..).map(|coordinate| vec![coordinate]).collect();
        self.anchor.extend(combinations(&anchor, backward, budget)?.into_iter().flatten());
        for (vectors, factors) in [(&mut self.columns, forward), (&mut self.inverse, backward)] {
            let old = vectors.split_off(first);
            vectors.extend(combinations(&old, factors, budget)?);
        }
        Ok(())
    }

    /// The anchor's coordinate.
    pub fn anchor(&self, j: usize) -> Rat {
        Rat::new(self.anchor[j].clone(), self.unit.clone())
    }

    pub fn move_anchor(&mut self, step: &[f64]) {
        for (coordinate, step) in self.anchor.iter_mut().zip(step) {
            *coordinate += &Int::from_f64(step * self.unit.to_f64()).unwrap_or_default();
        }
    }

    /// How far each row can move from the anchor.
    pub fn room(&self) -> Vec<Interval> {
        let at_anchor =
            self.apply(&self.anchor, 0, 0).into_iter().map(|sum| Rat::new(sum, self.unit.clone()));
        self.limits
            .iter()
            .zip(at_anchor)
            .map(|(limits, value)| Interval::around(limits, &value))
            .collect()
    }

    /// The rows from `first_row` on, at a point whose coordinates before `first` are 0.
    fn apply(&self, point: &[Int], first: usize, first_row: usize) -> Vec<Int> {
        let row = |i: usize| {
            self.columns[first..]
                .iter()
                .zip(point)
                .fold(Int::ZERO, |sum, (column, z)| sum + &column[i] * z)
        };
        (first_row..self.limits.len()).map(row).collect()
    }

    /// The original integers for given values of the new ones.
    pub fn original_integers(&self, point: &[Int]) -> Vec<Int> {
        self.apply(point, self.reals, self.limits.len() - self.width() + self.reals)
    }

    /// Whether a row has no real variable.
    pub fn is_integral(&self, row: usize) -> bool {
        self.columns[..self.reals].iter().all(|column| column[row].is_zero())
    }

    /// The columns as floats, each row times its weight.
    pub fn weighted(&self, weights: &[f64]) -> Vec<Vec<f64>> {
        let used = || weights.iter().enumerate().filter(|weight| *weight.1 > 0.0);
        let mut columns: Vec<Vec<f64>> = self
            .columns
            .iter()
            .map(|column| used().map(|(i, weight)| column[i].to_f64() * weight).collect())
            .collect();
        self.redundant.iter().for_each(|&j| columns[j].fill(0.0));
        columns
    }

    pub fn triangle(&self, weights: &[f64], budget: &Budget) -> Result<Triangle, Stop> {
        budget.spend((self.limits.len() * self.width() * (4 + self.width() / 8)) as u64)?;
        Triangle::new(self.weighted(weights), budget)
    }

    /// A floating-point simplex over moves from the anchor.
    pub fn tableau(&self) -> Tableau {
        let bounded =
            self.room().into_iter().enumerate().filter(|(i, _)| self.limits[*i] != [None, None]);
        let row = |(i, room): (usize, Interval)| {
            (self.columns.iter().map(|column| column[i].to_f64()).collect(), room)
        };
        let (rows, room): (Vec<Vec<f64>>, Vec<_>) = bounded.map(row).unzip();
        Tableau::new(self.width(), &rows, [vec![Interval::ALL; self.width()], room].concat())
    }

    /// Moves the anchor into the polyhedron, if floating point finds a way.
    pub fn find_start(&mut self, budget: &Budget) -> Result<bool, Stop> {
        let mut tableau = self.tableau();
        let is_feasible = tableau.solve(budget)?;
        self.move_anchor(tableau.point());
        Ok(is_feasible)
    }
}
