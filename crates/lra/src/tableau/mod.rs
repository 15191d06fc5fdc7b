//! The sparse matrix of the simplex.
//!
//! A row is held as integers over one denominator, in machine words until one overflows, and then
//! as big integers throughout. It also holds its own value before the division. Non-basic
//! variables sit on bounds, so that value is nearly always an integer and updating it needs no gcd.

mod combine;
mod row;
mod sum;

use crate::Variable;
use combine::Scattered;
use farkas_num::{Delta, Int};
use row::Entry;
pub use row::Row;
use sum::Sum;

/// The place of a row in the tableau.
pub type RowId = u32;

/// Where a variable occurs: a row, and the position among its entries.
#[derive(Clone, Copy)]
pub struct Cell {
    pub row: RowId,
    pub position: u32,
}

/// The rows, and for each variable its column: the rows that mention it.
///
/// Invariants: entries and cells point at each other, one to one; basic variables have no cells;
/// vacant rows have no entries; `scattered` is zero outside a pivot. [`Row`] has its own.
#[derive(Default)]
pub struct Tableau {
    rows: Vec<Row>,
    vacant: Vec<RowId>,
    columns: Vec<Vec<Cell>>,
    scattered: Vec<Scattered>,
    stamp: u32,
    wide: Vec<i128>,
    sum: Sum,
    /// Entries read or written since this was last taken.
    pub work: u64,
    /// All that has been taken.
    pub charged: u64,
}

impl Tableau {
    pub fn resize(&mut self, variables: usize) {
        self.columns.resize_with(variables, Vec::new);
        self.scattered.resize(variables, Scattered::default());
    }

    #[inline]
    pub fn row(&self, row: RowId) -> &Row {
        &self.rows[row as usize]
    }

    #[inline]
    pub fn column(&self, variable: Variable) -> &[Cell] {
        &self.columns[variable.index()]
    }

    /// Accounts in one row for a change in the value of the variable at `cell`.
    #[inline]
    pub fn shift(&mut self, cell: Cell, change: &Delta) {
        let row = &mut self.rows[cell.row as usize];
        let coefficient = row.coefficient(cell.position as usize);
        row.total.add_scaled(change, &coefficient);
        self.work += 4 * row.weight();
    }

    /// Deletes a row, keeping its memory for the next.
    pub fn remove_row(&mut self, row: RowId) {
        self.work += self.row(row).len() as u64;
        while let Some(entry) = self.rows[row as usize].entries.pop() {
            self.unlink(entry);
        }
        self.rows[row as usize].big.clear();
        self.vacant.push(row);
    }

    /// Solves a row for the variable at `position`, whose value is `entering_value`. The variable
    /// that was basic takes its place, at `leaving_value`. Other rows are left to `eliminate`.
    pub fn solve_for(
        &mut self,
        id: RowId,
        position: usize,
        entering_value: &Delta,
        leaving_value: &Delta,
    ) {
        let entering = self.row(id).entries[position];
        debug_assert!(entering.coefficient != 0 && self.column(self.row(id).basic).is_empty());
        self.unlink(entering);
        let row = &mut self.rows[id as usize];
        let leaving = std::mem::replace(&mut row.basic, entering.variable);
        let column = &mut self.columns[leaving.index()];
        row.entries[position].variable = leaving;
        row.entries[position].cell = column.len() as u32;
        column.push(Cell { row: id, position: position as u32 });
        row.exchange(position, entering_value, leaving_value);
    }

    /// Takes a variable that will never move out of a row. Its share of the total stays.
    pub fn drop_constant(&mut self, id: RowId, position: usize) {
        self.remove_entry(id, position);
        let row = &mut self.rows[id as usize];
        if row.big.is_empty() {
            row.big.extend(row.entries.iter().map(|entry| Int::from(entry.coefficient)));
        }
        row.reduce_big();
        row.adopt_big();
    }

    /// Appends an entry to a row.
    #[inline]
    fn link(&mut self, row: RowId, variable: Variable, coefficient: i64) {
        let entries = &mut self.rows[row as usize].entries;
        let column = &mut self.columns[variable.index()];
        let (position, cell) = (entries.len() as u32, column.len() as u32);
        column.push(Cell { row, position });
        entries.push(Entry { variable, cell, coefficient });
    }

    /// Takes an entry's cell out of its column.
    #[inline]
    fn unlink(&mut self, entry: Entry) {
        let column = &mut self.columns[entry.variable.index()];
        column.swap_remove(entry.cell as usize);
        if let Some(moved) = column.get(entry.cell as usize) {
            self.rows[moved.row as usize].entries[moved.position as usize].cell = entry.cell;
        }
    }

    /// Removes an entry from its row and column; the last entry takes its position.
    #[inline]
    fn remove_entry(&mut self, id: RowId, position: usize) {
        self.unlink(self.row(id).entries[position]);
        let row = &mut self.rows[id as usize];
        row.entries.swap_remove(position);
        if !row.big.is_empty() {
            row.big.swap_remove(position);
        }
        if let Some(moved) = row.entries.get(position) {
            self.columns[moved.variable.index()][moved.cell as usize].position = position as u32;
        }
    }

    /// The work of one pass over all rows.
    pub fn cost(&self) -> usize {
        self.rows.iter().map(Row::cost).sum()
    }

    /// Panics unless the invariants hold. `live` are the rows of all basic variables.
    pub fn check_invariants(&self, live: &[RowId]) {
        live.iter().for_each(|&id| self.check_row(id));
        assert_eq!(live.len() + self.vacant.len(), self.rows.len());
        let entries: usize = live.iter().map(|&id| self.row(id).len()).sum();
        assert_eq!(self.columns.iter().map(Vec::len).sum::<usize>(), entries);
        assert!(self.scattered.iter().all(|slot| slot.coefficient == 0));
    }

    /// Panics unless the links and the coefficients of a row are in order.
    fn check_row(&self, id: RowId) {
        let row = self.row(id);
        assert!(self.column(row.basic).is_empty() && row.denominator.is_positive());
        let mut gcd = row.denominator.clone();
        for (position, entry) in row.entries.iter().enumerate() {
            let (cell, coefficient) =
                (self.column(entry.variable)[entry.cell as usize], row.coefficient(position));
            assert_eq!((cell.row, cell.position as usize), (id, position));
            assert!(!coefficient.is_zero() && coefficient.is_positive() == (entry.coefficient > 0));
            assert!(coefficient.bits() <= row.bits.into());
            gcd = gcd.gcd(&coefficient);
        }
        assert_eq!(gcd, Int::ONE);
    }
}
