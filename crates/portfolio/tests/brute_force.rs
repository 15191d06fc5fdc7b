//! Random incremental runs agree with enumeration, with each technique on and off.

mod support;

use farkas_portfolio::{Budget, Config, Outcome, Solver, Tuning};
use support::Generator;

const VARIANTS: &[&str] = &[
    "solve_equalities=false",
    "use_bounds=false",
    "lift_ite=false",
    "switches=false",
    "guarded_share=0",
    "most_disagreements=0",
    "pair_limit=2",
    "factor_ite=false",
    "split_digits=false",
    "fewest_equation_disjunctions=1000",
    "first_turn=1",
    "widest_domain=1",
    "copy_limit=0",
    "guard_limit=0",
    "complete_after=0",
    "polarity_filter=false",
    "propagation_row_limit=0",
    "sleep_rows=false",
    "drop_constants=false",
    "weaken_cores=false",
    "idle_pivots=0",
    "theory_phase=false",
    "fewest_differences=0",
    "skip_splits=false",
    "strategy=omega",
];

/// Returns the numbers of satisfiable and unsatisfiable checks.
fn run(seed: u64) -> [u32; 2] {
    let mut tuning = Tuning { fewest_equation_disjunctions: 1, ..Tuning::default() };
    if let Some(variant) = VARIANTS.get(seed as usize % (2 * VARIANTS.len())) {
        tuning.set(variant).unwrap();
    }
    if seed % 5 == 4 {
        // Finite domains answer nearly every check.
        tuning = Tuning { first_turn: 1, finite_share: 1e9, ..tuning };
    } else if seed % 7 == 3 {
        // Simulation finds nearly every model.
        tuning = Tuning { first_turn: 1, nodes_per_input: 0, simulation_share: 1e4, ..tuning };
    }
    if seed % 13 < 3 {
        // A fresh start answers nearly every check.
        tuning = Tuning { first_turn: 1, fresh_delay: 0, fresh_share: 1e9, ..tuning };
    }
    if seed % 3 == 1 {
        // The graph and finite domains take what they can, and share unknowns with the simplex.
        tuning = Tuning {
            fewest_differences: 0,
            differences_per_general: 0,
            terms_per_outlier: 0,
            ..tuning
        };
        tuning.widest_domain = tuning.widest_domain.min(4);
    }
    let threads = if seed % 11 < 2 { 5 } else { 1 };
    if threads > 1 {
        tuning = Tuning { first_turn: 1, trade_interval: 1, ..tuning };
    }
    if tuning.first_turn == 1 {
        tuning.first_turn_per_formula = 1;
    }
    let (mut solver, mut generator) =
        (Solver::new(Config { seed, tuning, threads, ..Config::default() }), Generator::new(seed));
    let (mut live, mut models) = (vec![generator.bounds()], generator.assignments());
    solver.assert(live[0]);
    let (mut scopes, mut counts) = (Vec::new(), [0; 2]);
    for _ in 0..14 {
        if generator.rng.u8(..3) == 0 {
            solver.push();
            scopes.push((generator.terms.mark(), generator.pool.len(), live.len(), models.clone()));
        }
        for _ in 0..generator.rng.u8(..3) {
            let depth = generator.rng.u32(..3);
            live.push(if generator.rng.u8(..5) == 0 {
                generator.idiom()
            } else {
                generator.formula(depth)
            });
            solver.assert(live[live.len() - 1]);
            models.retain(|model| generator.satisfies(model, &live[live.len() - 1..]));
        }
        let assumptions: Vec<_> =
            (0..generator.rng.u8(..3)).map(|_| generator.formula(1)).collect();
        let budget = Budget::unlimited().with_work_limit(if generator.rng.u8(..8) == 0 {
            50
        } else {
            u64::MAX
        });
        match solver.check(&generator.terms, &assumptions, &budget) {
            Outcome::Sat => {
                let model = solver.model();
                assert!(
                    generator.satisfies(&model, &[&live[..], &assumptions].concat()),
                    "seed {seed}"
                );
                counts[0] += 1;
            }
            Outcome::Unsat => {
                let core: Vec<_> =
                    solver.failed_assumptions().iter().map(|&i| assumptions[i]).collect();
                assert!(
                    !models.iter().any(|model| generator.satisfies(model, &core)),
                    "seed {seed}"
                );
                counts[1] += 1;
            }
            Outcome::Unknown(_) => assert!(budget.spent() >= 50),
        }
        if models.is_empty() || generator.rng.u8(..4) == 0 {
            let Some((mark, pool, assertions, earlier)) = scopes.pop() else { continue };
            solver.pop();
            generator.terms.truncate(mark);
            generator.pool.truncate(pool);
            live.truncate(assertions);
            models = earlier;
        }
    }
    counts
}

#[test]
fn answers_models_and_cores_match_enumeration() {
    let counts =
        (0..1200).map(run).fold([0; 2], |sum, counts| [sum[0] + counts[0], sum[1] + counts[1]]);
    assert!(counts.iter().all(|&count| count > 2000), "{counts:?}");
}
