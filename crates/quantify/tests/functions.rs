//! Interpolants of random formulas with functions have their three properties, and quantifiers over
//! functions get no wrong answer.

use farkas_portfolio::{Budget, Config, Outcome, Solver, Stop};
use farkas_quantify::{Failure, Reasoner, Verdict};
use farkas_smtlib::{Command, Parser};
use farkas_term::{Declaration, Family, Op, Sort, TermId, Terms};
use fastrand::Rng;
use rustc_hash::FxHashSet;

/// Makes formulas over a window of the variables and functions, so that neighbours share some.
struct Generator {
    terms: Terms,
    rng: Rng,
    /// The sorts of numbers, and of objects.
    sorts: Vec<Sort>,
    variables: Vec<TermId>,
    functions: Vec<Op>,
    window: usize,
}

impl Generator {
    fn new(seed: u64) -> Generator {
        let mut terms = Terms::new();
        let family = terms.future_family(0);
        let declaration = Declaration { symbol: "U".into(), arity: 0, variants: Vec::new() };
        terms.declare_sorts(vec![declaration]).unwrap();
        let object = terms.instance(family, &[]).unwrap();
        let sorts = match seed % 5 {
            0 => vec![object],
            1 => vec![Sort::Real],
            2 => vec![Sort::Int],
            3 => vec![Sort::Int, object],
            _ => vec![Sort::Int, Sort::Real],
        };
        let (first, last) = (sorts[0], sorts[sorts.len() - 1]);
        let variables = (0..10).map(|at| terms.new_var(sorts[at % sorts.len()])).collect();
        let signatures: [(&[Sort], _); 5] = [
            (&[last], first),
            (&[first], last),
            (&[last], Sort::Bool),
            (&[first, last], first),
            (&[Sort::Bool, first], last),
        ];
        let declare =
            |(domain, range)| Op::Apply(terms.declare_function("f", domain, range).unwrap());
        let functions = signatures.map(declare).into();
        Generator { terms, rng: Rng::with_seed(seed), sorts, variables, functions, window: 0 }
    }

    fn app(&mut self, op: Op, args: &[TermId]) -> TermId {
        self.terms.app(op, args).unwrap()
    }

    fn variable(&mut self, sort: Sort) -> TermId {
        let window = &self.variables[2 * self.window..][..4];
        let fitting: Vec<_> = window.iter().filter(|&&it| self.terms.sort(it).fits(sort)).collect();
        **self.rng.choice(&fitting).unwrap()
    }

    /// An application with a value of some sort, if the function that is drawn gives one.
    fn application(&mut self, sort: Sort, depth: u32) -> Option<TermId> {
        let count = if self.rng.u8(..4) == 0 { self.functions.len() } else { 3 };
        let op @ Op::Apply(function) = self.functions[self.rng.usize(..count)] else { return None };
        let function = self.terms.signature().function(function).clone();
        let args = function.domain.iter().map(|&sort| self.term(sort, depth));
        let args: Vec<_> = function.range.fits(sort).then(|| args.collect())?;
        Some(self.app(op, &args))
    }

    fn term(&mut self, sort: Sort, depth: u32) -> TermId {
        if sort == Sort::Bool {
            return self.atom(depth);
        }
        let (variable, kind) = (self.variable(sort), self.rng.u8(..20));
        let number = self.terms.number(self.rng.i64(1..3).into(), Sort::Int);
        match kind {
            0..=8 if depth > 0 => self.application(sort, depth - 1).unwrap_or(variable),
            9 if depth > 0 => {
                let args = [self.atom(0), variable, self.term(sort, depth - 1)];
                self.app(Op::Ite, &args)
            }
            10 | 11 if sort.is_numeric() => self.app(Op::Add, &[variable, number]),
            12 if sort.is_numeric() => self.app(Op::Mul, &[number, variable]),
            13 if sort == Sort::Int && depth > 0 => {
                let zero = self.terms.number(0.into(), Sort::Int);
                self.app(Op::IntDiv, &[variable, zero])
            }
            _ => variable,
        }
    }

    fn atom(&mut self, depth: u32) -> TermId {
        let sort = *self.rng.choice(&self.sorts).unwrap();
        let predicate = (depth > 0).then(|| self.application(Sort::Bool, depth - 1)).flatten();
        let sides = [self.term(sort, depth), self.term(sort, depth)];
        let op = if sort.is_numeric() && self.rng.u8(..3) == 0 { Op::Le } else { Op::Eq };
        predicate.unwrap_or_else(|| self.app(op, &sides))
    }

    /// Equal arguments, or ones within a short range, which is what makes the sides clash.
    fn tie(&mut self) -> TermId {
        let sort = *self.rng.choice(&self.sorts).unwrap();
        let [a, b] = [(); 2].map(|()| self.term(sort, 0));
        if sort.is_object() {
            return self.app(Op::Eq, &[a, b]);
        }
        let width =
            self.terms.number(self.rng.i64(0..=i64::from(sort == Sort::Int)).into(), Sort::Int);
        let end = self.app(Op::Add, &[a, width]);
        self.app(Op::Le, &[a, b, end])
    }

    fn literal(&mut self) -> TermId {
        let depth = self.rng.u32(1..3);
        let atom = self.atom(depth);
        if self.rng.bool() { atom } else { self.app(Op::Not, &[atom]) }
    }

    /// A formula that has a model by itself.
    fn part(&mut self, window: usize) -> TermId {
        self.window = window;
        let mut conjuncts = Vec::new();
        for position in 0..12 {
            let mut disjunct = |_| if position < 3 { self.tie() } else { self.literal() };
            let disjuncts: Vec<_> =
                (0..1 + usize::from(position % 5 == 2)).map(&mut disjunct).collect();
            conjuncts.push(self.app(Op::Or, &disjuncts));
            if !self.can_hold(&conjuncts) {
                conjuncts.pop();
            }
        }
        self.app(Op::And, &conjuncts)
    }

    fn can_hold(&self, formulas: &[TermId]) -> bool {
        match Solver::new(Config::default()).check(&self.terms, formulas, &Budget::unlimited()) {
            Outcome::Unknown(stop) => panic!("{stop:?}"),
            outcome => outcome == Outcome::Sat,
        }
    }

    /// The variables and declared functions in some formulas.
    fn symbols(&self, formulas: &[TermId]) -> FxHashSet<(Op, Option<TermId>)> {
        let (mut open, mut seen) = (formulas.to_vec(), FxHashSet::default());
        while let Some(term) = open.pop() {
            open.extend(if seen.insert(term) { self.terms.args(term) } else { &[] });
        }
        let symbol = |term| match self.terms.op(term) {
            op @ (Op::Var | Op::Apply(_)) => Some((op, (op == Op::Var).then_some(term))),
            _ => None,
        };
        seen.into_iter().filter_map(symbol).collect()
    }

    /// Checks that each interpolant leads to the next, and has only symbols of both sides.
    fn judge(&mut self, parts: &[TermId], interpolants: &[TermId]) -> bool {
        let chain = [&[TermId::TRUE], interpolants, &[TermId::FALSE]].concat();
        let is_right = |(cut, &part): (usize, _)| {
            let denial = self.app(Op::Not, &[chain[cut + 1]]);
            let shared = &self.symbols(&parts[..cut]) & &self.symbols(&parts[cut..]);
            !self.can_hold(&[chain[cut], part, denial])
                && self.symbols(&chain[cut..=cut]).is_subset(&shared)
        };
        chain.len() == parts.len() + 1 && parts.iter().enumerate().all(is_right)
    }

    fn reasoning<T>(&mut self, work: impl FnOnce(&mut Reasoner) -> T) -> T {
        let (config, budget) =
            (&Config::default(), &Budget::unlimited().with_work_limit(200_000_000));
        work(&mut Reasoner { terms: &mut self.terms, config, budget })
    }
}

#[test]
fn interpolants_have_their_three_properties() {
    let (mut found, mut with_functions) = (0, 0);
    for seed in 0..1000 {
        let mut generator = Generator::new(seed);
        let parts: Vec<_> =
            (0..2 + seed as usize % 3).map(|window| generator.part(window)).collect();
        let interpolants = generator.reasoning(|reasoner| reasoner.interpolants(&parts));
        if generator.can_hold(&parts) {
            assert_eq!(interpolants, Err(Failure::Satisfiable), "seed {seed}");
            continue;
        }
        let interpolants =
            interpolants.unwrap_or_else(|failure| panic!("seed {seed}: {failure:?}"));
        assert!(generator.judge(&parts, &interpolants), "seed {seed}");
        found += 1;
        with_functions +=
            u32::from(generator.symbols(&interpolants).iter().any(|it| it.0 != Op::Var));
    }
    assert!(found > 400 && with_functions > 150, "{found} {with_functions}");
}

/// Each needs `f` of a term that neither side has. The variables are unbounded, so no list of
/// numerals will do.
#[test]
fn arguments_of_the_two_sides_meet_in_a_shared_term() {
    let cases = [
        ("Real", "(<= x (* 3 a) y) (= (f a) 0)", "(<= y (* 3 b) x) (= (f b) 1)"),
        (
            "Real",
            "(= a (+ x y)) (= (f (+ (f a) 1)) 0)",
            "(= (- b x) y) (= c (f b)) (> (f (+ c 1)) 0)",
        ),
        ("Int", "(<= x (* 2 a) (+ x 1)) (= (f a) 0)", "(<= x (* 2 b) (+ x 1)) (= (f b) 1)"),
        ("Int", "(<= x a (+ x 1)) (= (f a) 0)", "(<= x b (- c 1) x) (> (f b) 0) (> (f c) 0)"),
        ("Int", "(< x a y) (= (f a) 0)", "(< x b c y (+ x 4)) (< 0 (f b) (f c))"),
        (
            "Int",
            "(= (mod a 3) 1) (<= x a (+ x 2)) (= (div a 0) y)",
            "(< x (+ (* 3 b) 2) (+ x 4)) (< (div (+ (* 3 b) 1) 0) y)",
        ),
    ];
    for (sort, first, second) in cases {
        let (mut generator, mut parser) = (Generator::new(0), Parser::default());
        let constants =
            ["x", "y", "a", "b", "c"].map(|name| format!("(declare-const {name} {sort})"));
        for command in constants.into_iter().chain([format!("(declare-fun f ({sort}) {sort})")]) {
            parser.parse(command.as_bytes(), &mut generator.terms).unwrap();
        }
        let parts = [first, second].map(|conjuncts| {
            match parser
                .parse(format!("(assert (and {conjuncts}))").as_bytes(), &mut generator.terms)
            {
                Ok(Command::Assert(formula, _)) => formula.term,
                _ => panic!("{conjuncts} cannot be read"),
            }
        });
        let interpolants = generator.reasoning(|reasoner| reasoner.interpolants(&parts));
        assert!(generator.judge(&parts, &interpolants.expect(first)), "{first}");
    }
}

#[test]
fn a_long_distinct_is_interpolated_in_pairs() {
    let mut generator = Generator::new(0);
    let objects = [(); 41].map(|()| generator.terms.new_var(generator.sorts[0]));
    let parts = [
        generator.app(Op::Distinct, &objects[..40]),
        generator.app(Op::Eq, &[objects[3], objects[40], objects[7]]),
    ];
    let interpolants = generator.reasoning(|reasoner| reasoner.interpolants(&parts)).unwrap();
    assert!(generator.judge(&parts, &interpolants));
}

#[test]
fn arrays_have_no_interpolants() {
    let mut generator = Generator::new(0);
    let sort = generator.terms.instance(Family::Array, &[Sort::Int, Sort::Int]).unwrap();
    let arrays = [(); 2].map(|()| generator.terms.new_var(sort));
    let parts = [Op::Eq, Op::Distinct].map(|op| generator.app(op, &arrays));
    assert!(matches!(
        generator.reasoning(|it| it.interpolants(&parts)),
        Err(Failure::Unsupported(_))
    ));
}

#[test]
fn a_quantifier_over_functions_leaves_only_the_rest_to_be_refuted() {
    let mut counts = [0; 2];
    for seed in 0..200 {
        let mut generator = Generator::new(seed);
        let [a, b, body] = [0, 0, 1].map(|window| generator.part(window));
        let op = if seed % 2 == 0 { Op::Forall } else { Op::Exists };
        let quantifier = generator.app(op, &[generator.variables[4], body]);
        let (both, can_hold) =
            (generator.app(Op::And, &[b, quantifier]), generator.can_hold(&[a, b]));
        let incomplete = Failure::Stopped(Stop::Incomplete);
        match generator.reasoning(|reasoner| reasoner.decide(&[a], &[both])) {
            Ok(Verdict::Unsat(core)) => assert!(!can_hold && core == [0], "seed {seed}"),
            verdict => {
                assert!(can_hold && verdict.err().as_ref() == Some(&incomplete), "seed {seed}")
            }
        }
        let eliminated = generator.reasoning(|reasoner| reasoner.eliminate(both));
        assert!(matches!(eliminated, Err(Failure::Unsupported(_))));
        counts[usize::from(can_hold)] += 1;
    }
    assert!(counts[0] > 10 && counts[1] > 10, "{counts:?}");
}
