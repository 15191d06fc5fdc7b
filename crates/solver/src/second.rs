//! A second opinion for hard checks: the same problem over small finite domains, searched in turns
//! with the main engine. Turns are measured in work, so runs stay repeatable.

use crate::engine::Engine;
use crate::{Budget, Outcome, Query, Solver, Stop};
use farkas_term::Terms;
use farkas_theory::Lit;

/// The ranges tried for unknowns without bounds, each once the one before has no model.
const WINDOWS: [(i64, i64); 4] = [(0, 3), (0, 7), (-4, 15), (-16, 63)];

#[derive(Default)]
pub struct Second {
    /// The engine, with the literals of the assumptions.
    pub engine: Option<(Box<Engine>, Vec<Lit>)>,
    windows_tried: usize,
}

impl Solver {
    /// Lets the two engines take turns of growing length until one has the answer.
    pub(crate) fn take_turns(
        &mut self,
        terms: &Terms,
        query: &Query,
        lits: &[Lit],
        budget: &Budget,
    ) -> Outcome {
        let (tuning, mut second) = (self.config.tuning, Second::default());
        let mut turn = tuning.first_turn + 2 * budget.spent().min(tuning.first_turn);
        loop {
            let main = self.engine.as_mut().expect("a loaded engine");
            let is_alone = second.windows_tried == WINDOWS.len()
                || tuning.finite_share == 0.0
                || query.objective.is_some()
                || query.conflict_limit.is_some()
                || !main.fragment.has_small_numbers();
            let outcome = main.solve(lits, (!is_alone).then_some(turn), budget, &mut self.failed);
            if is_alone || outcome != Outcome::Unknown(Stop::WorkLimit) {
                return outcome;
            }
            match self.consult(
                &mut second,
                terms,
                query,
                (turn as f64 * tuning.finite_share) as u64,
                budget,
            ) {
                Ok(None) => turn += turn / 2,
                Ok(Some(outcome)) => {
                    self.witness = second.engine.map(|(engine, _)| engine);
                    return outcome;
                }
                Err(stop) => return Outcome::Unknown(stop),
            }
        }
    }

    /// Gives the finite engine its turn.
    fn consult(
        &mut self,
        second: &mut Second,
        terms: &Terms,
        query: &Query,
        turn: u64,
        budget: &Budget,
    ) -> Result<Option<Outcome>, Stop> {
        budget.poll()?;
        let (engine, lits) = match &mut second.engine {
            Some(loaded) => loaded,
            None => second.engine.insert(Engine::finite(
                &self.config,
                WINDOWS[second.windows_tried],
                terms,
                &self.assertions,
                query,
                budget,
            )?),
        };
        let turn = if engine.is_exact() {
            (turn as f64 * self.config.tuning.exact_finite_factor) as u64
        } else {
            turn
        };
        match engine.solve(lits, Some(turn), budget, &mut self.failed) {
            Outcome::Unknown(Stop::Incomplete) => {
                second.windows_tried =
                    if engine.is_exact() { WINDOWS.len() } else { second.windows_tried + 1 };
                second.engine = None;
            }
            Outcome::Unknown(_) => {}
            outcome => return Ok(Some(outcome)),
        }
        budget.poll().map(|()| None)
    }
}
