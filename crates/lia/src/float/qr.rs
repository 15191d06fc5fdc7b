//! The QR decomposition, by modified Gram-Schmidt. Only the triangular factor is kept: its diagonal
//! says how far each column is from the span of the earlier ones, which lattice reduction and least
//! squares both need.

use super::{add_multiple, dot};
use farkas_theory::{Budget, Stop};

/// What is left of a column counts as nothing below this share of its length.
const NOISE: f64 = 1e-15;

/// `R` in `B = Q R`, by columns: column `j` has its `j + 1` leading entries, then zeros.
pub struct Triangle {
    pub columns: Vec<Vec<f64>>,
}

impl Triangle {
    /// Factors the matrix with these columns. A dependent column gets a zero on the diagonal.
    pub fn new(mut vectors: Vec<Vec<f64>>, budget: &Budget) -> Result<Triangle, Stop> {
        let mut columns = vec![vec![0.0; vectors.len()]; vectors.len()];
        for (j, column) in columns.iter_mut().enumerate() {
            let (units, rest) = vectors.split_at_mut(j);
            let vector = &mut rest[0];
            budget.tick(j * vector.len() / 8)?;
            let full_length = dot(vector, vector).sqrt();
            for (entry, unit) in column.iter_mut().zip(units) {
                *entry = dot(unit, vector);
                add_multiple(vector, -*entry, unit);
            }
            let length = dot(vector, vector).sqrt();
            column[j] = if length > NOISE * full_length { length } else { 0.0 };
            let scale = if column[j] > 0.0 { length.recip() } else { 0.0 };
            vector.iter_mut().for_each(|x| *x *= scale);
        }
        Ok(Triangle { columns })
    }

    /// The combination of the other columns that comes closest to the last.
    pub fn least_squares(mut self) -> Vec<f64> {
        let mut target = self.columns.pop().expect("a last column");
        target.pop();
        for (j, column) in self.columns.iter().enumerate().rev() {
            target[j] = if column[j] > 0.0 { target[j] / column[j] } else { 0.0 };
            let factor = -target[j];
            add_multiple(&mut target[..j], factor, column);
        }
        target
    }
}
