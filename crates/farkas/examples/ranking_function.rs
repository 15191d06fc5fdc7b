//! Proves that a loop ends, by finding a linear ranking function.
//!
//! ```text
//! while x >= y && y >= 1 { x = x - y; y = y + 1; }
//! ```
//!
//! A ranking function is bounded below and falls by at least 1 in every iteration. Both conditions
//! quantify over all states. Farkas' lemma removes the quantifier: a satisfiable system `A z <= b`
//! implies `c z <= d` exactly if some `m >= 0` has `m A = c` and `m b <= d`.

use farkas::{Answer, Bool, Error, Real, Solver};

/// One iteration as rows of `A z <= b`, where `z` is `(x, y, x', y')`.
const ITERATION: [([i64; 4], i64); 6] = [
    ([-1, 1, 0, 0], 0),
    ([0, -1, 0, 0], -1),
    ([-1, 1, 1, 0], 0),
    ([1, -1, -1, 0], 0),
    ([0, -1, 0, 1], 1),
    ([0, 1, 0, -1], -1),
];

/// Every iteration satisfies `c z <= d`.
fn always(c: [Real; 4], d: Real) -> Bool {
    let multipliers = ITERATION.map(|_| Real::var("m"));
    let rows = || ITERATION.iter().zip(&multipliers);
    let column = |j: usize| rows().map(|((a, _), m)| a[j] * m).sum::<Real>();
    Bool::all(multipliers.iter().map(|m| m.ge(0)))
        & Bool::all(c.iter().enumerate().map(|(j, c)| column(j).eq(c)))
        & rows().map(|((_, b), m)| *b * m).sum::<Real>().le(d)
}

fn main() -> Result<(), Error> {
    // The function is `p x + q y + r`.
    let [p, q, r] = ["p", "q", "r"].map(Real::var);
    let mut solver = Solver::new();
    solver.assert(always([-&p, -&q, 0.into(), 0.into()], r.clone()))?;
    solver.assert(always([-&p, -&q, p.clone(), q.clone()], (-1).into()))?;
    assert_eq!(solver.check()?, Answer::Sat);
    let model = solver.model()?;
    let (p, q, r) = (model.real(&p)?, model.real(&q)?, model.real(&r)?);
    println!("ranking function: ({p}) x + ({q}) y + ({r})");

    // No state contradicts it.
    let rank = |x: &Real, y: &Real| x * p.clone() + y * q.clone() + r.clone();
    let (x, y) = (Real::var("x"), Real::var("y"));
    let (before, after) = (rank(&x, &y), rank(&(&x - &y), &(&y + 1)));
    solver.reset();
    solver.assert(x.ge(&y) & y.ge(1) & (before.lt(0) | after.gt(&before - 1)))?;
    assert_eq!(solver.check()?, Answer::Unsat);
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
