//! Quantifiers, their elimination and interpolants, against enumeration and plain checks.

use farkas::{Answer, Bool, Error, Int, Interpreter, Options, Real, Reason, Solver};
use fastrand::Rng;

/// Bound integers lie between minus this and this, so that enumeration can judge.
const RADIUS: i64 = 3;

fn form(rng: &mut Rng, scope: &[Int]) -> Int {
    let mut summand = || {
        rng.i64(-3..=3)
            * &scope[scope.len() - 1 - rng.usize(..scope.len()).min(rng.usize(..scope.len()))]
    };
    let sum = summand() + summand() + rng.i64(-3..=3);
    match rng.u8(..12) {
        0 => sum.rem_euclid(rng.i64(2..5)),
        1 => sum.div_euclid([-3, 2, 4][rng.usize(..3)]),
        2 => sum.abs(),
        3 => Int::ite(atom(rng, scope), sum, &scope[0]),
        4 => (Real::from(sum) / 3).floor(),
        _ => sum,
    }
}

fn atom(rng: &mut Rng, scope: &[Int]) -> Bool {
    let (a, b) = (form(rng, scope), &scope[rng.usize(..scope.len())]);
    match rng.u8(..8) {
        0 | 1 => a.eq(b),
        2 => Int::distinct([a, b.clone(), 0.into()]),
        3 => (Real::from(a) / 2).is_int(),
        4 => a.lt(b),
        _ => a.ge(b),
    }
}

/// A formula with quantifiers, and the same with each written out as its instances.
fn formula(rng: &mut Rng, scopes: [&[Int]; 2], depth: u32, is_expanded: bool) -> Bool {
    let scope = scopes[usize::from(is_expanded)];
    let part = |rng: &mut Rng| formula(rng, scopes, depth - 1, is_expanded);
    match rng.u8(..if depth == 0 { 1 } else { 10 }) {
        0 => atom(rng, scope),
        1 => part(rng) & part(rng),
        2 => part(rng) | part(rng),
        3 => part(rng) ^ part(rng),
        4 => part(rng).implies(part(rng)),
        5 => Int::ite(part(rng), &scope[0], 1).gt(0),
        kind => {
            let (variable, seed) = (Int::var("b"), rng.u64(..));
            let body = |value: Int| {
                let inner = [scope, &[value]].concat();
                formula(&mut Rng::with_seed(seed), [&inner, &inner], depth - 1, is_expanded)
            };
            let (instances, within) =
                ((-RADIUS..=RADIUS).map(|v| body(v.into())), variable.abs().le(RADIUS));
            match (kind % 2 == 0, is_expanded) {
                (true, true) => Bool::all(instances),
                (false, true) => Bool::any(instances),
                (true, false) => Bool::forall([&variable], within.implies(body(variable.clone()))),
                (false, false) => Bool::exists([&variable], within & body(variable.clone())),
            }
        }
    }
}

fn answer(formulas: &[Bool]) -> Answer {
    Solver::new().check_assuming(formulas).unwrap()
}

#[test]
fn bounded_quantifiers_agree_with_their_instances() {
    let mut counts = [0; 2];
    for seed in 0..300 {
        let free = ["x", "y"].map(Int::var);
        let [quantified, expanded] = [false, true]
            .map(|is_expanded| formula(&mut Rng::with_seed(seed), [&free, &free], 3, is_expanded));
        let context = free[0].abs().le(1) & free[1].eq(seed as i64 % 5);
        let mut solver = Solver::new();
        solver.assert(&context & &quantified).unwrap();
        let found = solver.check().unwrap();
        assert_eq!(found, answer(&[context, expanded.clone()]), "seed {seed}");
        if let Ok(model) = solver.model() {
            assert_eq!(
                [&expanded, &quantified].map(|f| model.bool(f)),
                [Ok(true), Ok(true)],
                "seed {seed}"
            );
        }
        counts[usize::from(found == Answer::Sat)] += 1;
        if seed % 2 == 0 {
            let eliminated = solver.eliminate(&quantified).unwrap();
            assert!(!["forall", "exists"].iter().any(|word| eliminated.to_string().contains(word)));
            assert_eq!(answer(&[eliminated ^ expanded]), Answer::Unsat, "seed {seed}");
        }
    }
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn reals_and_mixed_formulas() {
    let ([a, b, r], n) = (["a", "b", "r"].map(Real::var), Int::var("n"));
    for (formula, expected) in [
        (Bool::exists([&r], a.lt(&r) & r.le(&b)), a.lt(&b)),
        (Bool::forall([&r], a.lt(&r).implies(b.lt(&r))), b.le(&a)),
        (Bool::exists([&n], a.lt(&n) & b.gt(&n)), b.gt(a.floor() + 1)),
        (Bool::exists([&n], (2 * &a).eq(3 * &n)), (2 * &a / 3).is_int()),
        (Bool::forall([&r], Bool::exists([&n], (&r - &n).abs().le(&a))), (2 * &a).ge(1)),
        (Bool::exists([&a], a.gt(&b) & Bool::exists([&a], a.lt(&b))), true.into()),
    ] {
        let eliminated = Solver::new().eliminate(&formula).unwrap();
        assert_eq!(
            answer(&[&eliminated ^ &expected]),
            Answer::Unsat,
            "{formula} gave {eliminated}"
        );
        assert_eq!(answer(&[&formula ^ &expected]), Answer::Unsat, "{formula}");
    }
}

fn replies(script: &str) -> String {
    let (mut options, mut replies) = (Options::default(), Vec::new());
    options.check_models = true;
    Interpreter::new(options).run(script.as_bytes(), &mut replies).unwrap();
    String::from_utf8(replies).unwrap()
}

#[test]
fn scopes_cores_values_and_objectives_work_with_quantifiers() {
    let script = "
        (set-option :produce-unsat-cores true) (set-option :produce-proofs true)
        (set-option :minimal-unsat-cores true) (declare-const x Int)
        (define-fun even ((n Int)) Bool (exists ((k Int)) (= n (* 2 k))))
        (assert (< 4 x 10))
        (push) (assert (! (even x) :named a)) (assert (! (> x 0) :named b))
        (check-sat-assuming ((even (+ x 1)))) (get-unsat-core) (get-proof)
        (push) (maximize x) (check-sat) (get-value (x (even x))) (get-assignment) (pop 2)
        (push) (assert (forall ((y Int)) (=> (> y 5) (< x y)))) (check-sat) (get-value (x)) (pop)
        (check-sat-assuming ((= x 9)))
        (get-qe (forall ((y Int)) (or (< y 3) (> y x))))
        (assert (forall ((y Int)) (= (div y 0) x))) (check-sat) (get-info :reason-unknown)";
    let expected = "unsat\n(a (even (+ x 1)))
proof
sat\n((x 8) ((even x) true))\n((a true) (b true))\nsat\n((x 5))\nsat\n(< x 3)
unknown\n(:reason-unknown incomplete)\n";
    let mut replies = replies(script);
    let proof = replies.find("(\n; farkas").unwrap()..replies.find("\n)\n").unwrap() + 2;
    assert!(replies[proof.clone()].contains(":rule skolemize"));
    replies.replace_range(proof, "proof");
    assert_eq!(replies, expected);
}

#[test]
fn a_bound_dividend_gets_the_quotient_of_the_model() {
    let exists = |quotient| format!("(exists ((y Int)) (and (<= x y x) (= (div y 0) {quotient})))");
    let script = format!(
        "(declare-const x Int) (assert (= (div x 0) 3)) (define-const p Bool {}) (define-const q Bool {})
         (check-sat) (get-value (p q))",
        exists(3), exists(5)
    );
    assert_eq!(replies(&script), "sat\n((p true) (q false))\n");
}

#[test]
fn equations_define_bound_variables() {
    let ([xs, ys], mut solver) =
        ([(); 2].map(|()| [(); 30].map(|()| Int::var("v"))), Solver::new());
    let steps = (1..30).map(|i| ys[i].eq(Int::ite(xs[i].gt(&ys[i - 1]), &xs[i], &ys[i - 1])));
    let maximum = ys[0].eq(&xs[0]) & Bool::all(steps);
    let cycle = Bool::exists(&ys[..2], ys[0].eq(&ys[1] + 1) & ys[1].eq(&ys[0]));
    let captured =
        Bool::exists([&ys[0]], ys[0].eq(&xs[0]) & Bool::forall([&xs[0]], ys[0].eq(&xs[0])));
    solver.limits_mut().work = Some(50_000_000);
    for formula in [Bool::forall(&ys, maximum.implies(ys[29].lt(&xs[0]))), cycle, captured] {
        assert_eq!(solver.check_assuming(&[formula]), Ok(Answer::Unsat));
    }
}

#[test]
fn a_blow_up_ends_at_the_limit() {
    let (xs, flags, mut solver) =
        ([(); 40].map(|()| Int::var("x")), [(); 40].map(|()| Bool::var("p")), Solver::new());
    let signs = Bool::all(xs.iter().zip(&flags).map(|(x, flag)| flag.implies(x.gt(0))));
    let formula = Bool::exists(
        &flags,
        signs & flags.iter().map(|flag| Int::ite(flag, 1, 0)).sum::<Int>().eq(20),
    );
    solver.limits_mut().work = Some(3_000_000);
    assert_eq!(solver.eliminate(&formula).err(), Some(Error::Unknown(Reason::WorkLimit)));
    assert!(matches!(solver.assert(Bool::forall([&xs[0] + 1], true)), Err(Error::Invalid(_))));
}

/// Checks the implications and the vocabulary. Variable `v3` is the fourth of `variables`.
fn judge(parts: &[Bool], interpolants: &[Bool], count: usize) {
    let chain = [&[true.into()], interpolants, &[false.into()]].concat();
    assert_eq!(chain.len(), parts.len() + 1);
    for (cut, part) in parts.iter().enumerate() {
        assert_eq!(answer(&[chain[cut].clone(), part.clone(), !&chain[cut + 1]]), Answer::Unsat);
        for name in (0..count).map(|index| format!("v{index}")) {
            let has = |formula: &Bool| formula.to_string().contains(&name);
            assert!(
                !has(&chain[cut]) || (parts[..cut].iter().any(has) && parts[cut..].iter().any(has))
            );
        }
    }
}

#[test]
fn interpolants_separate_their_formulas() {
    let (variables, mut found) = ([0, 1, 2, 3, 4, 5].map(|index| Int::var(format!("v{index}"))), 0);
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let mut part = |scope: &[Int]| {
            Bool::all((0..5).map(|_| {
                if rng.u8(..3) == 0 {
                    atom(rng, scope) | atom(rng, scope)
                } else {
                    atom(rng, scope)
                }
            }))
        };
        let parts: Vec<_> =
            variables.windows(3).take(2 + seed as usize % 3).map(&mut part).collect();
        match Solver::new().interpolants(&parts) {
            Ok(interpolants) => judge(&parts, &interpolants, variables.len()),
            Err(error) => assert_eq!((error, answer(&parts)), (Error::NoInterpolants, Answer::Sat)),
        }
        found += u32::from(answer(&parts) == Answer::Unsat);
    }
    assert!(found > 150, "{found}");
}

#[test]
fn splits_that_mix_both_sides_are_projected() {
    let [a, x, y, b] = [0, 1, 2, 3].map(|index| Int::var(format!("v{index}")));
    for n in [2_i64, 3, 10, 1000] {
        let (low, high) = (&x + 2 * n * &a, &y + 2 * n * &b);
        let parts = [low.gt(-n) & low.le(0), x.eq(&y), high.gt(0) & high.le(n)];
        judge(&parts, &Solver::new().interpolants(&parts).unwrap(), 4);
    }
}

#[test]
fn interpolants_of_named_assertions() {
    let script = "
        (set-option :produce-interpolants true)
        (declare-const x Int) (declare-const y Int) (declare-const z Int)
        (assert (! (= x (* 2 y)) :named A)) (assert (! (= (div x 0) 1) :named B))
        (get-interpolants A B)
        (push) (assert (= (div z 0) 2)) (assert (! (= z x) :named C))
        (get-interpolants (and (and A true) B) C) (pop)
        (assert (! (exists ((k Int)) (= x (+ (* 2 k) 1))) :named C)) (check-sat) (get-interpolants A C)";
    let replies = replies(script);
    let lines: Vec<_> = replies.lines().collect();
    assert!(lines[0].contains("are satisfiable") && lines[1].contains("(div x 0)"), "{replies}");
    assert!(lines[2] == "unsat" && lines[3].contains('x') && !lines[3].contains('y'), "{replies}");
}

#[test]
fn an_assertion_that_is_written_again_as_a_part_does_not_join_the_last() {
    let first = "(exists ((k Int)) (and (= x (* 2 k)) (< 0 x y)))";
    let interpolants = |assertions: &str, part: &str| {
        let script = format!(
            "(declare-const x Int) (declare-const y Int) {assertions}
             (get-interpolants {part} (< y 3))"
        );
        let mut replies = Vec::new();
        Interpreter::new(Options::default()).run(script.as_bytes(), &mut replies).unwrap();
        String::from_utf8(replies).unwrap()
    };
    for part in [first, &format!("(and {first} (< x 9))")] {
        let reply = interpolants(&format!("(assert {first})"), part);
        assert!(reply.contains('y') && !reply.contains('x'), "{reply}");
    }
}
