//! LLL lattice reduction (Lenstra, Lenstra and Lovász, 1982), in floating point. It makes a basis
//! short and nearly orthogonal, by subtracting integer multiples of columns from each other and
//! swapping neighbours that are in the wrong order.
//!
//! A pass works on the triangular factor and gathers its steps in a matrix of small integral numbers,
//! which floats hold exactly. That matrix is then applied to the exact basis, and the next pass
//! starts from there. Rounding errors can make the result less reduced, but never wrong.

use super::basis::Basis;
use crate::float::add_multiple;
use farkas_theory::{Budget, Stop};

/// A pass ends before its matrices have larger entries; products of two are still exact.
const LARGEST: f64 = (1 << 24) as f64;

struct Pass {
    /// The triangular factor by columns.
    r: Vec<Vec<f64>>,
    forward: Vec<Vec<f64>>,
    backward: Vec<Vec<f64>>,
    is_full: bool,
}

impl Basis {
    /// Reduces the columns from `first` on, as projected away from the earlier ones.
    pub fn reduce(&mut self, first: usize, weights: &[f64], budget: &Budget) -> Result<(), Stop> {
        let size = self.width() - first;
        let identity: Vec<Vec<f64>> =
            (0..size).map(|j| (0..size).map(|i| f64::from(i == j)).collect()).collect();
        for _ in 0..6 + self.entry_bits / 4 {
            let r = self.triangle(weights, budget)?.columns[first..]
                .iter()
                .map(|column| column[first..].to_vec())
                .collect();
            let mut pass =
                Pass { r, forward: identity.clone(), backward: identity.clone(), is_full: false };
            pass.run(self.tuning.lovasz_factor, budget)?;
            if pass.forward == identity {
                break;
            }
            budget.spend((size * size * self.limits.len()) as u64 / 2)?;
            self.transform(first, &pass.forward, &pass.backward, budget)?;
            // A pass with small steps has lost little precision, and needs no other.
            if pass.forward.iter().flatten().all(|entry| entry.abs() < 1e3) && !pass.is_full {
                break;
            }
        }
        Ok(())
    }
}

fn subtract(vectors: &mut [Vec<f64>], target: usize, factor: f64, source: usize) -> &[f64] {
    let [target, source] = vectors.get_disjoint_mut([target, source]).expect("two vectors");
    add_multiple(target, -factor, source);
    target
}

impl Pass {
    fn run(&mut self, lovasz_factor: f64, budget: &Budget) -> Result<(), Stop> {
        let (size, mut k) = (self.r.len(), 1);
        // Noise could keep it swapping for ever.
        for _ in 0..200 * size * size {
            if k >= size || self.is_full {
                break;
            }
            budget.spend(8 + size as u64)?;
            self.shorten(k, k - 1);
            let (previous, above, own) = (self.r[k - 1][k - 1], self.r[k][k - 1], self.r[k][k]);
            if above * above + own * own < lovasz_factor * previous * previous {
                self.swap(k);
                k = (k - 1).max(1);
            } else {
                (0..k - 1).rev().for_each(|j| self.shorten(k, j));
                k += 1;
            }
        }
        Ok(())
    }

    /// Subtracts from column `k` the multiple of column `j` that shortens it most.
    fn shorten(&mut self, k: usize, j: usize) {
        let ratio = self.r[k][j] / self.r[j][j];
        if self.is_full || ratio.is_nan() || ratio.abs() < 0.51 || ratio.is_infinite() {
            return;
        }
        let factor = ratio.round().clamp(-LARGEST, LARGEST);
        let is_large = |vector: &[f64]| {
            vector.iter().fold(false, |large, entry| large | (entry.abs() >= LARGEST))
        };
        subtract(&mut self.r, k, factor, j);
        self.is_full = is_large(subtract(&mut self.forward, k, factor, j))
            | is_large(subtract(&mut self.backward, j, -factor, k));
    }

    /// Exchanges columns `k - 1` and `k`, and rotates two rows to make `r` triangular again.
    fn swap(&mut self, k: usize) {
        for vectors in [&mut self.r, &mut self.forward, &mut self.backward] {
            vectors.swap(k - 1, k);
        }
        let (x, y) = (self.r[k - 1][k - 1], self.r[k - 1][k]);
        let length = (x * x + y * y).sqrt();
        if length > 0.0 {
            let (cos, sin) = (x / length, y / length);
            for column in &mut self.r[k - 1..] {
                (column[k - 1], column[k]) =
                    (cos * column[k - 1] + sin * column[k], cos * column[k] - sin * column[k - 1]);
            }
            self.r[k - 1][k] = 0.0;
        }
    }
}
