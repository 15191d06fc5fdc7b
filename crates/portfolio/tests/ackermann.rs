//! Functions over the integers and reals agree with Ackermann's reduction, in which each application is
//! a variable, and any two with equal arguments are said to be equal. That needs arithmetic alone.

use farkas_portfolio::{Budget, Config, Outcome, Solver, Tuning};
use farkas_term::{Evaluator, FunctionId, Op, Sort, TermId, Terms, Value};
use fastrand::Rng;

/// A term, and its reduction.
type Twins = [TermId; 2];

struct Generator {
    terms: Terms,
    rng: Rng,
    variables: Vec<TermId>,
    /// Of one and of two arguments, and a predicate.
    functions: [FunctionId; 3],
    /// Each with its reduced arguments and its variable.
    applications: Vec<(FunctionId, Vec<TermId>, TermId)>,
    congruences: Vec<TermId>,
}

impl Generator {
    fn new(seed: u64, sort: Sort) -> Generator {
        let mut terms = Terms::new();
        let variables = (0..3).map(|_| terms.new_var(sort)).collect();
        let functions = [(1, sort), (2, sort), (1, Sort::Bool)]
            .map(|(arity, range)| terms.declare_function("f", &[sort; 2][..arity], range).unwrap());
        let (applications, congruences) = Default::default();
        Generator {
            terms,
            rng: Rng::with_seed(seed),
            variables,
            functions,
            applications,
            congruences,
        }
    }

    fn app(&mut self, op: Op, args: &[Twins]) -> Twins {
        let side = |side: usize| args.iter().map(|arg| arg[side]).collect::<Vec<_>>();
        [0, 1].map(|it| self.terms.app(op, &side(it)).unwrap())
    }

    fn apply(&mut self, function: FunctionId, args: &[Twins]) -> Twins {
        let (plain, reduced): (Vec<_>, Vec<_>) = args.iter().map(|&[a, b]| (a, b)).unzip();
        let term = self.terms.app(Op::Apply(function), &plain).unwrap();
        let variable = self.terms.new_var(self.terms.sort(term));
        for (_, others, other) in self.applications.iter().filter(|it| it.0 == function) {
            let pairs = reduced.iter().zip(others).chain([(&variable, other)]);
            let equations: Vec<_> =
                pairs.map(|(&a, &b)| self.terms.app(Op::Eq, &[a, b]).unwrap()).collect();
            self.congruences.push(self.terms.app(Op::Implies, &equations).unwrap());
        }
        self.applications.push((function, reduced, variable));
        [term, variable]
    }

    fn constant(&mut self, value: i64) -> Twins {
        [self.terms.number(value.into(), self.terms.sort(self.variables[0])); 2]
    }

    fn number(&mut self, depth: u32) -> Twins {
        let kind = self.rng.u8(..if depth == 0 { 3 } else { 9 });
        let mut operands = |count| (0..count).map(|_| self.number(depth - 1)).collect::<Vec<_>>();
        let args = operands([0, 0, 0, 1, 1, 1, 2, 2, 2][usize::from(kind)]);
        match kind {
            0 => {
                let value = self.rng.i64(0..3);
                self.constant(value)
            }
            1 | 2 => [*self.rng.choice(&self.variables).unwrap(); 2],
            3..=5 => self.apply(self.functions[0], &args),
            6 => self.apply(self.functions[1], &args),
            7 => self.app(Op::Sub, &args),
            _ => {
                let condition = self.literal(0);
                self.app(Op::Ite, &[condition, args[0], args[1]])
            }
        }
    }

    fn literal(&mut self, depth: u32) -> Twins {
        let args = [self.number(depth), self.number(depth / 2)];
        let atom = match self.rng.u8(..6) {
            0 => self.apply(self.functions[2], &args[..1]),
            1 | 2 => self.app(Op::Le, &args),
            _ => self.app(Op::Eq, &args),
        };
        if self.rng.bool() { self.app(Op::Not, &[atom]) } else { atom }
    }

    /// Over the integers two values for three variables imply that some are equal, but not which.
    fn bounds(&mut self) -> Twins {
        let [low, high] = [0, 1].map(|it| self.constant(it));
        let bounds = [0, 1, 2].map(|it| self.app(Op::Le, &[low, [self.variables[it]; 2], high]));
        self.app(Op::And, &bounds)
    }
}

#[test]
fn answers_match_the_reduction_and_models_hold() {
    let (budget, mut refuted) = (&Budget::unlimited(), 0);
    for seed in 0..400 {
        let mut generator =
            Generator::new(seed, if seed % 4 == 0 { Sort::Real } else { Sort::Int });
        let tuning = Tuning { eager_links: seed % 3 != 0, ..Tuning::default() };
        let mut solvers =
            [(); 2].map(|()| Solver::new(Config { seed, tuning, ..Config::default() }));
        let mut formulas = vec![generator.bounds()];
        for round in 0..14 {
            let lits = [generator.literal(2), generator.literal(1)];
            formulas.push(if round % 3 == 0 { generator.app(Op::Or, &lits) } else { lits[0] });
            for twins in &formulas[round + usize::from(round > 0)..] {
                (0..2).for_each(|side| solvers[side].assert(twins[side]));
            }
            generator.congruences.drain(..).for_each(|it| solvers[1].assert(it));
            let outcomes = solvers.each_mut().map(|it| it.check(&generator.terms, &[], budget));
            assert_eq!(outcomes[0], outcomes[1], "seed {seed}");
            if outcomes[0] == Outcome::Unsat {
                refuted += 1;
                break;
            }
            let model = solvers[0].model();
            let mut evaluator = Evaluator::new(&generator.terms, &model);
            for twins in &formulas {
                assert_eq!(evaluator.evaluate(twins[0]), Ok(&Value::Bool(true)), "seed {seed}");
            }
        }
    }
    assert!((100..390).contains(&refuted), "{refuted}");
}

#[test]
fn a_disequality_that_the_egraph_has_taken_outlives_the_scope_of_its_function() {
    let (mut generator, mut solver) =
        (Generator::new(0, Sort::Int), Solver::new(Config::default()));
    let [x, y, z] = generator.variables[..] else { unreachable!() };
    let (terms, budget) = (&mut generator.terms, &Budget::unlimited());
    let [outer, later] = [[x, y], [x, z]].map(|pair| terms.app(Op::Distinct, &pair).unwrap());
    let inner = terms.app(Op::Apply(generator.functions[2]), &[x]).unwrap();
    solver.assert(outer);
    solver.push();
    solver.assert(inner);
    assert_eq!(solver.check(terms, &[], budget), Outcome::Sat);
    solver.pop();
    solver.assert(later);
    assert_eq!(solver.check(terms, &[], budget), Outcome::Sat);
    let model = solver.model();
    for formula in [outer, later] {
        assert_eq!(Evaluator::new(terms, &model).evaluate(formula), Ok(&Value::Bool(true)));
    }
}
