//! Building a row from a form whose variables may be basic: each of those is replaced by its own
//! row. The terms are added up in a sparse accumulator, a dense array with a list of the places in
//! use.

use super::{Row, RowId, Tableau};
use crate::{Term, Variable};
use farkas_num::{Delta, Int};

/// A dense accumulator. Invariant: all zero between uses.
#[derive(Default)]
pub struct Sum {
    coefficients: Vec<Int>,
    touched: Vec<Variable>,
}

impl Sum {
    #[inline]
    fn add(&mut self, variable: Variable, amount: &Int) {
        let slot = &mut self.coefficients[variable.index()];
        if slot.is_zero() {
            self.touched.push(variable);
        }
        *slot += amount;
    }
}

impl Tableau {
    /// Adds the row `basic = form`. `locate` gives the row of a basic variable, or the value of a
    /// non-basic one.
    pub fn add_row<'a>(
        &mut self,
        basic: Variable,
        form: &[Term],
        locate: impl Fn(Variable) -> Result<RowId, &'a Delta>,
    ) -> RowId {
        self.sum.coefficients.resize(self.columns.len(), Int::ZERO);
        let rows = form.iter().filter_map(|term| locate(term.0).ok());
        let fractional = rows.map(|id| &self.row(id).denominator).filter(|d| !d.is_one());
        let denominator = fractional.fold(Int::ONE, |lcm, other| lcm.lcm(other));
        let mut total = Delta::ZERO;
        for (variable, coefficient) in form {
            let factor = coefficient * &denominator;
            match locate(*variable) {
                Err(value) => {
                    self.sum.add(*variable, &factor);
                    total.add_scaled(value, &factor);
                }
                Ok(id) => {
                    let row = &self.rows[id as usize];
                    let factor =
                        if row.denominator.is_one() { factor } else { factor / &row.denominator };
                    row.terms().for_each(|(variable, c)| self.sum.add(variable, &(c * &factor)));
                    total.add_scaled(&row.total, &factor);
                    self.work += row.len() as u64 * row.weight();
                }
            }
        }
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.rows.push(Row::empty(basic));
            self.rows.len() as RowId - 1
        });
        while let Some(variable) = self.sum.touched.pop() {
            let coefficient = std::mem::take(&mut self.sum.coefficients[variable.index()]);
            if !coefficient.is_zero() {
                self.link(id, variable, 0);
                self.rows[id as usize].big.push(coefficient);
            }
        }
        let row = &mut self.rows[id as usize];
        (row.basic, row.denominator, row.total) = (basic, denominator, total);
        row.reduce_big();
        row.adopt_big();
        id
    }
}
