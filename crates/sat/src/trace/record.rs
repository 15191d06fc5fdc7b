//! The places where the search writes to its trace, apart from ordinary learning.

use super::{NONE, Trace, TraceId};
use crate::Sat;
use farkas_theory::{Lit, Reason, Theory};

impl Sat {
    /// From now on records how clauses are derived. Must precede the first clause.
    pub fn keep_trace(&mut self) {
        debug_assert_eq!(self.trail.var_count(), 0);
        self.trace = Some(Box::default());
        self.inprocessing.enable_probing(&self.tuning);
    }

    /// The trace, if one is kept. [`Sat::trace_roots`] must have run since the last search.
    pub fn trace(&self) -> Option<&Trace> {
        self.trace.as_deref()
    }

    /// Gives each new literal of level 0 its unit clause. This must be done before the theory
    /// forgets how to explain them.
    pub fn trace_roots(&mut self, theory: &mut impl Theory) {
        while let Some(trace) = &self.trace
            && let Some(&lit) = self.trail.lits()[..self.trail.level_end(0)].get(trace.rooted)
        {
            self.analysis.causes.clear();
            let mut trace = self.trace.take().expect("a trace");
            self.push_causes(theory, lit);
            self.analysis.causes.push(!lit);
            let unit = trace.derive(&[lit], &self.analysis.causes);
            trace.units.resize(trace.units.len().max(self.trail.var_count()), NONE);
            (trace.units[lit.var().index()], trace.rooted) = (unit.0, trace.rooted + 1);
            self.trace = Some(trace);
        }
    }

    /// Notes that the conflict on the trail has only causes at level 0.
    pub(crate) fn refute(&mut self) {
        self.refuted = true;
        if let Some(trace) = &mut self.trace {
            trace.derive(&[], self.trail.conflict_causes());
        }
    }

    /// Notes the clause that a search has ended with.
    pub(crate) fn conclude(&mut self, clause: Option<TraceId>) {
        let Some(trace) = &mut self.trace else { return };
        trace.conclusion = if self.refuted { Some(trace.admit(&[], None, &[])) } else { clause };
    }

    /// Collects in `failed` the literal `falsified` and the decisions that make it false. Returns
    /// the clause of their negations, if there is a trace and that clause is no tautology.
    pub(crate) fn analyze_failure(
        &mut self,
        theory: &mut impl Theory,
        falsified: Lit,
    ) -> Option<TraceId> {
        self.trace_roots(theory);
        self.failed.clear();
        self.failed.push(falsified);
        self.analysis.causes.clear();
        self.analysis.causes.push(!falsified);
        self.trace_causes(theory);
        let (trace, var) = (self.trace.as_mut()?, falsified.var());
        if self.trail.level_of(var) == 0 {
            return Some(TraceId(trace.units[var.index()]));
        }
        (self.trail.reason(var) != Reason::None).then_some(())?;
        let clause: Vec<_> = self.failed.iter().map(|&lit| !lit).collect();
        Some(trace.derive_from(&clause, trace.reasons[trace.first_reason].1))
    }

    /// The same for the decisions behind the conflict on the trail.
    pub(crate) fn analyze_to_decisions(&mut self, theory: &mut impl Theory) -> Option<TraceId> {
        self.failed.clear();
        self.analysis.causes.clear();
        self.analysis.causes.extend_from_slice(self.trail.conflict_causes());
        self.trace_causes(theory);
        let clause: Vec<_> = self.failed.iter().map(|&lit| !lit).collect();
        Some(self.trace.as_mut()?.derive(&clause, self.trail.conflict_causes()))
    }
}
