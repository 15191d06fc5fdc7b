//! Compiles a trigger into programs for the [matcher](crate::matcher).
//!
//! A program has one step for each application in the trigger. `f(x, g(x, c))` is: take any `f`; take
//! any `g` from the class of its second argument, whose first equals that of `f` and whose second `c`.
//!
//! Anything else with variables, such as `i + 1`, is a *hole*, and matches any term. If `i` gets no value
//! elsewhere, it is solved for: `a[i + 1]` matches `a[t]` with `i = t - 1`, however `t` is written.

use crate::build::Builder;
use crate::occurrences::{FOREIGN, Mask, Occurrences, bit};
use farkas_base::Stop;
use farkas_term::{FunctionId, Op, Template, TermId, Terms};
use smallvec::SmallVec;

/// A larger trigger is not used.
const MOST_STEPS: u32 = 256;

/// An argument of the application that a step has taken.
#[derive(Clone, Copy)]
pub struct Place {
    pub step: usize,
    pub position: usize,
}

/// Where a step looks for applications.
#[derive(Clone, Copy)]
pub enum Range {
    Anywhere,
    /// In the class of an earlier argument.
    Within(Place),
    /// Among those with the class of an earlier argument at some position.
    Above(Place, usize),
}

/// What an argument must equal.
#[derive(Clone, Copy)]
pub enum Check {
    Earlier(Place),
    /// One of the trigger's ground terms.
    Ground(usize),
}

pub struct Step {
    pub function: FunctionId,
    pub range: Range,
    pub checks: SmallVec<[(usize, Check); 2]>,
}

#[derive(Default)]
pub struct Program {
    pub steps: Vec<Step>,
    /// By variable, where its value is found, or the term that its hole must equal.
    pub slots: Vec<Option<Place>>,
    /// How deeply applications are nested in the first term.
    pub depth: u8,
}

/// Says that `variable = factor * (t - rest)`, where `t` has matched a hole, and `rest` is that hole
/// with 0 for the variable.
pub struct Solution {
    pub variable: usize,
    pub factor: i64,
    pub rest: Template,
}

pub struct Trigger {
    /// For each of its terms, a program that starts with that.
    pub programs: Vec<Program>,
    pub grounds: Vec<TermId>,
    /// In the order in which they can be computed.
    pub solutions: Vec<Solution>,
    /// What each match costs besides its generation.
    pub cost: u32,
    /// The lowest cost of a match that has been passed over, or may have been.
    pub backlog: Option<u32>,
    /// The same for the matches whose instances held already.
    pub dormant: Option<u32>,
}

struct Compiler<'a> {
    terms: &'a Terms,
    variables: &'a [TermId],
    occurrences: &'a Occurrences,
    grounds: Vec<TermId>,
    holes: Vec<(TermId, Place)>,
}

impl Trigger {
    /// `None` if the terms are no applications, or leave one of the `wanted` variables without a value.
    pub fn new(
        builder: &mut Builder,
        variables: &[TermId],
        occurrences: &Occurrences,
        pattern: &[TermId],
        wanted: Mask,
    ) -> Result<Option<Trigger>, Stop> {
        let terms = &*builder.terms;
        let is_fit = |&it: &TermId| {
            let info = occurrences.of(it);
            terms.as_application(it).is_some()
                && info.variables & FOREIGN == 0
                && info.size <= MOST_STEPS
        };
        if !pattern.iter().all(is_fit) || pattern.len() > MOST_STEPS as usize / 8 {
            return Ok(None);
        }
        let mut compiler =
            Compiler { terms, variables, occurrences, grounds: Vec::new(), holes: Vec::new() };
        let (mut programs, mut equations) = (Vec::new(), Vec::new());
        for first in 0..pattern.len() {
            let mut program = compiler.program(pattern, first);
            if first == 0 {
                let known = pattern.iter().fold(0, |known, &it| known | occurrences.of(it).matched);
                let Some(found) = compiler.equations(known, wanted) else { return Ok(None) };
                equations = found;
            }
            for &(variable, hole, _) in &equations {
                program.slots[variable] =
                    compiler.holes.iter().find(|it| it.0 == hole).map(|it| it.1);
            }
            builder.budget.spend(32 * program.steps.len() as u64)?;
            programs.push(program);
        }
        let grounds = compiler.grounds;
        let solution = |(variable, hole, factor)| {
            Ok(Solution { variable, factor, rest: builder.template(variables, hole)? })
        };
        let solutions = equations.into_iter().map(solution).collect::<Result<_, _>>()?;
        Ok(Some(Trigger { programs, grounds, solutions, cost: 0, backlog: Some(0), dormant: None }))
    }
}

impl Compiler<'_> {
    fn program(&mut self, pattern: &[TermId], first: usize) -> Program {
        let mut program = Program { slots: vec![None; self.variables.len()], ..Program::default() };
        let mut rest = pattern.to_vec();
        let mut next = Some(rest.remove(first));
        self.holes.clear();
        while let Some(top) = next {
            let range = self.join(&program, top).unwrap_or(Range::Anywhere);
            let (mut open, is_first) = (vec![(top, range, 1u8)], program.steps.is_empty());
            while let Some((term, range, depth)) = open.pop() {
                program.depth = program.depth.max(if is_first { depth } else { 0 });
                for (arg, place) in self.add_step(&mut program, term, range) {
                    open.push((arg, Range::Within(place), depth.saturating_add(1)));
                }
            }
            let joined = rest.iter().position(|&it| self.join(&program, it).is_some());
            next = (!rest.is_empty()).then(|| rest.remove(joined.unwrap_or(0)));
        }
        program
    }

    /// How to find an application by an argument that is known already, if it has one.
    fn join(&self, program: &Program, term: TermId) -> Option<Range> {
        self.terms.as_application(term)?.1.iter().enumerate().find_map(|(position, arg)| {
            Some(Range::Above(
                program.slots[self.variables.iter().position(|it| it == arg)?]?,
                position,
            ))
        })
    }

    /// Returns the arguments that need steps of their own.
    fn add_step(
        &mut self,
        program: &mut Program,
        term: TermId,
        range: Range,
    ) -> Vec<(TermId, Place)> {
        let (function, args) = self.terms.as_application(term).expect("an application");
        let (mut checks, mut inner) = (SmallVec::new(), Vec::new());
        for (position, &arg) in args.iter().enumerate() {
            let place = Place { step: program.steps.len(), position };
            let variables = self.occurrences.of(arg).variables;
            if variables == 0 {
                let known = self.grounds.iter().position(|&it| it == arg);
                checks.push((position, Check::Ground(known.unwrap_or(self.grounds.len()))));
                self.grounds.extend(known.is_none().then_some(arg));
            } else if self.terms.op(arg) == Op::Var {
                let slot = &mut program.slots[variables.trailing_zeros() as usize];
                checks.extend(slot.map(|earlier| (position, Check::Earlier(earlier))));
                slot.get_or_insert(place);
            } else if self.terms.as_application(arg).is_some() {
                inner.push((arg, place));
            } else if let Some(&(_, earlier)) = self.holes.iter().find(|it| it.0 == arg) {
                checks.push((position, Check::Earlier(earlier)));
            } else {
                self.holes.push((arg, place));
            }
        }
        program.steps.push(Step { function, range, checks });
        inner
    }

    /// For each variable that is wanted and not known, a hole that gives it, and its factor there.
    fn equations(&self, mut known: Mask, wanted: Mask) -> Option<Vec<(usize, TermId, i64)>> {
        let mut equations = Vec::new();
        while wanted & !known != 0 {
            equations.push(self.holes.iter().find_map(|&(hole, _)| {
                let unknown = Some(self.occurrences.of(hole).variables & !known)
                    .filter(|it| it.count_ones() == 1)?;
                let (variable, factor) = (
                    unknown.trailing_zeros() as usize,
                    self.occurrences.unit_factor(self.terms, hole, unknown)?,
                );
                known |= bit(variable);
                Some((variable, hole, factor))
            })?);
        }
        Some(equations)
    }
}
