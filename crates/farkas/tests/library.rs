//! The library as a program that links it sees it.

use farkas::{
    Answer, BigInt, BigRational, Bool, Error, Int, Interpreter, Interrupt, Model, Options, Real,
    Reason, Solver, Term,
};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

/// Asks for a Golomb ruler of 16 marks and length 176, one less than the shortest. Refuting that
/// takes far longer than a test runs.
fn ruler() -> Bool {
    let marks: Vec<Int> = (0..16).map(|_| Int::var("mark")).collect();
    let pairs = (0..16).flat_map(|i| (0..i).map(move |j| (i, j)));
    let ordered = Bool::all(marks.windows(2).map(|pair| pair[0].lt(&pair[1])));
    ordered
        & (&marks[15] - &marks[0]).le(176)
        & Int::distinct(pairs.map(|(i, j)| &marks[i] - &marks[j]))
}

fn model_of(formula: Bool) -> Model {
    let mut options = Options::default();
    options.check_models = true;
    let mut solver = Solver::with_options(options);
    solver.assert(formula).unwrap();
    assert_eq!(solver.check(), Ok(Answer::Sat));
    solver.model().unwrap()
}

fn term_count(solver: &Solver) -> u64 {
    solver.statistics().into_iter().find(|&(name, _)| name == "terms").unwrap().1
}

#[test]
fn operations_mean_what_they_say() {
    let (x, r) = (Int::var("x"), Real::var("r"));
    let model = model_of(x.eq(-7) & (2 * &r).eq(&x));
    let none = Vec::<Bool>::new;
    for fact in [
        x.div_euclid(2).eq(-4) & x.rem_euclid(-2).eq(1) & (1 - &x).eq(8) & x.abs().eq(-&x),
        r.floor().eq(-4) & !r.is_int() & (&r / 7).eq(BigRational::new((-1).into(), 2.into())),
        Int::ite(r.lt(0), 1, 2).eq(1) & (x.gt(0) ^ true) & x.ge(0).implies(false),
        Bool::all(none()) & !Bool::any(none()) & Bool::distinct(none()) & Int::distinct([&x]),
        [&x; 0].into_iter().sum::<Int>().eq(0) & Int::var("unseen").eq(0),
    ] {
        assert_eq!(model.bool(&fact), Ok(true), "{fact}");
    }
}

#[test]
fn numbers_are_unbounded() {
    let (x, huge) = (Int::var("x"), BigInt::from(10).pow(40));
    assert_eq!(model_of((&x - u64::MAX).eq(huge.clone())).int(&x), Ok(huge + u64::MAX));
}

#[test]
fn terms_and_models_outlive_scopes_and_solvers() {
    let x = Int::var("x");
    let (shared, mut solver) = (&x + 1, Solver::new());
    let empty = term_count(&solver);
    let models = [5, 6].map(|value| {
        solver.push().unwrap();
        solver.assert(Int::var("other").eq(0) & shared.eq(value)).unwrap();
        solver.check().unwrap();
        let model = solver.model().unwrap();
        solver.pop().unwrap();
        model
    });
    assert_eq!(term_count(&solver), empty);
    drop(solver);
    assert_eq!(models.map(|model| model.int(&x).unwrap()), [4.into(), 5.into()]);
    assert_eq!(model_of(shared.eq(0)).int(&x), Ok((-1).into()));
}

#[test]
fn products_and_quotients_of_variables_are_solved_exactly() {
    let (x, y) = (Int::var("x"), Int::var("y"));
    let model = model_of((&x * &y).eq(91) & x.gt(1) & x.lt(10) & y.rem_euclid(&x).gt(0));
    assert_eq!((model.int(&x), model.int(&y)), (Ok(7.into()), Ok(13.into())));
}

#[test]
fn misuse_is_an_error_and_changes_nothing() {
    let (x, r, mut solver) = (Int::var("x"), Real::var("r"), Solver::new());
    let empty = term_count(&solver);
    let squares = (0..30).fold(Int::from(2), |k, _| &k * &k);
    assert_eq!(solver.assert(x.rem_euclid(Int::from(1) - 1).eq(4)), Err(Error::DivisionByZero));
    assert_eq!(solver.check_assuming(&[(&r / 0).eq(4)]), Err(Error::DivisionByZero));
    assert!(matches!(solver.assert(x.eq(squares)), Err(Error::TooLarge(_))));
    assert_eq!(solver.solutions([x.div_euclid(0)]).err(), Some(Error::DivisionByZero));
    assert_eq!(solver.pop(), Err(Error::NoScope));
    assert_eq!(solver.model().err(), Some(Error::NoModel));
    assert_eq!(term_count(&solver), empty);
    assert_eq!(solver.check(), Ok(Answer::Sat));
    assert_eq!(solver.core(), Err(Error::NoCore));
    assert_eq!(solver.model().unwrap().real(&(1 / &r)), Err(Error::DivisionByZero));
}

#[test]
fn deep_and_shared_terms_are_solved_shown_and_dropped() {
    let (p, x) = (Bool::var("p"), Int::var("x"));
    let deep = (0..200_000).fold(x.clone(), |sum, _| sum + 1);
    let doubled = (0..200_000).fold(p.clone(), |formula, _| &formula & &formula);
    let model = model_of(deep.eq(0) & &doubled);
    assert_eq!((model.int(&x), model.bool(&doubled)), (Ok((-200_000).into()), Ok(true)));
    assert!(doubled.to_string().contains("(and ...)"));
}

#[test]
fn solutions_differ_in_the_chosen_terms_and_leave_no_trace() {
    let (p, x, mut solver) = (Bool::var("p"), Int::var("x"), Solver::new());
    solver.assert(p.implies(x.rem_euclid(3).eq(0))).unwrap();
    for _ in 0..2 {
        let chosen = [Term::from(&p), x.rem_euclid(3).into()];
        assert_eq!(solver.solutions(chosen).unwrap().map(Result::unwrap).count(), 4);
    }
    assert_eq!(solver.solutions([&p; 0]).unwrap().count(), 1);
    assert_eq!(solver.solutions([&x]).unwrap().take(50).count(), 50);
    solver.interrupt_handle().raise();
    let items: Vec<_> = solver.solutions([&x]).unwrap().map(Result::err).collect();
    assert_eq!(items, [Some(Error::Unknown(Reason::Interrupted))]);
    assert_eq!(solver.scope_count(), 0);
}

#[test]
fn each_limit_gives_its_reason_and_leaves_the_solver_usable() {
    for reason in [Reason::Timeout, Reason::WorkLimit, Reason::Memory] {
        let (x, mut solver) = (Int::var("x"), Solver::new());
        solver.assert(x.gt(0)).unwrap();
        solver.push().unwrap();
        solver.assert(ruler() & x.gt(9)).unwrap();
        match reason {
            Reason::Timeout => solver.limits_mut().time = Some(Duration::from_millis(10)),
            Reason::WorkLimit => solver.limits_mut().work = Some(10_000),
            _ => solver.limits_mut().memory = Some(1),
        }
        assert_eq!(solver.check(), Ok(Answer::Unknown(reason)));
        *solver.limits_mut() = Default::default();
        assert_eq!(solver.check_assuming(&[x.eq(5)]), Ok(Answer::Unsat));
        solver.pop().unwrap();
        assert_eq!(solver.check_assuming(&[x.eq(5)]), Ok(Answer::Sat));
        assert_eq!(solver.check_assuming(&[x.eq(0)]), Ok(Answer::Unsat));
    }
}

#[test]
fn a_stopped_minimisation_gives_the_best_core_so_far() {
    let (p, mut solver) = (Bool::var("p"), Solver::new());
    assert_eq!(solver.check_assuming(&[p.clone(), !&p]), Ok(Answer::Unsat));
    solver.interrupt_handle().raise();
    let cores = [(); 2].map(|()| solver.minimal_core().unwrap());
    assert_eq!(
        cores.map(|core| (core.assumptions, core.minimal)),
        [(vec![0, 1], false), (vec![0, 1], true)]
    );
}

#[test]
fn a_check_on_another_thread_reports_progress_and_is_interrupted() {
    let (mut solver, (sender, reports)) = (Solver::new(), mpsc::channel());
    solver.assert(ruler()).unwrap();
    solver.on_progress(move |progress| sender.send(progress).unwrap());
    let interrupt = solver.interrupt_handle();
    let check = thread::spawn(move || solver.check());
    assert!(!reports.recv().unwrap().finished);
    interrupt.raise();
    assert_eq!(check.join().unwrap(), Ok(Answer::Unknown(Reason::Interrupted)));
    assert!(reports.iter().last().unwrap().finished);
}

const _: () = {
    const fn sent<T: Send>() {}
    const fn shared<T: Send + Sync>() {}
    sent::<(Solver, Interpreter)>();
    shared::<(Bool, Int, Real, Term, Model, Interrupt, Error)>();
};

/// The last edge lengthens the paths along a chain again and again, and limits cut that short.
#[test]
fn longest_paths_that_are_stopped_are_found_by_the_next_check() {
    let x: Vec<_> = (0..1500).map(|index| Int::var(format!("x{index}"))).collect();
    let (origin, hub) = (Int::var("origin"), Int::var("hub"));
    for (deadline, expected) in [(1500, Answer::Sat), (1499, Answer::Unsat)] {
        let mut options = Options::default();
        options.check_models = true;
        let mut solver = Solver::with_options(options);
        for (index, node) in x.iter().enumerate() {
            solver.assert(node.ge(&hub) & (node - &origin).le(deadline)).unwrap();
            x.get(index + 1).into_iter().for_each(|next| solver.assert(node.gt(next)).unwrap());
        }
        solver.assert((Int::var("other") - &origin).le(0) & hub.gt(&origin)).unwrap();
        let mut answers = (1..).map(|round| {
            solver.limits_mut().work = Some(20_000 * round);
            solver.check().unwrap()
        });
        let stopped = Answer::Unknown(Reason::WorkLimit);
        assert_eq!(answers.next(), Some(stopped));
        assert_eq!(answers.find(|&answer| answer != stopped), Some(expected));
    }
}
