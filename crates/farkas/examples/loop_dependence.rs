//! Asks whether one iteration of a loop reads what an earlier one wrote, as a compiler must before
//! it runs them in parallel:
//!
//! ```text
//! for i in 0..n { a[stride * i + offset] = f(a[stride * i]) }
//! ```

use farkas::{Answer, Error, Int, Limits, Polyhedron, Relation, Solver};

/// The points `(w, r, n)` at which iteration `w` writes what the later iteration `r` reads.
fn dependences(stride: i64, offset: i64) -> Result<Polyhedron, Error> {
    let mut pairs = Polyhedron::new(3);
    pairs.constrain([-1, 0, 0], Relation::AtMost, 0)?; // 0 <= w
    pairs.constrain([1, -1, 0], Relation::Below, 0)?; // w < r
    pairs.constrain([0, 1, -1], Relation::Below, 0)?; // r < n
    pairs.constrain([-stride, stride, 0], Relation::Equal, offset)?;
    Ok(pairs)
}

fn main() -> Result<(), Error> {
    let limits = Limits::default();

    // Even cells are read and odd ones written, which a test over the reals cannot see.
    let interleaved = dependences(2, 3)?;
    assert!(interleaved.point(limits)?.is_some());
    assert_eq!(interleaved.integer_point(limits)?, None);
    println!("a[2i + 3] = f(a[2i]) can run in parallel");

    let shifted = dependences(2, 6)?;
    let witness = shifted.integer_point(limits)?.expect("a dependence");
    println!("a[2i + 6] = f(a[2i]): iteration {} reads from iteration {}", witness[1], witness[0]);
    assert_eq!(&witness[1] - &witness[0], 3.into());

    // Eliminating the iterations leaves a test for the compiled code to make before the loop.
    let n = Int::var("n");
    let is_sequential = shifted.integer_projection([(2, &n)], limits)?;
    println!("it must run in order if {is_sequential}");
    let mut solver = Solver::new();
    solver.assert(is_sequential.ne(n.ge(4)))?;
    assert_eq!(solver.check()?, Answer::Unsat);
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
