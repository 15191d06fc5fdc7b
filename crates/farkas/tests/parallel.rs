//! Several threads against one, and the parts of a problem against the whole.

use farkas::{Answer, Bool, Error, Int, Interpreter, Options, Reason, Solver, split};
use fastrand::Rng;
use std::time::Duration;

fn threaded(threads: usize) -> Options {
    let mut options = Options::default();
    (options.threads, options.check_models) = (threads, true);
    for setting in ["first_turn=1", "first_turn_per_formula=0", "trade_interval=1"] {
        options.tune(setting).unwrap();
    }
    options
}

/// A disjunction of differences, equalities among them, or now and then of a sum.
fn clause(rng: &mut Rng, xs: &[Int], has_sums: bool) -> Bool {
    Bool::any((0..2).map(|_| {
        let [a, b, c] = [(); 3].map(|()| &xs[rng.usize(..xs.len())]);
        match rng.u8(..8) {
            0 if has_sums => (a + b).le(c + rng.i64(0..9)),
            1 | 2 => a.eq(b + rng.i64(-4..4)),
            3 => a.ne(b),
            _ => (a - b).le(rng.i64(-8..6)),
        }
    }))
}

#[test]
fn threads_agree_with_one_through_scopes_and_assumptions() {
    let mut counts = [0; 2];
    for seed in 0..40 {
        let (rng, xs) = (&mut Rng::with_seed(seed), [(); 14].map(|()| Int::var("x")));
        let mut solvers = [Solver::with_options(threaded(2 + seed as usize % 4)), Solver::new()];
        let bounds = Bool::all(xs.iter().filter(|_| seed % 3 > 0).map(|x| x.ge(0) & x.le(25)));
        for round in 0..6 {
            let batch = Bool::all(
                (0..if round == 0 { 26 } else { 12 }).map(|_| clause(rng, &xs, seed % 2 == 0)),
            );
            let assumed: Vec<_> = (0..4).map(|_| clause(rng, &xs, false)).collect();
            let answers = solvers.each_mut().map(|solver| {
                (round > 0).then(|| solver.push().unwrap());
                solver.assert(&batch & &bounds).unwrap();
                solver.check_assuming(&assumed).unwrap()
            });
            assert_eq!(answers[0], answers[1], "seed {seed}");
            counts[usize::from(answers[0] == Answer::Sat)] += 1;
            if let Ok(core) = solvers[0].core() {
                let failed: Vec<_> =
                    core.assumptions.iter().map(|&at| assumed[at].clone()).collect();
                assert_eq!(solvers[1].check_assuming(&failed), Ok(Answer::Unsat), "seed {seed}");
                solvers.iter_mut().for_each(|solver| _ = solver.pop());
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 40), "{counts:?}");
}

#[test]
fn limits_and_objectives_hold_with_threads() {
    let (marks, mut solver) =
        ([(); 16].map(|()| Int::var("mark")), Solver::with_options(threaded(3)));
    let distances =
        (0..16).flat_map(|i| (0..i).map(move |j| (i, j))).map(|(i, j)| &marks[i] - &marks[j]);
    solver
        .assert(Bool::all(marks.windows(2).map(|pair| pair[0].lt(&pair[1]))) & marks[0].eq(0))
        .unwrap();
    // One less than the shortest Golomb ruler, which no test can wait for.
    let too_short = [Int::distinct(distances), marks[15].le(176)];
    solver.limits_mut().work = Some(2_000_000);
    assert_eq!(solver.check_assuming(&too_short), Ok(Answer::Unknown(Reason::WorkLimit)));
    (solver.limits_mut().work, solver.limits_mut().time) = (None, Some(Duration::from_millis(50)));
    assert_eq!(solver.check_assuming(&too_short), Ok(Answer::Unknown(Reason::Timeout)));
    solver.limits_mut().time = None;
    let interrupt = solver.interrupt_handle();
    solver.on_progress(move |progress| _ = (!progress.finished).then(|| interrupt.raise()));
    assert_eq!(solver.check_assuming(&too_short), Ok(Answer::Unknown(Reason::Interrupted)));
    solver.on_progress(drop);
    solver.minimize(&marks[15]).unwrap();
    assert_eq!(solver.check(), Ok(Answer::Sat));
    assert_eq!(solver.model().unwrap().int(&marks[15]), Ok(15.into()));
}

fn replies(script: &str) -> String {
    let mut replies = Vec::new();
    Interpreter::new(Options::default()).run(script.as_bytes(), &mut replies).unwrap();
    String::from_utf8(replies).unwrap()
}

#[test]
fn each_point_is_in_exactly_one_part() {
    let mut most = 0;
    for seed in 0..30 {
        let (rng, xs) = (&mut Rng::with_seed(seed), ["a", "b c", "?1", "d"].map(Int::var));
        let declarations: String =
            xs.iter().map(|x| format!("(declare-const {x} Int)(assert (<= 0 {x} 9))")).collect();
        let assertions: String =
            (0..8).map(|_| format!("(assert {})", clause(rng, &xs, true))).collect();
        let script =
            format!("(set-info :status sat){declarations}(push){assertions}(check-sat)(pop)");
        let parts: Vec<_> =
            split(script.as_bytes(), 1 + seed as usize, Options::default()).unwrap().collect();
        assert!(
            (1..=1 + seed as usize).contains(&parts.len()) && !parts[0].contains(":status sat")
        );
        most = parts.len().max(most);
        for _ in 0..10 {
            let point: String = xs.iter().map(|x| format!(" (= {x} {})", rng.u8(..10))).collect();
            let holds = |text: &&String| {
                replies(&text.replace("(check-sat)", &format!("(check-sat{point})"))) == "sat\n"
            };
            assert_eq!(
                parts.iter().filter(holds).count(),
                usize::from(holds(&&script)),
                "seed {seed}"
            );
        }
    }
    assert!(most >= 25, "{most}");
}

#[test]
fn only_a_sound_script_with_one_check_is_split() {
    for (script, parts, message) in [
        ("(check-sat)", 0, "the number of parts must be from 1"),
        ("(assert true)", 2, "the script has no check"),
        (
            "(check-sat)\n(check-sat)",
            2,
            "line 2 column 1: a script to split must have just one check",
        ),
        ("(assert (< y 1))(check-sat)", 2, "line 1 column 12: unknown symbol 'y'"),
    ] {
        let error = split(script.as_bytes(), parts, Options::default()).unwrap_err();
        assert!(matches!(&error, Error::Invalid(text) if text.starts_with(message)), "{error}");
    }
    assert_eq!(split(b"(assert false)(check-sat)", 8, Options::default()).unwrap().len(), 1);
}
