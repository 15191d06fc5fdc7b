//! Proves an invariant of a transition system by k-induction, and refutes a false one.
//!
//! Three tanks pass their contents round in a ring, and the one that wraps around leaks a unit
//! while it has any. That no tank ever holds more than 9 does not follow from one step alone.

use farkas::{Answer, Bool, Error, Int, Solver};

type State = [Int; 3];

fn state(step: usize) -> State {
    ["a", "b", "c"].map(|tank| Int::var(format!("{tank}@{step}")))
}

fn initial([a, b, c]: &State) -> Bool {
    a.eq(4) & b.eq(7) & c.eq(9)
}

fn transition([a, b, c]: &State, next: &State) -> Bool {
    next[0].eq(b) & next[1].eq(c) & next[2].eq(Int::ite(a.gt(0), a - 1, a))
}

#[derive(Debug, PartialEq)]
enum Verdict {
    /// The property is inductive over so many steps.
    Proved(usize),
    /// It fails after so many steps.
    Refuted(usize),
}

/// Both cases share one unrolling: the base case only adds an assumption about its first state.
fn verify(property: impl Fn(&State) -> Bool) -> Result<Verdict, Error> {
    let mut solver = Solver::new();
    let mut last = state(0);
    let from_the_start = initial(&last);
    let mut k = 0;
    loop {
        let fails = !property(&last);
        if solver.check_assuming(&[from_the_start.clone(), fails.clone()])? == Answer::Sat {
            return Ok(Verdict::Refuted(k));
        }
        if solver.check_assuming(&[fails])? == Answer::Unsat {
            return Ok(Verdict::Proved(k));
        }
        k += 1;
        let next = state(k);
        solver.assert(property(&last) & transition(&last, &next))?;
        last = next;
    }
}

fn main() -> Result<(), Error> {
    let bounded = verify(|[a, ..]| a.le(9))?;
    println!("a <= 9: {bounded:?}");
    assert_eq!(bounded, Verdict::Proved(3));

    let never_empty = verify(|[a, ..]| a.gt(0))?;
    println!("a > 0: {never_empty:?}");
    assert_eq!(never_empty, Verdict::Refuted(12));
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
