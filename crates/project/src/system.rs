//! A set of inequalities, indexed so that eliminating a variable touches only its own rows.

use crate::dependency::{Dependencies, Dependency, Halt};
use crate::form::{Constraint, Form, Term};
use crate::model::Step;
use farkas_num::Rat;
use farkas_theory::Budget;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// An inequality with its origins.
pub struct Row {
    pub constraint: Constraint,
    pub dependency: Dependency,
    /// The ancestors, for Chernikov's rule. Several may share a bit, which only weakens the rule.
    pub history: u128,
}

/// The rows that mention a variable: its lower bounds, then its upper bounds.
#[derive(Default)]
pub struct Column {
    pub rows: [BTreeSet<usize>; 2],
    /// How many of them have a coefficient other than 1 and -1.
    steep: [usize; 2],
    /// Its entry in the queue.
    cost: Option<Cost>,
}

/// Whether the elimination is inexact, and how many rows it adds at most.
type Cost = (bool, i64);

/// Inequalities, in which an equality is two rows.
///
/// Invariants: rows have coprime coefficients, and no two have the same ones; `by_terms` finds each
/// row; `columns` lists it under each of its variables, on the side of the coefficient's sign.
pub struct System<'a> {
    pub budget: &'a Budget,
    /// Whether all variables are integers. Then rows are weak, and have integral constants.
    pub is_integer: bool,
    /// By a number that is never used again.
    pub rows: BTreeMap<usize, Row>,
    pub columns: FxHashMap<usize, Column>,
    /// Rows that made an equality when they came. They may have gone since.
    pub equalities: Vec<usize>,
    pub dependencies: Dependencies,
    /// What has been eliminated, oldest first.
    pub steps: Vec<Step>,
    /// The variables that have been eliminated since histories were last forgotten.
    pub depth: u32,
    /// The number of rows at which redundant ones are next looked for.
    pub crowded: usize,
    /// Rows before this one have no ancestor but themselves.
    first_derived: usize,
    next_row: usize,
    by_terms: FxHashMap<Vec<Term>, usize>,
    queue: BTreeSet<(Cost, usize)>,
    /// Variables whose entries in the queue are out of date.
    changed: BTreeSet<usize>,
}

impl<'a> System<'a> {
    pub fn new(is_integer: bool, budget: &'a Budget) -> System<'a> {
        System {
            budget,
            is_integer,
            rows: BTreeMap::new(),
            columns: FxHashMap::default(),
            equalities: Vec::new(),
            dependencies: Dependencies::default(),
            steps: Vec::new(),
            depth: 0,
            crowded: 0,
            first_derived: 0,
            next_row: 0,
            by_terms: FxHashMap::default(),
            queue: BTreeSet::new(),
            changed: BTreeSet::new(),
        }
    }

    pub fn check_invariants(&self) {
        assert_eq!(self.by_terms.len(), self.rows.len());
        for (id, Row { constraint, .. }) in &self.rows {
            assert_eq!(self.find(&constraint.form), Some(*id));
            let is_rounded = !constraint.is_strict() && constraint.form.constant.is_integer();
            assert!(is_rounded || !self.is_integer);
            for (variable, coefficient) in &constraint.form.terms {
                let side = usize::from(coefficient.is_positive());
                assert!(self.columns[variable].rows[side].contains(id));
            }
        }
    }

    /// Puts off the next look for redundant rows until their number has about doubled.
    pub fn postpone_pruning(&mut self) {
        self.crowded = 2 * self.rows.len() + 16;
    }

    /// Takes in the inputs, once.
    pub fn load(&mut self, inputs: &[Constraint]) -> Result<(), Halt> {
        self.dependencies = Dependencies::new(inputs.len());
        for (dependency, input) in inputs.iter().enumerate() {
            input.halves().try_for_each(|half| self.insert(half, dependency, 0))?;
        }
        self.forget_histories();
        self.postpone_pruning();
        Ok(())
    }

    /// Adds an inequality. Of two with the same coefficients, only the tighter is kept.
    pub fn insert(
        &mut self,
        new: Constraint,
        dependency: Dependency,
        history: u128,
    ) -> Result<(), Halt> {
        self.budget.spend(4 * new.form.weight())?;
        if new.form.terms.is_empty() {
            return if new.holds(&[]) { Ok(()) } else { Err(Halt::Conflict(dependency)) };
        }
        let constraint = match self.is_integer {
            true => new.rounded(),
            false => Constraint { form: new.form.reduced(), ..new },
        };
        let mut row = Row { constraint, dependency, history };
        if let Some(rival) = self.find(&row.constraint.form) {
            let rival = self.remove(rival);
            // The winner stands in for both, so the rule must spare what it spares for either.
            let history = history & rival.history;
            row = Row { history, ..if row.tightness() > rival.tightness() { row } else { rival } };
        }
        let id = self.next_row;
        self.next_row += 1;
        if let Some((opposite, width)) = self.opposite(&row.constraint.form) {
            let opposite = &self.rows[&opposite];
            let is_strict = row.constraint.is_strict() || opposite.constraint.is_strict();
            if width.is_negative() || (width.is_zero() && is_strict) {
                return Err(Halt::Conflict(
                    self.dependencies.union(row.dependency, opposite.dependency),
                ));
            }
            self.equalities.extend(width.is_zero().then_some(id));
        }
        for (variable, coefficient) in &row.constraint.form.terms {
            let column = self.columns.entry(*variable).or_default();
            let side = usize::from(coefficient.is_positive());
            column.rows[side].insert(id);
            column.steep[side] += usize::from(!coefficient.abs().is_one());
            self.changed.insert(*variable);
        }
        self.by_terms.insert(row.constraint.form.terms.clone(), id);
        self.rows.insert(id, row);
        Ok(())
    }

    pub fn remove(&mut self, id: usize) -> Row {
        let mut row = self.rows.remove(&id).expect("a present row");
        self.by_terms.remove(&row.constraint.form.terms);
        for (variable, coefficient) in &row.constraint.form.terms {
            let column = self.columns.get_mut(variable).expect("a column for each variable");
            let side = usize::from(coefficient.is_positive());
            column.rows[side].remove(&id);
            column.steep[side] -= usize::from(!coefficient.abs().is_one());
            self.changed.insert(*variable);
        }
        if id < self.first_derived {
            row.history = 1 << (id % 128);
        }
        row
    }

    /// Removes the lower and the upper bounds of a variable.
    pub fn take_bounds(&mut self, variable: usize) -> [Vec<Row>; 2] {
        let sides = self.columns[&variable].rows.clone();
        sides.map(|ids| ids.into_iter().map(|id| self.remove(id)).collect())
    }

    /// The row with the coefficients of a form.
    fn find(&self, form: &Form) -> Option<usize> {
        self.by_terms.get(&form.terms).copied()
    }

    /// The row that bounds a row's form from below, and the room between the two.
    pub fn opposite(&self, form: &Form) -> Option<(usize, Rat)> {
        let id = self.find(&form.negated())?;
        Some((id, -(&form.constant + &self.rows[&id].constraint.form.constant)))
    }

    /// Makes the present rows the ancestors from which Chernikov's rule counts.
    pub fn forget_histories(&mut self) {
        (self.first_derived, self.depth) = (self.next_row, 0);
    }

    /// The variable that is cheapest to eliminate, and whether its real shadow is exact.
    pub fn cheapest(&mut self, may_go: impl Fn(usize) -> bool) -> Option<(usize, bool)> {
        while let Some(variable) = self.changed.pop_first() {
            let column = self.columns.get_mut(&variable).expect("a column for each variable");
            if let Some(cost) = column.cost.take() {
                self.queue.remove(&(cost, variable));
            }
            let [lower, upper] = column.rows.each_ref().map(|rows| rows.len() as i64);
            if lower + upper == 0 {
                self.columns.remove(&variable);
            } else if may_go(variable) {
                let is_inexact = self.is_integer && !column.steep.contains(&0);
                let cost = column.cost.insert((is_inexact, lower * upper - lower - upper));
                self.queue.insert((*cost, variable));
            }
        }
        self.queue.first().map(|&((is_inexact, _), variable)| (variable, !is_inexact))
    }
}

impl Row {
    fn tightness(&self) -> (&Rat, bool) {
        (&self.constraint.form.constant, self.constraint.is_strict())
    }
}
