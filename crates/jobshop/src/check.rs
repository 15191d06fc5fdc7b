//! Verifies start times against the definition of a schedule, without the solver or its encoding.

use crate::problem::Problem;
use crate::shop::Time;

/// A thousand operations at one moment on one machine have half a million overlaps. Listing all
/// would outlast any time limit, and tell nobody more.
pub const MOST_OVERLAPS: usize = 100_000;

/// A fault in a schedule. Operations are given by their numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Violation {
    /// The second starts before the first, an earlier step of its job, has ended.
    Precedence(usize, usize),
    /// The two occupy their machine at the same time.
    Overlap(usize, usize),
    /// It ends after the deadline.
    Late(usize),
}

impl Problem {
    /// The faults among the given starts, with no more than `most_overlaps` overlaps, and whether
    /// those are all.
    pub(crate) fn violations(
        &self,
        starts: &[Option<Time>],
        most_overlaps: usize,
    ) -> (Vec<Violation>, bool) {
        let operations = self.shop.operations();
        let span = |(index, start): (usize, &Option<Time>)| {
            start.map(|start| Span { index, start, end: start + operations[index].duration })
        };
        let mut spans: Vec<Span> = starts.iter().enumerate().filter_map(span).collect();
        let mut found = Vec::new();
        for pair in spans.windows(2) {
            let (first, second) = (pair[0], pair[1]);
            if operations[first.index].job == operations[second.index].job
                && second.start < first.end
            {
                found.push(Violation::Precedence(first.index, second.index));
            }
        }
        let is_late = |span: &&Span| self.deadline.is_some_and(|deadline| span.end > deadline);
        found.extend(spans.iter().filter(is_late).map(|span| Violation::Late(span.index)));

        let machine = |span: &Span| operations[span.index].machine;
        spans.retain(|span| span.start < span.end);
        spans.sort_by_key(|span| (machine(span), span.start));
        let mut overlaps = spans.iter().enumerate().flat_map(|(position, first)| {
            let meets =
                |second: &&Span| machine(second) == machine(first) && second.start < first.end;
            let met = spans[position + 1..].iter().take_while(meets);
            met.map(|second| Violation::Overlap(first.index, second.index))
        });
        found.extend(overlaps.by_ref().take(most_overlaps));
        (found, overlaps.next().is_none())
    }

    /// Whether these starts solve the problem.
    pub fn is_solved_by(&self, starts: &[Time]) -> bool {
        let is_allowed = |(&start, fixed): (&Time, &Option<Time>)| {
            start >= 0 && fixed.is_none_or(|fixed| fixed == start)
        };
        starts.len() == self.fixed.len()
            && starts.iter().zip(&self.fixed).all(is_allowed)
            && self
                .violations(&starts.iter().copied().map(Some).collect::<Vec<_>>(), 1)
                .0
                .is_empty()
    }
}

#[derive(Clone, Copy)]
struct Span {
    index: usize,
    start: Time,
    end: Time,
}
