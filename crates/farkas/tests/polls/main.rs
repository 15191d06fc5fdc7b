//! Limits are noticed in time: each command runs on large shapes, and fails the test if it does too
//! much between two polls of its deadline, or after the poll that tells it to stop.
//!
//! `.ci/polls` runs this with a count of all code that is executed, and not just of memory.
//! `FARKAS_POLLS=WORD` keeps to the cases with that word in their name.
#![cfg(debug_assertions)]

mod effort;
mod shapes;

use farkas::{BigInt, BigRational, Generators, Int, Interpreter, Limits, Options};
use farkas::{Polyhedron, Relation};
use farkas_jobshop::{Control, Problem, read_shop};
use shapes::Shape;
use std::cell::OnceCell;
use std::hint::black_box;
use std::time::Duration;

/// The polls at which runs are stopped.
const STOPS: [u64; 4] = [4, 32, 256, 1024];

/// Without a deadline there would be no polls to watch.
const FOR_EVER: Option<Duration> = Some(Duration::from_secs(1_000_000));

/// Prepares some work, of which only the result is watched.
type Case = Box<dyn Fn() -> Box<dyn FnOnce()>>;

fn options() -> Options {
    let mut options = Options::default();
    options.timeout = FOR_EVER;
    options
}

/// Runs `script`, and watches `command`, which must fail for no reason but the limit.
fn command(options: Options, script: String, command: String) -> Case {
    Box::new(move || {
        let (mut interpreter, mut replies) = (Interpreter::new(options.clone()), Vec::new());
        interpreter.run(script.as_bytes(), &mut replies).unwrap();
        assert_eq!(interpreter.error_count(), 0, "{}", String::from_utf8_lossy(&replies));
        let (command, size) = (command.clone(), script.len());
        Box::new(move || {
            effort::credit(1, size);
            interpreter.run(command.as_bytes(), &mut replies).unwrap();
            let replies = String::from_utf8_lossy(&replies);
            assert!(interpreter.error_count() == 0 || replies.contains("time"), "{replies}");
        })
    })
}

/// Every command that solves, on one formula.
fn commands(Shape { declarations, variables, formula }: Shape) -> Vec<(&'static str, Case)> {
    let (first, sort) = &variables[0];
    let bound: String = variables[1..].iter().map(|(x, sort)| format!("({x} {sort})")).collect();
    let defined = format!(
        "{declarations}(define-fun f () Bool {formula})
         (define-fun some () Bool (exists ({bound}) {formula}))(declare-const other {sort})"
    );
    let asserted = format!("{defined}(assert f)");
    let run = |script: &str, text: &str| command(options(), script.to_owned(), text.to_owned());
    let (mut checked, mut proved) = (options(), options());
    (checked.check_models, proved.check_proofs) = (true, true);
    let whole = format!("{declarations}(assert {formula})(check-sat)");
    let split: Case = Box::new(move || {
        let script = whole.clone();
        Box::new(move || {
            // Reading is linear, and is not stopped.
            effort::credit(10, script.len());
            drop(farkas::split(script.as_bytes(), 1000, options()))
        })
    });
    vec![
        ("check-sat", command(checked, asserted.clone(), "(check-sat)".into())),
        ("proof", command(proved, asserted.clone(), "(check-sat)".into())),
        ("scope", run(&defined, "(push 1)(check-sat-assuming (f))(pop 1)")),
        ("maximize", run(&asserted, &format!("(maximize {first})(check-sat)"))),
        ("forall", run(&defined, "(assert (not some))(check-sat)")),
        ("get-qe", run(&defined, "(get-qe some)")),
        ("get-interpolants", run(&defined, "(get-interpolants f (not f))")),
        ("split", split),
    ]
}

/// Every computation on a polyhedron.
fn computations(polyhedron: Polyhedron) -> Vec<(&'static str, Case)> {
    let run = |compute: fn(&Polyhedron, Limits)| -> Case {
        let (polyhedron, mut limits) = (polyhedron.clone(), Limits::default());
        limits.time = FOR_EVER;
        Box::new(move || {
            let polyhedron = polyhedron.clone();
            Box::new(move || compute(&polyhedron, limits))
        })
    };
    vec![
        ("point", run(|it, limits| drop(it.point(limits)))),
        ("integer point", run(|it, limits| drop(it.integer_point(limits)))),
        ("project", run(|it, limits| drop(it.project(&[0, 1], limits)))),
        ("cooper", run(|it, limits| drop(it.integer_projection([(0, Int::var("x"))], limits)))),
        ("generators", run(|it, limits| drop(it.generators(limits)))),
        ("hull", run(|it, limits| drop(hull(it, limits)))),
    ]
}

/// The convex hull of a polyhedron's first normals.
fn hull(polyhedron: &Polyhedron, limits: Limits) -> Result<Polyhedron, farkas::Error> {
    let point = |normal: Vec<BigInt>| normal.into_iter().map(BigRational::from).collect();
    let (mut generators, count) = (Generators::default(), 4000 / polyhedron.dimension());
    generators.points =
        polyhedron.constraints().take(count).map(|it| point(it.coefficients)).collect();
    Polyhedron::from_generators(polyhedron.dimension(), &generators, limits)
}

fn random_polyhedron(dimension: usize, constraints: usize) -> Polyhedron {
    let (mut polyhedron, mut rng) = (Polyhedron::new(dimension), fastrand::Rng::with_seed(1));
    for _ in 0..constraints {
        let normal: Vec<_> = (0..dimension).map(|_| rng.i64(-99..=99)).collect();
        polyhedron.constrain(normal, Relation::AtMost, rng.i64(0..999)).unwrap();
    }
    polyhedron
}

fn cases() -> Vec<(String, Case)> {
    let mut groups: Vec<_> = shapes::FORMULAS.map(|(name, shape)| (name, commands(shape()))).into();
    for (name, dimension, constraints) in
        [("wide", 1000, 6), ("tall", 3, 2000), ("square", 60, 120)]
    {
        groups.push((name, computations(random_polyhedron(dimension, constraints))));
    }
    let named = |(shape, group): (_, Vec<_>)| {
        group.into_iter().map(move |(name, case)| (format!("{name} on {shape}"), case))
    };
    let mut cases: Vec<_> = groups.into_iter().flat_map(named).collect();
    for (name, script, text) in shapes::scripts() {
        let mut options = options();
        options.check_models = true;
        cases.push((name.to_owned(), command(options, script, text)));
    }
    let script = shapes::doubling_functions(22) + "(assert (< (f22 x) 0))(check-sat)";
    let split = move |script: String| drop(farkas::split(script.as_bytes(), 2, options()));
    cases.push((
        "split on doubling functions".to_owned(),
        Box::new(move || {
            let script = script.clone();
            Box::new(move || split(script))
        }),
    ));
    for (name, script) in shapes::refutable() {
        cases.push((format!("check on {name}"), proof_check(script)));
    }
    for (jobs, machines) in [(60, 5), (10, 100)] {
        cases.push((format!("jobshop on {jobs} jobs"), job_shop(jobs, machines)));
    }
    cases
}

/// Solves a random job shop. The encoding polls a clock of its own, which is not seen here, so it
/// counts as reading.
fn job_shop(jobs: usize, machines: usize) -> Case {
    let (mut text, mut rng) = (format!("{jobs} {machines}\n"), fastrand::Rng::with_seed(1));
    for _ in 0..jobs {
        let mut route: Vec<_> = (0..machines).collect();
        rng.shuffle(&mut route);
        text.extend(route.iter().map(|machine| format!("{machine} {} ", rng.u8(1..100))));
        text.push('\n');
    }
    Box::new(move || {
        let problem = Problem::new(read_shop(text.as_bytes(), None).unwrap().value);
        Box::new(move || {
            effort::credit(10, 16 * jobs * jobs * machines);
            problem.solve(&Control { options: options(), ..Control::default() }).unwrap();
        })
    })
}

/// Checks the proof of a script, as `farkas check` does.
fn proof_check(script: String) -> Case {
    let found = OnceCell::new();
    Box::new(move || {
        let proof = found.get_or_init(|| {
            let (whole, mut replies) =
                (format!("(set-option :produce-proofs true){script}(get-proof)"), Vec::new());
            Interpreter::new(Options::default()).run(whole.as_bytes(), &mut replies).unwrap();
            replies.strip_prefix(b"unsat\n").expect("a refutation").to_vec()
        });
        let (script, proof) = (script.clone(), proof.clone());
        Box::new(move || {
            effort::credit(10, script.len());
            let report = farkas_check::check_script_until(script.as_bytes(), &proof, &effort::poll);
            assert!(matches!(report, Ok(_) | Err(farkas_check::Error::Stopped)), "{report:?}");
        })
    })
}

/// Loops that never poll must be caught, by their memory and, if blocks are counted, without any.
fn check_the_measures() {
    let hoard = || drop(black_box((0..100).map(|_| vec![0_u8; 1 << 16]).collect::<Vec<_>>()));
    assert!(effort::watch(1, hoard).unwrap_err().contains("bytes"));
    let spin = effort::watch(1, || (0..10_000_000).for_each(|round| _ = black_box(round)));
    assert_eq!(spin.is_err(), std::env::var_os("FARKAS_COUNTS_BLOCKS").is_some());
}

#[test]
fn no_command_runs_long_without_a_poll() {
    check_the_measures();
    let (wanted, mut faults) = (std::env::var("FARKAS_POLLS").unwrap_or_default(), Vec::new());

    for (name, case) in cases().into_iter().filter(|case| case.0.contains(&wanted)) {
        for polls in STOPS {
            match effort::watch(polls, case()) {
                Ok(true) => continue,
                Ok(false) => {}
                Err(fault) => {
                    faults.push(format!("{name}, to be stopped at poll {polls}: {fault}"))
                }
            }
            break;
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
