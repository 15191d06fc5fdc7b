//! A shop together with what is demanded of its schedule, and the constraints that this comes to.

use crate::shop::{Shop, Time};

/// What is to be scheduled.
#[derive(Clone, Debug)]
pub struct Problem {
    /// The instance.
    pub shop: Shop,
    /// For each operation, its start if the user has fixed it.
    pub fixed: Vec<Option<Time>>,
    /// With a deadline any schedule that meets it will do. Without one, the shortest is sought.
    pub deadline: Option<Time>,
}

/// A time that constraints refer to.
#[derive(Clone, Copy)]
pub enum Point {
    Origin,
    Start(usize),
    End,
}

/// The constraint that `later` is at least `gap` after `earlier`.
#[derive(Clone, Copy)]
pub struct Gap {
    pub earlier: Point,
    pub later: Point,
    pub gap: Time,
}

impl Problem {
    /// The problem of finding the shortest schedule.
    pub fn new(shop: Shop) -> Problem {
        Problem { fixed: vec![None; shop.operations.len()], shop, deadline: None }
    }

    /// The operations with a fixed start, and those starts.
    pub(crate) fn fixed_starts(&self) -> impl Iterator<Item = (usize, Time)> {
        self.fixed.iter().enumerate().filter_map(|(index, start)| Some((index, (*start)?)))
    }

    /// The deadline, or else a time by which any of the fixed starts can be completed to a schedule
    /// if they can at all: the other operations need not wait for anything but each other and these.
    pub(crate) fn horizon(&self) -> Time {
        let work: Time = self.shop.operations.iter().map(|operation| operation.duration).sum();
        self.deadline.unwrap_or(self.fixed.iter().flatten().max().unwrap_or(&0) + work)
    }

    /// Each job runs in order, between the origin and the end.
    pub(crate) fn precedences(&self) -> impl Iterator<Item = Gap> {
        self.shop.jobs.iter().flat_map(move |job| {
            let first = Gap { earlier: Point::Origin, later: Point::Start(job.start), gap: 0 };
            let next = move |index| self.shop.successor(index).map_or(Point::End, Point::Start);
            [first].into_iter().chain(job.clone().map(move |index| self.before(index, next(index))))
        })
    }

    /// For each pair among the operations of one machine, its two orders.
    pub(crate) fn disjunctions(&self, load: &[usize]) -> impl Iterator<Item = [Gap; 2]> {
        load.iter().enumerate().flat_map(move |(position, &a)| {
            let orders =
                move |&b| [self.before(a, Point::Start(b)), self.before(b, Point::Start(a))];
            load[position + 1..].iter().map(orders)
        })
    }

    fn before(&self, index: usize, later: Point) -> Gap {
        Gap { earlier: Point::Start(index), later, gap: self.shop.operations[index].duration }
    }
}
