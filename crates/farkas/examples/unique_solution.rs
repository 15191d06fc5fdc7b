//! Solves SEND + MORE = MONEY, and shows that the solution is unique.

use farkas::{Error, Int, Model, Solver};

const LETTERS: &str = "SENDMORY";

fn main() -> Result<(), Error> {
    let digits: Vec<Int> = LETTERS.chars().map(Int::var).collect();
    let digit = |letter| &digits[LETTERS.find(letter).expect("a letter of the puzzle")];
    let number =
        |word: &str| word.chars().fold(Int::from(0), |sum, letter| 10 * sum + digit(letter));
    let [send, more, money] = ["SEND", "MORE", "MONEY"].map(number);

    let mut solver = Solver::new();
    for digit in &digits {
        solver.assert(digit.ge(0) & digit.le(9))?;
    }
    solver.assert(Int::distinct(&digits))?;
    solver.assert((&send + &more).eq(&money))?;
    let with_leading_zeros = solver.solutions(&digits)?.collect::<Result<Vec<Model>, _>>()?.len();
    println!("{with_leading_zeros} solutions if a number may start with 0");
    assert_eq!(with_leading_zeros, 25);

    solver.assert(digit('S').ne(0) & digit('M').ne(0))?;
    let solutions = solver.solutions(&digits)?.collect::<Result<Vec<Model>, _>>()?;
    let [only] = &solutions[..] else { panic!("{} solutions", solutions.len()) };
    println!("otherwise only {} + {} = {}", only.int(&send)?, only.int(&more)?, only.int(&money)?);
    assert_eq!(only.int(&money)?, 10652.into());
    Ok(())
}

#[test]
fn runs() -> Result<(), Error> {
    main()
}
