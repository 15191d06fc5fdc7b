//! Tiny shops, with zero durations and repeated machines, against a search of all dispatch orders.

use farkas::{Interpreter, Options};
use farkas_jobshop::{Control, Format, Problem, Time, Verdict, read_shop};
use fastrand::Rng;

const MACHINES: usize = 3;

fn random_problem(rng: &mut Rng, unit: Time) -> Problem {
    let jobs = rng.usize(2..=4);
    let mut text = format!("{jobs} {MACHINES}\n");
    for _ in 0..jobs {
        for _ in 0..rng.usize(1..=if jobs == 4 { 2 } else { 3 }) {
            text += &format!("{} {} ", rng.usize(..MACHINES), unit * rng.i128(0..8));
        }
        text += "\n";
    }
    Problem::new(read_shop(text.as_bytes(), Some(Format::Jsplib)).unwrap().value)
}

/// The shortest makespan, over all orders in which the operations can be put after those so far.
fn shortest(problem: &Problem) -> Option<Time> {
    fn extend(
        problem: &Problem,
        ends: &mut [Option<Time>],
        free: [Time; MACHINES],
    ) -> Option<Time> {
        if !ends.contains(&None) {
            return ends.iter().copied().max()?;
        }
        let attempt = |(index, operation): (usize, &farkas_jobshop::Operation)| {
            let ready = if operation.step == 0 { 0 } else { ends[index - 1]? };
            let is_timed = operation.duration > 0;
            let earliest = if is_timed { ready.max(free[operation.machine]) } else { ready };
            let start = problem.fixed[index].unwrap_or(earliest);
            if ends[index].is_some() || start < earliest {
                return None;
            }
            let (mut free, end) = (free, start + operation.duration);
            if is_timed {
                free[operation.machine] = end;
            }
            ends[index] = Some(end);
            let best = extend(problem, ends, free);
            ends[index] = None;
            best
        };
        problem.shop.operations().iter().enumerate().filter_map(attempt).min()
    }
    let best = extend(problem, &mut vec![None; problem.fixed.len()], [0; MACHINES]);
    best.filter(|&best| problem.deadline.is_none_or(|deadline| best <= deadline))
}

fn keeping(problem: &Problem, keep: impl Fn(usize) -> bool) -> Problem {
    let fixed =
        problem.fixed.iter().enumerate().map(|(index, start)| start.filter(|_| keep(index)));
    Problem { fixed: fixed.collect(), ..problem.clone() }
}

/// Checks the outcome, and says whether there was a schedule.
fn judge(problem: &Problem) -> bool {
    let (outcome, best) = (problem.solve(&Control::default()).unwrap(), shortest(problem));
    match &outcome.verdict {
        Verdict::Scheduled(starts) => {
            let given =
                Problem { fixed: starts.iter().copied().map(Some).collect(), ..problem.clone() };
            assert_eq!(shortest(&given), Some(problem.shop.makespan(starts)), "{problem:?}");
            assert!(
                problem.is_solved_by(starts) && Some(outcome.lower_bound) <= best,
                "{problem:?}"
            );
            if problem.deadline.is_none() && problem.fixed.contains(&None) {
                assert_eq!([shortest(&given), Some(outcome.lower_bound)], [best; 2], "{problem:?}");
            }
        }
        Verdict::Infeasible { conflict, minimal } => {
            let core = keeping(problem, |index| conflict.contains(&index));
            assert!(*minimal && shortest(&core).is_none(), "{problem:?}");
            for &spared in conflict {
                assert!(
                    shortest(&keeping(&core, |index| index != spared)).is_some(),
                    "{problem:?}"
                );
            }
        }
        Verdict::Invalid => assert_eq!(best, None, "{problem:?}"),
        Verdict::Undecided => panic!("no verdict on {problem:?}"),
    }
    best.is_some()
}

#[test]
fn optima_and_deadlines() {
    let mut rng = Rng::with_seed(1);
    for round in 0..300 {
        let mut problem =
            random_problem(&mut rng, if round % 5 == 0 { Time::pow(10, 28) } else { 1 });
        assert!(judge(&problem));
        let best = shortest(&problem).unwrap();
        for deadline in [best, best - 1] {
            problem.deadline = Some(deadline);
            assert_eq!(judge(&problem), deadline == best);
        }
    }
}

#[test]
fn fixed_starts_are_completed_or_blamed() {
    let (mut rng, mut completed) = (Rng::with_seed(2), 0);
    for _ in 0..600 {
        let mut problem = random_problem(&mut rng, 1);
        let share = rng.u8(1..=5);
        problem.fixed.fill_with(|| (rng.u8(..5) < share).then(|| rng.i128(0..25)));
        problem.deadline = (rng.u8(..3) == 0).then(|| rng.i128(10..35));
        completed += usize::from(judge(&problem));
    }
    assert!((100..500).contains(&completed), "{completed}");
}

#[test]
fn the_emitted_script_has_the_same_optimum() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..60 {
        let mut problem = random_problem(&mut rng, 1);
        problem.fixed[0] = rng.bool().then(|| rng.i128(0..9));
        let best = shortest(&problem).unwrap();
        let optimum = format!("sat\n(objectives\n ((- end origin) {best})\n)\n");
        for (deadline, expected) in
            [(None, &*optimum), (Some(best), "sat\n"), (Some(best - 1), "unsat\n")]
        {
            problem.deadline = deadline;
            let (mut script, mut replies) = (Vec::new(), Vec::new());
            problem.write_smtlib(&Control::default(), &mut script).unwrap();
            Interpreter::new(Options::default()).run(&script[..], &mut replies).unwrap();
            assert_eq!(String::from_utf8(replies).unwrap(), expected, "{problem:?}");
        }
    }
}
