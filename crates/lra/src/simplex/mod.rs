//! The general simplex (Dutertre and de Moura, CAV 2006): variables, bounds and values.
//!
//! The equations that define the slacks are kept solved for some *basic* variables, one for each
//! row of the tableau, in terms of the *non-basic* ones. Every variable has a value, and the values
//! always satisfy the equations; only bounds can be violated. Asserting and retracting a bound
//! changes no equation, which is what makes the method suit a backtracking search.

mod agenda;
mod check;
mod core;
mod invariants;
mod optimize;
mod pivot;
mod sleep;
mod solution;

use crate::bounds::Bounds;
use crate::forms::Forms;
use crate::tableau::{RowId, Tableau};
use crate::{Bound, Checkpoint, Row, Side, Term, Variable};
use agenda::Agenda;
use core::Conflict;
use farkas_base::Tuning;
use farkas_num::{Delta, Int};
use farkas_theory::Stop;

/// Why the simplex has no solution to offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The active bounds contradict each other; [`Simplex::core`] says which.
    Infeasible,
    /// The budget ran out.
    Stopped(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Failure {
        Failure::Stopped(stop)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    NonBasic,
    Basic(RowId),
    /// A basic slack whose row is not in the tableau.
    Asleep,
}

#[derive(Clone, Copy)]
struct State {
    place: Place,
    /// Whether `values` is out of date for this basic variable.
    stale: bool,
    /// Whether the variable is in `suspects`, `violated` and `moved`.
    suspect: bool,
    queued: bool,
    moved: bool,
    /// The low bits of the pivot count when it was last violated or non-basic.
    last_needed: u32,
}

/// Decides conjunctions of bounds on linear forms, incrementally.
///
/// Invariants: the values satisfy every row; each row in the tableau belongs to exactly one basic
/// variable. A variable outside its bounds is on the agenda: in `suspects`, or basic and in
/// `violated`, or asleep with a variable of its form in `moved`. A successful check empties that.
pub struct Simplex {
    tuning: Tuning,
    forms: Forms,
    tableau: Tableau,
    pub(crate) bounds: Bounds,
    states: Vec<State>,
    /// Exact for non-basic variables, and a cache for the others.
    values: Vec<Delta>,
    agenda: Agenda,
    /// Basic variables whose values the current pivot changes.
    touched: Vec<Variable>,
    /// Whether the current check has fallen back on Bland's rule.
    bland: bool,
    /// The bounds before this will never be deactivated.
    permanent: Checkpoint,
    conflict: Option<Conflict>,
    rng: fastrand::Rng,
    pivots: u64,
}

impl Default for Simplex {
    fn default() -> Simplex {
        Simplex::new(Tuning::default(), 0)
    }
}

impl Simplex {
    /// A simplex without variables. The seed breaks ties between pivots.
    pub fn new(tuning: Tuning, seed: u64) -> Simplex {
        Simplex {
            tuning,
            forms: Forms::default(),
            tableau: Tableau::default(),
            bounds: Bounds::default(),
            states: Vec::new(),
            values: Vec::new(),
            agenda: Agenda::default(),
            touched: Vec::new(),
            bland: false,
            permanent: Checkpoint(0),
            conflict: None,
            rng: fastrand::Rng::with_seed(seed),
            pivots: 0,
        }
    }

    /// Adds an original variable, with no bounds.
    pub fn new_variable(&mut self) -> Variable {
        self.add(&[], Place::NonBasic)
    }

    /// The variable that equals a normalised, non-empty form over original variables. Equal forms get
    /// the same one.
    pub fn slack(&mut self, form: &[Term]) -> Variable {
        match form {
            [(variable, coefficient)] if coefficient.is_one() => *variable,
            _ => self.forms.find(form).unwrap_or_else(|| self.add(form, Place::Asleep)),
        }
    }

    fn add(&mut self, form: &[Term], place: Place) -> Variable {
        self.states.push(State {
            place,
            stale: false,
            suspect: false,
            queued: false,
            moved: false,
            last_needed: 0,
        });
        self.resize(self.states.len());
        self.forms.push(form)
    }

    fn resize(&mut self, variables: usize) {
        self.states.truncate(variables);
        self.values.resize(variables, Delta::ZERO);
        self.tableau.resize(variables);
        self.bounds.resize(variables);
    }

    /// The number of variables, original and slack.
    #[inline]
    pub fn variable_count(&self) -> usize {
        self.states.len()
    }

    /// The form that a slack stands for; empty for an original variable.
    #[inline]
    pub fn form(&self, variable: Variable) -> &[Term] {
        self.forms.get(variable)
    }

    /// The slacks whose forms mention an original variable.
    #[inline]
    pub fn uses(&self, variable: Variable) -> &[Variable] {
        self.forms.uses(variable)
    }

    /// The tableau row of a variable that is basic and awake, as original variables always are.
    #[inline]
    pub fn row(&self, variable: Variable) -> Option<&Row> {
        match self.states[variable.index()].place {
            Place::Basic(row) => Some(self.tableau.row(row)),
            _ => None,
        }
    }

    /// The awake rows that mention a variable, each with the variable's position in it.
    pub fn column(&self, variable: Variable) -> impl ExactSizeIterator<Item = (&Row, usize)> {
        self.tableau
            .column(variable)
            .iter()
            .map(|cell| (self.tableau.row(cell.row), cell.position as usize))
    }

    /// The two bounds of a variable, if they are equal.
    #[inline]
    pub fn fixing_bounds(&self, variable: Variable) -> Option<[&Bound; 2]> {
        let (lower, upper) =
            (self.bound(variable, Side::Lower)?, self.bound(variable, Side::Upper)?);
        (lower.value == upper.value).then_some([lower, upper])
    }

    /// The bound that a non-basic variable sits on, if any.
    pub fn resting_bound(&self, variable: Variable) -> Option<(Side, &Bound)> {
        let is_non_basic = self.states[variable.index()].place == Place::NonBasic;
        let mut bounds = [Side::Lower, Side::Upper]
            .into_iter()
            .filter_map(|side| Some((side, self.bound(variable, side)?)));
        bounds.find(|(_, bound)| is_non_basic && bound.value == self.values[variable.index()])
    }

    /// Appends `factor` times a variable, in terms of original variables.
    pub fn expand(&self, variable: Variable, factor: &Int, terms: &mut Vec<Term>) {
        match self.form(variable) {
            [] => terms.push((variable, factor.clone())),
            form => terms.extend(form.iter().map(|term| (term.0, &term.1 * factor))),
        }
    }

    /// The tightest active bound on one side of a variable.
    #[inline]
    pub fn bound(&self, variable: Variable, side: Side) -> Option<&Bound> {
        self.bounds.get(variable, side)
    }

    /// Activates a bound, unless one as tight is active. Fails, and activates nothing, if it
    /// crosses the variable's other bound.
    #[inline]
    pub fn activate(
        &mut self,
        variable: Variable,
        side: Side,
        value: Delta,
        tag: u32,
    ) -> Result<(), Failure> {
        if self.bound(variable, side).is_some_and(|old| !side.is_beyond(&old.value, &value)) {
            return Ok(());
        }
        if let Some(other) =
            self.bound(variable, !side).filter(|b| side.is_beyond(&b.value, &value))
        {
            self.conflict = Some(Conflict::Crossed(tag, other.tag));
            return Err(Failure::Infeasible);
        }
        self.bounds.push(variable, side, value, tag);
        self.suspect(variable);
        Ok(())
    }

    /// Names the bounds that are active now.
    #[inline]
    pub fn checkpoint(&self) -> Checkpoint {
        self.bounds.checkpoint()
    }

    /// Deactivates the bounds activated since a checkpoint. Basis and values stay as they are.
    #[inline]
    pub fn backtrack(&mut self, checkpoint: Checkpoint) {
        self.bounds.backtrack(checkpoint);
    }

    /// Declares that the active bounds will stay. Variables that they fix then leave the rows as
    /// they become non-basic, and cores no longer name their bounds.
    pub fn make_permanent(&mut self) {
        if self.tuning.drop_constants {
            self.permanent = self.checkpoint();
        }
    }

    /// The number of pivots so far.
    pub fn pivots(&self) -> u64 {
        self.pivots
    }

    #[inline]
    fn suspect(&mut self, variable: Variable) {
        if !std::mem::replace(&mut self.states[variable.index()].suspect, true) {
            self.agenda.suspects.push(variable);
        }
    }
}
