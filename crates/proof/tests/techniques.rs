//! Every refutation gets a proof that the checker accepts, with each technique on and off, in scopes and
//! under assumptions.

mod checked;
#[path = "../../portfolio/tests/support/mod.rs"]
mod support;

use checked::{refute, solver};
use farkas_portfolio::Tuning;
use farkas_term::{Op, Sort, TermId, Terms};
use fastrand::Rng;
use support::Generator;

const VARIANTS: &[&str] = &[
    "solve_equalities=false",
    "use_bounds=false",
    "lift_ite=false",
    "factor_ite=false",
    "substitution_limit=1",
    "copy_limit=0",
    "guard_limit=0",
    "guarded_share=0",
    "complete_after=0",
    "polarity_filter=false",
    "fewest_differences=0",
    "strategy=branch",
    "strategy=gomory",
    "strategy=cuts-from-proofs",
    "strategy=omega",
];

fn tuning(seed: u64) -> Tuning {
    let mut tuning = Tuning { fewest_equation_disjunctions: 1, ..Tuning::default() };
    if let Some(variant) = VARIANTS.get(seed as usize % (2 * VARIANTS.len())) {
        tuning.set(variant).unwrap();
    }
    let hasty = Tuning { first_turn: 1, first_turn_per_formula: 0, fresh_delay: 0, ..tuning };
    match seed % 7 {
        // Finite domains answer most checks, and leave some atoms to the simplex.
        0 => Tuning { finite_share: 1e9, ..hasty },
        1 => Tuning { finite_share: 1e9, widest_domain: 4, terms_per_outlier: 0, ..hasty },
        2 => Tuning { fresh_share: 1e9, ..hasty },
        3 => Tuning { fewest_differences: 0, differences_per_general: 0, ..tuning },
        _ => tuning,
    }
}

#[test]
fn small_formulas() {
    let mut refuted = 0;
    for seed in 0..3000 {
        let (mut generator, mut solver) = (Generator::new(seed), solver(tuning(seed), seed));
        let (mut assertions, mut models) = (vec![generator.bounds()], generator.assignments());
        let mut scopes = Vec::new();
        solver.assert(assertions[0]);
        for _ in 0..8 {
            if generator.rng.u8(..4) == 0 {
                solver.push();
                scopes.push((
                    generator.terms.mark(),
                    generator.pool.len(),
                    assertions.len(),
                    models.clone(),
                ));
            }
            let depth = generator.rng.u32(..4);
            let formula = if depth == 3 { generator.idiom() } else { generator.formula(depth) };
            models.retain(|model| generator.satisfies(model, &[formula]));
            assertions.push(formula);
            solver.assert(formula);
            if !models.is_empty() && generator.rng.u8(..4) > 0 {
                continue;
            }
            let assumptions: Vec<_> =
                (0..generator.rng.u8(..3)).map(|_| generator.formula(1)).collect();
            let is_refuted =
                refute(&mut solver, &generator.terms, &assertions, &assumptions).is_some();
            let has_model = models.iter().any(|model| generator.satisfies(model, &assumptions));
            assert_ne!(is_refuted, has_model, "seed {seed}");
            refuted += u32::from(is_refuted);
            if models.is_empty() {
                let Some((mark, pool, count, earlier)) = scopes.pop() else { break };
                solver.pop();
                generator.terms.truncate(mark);
                generator.pool.truncate(pool);
                assertions.truncate(count);
                models = earlier;
            }
        }
    }
    assert!(refuted > 3000, "{refuted}");
}

/// Random job shops, each with ever earlier deadlines in scopes. Some have their machines under an
/// assumption, a strict deadline, or a general atom that ties a start to the simplex.
#[test]
fn job_shops() {
    let mut with_rule = 0;
    for seed in 0..150 {
        let (mut rng, mut terms) = (Rng::with_seed(seed), Terms::new());
        let sort = if seed % 3 == 0 { Sort::Real } else { Sort::Int };
        let origin = if rng.bool() { terms.new_var(sort) } else { terms.number(0.into(), sort) };
        let (end, guard) = (terms.new_var(sort), terms.new_var(Sort::Bool));
        let gap = |terms: &mut Terms, op, earlier, later, length: i64| {
            let sides =
                [terms.app(Op::Sub, &[later, earlier]).unwrap(), terms.number(length.into(), sort)];
            terms.app(op, &sides).unwrap()
        };
        let (mut assertions, mut tasks) = (Vec::new(), Vec::<(TermId, usize, i64)>::new());
        let unless = Vec::from_iter(rng.bool().then(|| terms.app(Op::Not, &[guard]).unwrap()));
        for _ in 0..5 {
            let (mut previous, mut route) = ((origin, 0), [0, 1, 2]);
            rng.shuffle(&mut route);
            for machine in route {
                let (start, duration) = (terms.new_var(sort), rng.i64(1..10));
                assertions.push(gap(&mut terms, Op::Ge, previous.0, start, previous.1));
                for &(other, _, length) in tasks.iter().filter(|task| task.1 == machine) {
                    let orders = [(other, start, length), (start, other, duration)];
                    let orders = orders.map(|(a, b, length)| gap(&mut terms, Op::Ge, a, b, length));
                    assertions.push(terms.app(Op::Or, &[&orders[..], &unless].concat()).unwrap());
                }
                tasks.push((start, machine, duration));
                previous = (start, duration);
            }
            assertions.push(gap(&mut terms, Op::Ge, previous.0, end, previous.1));
        }
        if seed % 4 == 0 {
            let starts = terms.app(Op::Add, &[tasks[1].0, tasks[5].0]).unwrap();
            let both = terms.app(Op::Add, &[origin, origin]).unwrap();
            assertions.push(gap(&mut terms, Op::Le, both, starts, 30));
        }
        let mut solver = solver(Tuning { reduce_interval: 5, ..Tuning::default() }, seed);
        assertions.iter().for_each(|&assertion| solver.assert(assertion));
        let proofs = (0..60).rev().filter_map(|limit| {
            let deadline =
                gap(&mut terms, if seed % 2 == 0 { Op::Lt } else { Op::Le }, origin, end, limit);
            solver.push();
            solver.assert(deadline);
            let proof =
                refute(&mut solver, &terms, &[&assertions[..], &[deadline]].concat(), &[guard]);
            solver.pop();
            proof
        });
        with_rule += proofs.take(3).filter(|proof| proof.contains("unary_resource")).count();
    }
    assert!(with_rule > 200, "{with_rule}");
}

/// More tasks of one unit than fit, which takes many conflicts, reductions and vivification.
#[test]
fn long_searches() {
    for (seed, (sort, matrix_limit, fewest_differences)) in
        [(Sort::Int, 100, 0), (Sort::Real, 0, 0), (Sort::Real, 0, 1000)].into_iter().enumerate()
    {
        let mut terms = Terms::new();
        let [zero, one, last] = [0, 1, 5].map(|value| terms.number(value.into(), sort));
        let starts = [(); 7].map(|()| terms.new_var(sort));
        let mut assertions = Vec::new();
        for (position, &a) in starts.iter().enumerate() {
            assertions.push(terms.app(Op::Le, &[zero, a, last]).unwrap());
            for &b in &starts[..position] {
                let orders = [[a, b], [b, a]].map(|pair| {
                    let gap = terms.app(Op::Sub, &pair).unwrap();
                    terms.app(Op::Ge, &[gap, one]).unwrap()
                });
                assertions.push(terms.app(Op::Or, &orders).unwrap());
            }
        }
        let tuning = Tuning {
            matrix_limit,
            fewest_differences,
            reduce_interval: 5,
            vivify_share: 1.0,
            unary_resources: false,
            finite_share: 0.0,
            ..Tuning::default()
        };
        let mut solver = solver(tuning, seed as u64);
        assertions.iter().for_each(|&assertion| solver.assert(assertion));
        assert!(refute(&mut solver, &terms, &assertions, &[]).is_some());
    }
}
