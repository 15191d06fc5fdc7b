//! Every operation agrees with `num-bigint` and `num-rational` around each word boundary.

use farkas_num::{Delta, Int, Rat, gcd_big, linear};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

fn edges() -> Vec<BigInt> {
    let powers = [0, 2, 31, 32, 62, 63, 64, 126, 127, 128, 200].map(|bits| BigInt::from(1) << bits);
    let near = powers.iter().flat_map(|power| (-2..=2).map(move |offset| power + offset));
    near.flat_map(|value: BigInt| [-&value, value]).collect()
}

#[test]
fn integers() {
    for a in &edges() {
        let x = Int::from(a.clone());
        assert_eq!(-&x, Int::from(-a));
        assert_eq!((x.bits(), x.to_string()), (a.bits(), a.to_string()));
        assert_eq!(Int::from_digits(a.abs().to_string().as_bytes(), 10), Some(x.abs()));
        for b in &edges() {
            let y = Int::from(b.clone());
            assert_eq!(&x + &y, Int::from(a + b));
            assert_eq!(&x - &y, Int::from(a - b));
            assert_eq!(&x * &y, Int::from(a * b));
            assert_eq!(x.cmp(&y), a.cmp(b));
            assert_eq!(x.gcd(&y), Int::from(a.gcd(b)));
            let (gcd, s, t) = x.extended_gcd(&y);
            assert_eq!((&gcd, s * &x + t * &y), (&x.gcd(&y), gcd.clone()));
            for (scale, other) in [(&y, &x), (&Int::ONE, &Int::MINUS_ONE), (&x, &Int::ZERO)] {
                let mut sum = x.clone();
                sum.scale_and_add(scale, &y, other);
                assert_eq!(sum, &x * scale + &y * other);
            }
            if !b.is_zero() {
                let mut divided = x.clone();
                let expected = if a.is_multiple_of(b) {
                    (None, &x / &y)
                } else {
                    (Some(x.gcd(&y)), x.clone())
                };
                assert_eq!((divided.divide_or_gcd(&y), divided), expected);
                assert_eq!(&x / &y, Int::from(a / b));
                assert_eq!(x.div_floor(&y), Int::from(a.div_floor(b)));
                assert_eq!(x.div_ceil(&y), Int::from(a.div_ceil(b)));
                assert_eq!(x.mod_floor(&y), Int::from(a.mod_floor(b)));
            }
        }
    }
    assert_eq!(Int::from_digits(b"", 10), None);
    assert_eq!(Int::from_digits(b"1_0", 10), None);
}

#[test]
fn rationals() {
    let edges = edges();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut pick = || {
        let numer = rng.choice(&edges).unwrap().clone();
        let denom = rng.choice(&edges).filter(|d| !d.is_zero() && rng.u8(..4) > 0);
        BigRational::new(numer, denom.cloned().unwrap_or(1.into()))
    };
    // Compares parts, so that a result that is not in lowest terms fails.
    let same = |ours: Rat, theirs: BigRational| {
        assert_eq!(ours, Rat::from(theirs.clone()));
        assert_eq!(ours.to_big().into_raw(), theirs.into_raw());
    };
    for _ in 0..20_000 {
        let (a, b) = (pick(), pick());
        let (x, y) = (Rat::from(a.clone()), Rat::from(b.clone()));
        same(&x + &y, &a + &b);
        same(&x - &y, &a - &b);
        same(&x - &x, BigRational::zero());
        same(&x * &y, &a * &b);
        same(-&x, -&a);
        same(x.floor().into(), a.floor());
        same(x.ceil().into(), a.ceil());
        same(x.fract(), &a - a.floor());
        same(x.scaled(&y.numer()), &a * b.numer());
        assert_eq!(x.cmp(&y), a.cmp(&b));
        if !b.is_zero() {
            same(&x / &y, &a / &b);
            same(x.divided(&y.numer()), &a / b.numer());
        }
    }
}

#[test]
fn lehmer_gcd() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut pick = || BigUint::new((0..rng.usize(..14)).map(|_| rng.u32(..)).collect());
    for _ in 0..3000 {
        let common = pick() + 1u32;
        let (a, b) = (pick() * &common, pick() * &common);
        assert_eq!(gcd_big(&a, &b), a.gcd(&b));
    }
}

#[test]
fn infinitesimals_order_and_round() {
    let three = |eps| Delta::new(Rat::from(3), eps);
    assert!(three(-1) < three(0) && three(1000) < Delta::new(Rat::from(4), -1000));
    assert_eq!((three(-1).floor(), three(-1).ceil()), (2.into(), 3.into()));
    assert_eq!((three(1).floor(), three(1).ceil()), (3.into(), 4.into()));
    let mut delta = Rat::ONE;
    three(3).keep_below(&Delta::new(Rat::from(4), -1), &mut delta);
    assert_eq!(delta, Rat::new(1.into(), 4.into()));
}

#[test]
fn forms_become_primitive() {
    let rat = |n: i32, d: i32| Rat::new(n.into(), d.into());
    let mut form = vec![(2, rat(1, 2)), (1, rat(-4, 3)), (3, rat(0, 1)), (2, rat(3, 2))];
    linear::normalise(&mut form);
    let mut primitive = Vec::new();
    assert_eq!(linear::primitive_part(&form, &mut primitive), rat(-2, 3));
    assert_eq!(primitive, [(1, 2.into()), (2, (-3).into())]);
}
