//! Which inputs a derived constraint rests on.

use farkas_theory::Stop;
use std::collections::BTreeSet;

/// A set of inputs: the number of one input, or a later number that stands for a union.
pub type Blame = usize;

/// Why an elimination cannot go on.
pub enum Halt {
    /// These inputs have no solution.
    Conflict(Blame),
    Stop(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Halt {
        Halt::Stop(stop)
    }
}

/// Unions are only recorded, so each takes constant time however long the derivation is.
#[derive(Default)]
pub struct Blames {
    inputs: usize,
    unions: Vec<[Blame; 2]>,
}

impl Blames {
    pub fn new(inputs: usize) -> Blames {
        Blames { inputs, unions: Vec::new() }
    }

    pub fn union(&mut self, first: Blame, second: Blame) -> Blame {
        self.unions.push([first, second]);
        self.inputs + self.unions.len() - 1
    }

    /// The inputs in any of some sets, in order.
    pub fn inputs(&self, blames: impl IntoIterator<Item = Blame>) -> Vec<usize> {
        let (mut pending, mut inputs) = (BTreeSet::from_iter(blames), Vec::new());
        // The parts of a union are older than it, so nothing comes up twice.
        while let Some(blame) = pending.pop_last() {
            match blame.checked_sub(self.inputs) {
                Some(union) => pending.extend(self.unions[union]),
                None => inputs.push(blame),
            }
        }
        inputs.reverse();
        inputs
    }
}
