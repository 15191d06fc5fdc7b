//! A parallel portfolio with clause sharing, as in ManySAT (Hamadi, Jabbour and Sais, 2009).
//!
//! The main search goes on where it is, and each further thread builds
//! searches of its own with other constants. The first answer stops the rest.

use crate::exchange::Pool;
use crate::fresh::FreshStart;
use crate::turns::{Answer, Turns};
use farkas_solver::{Budget, Config, Outcome, Problem, Search, Stop, Tuning};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

/// The constants of a thread. The first leaves finite domains and simulation to the others.
fn vary(config: &Config, thread: usize) -> Config {
    let tuning = config.tuning;
    let tuning = match thread % 4 {
        _ if thread == 0 => Tuning { finite_share: 0.0, simulation_share: 0.0, ..tuning },
        1 => Tuning {
            first_turn: (tuning.first_turn as f64 / tuning.thread_share).ceil() as u64,
            first_turn_per_formula: (tuning.first_turn_per_formula as f64 / tuning.thread_share)
                as u64,
            finite_share: tuning.finite_share * tuning.thread_share,
            window_share: tuning.window_share * tuning.thread_share,
            spare_window_share: tuning.spare_window_share * tuning.thread_share,
            simulation_share: tuning.simulation_share * tuning.thread_share,
            tabu_share: tuning.tabu_share * tuning.thread_share,
            starts_stable: true,
            ..tuning
        },
        2 => Tuning { polarity_filter: false, complete_after: 0, finite_share: 0.0, ..tuning },
        3 => Tuning { theory_phase: false, starts_stable: true, ..tuning },
        _ => Tuning { fewest_differences: u64::MAX, weaken_cores: false, ..tuning },
    };
    Config { seed: config.seed.wrapping_add(thread as u64 * 0x9e37_79b9), tuning, ..*config }
}

/// Runs `main` on this thread and, unless that is soon over, other searches on the rest. `fresh` says
/// if a fresh start may help, and if this is the solver's first check.
pub fn race(
    problem: &Problem,
    config: &Config,
    main: &mut Search,
    misses: u32,
    fresh: Option<(FreshStart, bool)>,
    budget: &Budget,
) -> Answer {
    let outcome =
        main.solve(problem, Some(Turns::new(problem, config, 0, None).first_turn()), budget);
    if outcome != Outcome::Unknown(Stop::WorkLimit) || budget.stop().is_some() {
        return outcome.into();
    }
    let (pool, is_over) = (Pool::new(), Arc::new(AtomicBool::new(false)));
    let run = |thread, search: Option<&mut Search>, budget: &Budget| {
        let config = &vary(config, thread);
        let turns = Turns::new(problem, config, misses, Some((&pool, thread)));
        let answer = match (search, fresh) {
            (Some(main), _) => take_shared_turns(turns, main, budget),
            // A fresh start shares no clauses, so where much has been learned it takes a third thread.
            (None, Some((fresh, is_first))) if thread == 2 - usize::from(is_first) => {
                fresh.finish(config, budget)
            }
            (None, _) => match Search::of(problem, config, problem.plan(&config.tuning), budget) {
                Ok(mut search) => {
                    let mut answer = take_shared_turns(turns, &mut search, budget);
                    answer.witness.get_or_insert(search.into());
                    answer
                }
                Err(stop) => Outcome::Unknown(stop).into(),
            },
        };
        is_over.fetch_or(thread == 0 || answer.is_final(), Ordering::Relaxed);
        answer
    };
    thread::scope(|scope| {
        let spawn = |thread| {
            let (budget, run) = (budget.fork(is_over.clone(), false), &run);
            let work = move || (run(thread, None, &budget), budget);
            // Where the system has no more threads, fewer will do.
            thread::Builder::new().spawn_scoped(scope, work).ok()
        };
        let others: Vec<_> = (1..config.threads).map_while(spawn).collect();
        let own = budget.fork(is_over.clone(), true);
        let mut best = run(0, Some(main), &own);
        budget.absorb(&own);
        for other in others {
            let (answer, spent) = other.join().unwrap_or_else(|e| std::panic::resume_unwind(e));
            if answer.is_final() && !best.is_final() {
                best = answer;
                budget.absorb(&spent);
            }
        }
        if let (false, Err(stop)) = (best.is_final(), budget.poll()) {
            best.outcome = Outcome::Unknown(stop);
        }
        best
    })
}

fn take_shared_turns(mut turns: Turns, search: &mut Search, budget: &Budget) -> Answer {
    turns.survey();
    turns.connect(search, true);
    let answer = turns.finish(search, budget);
    search.connect(None);
    answer
}
