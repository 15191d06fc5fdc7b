//! Finite domains by lazy clause generation (Ohrimenko, Stuckey and Codish, 2009): linear
//! constraints over small integer ranges, with no simplex.
//!
//! Each value of a variable has a literal `x > v` (the order encoding), so a 0/1 variable is just a
//! Boolean. Each constraint counts how much room its variables' bounds leave, and propagates when
//! that runs short, explaining itself only when asked.
//!
//! This crate is internal to farkas and its interface may change in any release.

mod propagate;

use farkas_theory::{Lit, Trail, Var};

/// A variable or its negation: twice its number, and one more if negated.
pub type View = usize;

const NONE: u32 = u32::MAX;

/// The range of a view. Its literals are consecutive variables of the search.
#[derive(Clone, Copy)]
struct Domain {
    least: i64,
    greatest: i64,
    first_var: usize,
}

/// `Σ coefficient * view <= limit` wherever `switch` holds, with positive coefficients.
struct Constraint {
    switch: Lit,
    /// Where the terms lie, by falling reach: the coefficient times the width of the domain.
    terms: (u32, u32),
    /// The limit less the least value that the sum can still take.
    slack: i64,
    /// The greatest reach; with this much slack nothing follows.
    reach: i64,
    limit: i64,
}

/// A view's lower bound has risen.
struct Event {
    view: u32,
    previous: u32,
    old_low: i64,
}

/// What a literal means to the theory.
#[derive(Clone, Copy)]
enum Meaning {
    Nothing,
    /// The view is at least the value.
    Low(u32, i64),
    Switch(u32),
}

/// The theory. It is filled at level 0, and has no scopes.
///
/// Invariants: each constraint's `slack` is its limit less its sum at `lows`; the lower bound of a
/// view is that of its latest event, and undoing the events gives its least value.
#[derive(Default)]
pub struct Finite {
    domains: Vec<Domain>,
    /// By view, its lower bound. The upper bound is minus that of the negated view.
    lows: Vec<i64>,
    /// By view, the event that last raised it.
    latest: Vec<u32>,
    /// By view, the constraints that have it, with its coefficient.
    occurrences: Vec<Vec<(u32, i64)>>,
    meanings: Vec<Meaning>,
    constraints: Vec<Constraint>,
    terms: Vec<(View, i64)>,
    events: Vec<Event>,
    /// Constraints to look at, each flagged in `is_pending`.
    pending: Vec<u32>,
    is_pending: Vec<bool>,
    /// For each implied literal, its constraint and the number of events before it.
    implied: Vec<(u32, u32)>,
    /// Work spent on explanations and not yet counted.
    explained: usize,
    read: usize,
    /// For each level, `read` and the numbers of events and implications at its start.
    levels: Vec<(usize, usize, usize)>,
}

impl Finite {
    /// Adds a variable with values from `least` to `greatest`, and returns its positive view.
    pub fn new_variable(&mut self, trail: &mut Trail, least: i64, greatest: i64) -> View {
        debug_assert!(least <= greatest);
        let (view, first_var) = (self.domains.len(), trail.var_count());
        self.domains.extend(
            [(least, greatest), (-greatest, -least)].map(|(least, greatest)| Domain {
                least,
                greatest,
                first_var,
            }),
        );
        self.lows.extend([least, -greatest]);
        self.latest.extend([NONE; 2]);
        self.occurrences.extend([Vec::new(), Vec::new()]);
        for value in least..greatest {
            let above = trail.new_var().lit(true);
            self.define(above, Meaning::Low(view as u32, value + 1));
            self.define(!above, Meaning::Low(view as u32 + 1, -value));
        }
        view
    }

    /// The least and greatest value of a view.
    pub fn domain(&self, view: View) -> (i64, i64) {
        (self.domains[view].least, self.domains[view].greatest)
    }

    /// The literal for `view >= value`, or its truth value if the domain settles it. The caller
    /// must add the clauses that make each of these imply the one before.
    #[inline]
    pub fn at_least(&self, view: View, value: i64) -> Result<Lit, bool> {
        let Domain { least, greatest, first_var } = self.domains[view];
        match () {
            () if value <= least || value > greatest => Err(value <= least),
            () if view.is_multiple_of(2) => {
                Ok(Var::new(first_var + (value - least - 1) as usize).lit(true))
            }
            () => Ok(Var::new(first_var + (greatest - value) as usize).lit(false)),
        }
    }

    /// Makes `switch`, which has no meaning yet, imply `Σ coefficient * view <= limit`. Coefficients
    /// are positive, variables distinct, and no sum may come near overflowing.
    pub fn constrain(&mut self, switch: Lit, terms: &[(View, i64)], limit: i64) {
        debug_assert!(terms.iter().all(|term| term.1 > 0));
        let (number, start) = (self.constraints.len() as u32, self.terms.len());
        let reach = |&(view, coefficient): &(View, i64)| {
            coefficient * (self.domains[view].greatest - self.domains[view].least)
        };
        self.terms.extend_from_slice(terms);
        self.terms[start..].sort_by_key(|term| -reach(term));
        let slack = limit
            - terms.iter().map(|&(view, coefficient)| coefficient * self.lows[view]).sum::<i64>();
        let reach = terms.iter().map(reach).max().unwrap_or(0);
        self.constraints.push(Constraint {
            switch,
            terms: (start as u32, self.terms.len() as u32),
            slack,
            reach,
            limit,
        });
        terms
            .iter()
            .for_each(|&(view, coefficient)| self.occurrences[view].push((number, coefficient)));
        self.define(switch, Meaning::Switch(number));
        self.pending.push(number);
        self.is_pending.push(true);
    }

    /// The present lower bound of a view. After the final check has accepted, that is its value.
    pub fn low(&self, view: View) -> i64 {
        self.lows[view]
    }

    /// The view and the value for which a literal is [`Finite::at_least`], if it is such a one.
    pub fn meaning(&self, lit: Lit) -> Option<(View, i64)> {
        match *self.meanings.get(lit.index())? {
            Meaning::Low(view, value) => Some((view as View, value)),
            Meaning::Nothing | Meaning::Switch(_) => None,
        }
    }

    fn define(&mut self, lit: Lit, meaning: Meaning) {
        self.meanings.resize(self.meanings.len().max(lit.index() + 1), Meaning::Nothing);
        self.meanings[lit.index()] = meaning;
    }
}
