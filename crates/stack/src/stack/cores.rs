//! Unsatisfiable cores, and their minimisation.
//!
//! A core is the set of assumptions on which the final conflict of a search depends (Eén and
//! Sörensson, 2003). Minimisation is deletion-based, with clause-set refinement (Marques-Silva and
//! Lynce, 2011): it leaves out one member at a time. If the rest can be satisfied, that member is
//! needed. If not, the core of that check replaces the rest, which often drops many at once.
//! If the check cannot tell, as is usual with quantifiers, the member stays, and the core may not be minimal.

use super::Stack;
use crate::{Error, Reason};
use farkas_portfolio::{Budget, Outcome, Stop};
use farkas_quantify::{Reasoner, Verdict};
use farkas_term::TermId;

/// Named assertions and assumptions that cannot all hold, given the assertions without a name.
///
/// ```
/// use farkas::{Answer, Int, Solver};
///
/// let (x, y) = (Int::var("x"), Int::var("y"));
/// let mut solver = Solver::new();
/// solver.assert_named("small", x.lt(3))?;
/// solver.assert_named("harmless", y.gt(0))?;
/// assert_eq!(solver.check_assuming(&[y.lt(9), x.gt(5)])?, Answer::Unsat);
/// let core = solver.minimal_core()?;
/// assert_eq!(core.names, ["small"]);
/// assert_eq!(core.assumptions, [1]);
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// The names of the assertions, oldest first.
    pub names: Vec<String>,
    /// The positions of the assumptions in the list that was checked, in increasing order.
    pub assumptions: Vec<usize>,
    /// Whether it has been shown that no member can be left out.
    pub minimal: bool,
}

/// How a check of some members of a core has ended.
enum Trial {
    /// With the positions of those that cannot hold together.
    Refuted(Vec<usize>),
    Satisfied,
    /// The method has no more to try.
    Open,
    /// A limit is reached.
    Stopped,
}

impl Stack {
    /// The core that the last check found. It costs nothing, and may have members to spare.
    pub fn core(&self) -> Result<Core, Error> {
        Ok(self.describe(self.core_positions()?, false))
    }

    /// A core from which no member can be left out. This takes up to one check for each member,
    /// under the limits of a single check; if they are reached, it gives the best core so far.
    pub fn minimal_core(&mut self) -> Result<Core, Error> {
        let (members, minimal) = self.minimise(0)?;
        self.core = members;
        Ok(self.describe(&self.core, minimal))
    }

    /// Like [`Stack::minimal_core`], with the named assertions taken for granted like the others.
    pub fn minimal_assumptions(&mut self) -> Result<Core, Error> {
        let (members, minimal) = self.minimise(self.named.len())?;
        Ok(self.describe(&members, minimal))
    }

    fn core_positions(&self) -> Result<&[usize], Error> {
        if self.is_refuted() { Ok(&self.core) } else { Err(Error::NoCore) }
    }

    fn describe(&self, members: &[usize], minimal: bool) -> Core {
        let first = self.named.len();
        let (named, assumed) = members.split_at(members.partition_point(|&index| index < first));
        Core {
            names: named.iter().map(|&index| self.named[index].1.clone()).collect(),
            assumptions: assumed.iter().map(|&index| index - first).collect(),
            minimal: minimal || members.is_empty(),
        }
    }

    /// A core that includes the first `fixed` of `assumed`, and whether the rest are all needed.
    fn minimise(&mut self, fixed: usize) -> Result<(Vec<usize>, bool), Error> {
        let core = self.core_positions()?.iter().copied().filter(|&index| index >= fixed);
        let mut members: Vec<usize> = (0..fixed).chain(core).collect();
        let minimal = self.within_limits(|stack, budget| stack.shrink(&mut members, fixed, budget));
        Ok((members, minimal))
    }

    fn try_assuming(&mut self, assumptions: &[TermId], budget: &Budget) -> Trial {
        if self.is_quantified_arithmetic(assumptions) {
            match self.decide_quantified(assumptions, budget) {
                Ok(Verdict::Unsat(core)) => return Trial::Refuted(core),
                Ok(Verdict::Sat(_)) => return Trial::Satisfied,
                Err(Error::Unknown(Reason::Incomplete)) => {}
                Err(_) => return Trial::Stopped,
            }
        }
        self.proofs.is_traced = false;
        let mut reasoner = Reasoner { terms: &mut self.terms, config: &self.config, budget };
        match reasoner.refine(&mut self.engine, assumptions) {
            Outcome::Unsat => Trial::Refuted(self.engine.failed_assumptions().to_vec()),
            Outcome::Sat => Trial::Satisfied,
            Outcome::Unknown(Stop::Incomplete) => Trial::Open,
            Outcome::Unknown(_) => Trial::Stopped,
        }
    }

    /// Invariant: `members` is a sorted core, of which the first `needed` stay.
    fn shrink(&mut self, members: &mut Vec<usize>, mut needed: usize, budget: &Budget) -> bool {
        let mut is_minimal = true;
        while needed < members.len() {
            if budget.spend(members.len() as u64).is_err() {
                return false;
            }
            let mut rest = members.clone();
            rest.remove(needed);
            let assumptions: Vec<_> = rest.iter().map(|&index| self.assumed[index]).collect();
            match self.try_assuming(&assumptions, budget) {
                Trial::Satisfied => needed += 1,
                Trial::Open => (needed, is_minimal) = (needed + 1, false),
                Trial::Refuted(failed) => {
                    members.truncate(needed);
                    members
                        .extend(failed.into_iter().filter(|&at| at >= needed).map(|at| rest[at]));
                    members.sort_unstable();
                }
                Trial::Stopped => return false,
            }
        }
        is_minimal
    }
}
