//! The Omega test's cases for an integer that cannot be eliminated exactly (Pugh, 1991). A *shadow*
//! is a projection along that variable.
//!
//! Take bounds `l <= b x` and `a x <= u`. The *real shadow* `a l <= b u` is necessary for an
//! integral `x` between them, and the *dark shadow* `a l + (a - 1)(b - 1) <= b u` is sufficient. A
//! solution outside the dark shadow has `a (b x - l) <= b u - a l <= a b - a - b`, so `b x = l + i`
//! for one of a few `i`, and likewise at the upper bound. These planes are the *grey shadow*.
//!
//! A solution must break one of the pairs that refuted the dark shadow, so only their planes are
//! tried. Those pairs, with whatever refuted each plane, explain a conflict.

use crate::dependency::Core;
use crate::form::{Constraint, Relation};
use crate::model::place;
use crate::system::System;
use farkas_num::{Int, Rat};
use farkas_theory::{Budget, Stop};
use std::collections::{BTreeMap, BTreeSet};

/// A slab with at most so many planes is cut into them at once, without a look at the shadows.
const THIN: i64 = 8;

pub enum Next {
    /// The split needs the answer to this problem.
    Solve(Vec<Constraint>),
    /// The split is decided.
    Done(Core),
}

/// Two opposite rows, by position, and the number of planes of integral points between them.
pub struct Slab {
    rows: [usize; 2],
    planes: Int,
}

enum Phase {
    Dark,
    Real,
    Grey,
}

/// Weak inequalities over integers, and how far their cases have come.
pub struct Split {
    rows: Vec<Constraint>,
    variable: usize,
    slab: Option<Slab>,
    phase: Phase,
    /// For each row of a shadow, its lower and upper bound, or twice the row that it copies.
    parents: Vec<[usize; 2]>,
    /// Rows, each with the number of planes along it that are to be tried.
    planes: BTreeMap<usize, Int>,
    /// The planes along the first of those rows that have been tried.
    tried: Int,
    core: BTreeSet<usize>,
}

impl Split {
    pub fn new(rows: Vec<Constraint>, variable: usize, slab: Option<Slab>) -> Split {
        Split {
            rows,
            variable,
            slab,
            phase: Phase::Dark,
            parents: Vec::new(),
            planes: BTreeMap::new(),
            tried: Int::ZERO,
            core: BTreeSet::new(),
        }
    }

    pub fn begin(&mut self, budget: &Budget) -> Result<Next, Stop> {
        if self.prefer_slab(&THIN.into()) { Ok(self.next_plane()) } else { self.shadow(budget) }
    }

    /// Takes the answer to the problem that was last asked for.
    pub fn resume(&mut self, core: Core, point: &mut [Rat], budget: &Budget) -> Result<Next, Stop> {
        match (&self.phase, core) {
            (Phase::Grey, None) => Ok(Next::Done(None)),
            (Phase::Grey, Some(mut core)) => {
                if core.pop_if(|last| *last == self.rows.len()).is_none() {
                    return Ok(Next::Done(Some(core)));
                }
                self.core.extend(core);
                Ok(self.next_plane())
            }
            (_, None) => {
                place(self.variable, &self.rows, point, budget)?;
                if point[self.variable].is_integer() {
                    return Ok(Next::Done(None));
                }
                debug_assert!(matches!(self.phase, Phase::Real));
                // A later case may leave the variable free, at whatever value it has.
                point[self.variable] = Rat::ZERO;
                self.prefer_slab(&total(&self.planes));
                Ok(self.next_plane())
            }
            (phase, Some(core)) => {
                self.core = core.iter().flat_map(|&row| self.parents[row]).collect();
                if matches!(phase, Phase::Dark) {
                    let [lower, upper] = [0, 1].map(|side| self.grey_planes(&core, side));
                    self.planes = std::cmp::min_by_key(lower, upper, total);
                    if !self.planes.is_empty() {
                        self.phase = Phase::Real;
                        return self.shadow(budget);
                    }
                }
                Ok(self.refuted())
            }
        }
    }

    fn refuted(&self) -> Next {
        Next::Done(Some(self.core.iter().copied().collect()))
    }

    fn coefficient(&self, row: usize) -> Int {
        self.rows[row].form.coefficient(self.variable)
    }

    /// The dark or the real shadow, as the phase says.
    fn shadow(&mut self, budget: &Budget) -> Result<Next, Stop> {
        let with = |test: fn(&Int) -> bool| -> Vec<_> {
            (0..self.rows.len()).filter(|&row| test(&self.coefficient(row))).collect()
        };
        let [others, lowers, uppers] = [Int::is_zero, Int::is_negative, Int::is_positive].map(with);
        let mut shadow: Vec<_> = others.iter().map(|&row| self.rows[row].clone()).collect();
        self.parents = others.into_iter().map(|row| [row; 2]).collect();
        for pair in lowers.iter().flat_map(|&lower| uppers.iter().map(move |&upper| [lower, upper]))
        {
            let mut sum =
                self.rows[pair[0]].form.cancelled(self.variable, &self.rows[pair[1]].form);
            if matches!(self.phase, Phase::Dark) {
                let [b, a] = pair.map(|row| self.coefficient(row).abs() - Int::ONE);
                sum = sum.plus(a * b);
            }
            budget.spend(sum.weight())?;
            shadow.push(Constraint::inequality(sum, false));
            self.parents.push(pair);
        }
        Ok(Next::Solve(shadow))
    }

    /// The planes, along lower or along upper bounds, that hold all solutions which break one of
    /// these rows of the dark shadow.
    fn grey_planes(&self, broken: &[usize], side: usize) -> BTreeMap<usize, Int> {
        let mut planes = BTreeMap::<usize, Int>::new();
        for pair in broken.iter().map(|&row| self.parents[row]).filter(|pair| pair[0] != pair[1]) {
            let [b, a] = [pair[side], pair[1 - side]].map(|row| self.coefficient(row).abs());
            let count = (&a * &b - &a - b).div_floor(&a) + Int::ONE;
            if count > *planes.get(&pair[side]).unwrap_or(&Int::ZERO) {
                planes.insert(pair[side], count);
            }
        }
        planes
    }

    /// Turns to the planes of the slab if there are at most so many, since they hold all solutions.
    fn prefer_slab(&mut self, most: &Int) -> bool {
        let Some(slab) = self.slab.take_if(|slab| slab.planes <= *most) else { return false };
        (self.planes, self.core) = ([(slab.rows[0], slab.planes)].into(), slab.rows.into());
        true
    }

    fn next_plane(&mut self) -> Next {
        self.phase = Phase::Grey;
        let Some((&row, count)) = self.planes.first_key_value() else { return self.refuted() };
        let form = self.rows[row].form.clone().plus(self.tried.clone());
        self.tried += &Int::ONE;
        if self.tried == *count {
            self.planes.pop_first();
            self.tried = Int::ZERO;
        }
        let plane = Constraint { form, relation: Relation::Equal };
        Next::Solve(self.rows.iter().cloned().chain([plane]).collect())
    }
}

fn total(planes: &BTreeMap<usize, Int>) -> Int {
    planes.values().fold(Int::ZERO, |sum, count| sum + count)
}

impl System<'_> {
    /// The variable whose grey shadow is estimated to have the fewest planes.
    pub fn flattest(&self) -> usize {
        let costs = self.columns.iter().map(|(&variable, column)| {
            let [lower, upper] = column.rows.each_ref().map(|ids| {
                let sizes =
                    ids.iter().map(|id| self.rows[id].constraint.form.coefficient(variable));
                sizes.fold(Int::ZERO, |sum, size| sum + size.abs() - Int::ONE)
            });
            (lower.min(upper), variable)
        });
        costs.min().expect("a variable is left").1
    }

    pub fn thinnest_slab(&self) -> Option<Slab> {
        let slabs = self.rows.values().enumerate().filter_map(|(position, row)| {
            self.opposite(&row.constraint.form).map(|(id, width)| (width, position, id))
        });
        let (width, position, opposite) = slabs.min()?;
        let rows = [position, self.rows.range(..opposite).count()];
        Some(Slab { rows, planes: width.floor() + Int::ONE })
    }
}
