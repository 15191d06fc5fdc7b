//! Constant folding: computes the value of an operator on constants, so that any constant
//! expression, such as `(- (/ 1 3))`, can serve as a coefficient or a divisor.

use crate::store::Folded;
use crate::{Op, Sort, TermError, TermId, Terms};
use farkas_num::{Int, Rat};
use rustc_hash::FxHashSet;

/// The most bits in the numerator or denominator of a constant expression. Without a limit, a few
/// lines that square a number again and again would fill the memory.
pub const MAX_CONSTANT_BITS: u64 = 1 << 18;

/// The most that all constants in a store may occupy. Each step of a computation is kept, so a long
/// chain of them could fill the memory with numbers that are each within their limit.
pub const MAX_CONSTANT_MIB: u64 = 256;

/// The value of a well-sorted application to constants; `None` for a division by zero.
pub(crate) fn fold(terms: &Terms, op: Op, args: &[TermId]) -> Result<Option<Folded>, TermError> {
    let number = |index: usize| operand(terms, args[index]);
    let value = match op {
        Op::Ite if terms.sort(args[1]).is_numeric() => {
            number(if terms.truth(args[0]) == Some(true) { 1 } else { 2 }).clone()
        }
        Op::Add => reduce(terms, args, |a, b| a + b)?,
        Op::Sub => reduce(terms, args, |a, b| a - b)?,
        Op::Mul => reduce(terms, args, |a, b| a * b)?,
        Op::Neg => -number(0),
        Op::Abs => number(0).abs(),
        Op::ToReal => number(0).clone(),
        Op::ToInt => number(0).floor().into(),
        Op::Div | Op::IntDiv | Op::Mod if number(1).is_zero() => return Ok(None),
        Op::Div => reduce(terms, args, |a, b| a / b)?,
        Op::IntDiv => (number(0) - Rat::from(remainder(number(0), number(1)))) / number(1),
        Op::Mod => remainder(number(0), number(1)).into(),
        _ if terms.sort(args[0]) == Sort::Bool => {
            return Ok(Some(Folded::Truth(connective(terms, op, args))));
        }
        _ => return Ok(Some(Folded::Truth(predicate(terms, op, args)))),
    };
    Ok(Some(Folded::Number(value)))
}

fn connective(terms: &Terms, op: Op, args: &[TermId]) -> bool {
    let holds = |arg: &TermId| terms.truth(*arg) == Some(true);
    let (count, last) = (args.iter().filter(|arg| holds(arg)).count(), args.len() - 1);
    match op {
        Op::Not => count == 0,
        Op::And => count == args.len(),
        Op::Or => count > 0,
        Op::Implies => holds(&args[last]) || count < last,
        Op::Xor => count % 2 == 1,
        Op::Ite => holds(&args[if holds(&args[0]) { 1 } else { 2 }]),
        Op::Eq => count == 0 || count == args.len(),
        Op::Distinct => count == 1 && args.len() == 2,
        _ => unreachable!("'{op}' takes no formulas"),
    }
}

fn predicate(terms: &Terms, op: Op, args: &[TermId]) -> bool {
    let numbers = || args.iter().map(|&arg| operand(terms, arg));
    let chain = |holds: fn(&Rat, &Rat) -> bool| numbers().is_sorted_by(|a, b| holds(a, b));
    match op {
        Op::Eq => chain(Rat::eq),
        Op::Le => chain(Rat::le),
        Op::Lt => chain(Rat::lt),
        Op::Ge => chain(Rat::ge),
        Op::Gt => chain(Rat::gt),
        Op::Distinct => numbers().collect::<FxHashSet<_>>().len() == args.len(),
        Op::Divisible => remainder(operand(terms, args[1]), operand(terms, args[0])).is_zero(),
        Op::IsInt => operand(terms, args[0]).is_integer(),
        _ => unreachable!("'{op}' is no predicate"),
    }
}

/// Combines the arguments from the left, checking the size at every step.
fn reduce(
    terms: &Terms,
    args: &[TermId],
    combine: impl Fn(&Rat, &Rat) -> Rat,
) -> Result<Rat, TermError> {
    args[1..].iter().try_fold(operand(terms, args[0]).clone(), |value, &arg| {
        let value = combine(&value, operand(terms, arg));
        if value.bits() > MAX_CONSTANT_BITS { Err(TermError::ConstantTooLarge) } else { Ok(value) }
    })
}

fn remainder(dividend: &Rat, divisor: &Rat) -> Int {
    dividend.numer().mod_floor(&divisor.numer().abs())
}

fn operand(terms: &Terms, arg: TermId) -> &Rat {
    terms.constant(arg).expect("only applications to constants are folded")
}
