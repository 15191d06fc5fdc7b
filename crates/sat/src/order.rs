//! The order of decisions: VSIDS, the variable state independent decaying sum (Moskewicz et al.,
//! DAC 2001), in MiniSat's exponential form.
//!
//! Each variable in a conflict has its activity raised, and the most active unassigned one is
//! decided next. The increment grows after every conflict, which makes older ones count for less
//! without touching any variable.
//!
//! Variables that have never been in a conflict wait outside the heap and are taken by number, so
//! that easy problems pay for no heap operation.

use farkas_theory::{Trail, Var};

const ABSENT: u32 = u32::MAX;
/// Activities are scaled down when the increment passes this, long before a float would overflow.
const RESCALE_ABOVE: f64 = 1e100;

/// The candidates for a decision, in a binary max-heap by activity.
///
/// Invariants: no entry of `heap` is more active than its parent; each holds its variable's
/// activity, and `positions` leads back to it. Every unassigned variable that was not skipped is in
/// the heap if it has activity, and otherwise numbered `next_idle` or higher.
pub struct Order {
    activity: Vec<f64>,
    heap: Vec<(f64, Var)>,
    positions: Vec<u32>,
    next_idle: usize,
    increment: f64,
    shuffle: Option<fastrand::Rng>,
}

impl Order {
    pub fn new(seed: u64) -> Order {
        let shuffle = (seed != 0).then(|| fastrand::Rng::with_seed(seed));
        Order {
            activity: Vec::new(),
            heap: Vec::new(),
            positions: Vec::new(),
            next_idle: 0,
            increment: 1.0,
            shuffle,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.activity.len()
    }

    pub fn resize(&mut self, vars: usize) {
        let old = self.len();
        for index in vars..old {
            self.remove(Var::new(index));
        }
        self.activity.resize(vars, 0.0);
        self.positions.resize(vars, ABSENT);
        self.next_idle = self.next_idle.min(vars);
        for index in old..vars {
            if let Some(rng) = &mut self.shuffle
                && rng.usize(..index + 4) == 0
            {
                self.activity[index] = rng.f64() * 1e-3 * self.increment;
                self.insert(Var::new(index));
            }
        }
    }

    #[inline]
    pub fn activity(&self, var: Var) -> f64 {
        self.activity[var.index()]
    }

    /// Makes an unassigned variable a candidate again.
    #[inline]
    pub fn insert(&mut self, var: Var) {
        let activity = self.activity(var);
        if activity == 0.0 {
            self.next_idle = self.next_idle.min(var.index());
        } else if self.positions[var.index()] == ABSENT {
            self.heap.push((activity, var));
            self.sift_up(self.heap.len() - 1);
        }
    }

    /// The unassigned variable that should be decided next.
    #[inline]
    pub fn peek(&mut self, trail: &Trail) -> Option<Var> {
        while let Some(&(_, var)) = self.heap.first() {
            if !trail.is_assigned(var) {
                return Some(var);
            }
            self.remove(var);
        }
        while self.next_idle < self.len() && trail.is_assigned(Var::new(self.next_idle)) {
            self.next_idle += 1;
        }
        (self.next_idle < self.len()).then(|| Var::new(self.next_idle))
    }

    /// Passes over the variable that `peek` has just given.
    pub fn skip(&mut self, var: Var) {
        if self.heap.is_empty() {
            self.next_idle += 1;
        } else {
            self.remove(var);
        }
    }

    /// Raises the activity of an assigned variable.
    #[inline]
    pub fn bump(&mut self, var: Var) {
        self.activity[var.index()] += self.increment;
        let position = self.positions[var.index()];
        if position != ABSENT {
            self.heap[position as usize].0 = self.activity(var);
            self.sift_up(position as usize);
        }
    }

    /// Makes all earlier bumps count for less.
    pub fn decay(&mut self, factor: f64) {
        self.increment /= factor;
        if self.increment > RESCALE_ABOVE {
            self.increment /= RESCALE_ABOVE;
            let keys = self.heap.iter_mut().map(|entry| &mut entry.0);
            for activity in self.activity.iter_mut().chain(keys).filter(|activity| **activity > 0.0)
            {
                *activity = (*activity / RESCALE_ABOVE).max(1e-200);
            }
        }
    }

    pub fn check_invariants(&self) {
        assert_eq!(self.positions.iter().filter(|&&at| at != ABSENT).count(), self.heap.len());
        for (position, &(activity, var)) in self.heap.iter().enumerate() {
            assert_eq!(self.positions[var.index()] as usize, position);
            assert_eq!(activity.to_bits(), self.activity(var).to_bits());
            assert!(position == 0 || self.heap[(position - 1) / 2].0 >= activity);
        }
    }

    fn remove(&mut self, var: Var) {
        let position = std::mem::replace(&mut self.positions[var.index()], ABSENT) as usize;
        if position < self.heap.len() {
            self.heap.swap_remove(position);
            if position < self.heap.len() {
                self.sift_down(position);
                self.sift_up(position);
            }
        }
    }

    #[inline]
    fn place(&mut self, position: usize, entry: (f64, Var)) {
        self.heap[position] = entry;
        self.positions[entry.1.index()] = position as u32;
    }

    #[inline]
    fn sift_up(&mut self, mut position: usize) {
        let entry = self.heap[position];
        while position > 0 && self.heap[(position - 1) / 2].0 < entry.0 {
            self.place(position, self.heap[(position - 1) / 2]);
            position = (position - 1) / 2;
        }
        self.place(position, entry);
    }

    fn sift_down(&mut self, mut position: usize) {
        let entry = self.heap[position];
        while let Some(left) = self.heap.get(2 * position + 1) {
            let right_wins = self.heap.get(2 * position + 2).is_some_and(|right| right.0 > left.0);
            let child = 2 * position + 1 + usize::from(right_wins);
            if self.heap[child].0 <= entry.0 {
                break;
            }
            self.place(position, self.heap[child]);
            position = child;
        }
        self.place(position, entry);
    }
}
