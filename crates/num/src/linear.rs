//! Linear forms, held as lists of `(variable, coefficient)`.
//!
//! A form is *normal* when it is sorted by variable, with no variable twice and no zero coefficient.
//! It is *primitive* when it is normal, its coefficients are coprime integers, and the first is
//! positive. Every non-zero form is a multiple of exactly one primitive form.

use crate::{Int, Rat};
use std::ops::AddAssign;

/// Sorts a form, adds up repeated variables and drops zeros.
pub fn normalise<V: Ord + Copy, C>(form: &mut Vec<(V, C)>)
where
    C: Default + PartialEq + for<'a> AddAssign<&'a C>,
{
    if !form.is_sorted_by(|a, b| a.0 < b.0) {
        form.sort_unstable_by_key(|term| term.0);
        form.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
    }
    let zero = C::default();
    form.retain(|term| term.1 != zero);
}

/// The non-negative gcd of some integers; 0 if there are none.
pub fn content<'a>(numbers: impl IntoIterator<Item = &'a Int>) -> Int {
    let mut gcd = Int::ZERO;
    for number in numbers {
        gcd = gcd.gcd(number);
        if gcd.is_one() {
            break;
        }
    }
    gcd
}

/// Makes a normal, non-empty integer form primitive, and returns what it was divided by.
pub fn make_primitive<V>(form: &mut [(V, Int)]) -> Int {
    debug_assert!(form.iter().all(|term| !term.1.is_zero()));
    let gcd = content(form.iter().map(|term| &term.1));
    let divisor = if form[0].1.is_negative() { -gcd } else { gcd };
    if !divisor.is_one() {
        for term in form {
            term.1 = &term.1 / &divisor;
        }
    }
    divisor
}

/// Writes the primitive multiple of a normal, non-empty form to `out`, and returns the factor `f`
/// with `form = f * out`.
pub fn primitive_part<V: Copy>(form: &[(V, Rat)], out: &mut Vec<(V, Int)>) -> Rat {
    let fractions = form.iter().filter(|term| !term.1.is_integer());
    let scale = fractions.fold(Int::ONE, |lcm, term| lcm.lcm(&term.1.denom()));
    out.clear();
    out.extend(form.iter().map(|(var, coefficient)| (*var, coefficient.scaled(&scale).numer())));
    Rat::from(make_primitive(out)).divided(&scale)
}
