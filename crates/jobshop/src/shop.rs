//! An instance, and what can be said about it without search.

use std::fmt;
use std::ops::Range;

/// A moment or a duration. Those that are read have at most 30 digits, so no sum overflows.
pub type Time = i128;

/// One step of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    /// The job, counting from 0.
    pub job: usize,
    /// The place in the job, counting from 0.
    pub step: usize,
    /// The machine, numbered as in the instance's file.
    pub machine: usize,
    /// How long it takes. An operation that takes no time does not need its machine.
    pub duration: Time,
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "job {} step {}", self.job, self.step)
    }
}

/// Jobs and machines. Every job has an operation, and may visit a machine any number of times.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shop {
    pub(crate) operations: Vec<Operation>,
    /// For each job, the numbers of its operations.
    pub(crate) jobs: Vec<Range<usize>>,
    pub(crate) machines: Range<usize>,
}

impl Shop {
    /// From each job's machines and durations.
    pub(crate) fn new(routes: Vec<Vec<(usize, Time)>>, machines: Range<usize>) -> Shop {
        let (mut operations, mut jobs) = (Vec::new(), Vec::new());
        for (job, route) in routes.into_iter().enumerate() {
            jobs.push(operations.len()..operations.len() + route.len());
            for (step, (machine, duration)) in route.into_iter().enumerate() {
                operations.push(Operation { job, step, machine, duration });
            }
        }
        Shop { operations, jobs, machines }
    }

    /// All operations, job by job.
    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// When the last operation of a schedule ends.
    pub fn makespan(&self, starts: &[Time]) -> Time {
        self.operations.iter().zip(starts).map(|(it, start)| start + it.duration).max().unwrap_or(0)
    }

    /// The operation after this one in its job.
    pub(crate) fn successor(&self, index: usize) -> Option<usize> {
        Some(index + 1).filter(|next| self.jobs[self.operations[index].job].contains(next))
    }

    /// By machine, the operations that occupy it.
    pub(crate) fn loads(&self) -> Vec<Vec<usize>> {
        let mut loads = vec![Vec::new(); self.machines.end];
        for (index, operation) in self.operations.iter().enumerate() {
            if operation.duration > 0 {
                loads[operation.machine].push(index);
            }
        }
        loads
    }

    /// For each operation, the work that is left in its job when it starts.
    pub(crate) fn remaining(&self) -> Vec<Time> {
        let mut remaining = vec![0; self.operations.len()];
        for (index, operation) in self.operations.iter().enumerate().rev() {
            let later = self.successor(index).map_or(0, |next| remaining[next]);
            remaining[index] = operation.duration + later;
        }
        remaining
    }

    /// No schedule is shorter than a job, or than a machine's work with the least wait before it
    /// and the least work after it.
    pub(crate) fn lower_bound(&self) -> Time {
        let remaining = self.remaining();
        let duration = |&index: &usize| self.operations[index].duration;
        let whole_job = |index: usize| remaining[index - self.operations[index].step];
        let of_machine = |load: &Vec<usize>| {
            let before = load.iter().map(|&index| whole_job(index) - remaining[index]).min()?;
            let after = load.iter().map(|index| remaining[*index] - duration(index)).min()?;
            Some(before + load.iter().map(duration).sum::<Time>() + after)
        };
        self.loads()
            .iter()
            .filter_map(of_machine)
            .chain(remaining.iter().copied())
            .max()
            .unwrap_or(0)
    }
}
