//! Interpolation-based model checking (McMillan, CAV 2003).
//!
//! If no bad state is within a few steps of the states reached so far, an interpolant after the first
//! step describes their successors, and more. Once that adds nothing new, it is an invariant.

use farkas::{Answer, Bool, Error, Int, Solver};

/// A producer and a consumer share a buffer.
struct State([Int; 3]);

impl State {
    fn new() -> State {
        State(["made", "held", "used"].map(Int::var))
    }

    fn is_initial(&self) -> Bool {
        Bool::all(self.0.iter().map(|count| count.eq(0)))
    }

    fn changes(&self, next: &State, changes: [i64; 3]) -> Bool {
        Bool::all((0..3).map(|i| next.0[i].eq(&self.0[i] + changes[i])))
    }

    /// The same set of states, without the repeats that interpolants have. Equations would only be
    /// substituted, while bounds make the solver project, which drops what is redundant.
    fn tidy(&self, solver: &mut Solver, states: Bool) -> Result<Bool, Error> {
        let copy = State::new();
        let is_copy =
            Bool::all((0..3).map(|i| self.0[i].le(&copy.0[i]) & self.0[i].ge(&copy.0[i])));
        let of_copy = solver.eliminate(Bool::exists(&self.0, states & &is_copy))?;
        solver.eliminate(Bool::exists(&copy.0, of_copy & is_copy))
    }

    fn steps_to(&self, next: &State) -> Bool {
        let held = &self.0[1];
        (held.lt(3) & self.changes(next, [1, 1, 0])) | (held.gt(0) & self.changes(next, [0, -1, 1]))
    }
}

/// An invariant over `now` that excludes the bad states, or the most steps that one is away.
fn prove(now: &State, is_bad: fn(&State) -> Bool) -> Result<Result<Bool, usize>, Error> {
    let mut solver = Solver::new();
    for depth in 1.. {
        let path: Vec<_> = (0..depth).map(|_| State::new()).collect();
        let ways = path.iter().rev().zip(path.iter().rev().skip(1));
        let danger = ways.fold(is_bad(&path[depth - 1]), |later, (to, from)| {
            is_bad(from) | (from.steps_to(to) & later)
        });
        let mut reached = now.is_initial();
        for round in 0.. {
            let image =
                match solver.interpolants(&[&reached & now.steps_to(&path[0]), danger.clone()]) {
                    Ok(interpolants) => interpolants[0].clone(),
                    Err(Error::NoInterpolants) if round == 0 => return Ok(Err(depth)),
                    // The states taken for reached may be too many, so look further ahead.
                    Err(Error::NoInterpolants) => break,
                    Err(error) => return Err(error),
                };
            let image = solver
                .eliminate(Bool::exists(&path[0].0, image & now.changes(&path[0], [0; 3])))?;
            if solver.check_assuming(&[image.clone(), !&reached])? == Answer::Unsat {
                return now.tidy(&mut solver, reached).map(Ok);
            }
            reached = reached | image;
        }
    }
    unreachable!("depths have no end")
}

fn overflows(State([made, _, used]): &State) -> Bool {
    made.gt(used + 3)
}

fn uses_two(State([_, _, used]): &State) -> Bool {
    used.eq(2)
}

fn main() -> Result<(), Error> {
    for (name, is_bad) in [("overflow", overflows as fn(&_) -> _), ("two used", uses_two)] {
        match prove(&State::new(), is_bad)? {
            Ok(invariant) => println!("{name}: never, by the invariant {invariant}"),
            Err(depth) => println!("{name}: within {depth} steps"),
        }
    }
    Ok(())
}

#[test]
fn finds_an_invariant_and_a_shortest_path() {
    let (now, next) = (State::new(), State::new());
    let invariant = prove(&now, overflows).unwrap().unwrap();
    let afterwards = Bool::exists(&now.0, &invariant & now.changes(&next, [0; 3]));
    let faults = [
        now.is_initial() & !&invariant,
        &invariant & overflows(&now),
        &invariant & now.steps_to(&next) & !afterwards,
    ];
    assert_eq!(Solver::new().check_assuming(&[Bool::any(faults)]), Ok(Answer::Unsat));
    assert_eq!(prove(&now, uses_two).unwrap().err(), Some(4));
}
