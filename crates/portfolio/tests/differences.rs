//! The graph methods agree with the simplex on random incremental runs, and hand over to it.

use farkas_num::{Int, Rat};
use farkas_portfolio::{Budget, Config, Outcome, Query, Solver, Tuning};
use farkas_term::{Evaluator, Op, Sort, TermId, Terms, Value};
use fastrand::Rng;

struct Generator {
    terms: Terms,
    rng: Rng,
    sort: Sort,
    unit: Int,
    variables: Vec<TermId>,
}

impl Generator {
    fn app(&mut self, op: Op, args: &[TermId]) -> TermId {
        self.terms.app(op, args).unwrap()
    }

    fn number(&mut self, value: i64) -> TermId {
        let denominator =
            if self.sort == Sort::Real && self.rng.u8(..6) == 0 { self.rng.i64(2..5) } else { 1 };
        self.terms.number(Rat::new(Int::from(value) * &self.unit, denominator.into()), self.sort)
    }

    fn difference(&mut self) -> TermId {
        let [x, y] = [(); 2].map(|()| *self.rng.choice(&self.variables).unwrap());
        if self.rng.u8(..8) == 0 { x } else { self.app(Op::Sub, &[x, y]) }
    }

    fn atom(&mut self) -> TermId {
        let (difference, limit) = (self.difference(), self.rng.i64(-6..=6));
        let (limit, op) = (
            self.number(limit),
            [Op::Le, Op::Lt, Op::Ge, Op::Gt, Op::Eq, Op::Distinct][self.rng.usize(..6)],
        );
        self.app(op, &[difference, limit])
    }

    fn clause(&mut self) -> TermId {
        let atoms: Vec<_> =
            (0..self.rng.usize(1..4)).map(|_| self.atom()).chain([TermId::FALSE]).collect();
        self.app(Op::Or, &atoms)
    }

    /// Keeps some variables apart and within a window, spelling each disjunction its own way.
    fn unary_resource(&mut self) -> TermId {
        let (origin, window) = (self.variables[0], self.rng.i64(3..9));
        let tasks: Vec<_> =
            self.variables[1..5].iter().map(|&task| (task, self.rng.i64(1..4))).collect();
        let mut parts = Vec::new();
        for (i, &a) in tasks.iter().enumerate() {
            let (offset, ends) =
                (self.app(Op::Sub, &[a.0, origin]), [0, window].map(|end| self.number(end)));
            parts.push(self.app(Op::Le, &[ends[0], offset, ends[1]]));
            for &b in &tasks[..i] {
                let [first, second] = [(a, b), (b, a)].map(|(a, b)| {
                    let duration = self.number(a.1);
                    let end = self.app(Op::Add, &[a.0, duration]);
                    self.app(Op::Le, &[end, b.0])
                });
                let (variable, not_first) =
                    (self.terms.new_var(Sort::Bool), self.app(Op::Not, &[first]));
                parts.push(match self.rng.u8(..4) {
                    0 => self.app(Op::Or, &[first, second]),
                    1 => self.app(Op::Implies, &[not_first, second]),
                    2 => self.app(Op::Xor, &[first, second]),
                    _ => self.app(Op::Ite, &[variable, first, second]),
                });
            }
        }
        self.app(Op::And, &parts)
    }
}

fn count(solver: &Solver, name: &str) -> u64 {
    solver.statistics().iter().find(|count| count.0 == name).map_or(0, |count| count.1)
}

/// Counts the checks that were satisfiable, unsatisfiable, used unary resources, and used the simplex.
fn run(seed: u64, counts: &mut [u32; 4]) {
    let (mut rng, default) = (Rng::with_seed(seed), Tuning::default());
    let graph = Tuning {
        fewest_differences: 0,
        first_turn: [50, default.first_turn][rng.usize(..2)],
        matrix_density: 0,
        matrix_limit: rng.usize(..2) * 9,
        origin_bounds: rng.bool(),
        differences_per_general: [0, default.differences_per_general][rng.usize(..2)],
        ..default
    };
    let [mut solver, mut oracle] = [graph, Tuning { fewest_differences: u64::MAX, ..default }]
        .map(|tuning| Solver::new(Config { seed, tuning, threads: 1, ..Config::default() }));
    let (sort, unit, mut terms) = (
        [Sort::Int, Sort::Real][rng.usize(..2)],
        Int::from(2).pow([0, 0, 44, 70][rng.usize(..4)]),
        Terms::new(),
    );
    let variables = (0..5).map(|_| terms.new_var(sort)).collect();
    let mut generator = Generator { terms, rng, sort, unit, variables };
    let (mut live, mut scopes, budget) = (Vec::new(), Vec::new(), Budget::unlimited());
    for round in 0..16 {
        if round > 0 && generator.rng.bool() {
            scopes.push((generator.terms.mark(), generator.variables.len(), live.len()));
            [&mut solver, &mut oracle].into_iter().for_each(Solver::push);
            generator.variables.push(generator.terms.new_var(sort));
        }
        let mut formulas: Vec<_> = (0..generator.rng.u8(..6)).map(|_| generator.clause()).collect();
        formulas.extend((generator.rng.u8(..6) == 0).then(|| generator.unary_resource()));
        if generator.rng.u8(..12) == 0 {
            let (sum, limit) =
                (generator.app(Op::Add, &generator.variables.clone()), generator.number(3));
            formulas.push(generator.app(Op::Le, &[sum, limit]));
        }
        formulas.iter().for_each(|&formula| {
            _ = [&mut solver, &mut oracle].map(|solver| solver.assert(formula))
        });
        live.extend(formulas);
        let (assumption, objective) = (generator.clause(), generator.difference());
        let (terms, query) = (
            &generator.terms,
            Query { assumptions: &[assumption], objective: Some(objective), conflict_limit: None },
        );
        let outcome = oracle.check(terms, &[assumption], &budget);
        assert_eq!(solver.check(terms, &[assumption], &budget), outcome, "seed {seed}");
        assert_eq!(solver.solve(terms, &query, &budget), outcome, "seed {seed}");
        for is_improved in [false, true].into_iter().filter(|_| outcome == Outcome::Sat) {
            is_improved.then(|| solver.improve(&budget).unwrap());
            let model = solver.model();
            let mut evaluator = Evaluator::new(terms, &model);
            assert!(
                live.iter()
                    .chain([&assumption])
                    .all(|&term| evaluator.evaluate(term) == Ok(&Value::Bool(true))),
                "seed {seed}"
            );
        }
        counts[usize::from(outcome == Outcome::Unsat)] += 1;
        counts[2] += u32::from(count(&solver, "unary-resources") > 0);
        counts[3] += u32::from(count(&solver, "pivots") > 0);
        while let Some((mark, variables, assertions)) =
            scopes.pop_if(|_| generator.rng.u8(..4) < 1 + 2 * u8::from(outcome == Outcome::Unsat))
        {
            [&mut solver, &mut oracle].into_iter().for_each(Solver::pop);
            generator.terms.truncate(mark);
            generator.variables.truncate(variables);
            live.truncate(assertions);
        }
    }
}

#[test]
fn graphs_agree_with_the_simplex() {
    let mut counts = [0; 4];
    (0..800).for_each(|seed| run(seed, &mut counts));
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}

/// A cycle away from the origin, closed only after many other edges, and tied to the origin last.
#[test]
fn a_check_that_stops_at_any_point_can_be_repeated() {
    for limit in (0..6000).step_by(25) {
        let mut terms = Terms::new();
        let nodes: Vec<_> = (0..44).map(|_| terms.new_var(Sort::Int)).collect();
        let edges = [(1, 2), (2, 3)]
            .into_iter()
            .chain((4..44).map(|leaf| (0, leaf)))
            .chain([(3, 1), (0, 1)]);
        let mut solver = Solver::new(Config::default());
        edges.for_each(|(a, b)| solver.assert(terms.app(Op::Lt, &[nodes[a], nodes[b]]).unwrap()));
        assert_ne!(
            solver.check(&terms, &[], &Budget::unlimited().with_work_limit(limit)),
            Outcome::Sat
        );
        assert_eq!(solver.check(&terms, &[], &Budget::unlimited()), Outcome::Unsat);
    }
}
