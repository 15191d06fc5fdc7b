//! A problem as an SMT-LIB script in plain QF_IDL, for any solver.

use crate::control::{Budget, Control};
use crate::problem::{Gap, Point, Problem};
use farkas::Reason;
use std::io::{self, Write};

/// Why a script is incomplete. It then has no `check-sat`, so no solver answers it.
#[derive(Debug, thiserror::Error)]
pub enum ScriptError {
    /// A limit was reached.
    #[error("the script is incomplete: {0}")]
    Stopped(Reason),
    /// The output failed.
    #[error(transparent)]
    Output(#[from] io::Error),
}

impl Problem {
    /// Writes a query with one disjunction for each pair of operations on a machine. Without a
    /// deadline it minimises the makespan, below that of the greedy schedule as a horizon.
    pub fn write_smtlib(&self, control: &Control, out: &mut impl Write) -> Result<(), ScriptError> {
        let budget = Budget::start(control);
        let step = || budget.step().map_err(ScriptError::Stopped);
        let shop = &self.shop;
        let name = |point| match point {
            Point::Origin => "origin".to_owned(),
            Point::Start(index) => {
                format!("s_{}_{}", shop.operations[index].job, shop.operations[index].step)
            }
            Point::End => "end".to_owned(),
        };
        let atom = |Gap { earlier, later, gap }| {
            format!("(>= (- {} {}) {gap})", name(later), name(earlier))
        };
        writeln!(out, "; A job shop. Step K of job J starts at s_J_K, counted from origin.")?;
        writeln!(out, "(set-logic QF_IDL)")?;
        let starts = (0..shop.operations.len()).map(Point::Start);
        for point in [Point::Origin, Point::End].into_iter().chain(starts) {
            step()?;
            writeln!(out, "(declare-fun {} () Int)", name(point))?;
        }
        for gap in self.precedences() {
            step()?;
            writeln!(out, "(assert {})", atom(gap))?;
        }
        for [one, other] in shop.loads().iter().flat_map(|load| self.disjunctions(load)) {
            step()?;
            writeln!(out, "(assert (or {} {}))", atom(one), atom(other))?;
        }
        for (index, start) in self.fixed_starts() {
            step()?;
            writeln!(out, "(assert (= (- {} origin) {start}))", name(Point::Start(index)))?;
        }
        let greedy = || Some(shop.makespan(&self.greedy()?));
        let horizon = self.deadline.or_else(greedy).unwrap_or_else(|| self.horizon());
        writeln!(out, "(assert (<= (- end origin) {horizon}))")?;
        match self.deadline {
            Some(_) => writeln!(out, "(check-sat)")?,
            None => writeln!(out, "(minimize (- end origin))\n(check-sat)\n(get-objectives)")?,
        }
        Ok(())
    }
}
