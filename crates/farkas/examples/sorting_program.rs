//! Verifies insertion sort on an array in memory, and finds the input on which a faulty one fails.
//!
//! The program is run symbolically: the memory is one term, which each step wraps in more stores. The
//! array has four cells at any address, so the loops can be unrolled.

use farkas::{Answer, Bool, Error, Int, Solver, Sort, Term};

const LENGTH: i64 = 4;

fn load(memory: &Term, address: &Int) -> Int {
    memory.select(address).into()
}

/// `if a[p - 1] > a[p] { swap(a[p - 1], a[p]) }`
fn order_pair(memory: &Term, right: &Int) -> Term {
    let left = right - 1;
    let (a, b) = (load(memory, &left), load(memory, right));
    Term::ite(a.gt(&b), memory.store(&left, &b).store(right, &a), memory)
}

/// `for i in 1..LENGTH { for j in (lowest..=i).rev() { order_pair(base + j) } }`
fn insertion_sort(memory: &Term, base: &Int, lowest: i64) -> Term {
    let steps = (1..LENGTH).flat_map(|i| (lowest..=i).rev());
    steps.fold(memory.clone(), |memory, j| order_pair(&memory, &(base + j)))
}

/// An input on which the program breaks its contract, if there is any.
fn counterexample(lowest: i64) -> Result<Option<Vec<farkas::BigInt>>, Error> {
    let (before, base) = (Term::var("memory", &Sort::array(&Sort::INT, &Sort::INT)), Int::var("a"));
    let after = insertion_sort(&before, &base, lowest);
    let cells = |memory| Vec::from_iter((0..LENGTH).map(|i| load(memory, &(&base + i))));

    // The solver is free to choose these two, so the contract speaks of all their values.
    let (value, address) = (Int::var("value"), Int::var("address"));
    let count = |memory| cells(memory).iter().map(|it| Int::ite(it.eq(&value), 1, 0)).sum::<Int>();
    let is_sorted = Bool::all(cells(&after).windows(2).map(|pair| pair[0].le(&pair[1])));
    let is_permutation = count(&before).eq(count(&after));
    let is_outside = address.lt(&base) | address.ge(&base + LENGTH);
    let spares_the_rest = is_outside.implies(after.select(&address).eq(before.select(&address)));

    let mut solver = Solver::new();
    solver.assert(!(is_sorted & is_permutation & spares_the_rest))?;
    match solver.check()? {
        Answer::Unsat => Ok(None),
        Answer::Unknown(reason) => Err(Error::Unknown(reason)),
        Answer::Sat => {
            let model = solver.model()?;
            cells(&before).iter().map(|cell| model.int(cell)).collect::<Result<_, _>>().map(Some)
        }
    }
}

fn main() -> Result<(), Error> {
    assert_eq!(counterexample(1)?, None);
    println!("insertion sort is correct");

    // An inner loop that stops too early never moves the first cell.
    let input = counterexample(2)?.expect("a faulty program");
    println!("without its last comparison it fails on {input:?}");
    assert!(input[1..].iter().any(|later| *later < input[0]));
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
