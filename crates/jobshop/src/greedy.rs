//! Schedules without search.
//!
//! A first schedule comes from list scheduling: simulate the shop, and let each idle machine pick a
//! waiting operation by a dispatching rule, here "most work remaining". Any schedule is normalised
//! by shifting its operations left, which keeps the order on each machine and makes it semi-active.

use crate::problem::Problem;
use crate::shop::Time;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// At equal times arrivals come first, so that a machine chooses among all that can start.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    /// The job of this operation is ready for it.
    Arrival(usize),
    /// This machine may be idle.
    Vacancy(usize),
}

impl Problem {
    /// Simulates the shop. An idle machine takes the waiting operation that must start soonest for
    /// its job to keep its fixed starts, or else the one whose job has most work left.
    ///
    /// `None` if the result misses the deadline or a fixed start; never without those.
    pub(crate) fn greedy(&self) -> Option<Vec<Time>> {
        let shop = &self.shop;
        let (latest, remaining, reserved) =
            (self.latest_starts(), shop.remaining(), self.reserved());
        let mut starts = vec![0; shop.operations.len()];
        let mut busy_until = vec![0; shop.machines.end];
        let mut waiting = vec![BinaryHeap::new(); shop.machines.end];
        let mut events: BinaryHeap<_> =
            shop.jobs.iter().map(|job| Reverse((0, Event::Arrival(job.start)))).collect();
        while let Some(Reverse((now, event))) = events.pop() {
            let (index, start) = match event {
                Event::Arrival(index) => match (self.fixed[index], shop.operations[index]) {
                    (Some(fixed), _) => (index, fixed),
                    (None, operation) if operation.duration == 0 => (index, now),
                    (None, operation) => {
                        let machine = operation.machine;
                        waiting[machine].push((Reverse(latest[index]), remaining[index], index));
                        events.push(Reverse((now, Event::Vacancy(machine))));
                        continue;
                    }
                },
                Event::Vacancy(machine) if now < busy_until[machine] => continue,
                Event::Vacancy(machine) => {
                    let Some((.., index)) = waiting[machine].pop() else { continue };
                    let duration = shop.operations[index].duration;
                    let start = first_gap(&reserved[machine], now, duration);
                    busy_until[machine] = start + duration;
                    events.push(Reverse((start + duration, Event::Vacancy(machine))));
                    (index, start)
                }
            };
            starts[index] = start;
            let end = start + shop.operations[index].duration;
            events.extend(shop.successor(index).map(|next| Reverse((end, Event::Arrival(next)))));
        }
        self.is_solved_by(&starts).then_some(starts)
    }

    /// Starts each operation that is not fixed as early as the orders on the machines allow.
    pub(crate) fn shift_left(&self, starts: &mut [Time]) {
        let mut order: Vec<usize> = (0..starts.len()).collect();
        order.sort_by_key(|&index| starts[index]);
        let mut job_free = vec![0; self.shop.jobs.len()];
        let mut machine_free = vec![0; self.shop.machines.end];
        for index in order {
            let operation = self.shop.operations[index];
            let machine =
                Some(&mut machine_free[operation.machine]).filter(|_| operation.duration > 0);
            let earliest = job_free[operation.job].max(machine.as_deref().copied().unwrap_or(0));
            starts[index] = self.fixed[index].unwrap_or(earliest);
            let end = starts[index] + operation.duration;
            job_free[operation.job] = end;
            machine.into_iter().for_each(|free| *free = end);
        }
    }

    /// For each operation, the last start that lets its job reach its next fixed one.
    fn latest_starts(&self) -> Vec<Time> {
        let mut latest = vec![Time::MAX; self.fixed.len()];
        for (index, operation) in self.shop.operations.iter().enumerate().rev() {
            let next = self.shop.successor(index).map(|next| latest[next]);
            let implied =
                next.filter(|&time| time < Time::MAX).map(|time| time - operation.duration);
            latest[index] = self.fixed[index].or(implied).unwrap_or(Time::MAX);
        }
        latest
    }

    /// By machine, the starts and ends of its fixed operations, in order.
    fn reserved(&self) -> Vec<Vec<(Time, Time)>> {
        let span = |&index: &usize| {
            self.fixed[index].map(|start| (start, start + self.shop.operations[index].duration))
        };
        let spans = |load: &Vec<usize>| {
            let mut spans: Vec<_> = load.iter().filter_map(span).collect();
            spans.sort_unstable();
            spans
        };
        self.shop.loads().iter().map(spans).collect()
    }
}

/// The first time from `start` on that leaves `duration` clear of the reservations.
fn first_gap(reserved: &[(Time, Time)], mut start: Time, duration: Time) -> Time {
    for &(from, to) in &reserved[reserved.partition_point(|&(_, to)| to <= start)..] {
        if start + duration <= from {
            break;
        }
        start = start.max(to);
    }
    start
}
