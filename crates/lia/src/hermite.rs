//! Exact matrix algebra whose numbers stay the size of determinants: fraction-free elimination
//! (Bareiss, 1968) and the Hermite normal form modulo a determinant (Domich, Kannan and Trotter,
//! 1987).
//!
//! The Hermite normal form is the integers' counterpart of a triangular form: it is reached by
//! column operations that map integral points one to one. Computed naively, its intermediate
//! numbers can grow exponentially long.

use farkas_num::{Int, linear};
use farkas_theory::{Budget, Stop};

pub type Matrix = Vec<Vec<Int>>;

/// The work of one operation on numbers of this size.
pub fn weight(number: &Int) -> u64 {
    if number.bits() < 31 { 2 } else { 24 + number.bits() / 4 }
}

/// Goes through the rows in order. Returns each, reduced by the earlier ones, if it is independent
/// of those, with its number and its first non-zero column. That entry of the last is a minor.
pub fn echelon(rows: &[Vec<Int>], budget: &Budget) -> Result<Vec<(usize, usize, Vec<Int>)>, Stop> {
    let mut done: Vec<(usize, usize, Vec<Int>)> = Vec::new();
    for (number, row) in rows.iter().enumerate() {
        let (mut row, mut previous) = (row.clone(), &Int::ONE);
        for (_, column, pivot_row) in &done {
            let (factor, pivot) = (row[*column].clone(), &pivot_row[*column]);
            for (entry, other) in row.iter_mut().zip(pivot_row) {
                *entry = (&*entry * pivot - &factor * other) / previous;
            }
            budget.spend(row.len() as u64 * weight(pivot))?;
            previous = pivot;
        }
        if let Some(column) = row.iter().position(|entry| !entry.is_zero()) {
            done.push((number, column, row));
        }
    }
    Ok(done)
}

/// Independent rows that span the combinations of `rows` in which the first `reals` columns cancel,
/// without those columns.
pub fn eliminate_reals(rows: &[Vec<Int>], reals: usize, budget: &Budget) -> Result<Matrix, Stop> {
    let integral = echelon(rows, budget)?.into_iter().filter(|(_, column, _)| *column >= reals);
    let simplest = integral.map(|(number, _, reduced)| {
        let is_integral = rows[number][..reals].iter().all(Int::is_zero);
        let row = if is_integral { &rows[number][reals..] } else { &reduced[reals..] };
        let gcd = linear::content(row);
        row.iter().map(|entry| entry / &gcd).collect()
    });
    Ok(simplest.collect())
}

/// For independent rows `A`, the lower triangular `H` with `A U = [H 0]` for some unimodular `U`,
/// each entry left of the diagonal in `(-diagonal, 0]`.
pub fn normal_form(rows: &[Vec<Int>], budget: &Budget) -> Result<Matrix, Stop> {
    let Some((_, column, last)) = echelon(rows, budget)?.pop() else { return Ok(Vec::new()) };
    // The columns' lattice holds this multiple of every unit vector.
    let mut modulus = last[column].abs();
    let mut columns: Matrix = (0..last.len())
        .map(|j| rows.iter().map(|row| row[j].mod_floor(&modulus)).collect())
        .collect();
    for i in 0..rows.len() {
        let (left, right) = columns.split_at_mut(i + 1);
        let (earlier, [pivot]) = left.split_at_mut(i) else { unreachable!("one column") };
        for other in right.iter_mut().filter(|other| !other[i].is_zero()) {
            let (gcd, s, t) = pivot[i].extended_gcd(&other[i]);
            let (p, q) = (&pivot[i] / &gcd, &other[i] / &gcd);
            for (x, y) in pivot[i..].iter_mut().zip(&mut other[i..]) {
                (*x, *y) = (
                    (&s * &*x + &t * &*y).mod_floor(&modulus),
                    (&p * &*y - &q * &*x).mod_floor(&modulus),
                );
            }
            budget.spend(2 * rows.len() as u64 * weight(&modulus))?;
        }
        let (diagonal, s, _) = pivot[i].extended_gcd(&modulus);
        pivot[i..].iter_mut().for_each(|x| *x = (&s * &*x).mod_floor(&modulus));
        pivot[i] = diagonal.clone();
        modulus = modulus / &diagonal;
        for other in earlier {
            budget.tick(rows.len() * weight(&modulus) as usize)?;
            let quotient = other[i].div_ceil(&diagonal);
            other[i] -= &(&quotient * &diagonal);
            for (y, x) in other[i + 1..].iter_mut().zip(&pivot[i + 1..]) {
                *y = (&*y - &quotient * x).mod_floor(&modulus);
            }
        }
    }
    Ok((0..rows.len())
        .map(|i| columns[..=i].iter().map(|column| column[i].clone()).collect())
        .collect())
}

/// `H⁻¹ A` for independent rows `A`: a basis of the integer vectors in their span.
pub fn saturate(rows: &[Vec<Int>], budget: &Budget) -> Result<Matrix, Stop> {
    let mut basis: Matrix = Vec::new();
    for (row, factors) in rows.iter().zip(normal_form(rows, budget)?) {
        let mut row = row.clone();
        for (factor, earlier) in factors.iter().zip(&basis).filter(|pair| !pair.0.is_zero()) {
            budget.tick(row.len() * weight(factor) as usize)?;
            row.iter_mut().zip(earlier).for_each(|(entry, other)| *entry -= &(factor * other));
        }
        let diagonal = &factors[basis.len()];
        debug_assert!(row.iter().all(|entry| entry.is_multiple_of(diagonal)));
        basis.push(row.iter().map(|entry| entry / diagonal).collect());
    }
    Ok(basis)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn minor(rows: &[Vec<Int>], columns: u32) -> Int {
        let pick = |row: &Vec<Int>| {
            (0..row.len()).filter(|j| columns >> j & 1 == 1).map(|j| row[j].clone()).collect()
        };
        let reduced =
            echelon(&rows.iter().map(pick).collect::<Matrix>(), &Budget::unlimited()).unwrap();
        reduced.get(rows.len() - 1).map_or(Int::ZERO, |(_, column, row)| row[*column].clone())
    }

    /// Rows are a basis of the integer vectors in their span exactly if their minors are coprime.
    #[test]
    fn saturation_keeps_the_span_and_has_coprime_minors() {
        let (mut rng, budget) = (fastrand::Rng::with_seed(3), Budget::unlimited());
        for _ in 0..500 {
            let entry = |rng: &mut fastrand::Rng| {
                Int::from(rng.i64(-4..=4) * [1, 2, 6, 1 << 40][rng.usize(..4)])
            };
            let rows: Matrix =
                (0..rng.usize(1..7)).map(|_| (0..5).map(|_| entry(&mut rng)).collect()).collect();
            let rows = eliminate_reals(&rows, 0, &budget).unwrap();
            let basis = saturate(&rows, &budget).unwrap();
            assert_eq!(echelon(&[&rows[..], &basis].concat(), &budget).unwrap().len(), rows.len());
            let choices = (1..32u32).filter(|columns| columns.count_ones() as usize == rows.len());
            let minors: Vec<_> = choices.map(|columns| minor(&basis, columns)).collect();
            assert_eq!(linear::content(&minors), Int::ONE);
        }
    }
}
