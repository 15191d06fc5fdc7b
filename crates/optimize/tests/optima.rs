//! Every optimum is confirmed by two plain checks on a fresh solver: it can be reached, and nothing
//! better can.

use farkas_num::{Int, Rat};
use farkas_optimize::{Extent, Extreme, Objective, Priority, Solution, optimize};
use farkas_portfolio::{Budget, Config, Outcome, Solver, Stop, Strategy, Tuning};
use farkas_term::{Evaluator, Model, Op, Sort, TermId, Terms, Value};
use fastrand::Rng;

struct Case {
    terms: Terms,
    solver: Solver,
    formula: TermId,
    objectives: Vec<Objective>,
}

/// Clauses over differences or general sums, of integers, reals or both; boxed in if asked.
fn random_case(seed: u64, is_boxed: bool) -> Case {
    let (mut rng, mut terms) = (Rng::with_seed(seed), Terms::new());
    let (kind, is_difference) = (if is_boxed { 0 } else { rng.u8(..3) }, rng.bool());
    let variables: Vec<_> = (0..4)
        .map(|i| {
            terms.new_var(if kind == 0 || (kind == 1 && i < 2) { Sort::Int } else { Sort::Real })
        })
        .collect();
    let number = |terms: &mut Terms, value: i64| terms.number(value.into(), Sort::Int);
    let form = |terms: &mut Terms, rng: &mut Rng| {
        let factors = if is_difference { [1, -1] } else { [rng.i64(-5..=5), rng.i64(-5..=5)] };
        let products = factors
            .map(|factor| [number(terms, factor), variables[rng.usize(..4)]])
            .map(|pair| terms.app(Op::Mul, &pair).unwrap());
        terms.app(Op::Add, &products).unwrap()
    };
    let mut parts = vec![TermId::TRUE];
    for _ in 0..rng.usize(4..16) {
        let mut atoms = vec![TermId::FALSE];
        for _ in 0..rng.usize(1..3) {
            let sides = [form(&mut terms, &mut rng), number(&mut terms, rng.i64(-8..30))];
            atoms.push(terms.app([Op::Le, Op::Lt][rng.usize(..2)], &sides).unwrap());
        }
        parts.push(terms.app(Op::Or, &atoms).unwrap());
    }
    let [low, high] = [-3, 3].map(|end| number(&mut terms, end));
    parts.extend(
        variables.iter().filter(|_| is_boxed).map(|&x| terms.app(Op::Le, &[low, x, high]).unwrap()),
    );
    let objectives = (0..2)
        .map(|_| Objective { term: form(&mut terms, &mut rng), maximize: rng.bool() })
        .collect();
    let tuning = Tuning {
        fewest_differences: 0,
        matrix_density: 0,
        complete_after: rng.u64(..3),
        matrix_limit: rng.usize(..2) * 9,
        guess_conflicts: rng.u64(1..4),
        strategy: if seed % 7 == 6 { Strategy::Omega } else { Strategy::Auto },
        ..Tuning::default()
    };
    let (formula, mut solver) = (
        terms.app(Op::And, &parts).unwrap(),
        Solver::new(Config { seed, tuning, threads: 1, ..Config::default() }),
    );
    solver.assert(formula);
    Case { terms, solver, formula, objectives }
}

impl Case {
    fn optimize(&mut self, priority: Priority, budget: &Budget) -> Solution {
        let size = self.terms.len();
        let solution = optimize(
            &mut self.solver,
            &mut self.terms,
            &[],
            &self.objectives,
            priority,
            budget,
            &mut |_, _| {},
        );
        assert_eq!(self.terms.len(), size);
        assert!(
            solution
                .model
                .iter()
                .all(|model| Evaluator::new(&self.terms, model).evaluate(self.formula)
                    == Ok(&Value::Bool(true)))
        );
        solution
    }

    fn value(&self, position: usize, model: &Model) -> Rat {
        let Ok(Value::Number(value)) =
            Evaluator::new(&self.terms, model).evaluate(self.objectives[position].term).cloned()
        else {
            panic!()
        };
        value.into()
    }

    /// The formula that an objective exceeds `value` by `margin` or, if `op` is `Lt`, by more.
    fn beats(&mut self, position: usize, op: Op, value: &Rat, margin: Rat) -> TermId {
        let Objective { term, maximize } = self.objectives[position];
        let limit =
            self.terms.number(if maximize { value + margin } else { value - margin }, Sort::Real);
        self.terms.app(op, &if maximize { [limit, term] } else { [term, limit] }).unwrap()
    }

    fn is_satisfiable(&self, formulas: &[TermId]) -> bool {
        let mut solver = Solver::new(Config::default());
        solver.check(&self.terms, &[formulas, &[self.formula]].concat(), &Budget::unlimited())
            == Outcome::Sat
    }

    /// Confirms an optimum under a condition, and says whether it was attained, approached or infinite.
    fn confirm(&mut self, position: usize, extent: &Extent, condition: TermId) -> usize {
        assert_eq!(extent.achieved, extent.proven);
        let Extreme::Finite(optimum) = &extent.achieved else {
            assert_eq!(
                extent.achieved == Extreme::PlusInfinity,
                self.objectives[position].maximize
            );
            let far = self.beats(position, Op::Le, &Rat::ZERO, Int::from(10).pow(30).into());
            assert!(self.is_satisfiable(&[condition, far]));
            return 2;
        };
        let (op, margin) = if optimum.eps.is_zero() {
            (Op::Lt, Rat::ZERO)
        } else {
            (Op::Le, Rat::new((-1).into(), 1_000_000.into()))
        };
        let (reached, beaten) = (
            self.beats(position, Op::Le, &optimum.real, margin),
            self.beats(position, op, &optimum.real, Rat::ZERO),
        );
        assert!(
            self.is_satisfiable(&[condition, reached])
                && !self.is_satisfiable(&[condition, beaten])
        );
        usize::from(!optimum.eps.is_zero())
    }
}

#[test]
fn box_and_lexicographic_optima() {
    let mut kinds = [0; 3];
    for seed in 0..500 {
        let mut case = random_case(seed, false);
        let separate = case.optimize(Priority::Box, &Budget::unlimited());
        assert_eq!(separate.outcome == Outcome::Sat, case.is_satisfiable(&[]), "seed {seed}");
        if separate.outcome == Outcome::Sat {
            (0..2).for_each(|position| {
                kinds[case.confirm(position, &separate.extents[position], TermId::TRUE)] += 1
            });
            let ranked = case.optimize(Priority::Lexicographic, &Budget::unlimited());
            if case.confirm(0, &ranked.extents[0], TermId::TRUE) == 0 {
                let value = case.value(0, ranked.model.as_ref().unwrap());
                assert_eq!(ranked.extents[0].achieved, Extreme::Finite(value.clone().into()));
                let kept = case.beats(0, Op::Le, &value, Rat::ZERO);
                case.confirm(1, &ranked.extents[1], kept);
            }
        }
    }
    assert!(kinds.iter().all(|&count| count > 40), "{kinds:?}");
}

#[test]
fn the_pareto_front_is_optimal_and_complete() {
    let mut points = 0;
    for seed in 0..100 {
        let (mut case, mut front) = (random_case(seed, true), Vec::new());
        while case.optimize(Priority::Pareto(&mut front), &Budget::unlimited()).outcome
            == Outcome::Sat
        {}
        let mut escapes = Vec::new();
        for point in &front {
            let [as_good, better] =
                [Op::Le, Op::Lt].map(|op| [0, 1].map(|i| case.beats(i, op, &point[i], Rat::ZERO)));
            escapes.push(case.terms.app(Op::Or, &better).unwrap());
            assert!(
                case.is_satisfiable(&as_good)
                    && !case.is_satisfiable(&[as_good[0], as_good[1], escapes[escapes.len() - 1]])
            );
        }
        assert!(!case.is_satisfiable(&escapes));
        points += front.len();
    }
    assert!(points > 120, "{points}");
}

#[test]
fn a_stopped_search_encloses_the_optimum() {
    let mut stopped_with_model = 0;
    for seed in 0..200 {
        let mut case = random_case(seed, true);
        let early =
            case.optimize(Priority::Box, &Budget::unlimited().with_work_limit(800 + 4 * seed));
        let full = case.optimize(Priority::Box, &Budget::unlimited());
        if early.outcome == Outcome::Unknown(Stop::WorkLimit) && early.model.is_some() {
            stopped_with_model += 1;
            for (Extent { achieved, proven }, optimum) in early.extents.iter().zip(&full.extents) {
                assert!((achieved.min(proven)..=achieved.max(proven)).contains(&&optimum.achieved));
            }
        }
    }
    assert!(stopped_with_model > 10, "{stopped_with_model}");
}
