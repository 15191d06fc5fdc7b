//! Random formulas with products and divisions, against enumeration: each lemma holds at every point of
//! a grid, and over a small box the answer is the one that trying every point gives.

use farkas_nonlinear::{Kind, Lineariser, Scene};
use farkas_num::Rat;
use farkas_solver::{Budget, Config, Engine, Outcome, Query, Relevancy, Tuning};
use farkas_term::{Evaluator, Model, Op, Sort, TermId, Terms, Value};
use rustc_hash::FxHashSet;

const RADIUS: i64 = 3;

struct Problem {
    terms: Terms,
    variables: [TermId; 3],
    assertions: Vec<TermId>,
    rng: fastrand::Rng,
}

impl Problem {
    /// Divisors may be zero only if `is_open`, which also leaves out the box.
    fn random(seed: u64, sort: Sort, is_open: bool) -> Problem {
        let mut terms = Terms::new();
        let variables = [0; 3].map(|_| terms.new_var(sort));
        let rng = fastrand::Rng::with_seed(seed);
        let mut it = Problem { terms, variables, assertions: Vec::new(), rng };
        let mut pool = variables.to_vec();
        pool.extend([1, -2].map(|value| it.number(value)));
        for _ in 0..7 {
            let term = it.compound(&pool, is_open);
            pool.push(term);
        }
        for _ in 0..it.rng.usize(2..6) {
            let (value, op) =
                (it.rng.i64(-6..10), it.pick(&[Op::Le, Op::Gt, Op::Eq, Op::Distinct]));
            let other = if it.rng.bool() { it.number(value) } else { it.pick(&pool) };
            let sides = [it.pick(&pool[5..]), other];
            it.assert(op, &sides);
        }
        for variable in variables.into_iter().filter(|_| !is_open) {
            let chain = [it.number(-RADIUS), variable, it.number(RADIUS)];
            it.assert(Op::Le, &chain);
        }
        it
    }

    fn compound(&mut self, pool: &[TermId], is_open: bool) -> TermId {
        let [a, b] = [self.pick(pool), self.pick(pool)];
        let op = match self.pick(&[Op::Mul, Op::Mul, Op::Mul, Op::Add, Op::Sub, Op::Div, Op::Ite]) {
            Op::Div if self.terms.sort(a) == Sort::Int => self.pick(&[Op::IntDiv, Op::Mod]),
            op => op,
        };
        if op == Op::Ite {
            let args = [self.terms.app(Op::Lt, &[a, b]).unwrap(), self.number(-1), self.number(3)];
            return self.terms.app(op, &args).unwrap();
        }
        if !is_open && matches!(op, Op::Div | Op::IntDiv | Op::Mod) {
            let zero = self.number(0);
            self.assert(Op::Distinct, &[b, zero]);
        }
        self.terms.app(op, &[a, b]).unwrap()
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn number(&mut self, value: i64) -> TermId {
        self.terms.number(value.into(), self.terms.sort(self.variables[0]))
    }

    fn assert(&mut self, op: Op, args: &[TermId]) {
        self.assertions.push(self.terms.app(op, args).unwrap());
    }

    fn holds(&self, formulas: &[TermId], model: &Model) -> bool {
        let mut evaluator = Evaluator::new(&self.terms, model);
        formulas.iter().all(|&it| evaluator.evaluate(it) == Ok(&Value::Bool(true)))
    }

    /// The points of the box, scaled by a step.
    fn grid(&self, step: Rat) -> impl Iterator<Item = Model> {
        let side = 2 * RADIUS + 1;
        (0..side.pow(3)).map(move |code| {
            let mut model = Model::default();
            for (&variable, place) in self.variables.iter().zip(0..) {
                let value = Rat::from(code / side.pow(place) % side - RADIUS) * &step;
                model.set_number(self.terms.var(variable), value);
            }
            model
        })
    }

    /// Whether there is a model, unless the lemmas run out. A model is verified.
    fn decide(&mut self, tuning: Tuning, lineariser: &mut Lineariser) -> Option<bool> {
        let (mut engine, budget) =
            (Engine::new(&Config { tuning, ..Config::default() }), &Budget::unlimited());
        engine.assert(&self.terms, &self.assertions, 0, budget).unwrap();
        engine.pose(&self.terms, &Query::default(), budget).unwrap();
        let mut relevancy = Relevancy::default();
        while engine.main.resume(&engine.problem, None, budget) != Outcome::Unsat {
            let point = Lineariser::observe(&mut engine, budget).unwrap();
            relevancy.begin(&mut engine, budget).unwrap();
            let scene =
                Scene { relevancy: &relevancy, has_universals: false, has_instances: false };
            if !lineariser.round(&mut engine, &mut self.terms, point, scene, budget).unwrap() {
                let model = engine.main.model(&engine.problem.simplifier);
                assert!(!lineariser.is_exact() || self.holds(&self.assertions, &model));
                return lineariser.is_exact().then_some(true);
            }
        }
        Some(false)
    }
}

#[test]
fn answers_over_a_box_are_those_of_enumeration() {
    let plain = Tuning::default();
    let by_lemmas = Tuning { most_factor_values: 1, ..plain };
    let mut counts = [0; 2];
    for seed in 0..200 {
        let mut problem = Problem::random(seed, Sort::Int, false);
        let expected = problem.grid(Rat::ONE).any(|it| problem.holds(&problem.assertions, &it));
        counts[usize::from(expected)] += 1;
        for tuning in [plain, by_lemmas, Tuning { repair_interval: 0, ..by_lemmas }] {
            let answer = problem.decide(tuning, &mut Lineariser::default());
            assert_eq!(answer, Some(expected), "seed {seed}");
        }
    }
    assert!(counts.iter().all(|&count| count > 40), "{counts:?}");
}

#[test]
fn every_lemma_holds_on_a_grid() {
    let (mut kinds, tuning) =
        (FxHashSet::default(), Tuning { nonlinear_rounds: 8, ..Tuning::default() });
    for seed in 0..200 {
        let sort = if seed % 2 == 0 { Sort::Int } else { Sort::Real };
        let (mut problem, mut lineariser) =
            (Problem::random(seed, sort, true), Lineariser::default());
        problem.decide(tuning, &mut lineariser);
        kinds.extend(lineariser.lemmas().iter().map(|it| it.kind));
        let lemmas: Vec<_> = lineariser.lemmas().iter().map(|it| it.term).collect();
        let step = if sort == Sort::Int { Rat::ONE } else { Rat::from(2).recip() };
        assert!(problem.grid(step).all(|it| problem.holds(&lemmas, &it)), "seed {seed}");
    }
    let all = [Kind::Product, Kind::Expansion, Kind::Division, Kind::ByZero];
    assert_eq!(kinds, FxHashSet::from_iter(all));
}

#[test]
fn an_irrational_root_is_neither_found_nor_ruled_out() {
    let mut problem = Problem::random(0, Sort::Real, true);
    let square = problem.terms.app(Op::Mul, &[problem.variables[0]; 2]).unwrap();
    for (value, expected) in [(2, None), (9, Some(true)), (-1, Some(false))] {
        problem.assertions.clear();
        let value = problem.number(value);
        problem.assert(Op::Eq, &[square, value]);
        assert_eq!(problem.decide(Tuning::default(), &mut Lineariser::default()), expected);
    }
}
