//! Quantifiers over functions agree with their instances written out, and triggers match what they should.

use farkas_portfolio::{Budget, Config, Outcome, Solver, Stop, Tuning};
use farkas_quantify::Reasoner;
use farkas_smtlib::{Command, Parser};
use farkas_term::{Evaluator, TermId, Terms, Value};
use fastrand::Rng;

const UNKNOWN: Outcome = Outcome::Unknown(Stop::Incomplete);

/// A store with declarations, and a solver for quantified formulas.
struct Script {
    terms: Terms,
    parser: Parser,
    solver: Solver,
}

impl Script {
    /// The declarations are given one to a line.
    fn new(tuning: Tuning, declarations: &str) -> Script {
        let (mut terms, mut parser) = (Terms::new(), Parser::default());
        declarations
            .lines()
            .for_each(|line| _ = parser.parse(line.trim().as_bytes(), &mut terms).unwrap());
        Script { terms, parser, solver: Solver::new(Config { tuning, ..Config::default() }) }
    }

    fn read(&mut self, formula: &str) -> TermId {
        match self.parser.parse(format!("(assert {formula})").as_bytes(), &mut self.terms) {
            Ok(Command::Assert(formula, _)) => formula.term,
            other => panic!("{formula}: {:?}", other.err()),
        }
    }

    fn assert(&mut self, formula: &str) {
        let formula = self.read(formula);
        self.solver.assert(formula);
    }

    fn check(&mut self) -> Outcome {
        let (config, budget) = (&self.solver.config().clone(), &Budget::unlimited());
        Reasoner { terms: &mut self.terms, config, budget }.refine(&mut self.solver, &[])
    }

    /// The answer for formulas without quantifiers, from a solver of their own.
    fn ground_answer(&self, formulas: &[TermId]) -> Outcome {
        let mut solver = Solver::new(Config::default());
        formulas.iter().for_each(|&formula| solver.assert(formula));
        solver.check(&self.terms, &[], &Budget::unlimited())
    }
}

fn matching_only() -> Tuning {
    Tuning { model_instances: false, ..Tuning::default() }
}

/// A formula, and the same with each quantifier written out.
type Twins = [String; 2];

const FINITE: &str = "(declare-datatype C ((red) (green) (blue)))
    (declare-fun f (C) C)
    (declare-fun g (Int) C)
    (declare-fun h (C) Int)
    (declare-fun p (C Int) Bool)
    (declare-const a (Array Int Int))
    (declare-const c C)
    (declare-const n Int)";

/// Names are reused, so inner variables hide outer ones.
const COLOURS: [&str; 2] = ["u", "v"];
const NUMBERS: [&str; 2] = ["i", "j"];

fn term(rng: &mut Rng, is_colour: bool, bound: &[&str], depth: u32) -> String {
    let names = if is_colour { COLOURS } else { NUMBERS };
    let variables: Vec<_> = bound.iter().filter(|it| names.contains(it)).collect();
    let (kind, mut inner) = (rng.u8(..if depth == 0 { 3 } else { 7 }), rng.fork());
    let mut part = |is_colour| term(&mut inner, is_colour, bound, depth - 1);
    match (kind, is_colour) {
        (0 | 1, _) if !variables.is_empty() => rng.choice(variables).unwrap().to_string(),
        (0..3, true) => rng.choice(["c", "c", "red", "blue"]).unwrap().into(),
        (0..3, false) => rng.choice(["n", "0", "2"]).unwrap().into(),
        (3 | 4, true) => format!("(f {})", part(true)),
        (_, true) => format!("(g {})", part(false)),
        (3, false) => format!("(h {})", part(true)),
        (4, false) => format!("(+ {} 1)", part(false)),
        (5, false) => format!("(select a {})", part(false)),
        (_, false) => format!("(select (store a n 1) {})", part(false)),
    }
}

fn formula(rng: &mut Rng, bound: &[&'static str], depth: u32) -> Twins {
    let kind = rng.u8(if depth == 0 { 0..3 } else { 3..9 });
    if kind < 3 {
        let (op, sorts) =
            [("p", [true, false]), ("=", [true; 2]), ("<", [false; 2])][usize::from(kind)];
        let [a, b] = sorts.map(|is_colour| term(rng, is_colour, bound, 2));
        let atom = format!("({op} {a} {b})");
        return [0, 1].map(|_| {
            if depth == 0 && a.len() % 2 == 0 { format!("(not {atom})") } else { atom.clone() }
        });
    } else if kind < 6 {
        let (op, [a, b]) = (
            rng.choice(["or", "and", "and", "=>", "="]).unwrap(),
            [0, 1].map(|_| formula(rng, bound, depth - 1)),
        );
        return [0, 1].map(|it| format!("({op} {} {})", a[it], b[it]));
    }
    let name = rng.choice([COLOURS, NUMBERS].concat()).unwrap();
    let [body, written_out] = formula(rng, &[bound, &[name]].concat(), depth - 1);
    let (binder, guard, join) =
        if kind < 8 { ("forall", "=>", "and") } else { ("exists", "and", "or") };
    let (quantified, values) = match COLOURS.contains(&name) {
        true => (format!("({binder} (({name} C)) {body})"), ["red", "green", "blue"]),
        false => {
            (format!("({binder} (({name} Int)) ({guard} (<= 0 {name} 2) {body}))"), ["0", "1", "2"])
        }
    };
    [
        quantified,
        format!(
            "({join} {})",
            values.map(|it| format!("(let (({name} {it})) {written_out})")).join(" ")
        ),
    ]
}

#[test]
fn finite_sorts_and_small_ranges_are_decided_as_their_instances_are() {
    let mut counts = [0; 3];
    for seed in 0..80 {
        let tuning =
            Tuning { most_generations: 3, choosy_after: seed % 2 * 500, ..Tuning::default() };
        let (rng, mut script) = (&mut Rng::with_seed(seed), Script::new(tuning, FINITE));
        let mut written_out = Vec::new();
        for _ in 0..16 {
            let [quantified, plain] = formula(rng, &[], 3);
            written_out.push(script.read(&plain));
            script.solver.push();
            script.assert(&quantified);
            let (outcome, expected) = (script.check(), script.ground_answer(&written_out));
            assert!(outcome == expected || outcome == UNKNOWN, "seed {seed}");
            if outcome == Outcome::Sat {
                let model = script.solver.model();
                let mut evaluator = Evaluator::new(&script.terms, &model);
                assert!(
                    written_out.iter().all(|&it| evaluator.evaluate(it) == Ok(&Value::Bool(true))),
                    "seed {seed}"
                );
            }
            counts[[Outcome::Sat, Outcome::Unsat, UNKNOWN]
                .iter()
                .position(|&it| it == outcome)
                .unwrap()] += 1;
            if expected == Outcome::Unsat {
                script.solver.pop();
                written_out.pop();
            }
        }
    }
    assert!(counts[0] > 400 && counts[1] > 60 && counts[2] < 20, "{counts:?}");
}

const RELATIONS: &str = "(declare-sort U 0)
    (declare-fun f (U) U)
    (declare-fun p (U U) Bool)
    (declare-fun q (U U) Bool)
    (declare-const a U)
    (declare-const b U)
    (declare-const c U)";

/// For Horn rules whose premises are their trigger, matching is complete. The facts are disjunctions, so
/// classes and relevant terms change from round to round.
#[test]
fn matching_finds_all_that_horn_rules_imply() {
    let (domain, mut refuted) = (["a", "b", "c", "(f a)", "(f b)", "(f c)"], 0);
    for seed in 0..200 {
        let tuning = Tuning {
            choosy_after: seed % 2 * 500,
            cost_slack: seed as u32 % 3,
            most_matches: 1 + seed as usize % 50,
            ..matching_only()
        };
        let (rng, mut script) = (&mut Rng::with_seed(seed), Script::new(tuning, RELATIONS));
        let atom = |rng: &mut Rng, heads: &[&str], a: &[&str], b: &[&str]| {
            format!(
                "({} {} {})",
                rng.choice(heads).unwrap(),
                rng.choice(a).unwrap(),
                rng.choice(b).unwrap()
            )
        };
        let mut written_out = Vec::new();
        for _ in 0..4 {
            let premises = [
                atom(rng, &["p", "q"], &["x", "(f x)"], &["y", "y", "(f y)"]),
                atom(rng, &["p", "q"], &["y", "x", "a"], &["z", "z", "(f z)"]),
            ]
            .join(" ");
            let rule = format!(
                "(=> (and {premises}) {})",
                atom(rng, &["p", "q", "p", "="], &["x", "z"], &["y", "z"])
            );
            script
                .assert(&format!("(forall ((x U) (y U) (z U)) (! {rule} :pattern ({premises})))"));
            for [x, y, z] in (0..216).map(|code| [1, 6, 36].map(|unit| domain[code / unit % 6])) {
                written_out.push(script.read(&format!("(let ((x {x}) (y {y}) (z {z})) {rule})")));
            }
        }
        for position in 0..12 {
            let [a, b] = [0, 1].map(|_| atom(rng, &["p", "q", "p", "q", "="], &domain, &domain));
            let fact = if position < 3 { format!("(not {a})") } else { format!("(or {a} {b})") };
            written_out.push(script.read(&fact));
            script.assert(&fact);
        }
        let is_refuted = script.ground_answer(&written_out) == Outcome::Unsat;
        assert_eq!(
            script.check(),
            if is_refuted { Outcome::Unsat } else { UNKNOWN },
            "seed {seed}"
        );
        refuted += u32::from(is_refuted);
    }
    assert!((20..180).contains(&refuted), "{refuted}");
}

const FUNCTIONS: &str = "(declare-fun f (Int) Int)
    (declare-fun g (Int) Int)
    (declare-fun p (Int) Bool)
    (declare-const m (Array Int Int))
    (declare-const a Int)
    (declare-const b Int)";

fn outcome(tuning: Tuning, formulas: &[&str]) -> (Outcome, String) {
    let mut script = Script::new(Tuning { profiles_quantifiers: true, ..tuning }, FUNCTIONS);
    formulas.iter().for_each(|formula| script.assert(formula));
    (script.check(), script.solver.profile.to_string())
}

#[test]
fn triggers_match_through_equations_sums_and_stores() {
    let cases: [&[&str]; 6] = [
        &[
            "(forall ((x Int)) (! (> (f (g x)) x) :pattern ((f (g x)))))",
            "(= a (g b))",
            "(< (f a) b)",
        ],
        &["(forall ((i Int)) (> (f (+ i 1)) i))", "(< (f (* 2 a)) (* 2 a))"],
        &["(forall ((i Int)) (> (select m i) 0))", "(< (select (store m a 1) b) 0)"],
        &["(forall ((i Int)) (> (select (store m a 1) i) 0))", "(< (select m b) 0)", "(< a b)"],
        &["(forall ((x Int) (y Int)) (=> (= y (+ x 3)) (> (f x) y)))", "(< (f a) a)"],
        &[
            "(forall ((x Int)) (=> (> x 0) (forall ((y Int)) (> (+ (f x) (g y)) 0))))",
            "(= (f 1) (g a) 0)",
        ],
    ];
    for formulas in cases {
        assert_eq!(outcome(matching_only(), formulas).0, Outcome::Unsat, "{formulas:?}");
    }
}

#[test]
fn a_given_trigger_is_the_only_one_and_ignores_irrelevant_terms() {
    let axiom = "(forall ((x Int)) (! (> (f x) 0) :pattern ((g x))))";
    let cases = [
        ("true", UNKNOWN),
        ("(p (g a))", Outcome::Unsat),
        ("(ite (p 0) (p 1) (p (g a)))", UNKNOWN),
    ];
    for (formula, expected) in cases {
        assert_eq!(
            outcome(matching_only(), &[axiom, "(< (f a) 0)", "(p 0)", formula]).0,
            expected,
            "{formula}"
        );
    }
}

#[test]
fn a_matching_loop_ends_is_named_and_starves_no_other_quantifier() {
    let up = "(forall ((x Int)) (! (> (g (* 2 x)) (f x)) :pattern ((f x)) :qid up))";
    let down = "(forall ((x Int)) (! (< (f (+ x 1)) (f (+ x 3))) :pattern ((g x)) :qid down))";
    let (answer, profile) =
        outcome(Tuning { most_instances: 2000, ..matching_only() }, &[up, down, "(p (f a))"]);
    assert_eq!(answer, UNKNOWN);
    assert!(profile.ends_with("matching loop: down -> up -> down\n"), "{profile}");
    let step = "(forall ((x Int)) (! (=> (p x) (p (- x 1))) :pattern ((p x)) :qid step))";
    let goal = "(and (> (f a) 0) (p 100) (not (p 80)))";
    assert_eq!(
        outcome(Tuning { most_instances: 2000, ..matching_only() }, &[up, down, step, goal]).0,
        Outcome::Unsat
    );
}

#[test]
fn sat_needs_a_model_in_which_each_quantifier_has_been_checked() {
    let cases = [
        ("(forall ((i Int)) (=> (<= 0 i 40) (= (f i) (+ i a))))", Outcome::Sat),
        ("(forall ((i Int)) (=> (< i (f a)) (< i (g b))))", Outcome::Sat),
        ("(and (< (g b) (f a)) (forall ((i Int)) (=> (< i (f a)) (< i (g b)))))", Outcome::Unsat),
        ("(not (forall ((i Int)) (p i)))", Outcome::Sat),
        ("(forall ((i Int)) (< (f i) (f (+ i 1))))", UNKNOWN),
    ];
    for (formula, expected) in cases {
        assert_eq!(
            outcome(Tuning { model_work: 2_000_000, ..Tuning::default() }, &[formula]).0,
            expected,
            "{formula}"
        );
    }
}
