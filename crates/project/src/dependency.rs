//! Dependency tracking, for unsat cores: which inputs a derived constraint rests on. The sum of two
//! constraints depends on the union of what they do. Unions form a graph that is walked only after
//! a conflict.

use farkas_theory::Stop;
use std::collections::BTreeSet;

/// A set of inputs: the number of one input, or a later number that stands for a union.
pub type Dependency = usize;

/// The positions of the inputs in an unsat core, or `None` once the shared point is a solution.
pub type Core = Option<Vec<usize>>;

/// Why an elimination cannot go on.
pub enum Halt {
    /// These inputs have no solution.
    Conflict(Dependency),
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

/// Unions are only recorded, so each takes constant time however long the derivation is.
#[derive(Default)]
pub struct Dependencies {
    inputs: usize,
    unions: Vec<[Dependency; 2]>,
}

impl Dependencies {
    pub fn new(inputs: usize) -> Dependencies {
        Dependencies { inputs, unions: Vec::new() }
    }

    pub fn union(&mut self, first: Dependency, second: Dependency) -> Dependency {
        debug_assert!(first.max(second) < self.inputs + self.unions.len());
        self.unions.push([first, second]);
        self.inputs + self.unions.len() - 1
    }

    /// The inputs in any of some sets, in order.
    pub fn inputs(&self, dependencies: impl IntoIterator<Item = Dependency>) -> Vec<usize> {
        let (mut pending, mut inputs) = (BTreeSet::from_iter(dependencies), Vec::new());
        // The parts of a union are older than it, so nothing comes up twice.
        while let Some(dependency) = pending.pop_last() {
            match dependency.checked_sub(self.inputs) {
                Some(union) => pending.extend(self.unions[union]),
                None => inputs.push(dependency),
            }
        }
        inputs.reverse();
        inputs
    }
}
