//! Greatest common divisors: Stein's binary algorithm for words, and Lehmer's for big numbers
//! (Knuth, The Art of Computer Programming, section 4.5.2).
//!
//! Exact simplex spends much of its time on gcds. `num-bigint` uses the binary algorithm, which
//! makes a pass over the limbs for every bit. Lehmer's runs Euclid's algorithm on the leading words
//! alone for as long as their quotients are certain, and then applies all those steps in one pass,
//! which gains 30 bits or so.

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

/// The greatest common divisor of two words; `gcd(0, 0)` is 0.
#[inline]
pub fn gcd_u64(a: u64, b: u64) -> u64 {
    let (mut a, mut b) = (a.min(b), a.max(b));
    if a <= 1 {
        return if a == 0 { b } else { 1 };
    }
    // One division evens out the sizes, which the binary steps do only a bit at a time.
    b %= a;
    if b == 0 {
        return a;
    }
    let shift = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    b >>= b.trailing_zeros();
    while a != b {
        let difference = a.abs_diff(b);
        a = a.min(b);
        b = difference >> difference.trailing_zeros();
    }
    a << shift
}

/// The greatest common divisor of two double words.
pub fn gcd_u128(mut a: u128, mut b: u128) -> u128 {
    while (a | b) >> 64 != 0 {
        if b == 0 {
            return a;
        }
        (a, b) = (b, a % b);
    }
    gcd_u64(a as u64, b as u64).into()
}

/// The greatest common divisor of two big numbers.
pub fn gcd_big(a: &BigUint, b: &BigUint) -> BigUint {
    let (a, b) = if a >= b { (a, b) } else { (b, a) };
    if b.is_zero() {
        return a.clone();
    }
    let rest = a % b;
    if rest.is_zero() {
        return b.clone();
    }
    if let (Some(b), Some(rest)) = (b.to_u128(), rest.to_u128()) {
        return gcd_u128(b, rest).into();
    }
    let (mut a, mut b) = (b.to_u64_digits(), rest.to_u64_digits());
    while b.len() > 1 {
        match cofactors(&a, &b) {
            Some(matrix) => transform(&mut a, &mut b, matrix),
            None => {
                let rest = from_limbs(&a) % from_limbs(&b);
                a = std::mem::replace(&mut b, rest.to_u64_digits());
            }
        }
    }
    let Some(&word) = b.first() else { return from_limbs(&a) };
    let rest = a.iter().rev().fold(0, |r, &limb| (r << 64 | u128::from(limb)) % u128::from(word));
    gcd_u64(word, rest as u64).into()
}

fn from_limbs(limbs: &[u64]) -> BigUint {
    BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect())
}

/// The product of the Euclidean steps that the leading 62 bits of `a >= b` determine, if any.
fn cofactors(a: &[u64], b: &[u64]) -> Option<[i64; 4]> {
    let top = a.len() - 1;
    let shift = 66 - a[top].leading_zeros();
    let leading = |limbs: &[u64]| {
        let limb = |i: usize| u128::from(limbs.get(i).copied().unwrap_or(0));
        ((limb(top) << 64 | limb(top - 1)) >> shift) as i64
    };
    let (mut x, mut y) = (leading(a), leading(b));
    let [mut p, mut q, mut r, mut s] = [1, 0, 0, 1];
    while y + r > 0 && y + s > 0 {
        let quotient = (x + p) / (y + r);
        if quotient != (x + q) / (y + s) {
            break;
        }
        (p, r) = (r, p - quotient * r);
        (q, s) = (s, q - quotient * s);
        (x, y) = (y, x - quotient * y);
    }
    (q != 0).then_some([p, q, r, s])
}

/// Replaces `(a, b)` by `(p a + q b, r a + s b)`, both of which are non-negative.
fn transform(a: &mut Vec<u64>, b: &mut Vec<u64>, matrix: [i64; 4]) {
    let [p, q, r, s] = matrix.map(i128::from);
    b.resize(a.len(), 0);
    let (mut carry_a, mut carry_b) = (0, 0);
    for (x, y) in a.iter_mut().zip(b.iter_mut()) {
        let (old_x, old_y) = (i128::from(*x), i128::from(*y));
        carry_a += p * old_x + q * old_y;
        carry_b += r * old_x + s * old_y;
        (*x, *y) = (carry_a as u64, carry_b as u64);
        carry_a >>= 64;
        carry_b >>= 64;
    }
    for limbs in [a, b] {
        while limbs.last() == Some(&0) {
            limbs.pop();
        }
    }
}
