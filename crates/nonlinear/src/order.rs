//! Signs and monotonicity. These lemmas mention no value of the model, so each rules out a whole region.
//! All say that the product of two positive numbers is positive:
//!
//! ```text
//! a > 0       b > 0      a * b > 0
//! a - 1 > 0   b > 0      a * b > b
//! c - a > 0   b > 0      c * b > a * b
//! ```

use crate::quantity::{Quantity, sign};
use crate::round::{Application, Round};
use farkas_base::Stop;
use farkas_num::Rat;
use farkas_term::Op;

/// The factors of a product, in one of their orders, and its result.
type Triple<'a> = [&'a Quantity; 3];

fn both_ways(product: &Application) -> [Triple<'_>; 2] {
    let [a, b] = &product.operands;
    [[a, b, &product.result], [b, a, &product.result]]
}

/// The same product with signs that make both factors at least 0 in the model.
fn magnitudes([a, b, result]: Triple) -> [Quantity; 3] {
    let (first, second) = (sign(&a.value), sign(&b.value));
    [a.times(&first), b.times(&second), result.times(&(first * second))]
}

fn has_wrong_sign([s, t, u]: Triple) -> bool {
    (&s.value * &t.value).cmp(&Rat::ZERO) != u.value.cmp(&Rat::ZERO)
}

impl Round<'_> {
    /// Where `u` is `s * t`, adds its sign for each pair of theirs, if the model has it wrong.
    fn add_sign_table(&mut self, [s, t, u]: Triple) -> Result<(), Stop> {
        if !has_wrong_sign([s, t, u]) {
            return Ok(());
        }
        for (first, second) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            let [s, t, u] = [(s, first), (t, second), (u, first * second)]
                .map(|(it, sign)| it.times(&Rat::from(sign)));
            self.add_product(Op::Ge, [&s, &t, &u])?;
            self.add_product(Op::Gt, [&s, &t, &u])?;
        }
        Ok(())
    }

    /// The same for only the pair of signs that is in the way.
    fn add_sign(&mut self, [s, t, u]: Triple) -> Result<(), Stop> {
        if !has_wrong_sign([s, t, u]) {
            return Ok(());
        }
        let (mut first, mut second) = (sign(&s.value), sign(&t.value));
        if s.value.is_zero() {
            first = -sign(&(&second * &u.value));
        } else if t.value.is_zero() {
            second = -sign(&(&first * &u.value));
        }
        let relation = if u.value.is_zero() { Op::Gt } else { Op::Ge };
        self.add_product(
            relation,
            [&s.times(&first), &t.times(&second), &u.times(&(first * second))],
        )
    }

    /// Compares each product with 0, and with its factors.
    pub fn add_signs(&mut self, products: &[Application]) -> Result<(), Stop> {
        for product in products.iter().filter(|it| !it.error().is_zero()) {
            if self.is_full() {
                break;
            }
            self.add_sign_table(both_ways(product)[0])?;
            for [a, b, result] in both_ways(product).map(magnitudes) {
                self.add_sign([&a.less(&Rat::ONE), &b, &result.minus(&b)])?;
            }
        }
        Ok(())
    }

    /// Compares each wrong product with others: with all that share a factor, or else with one more.
    pub fn add_orders(&mut self, products: &[Application]) -> Result<(), Stop> {
        let most = self.tuning.compared_products;
        for (position, ours) in products.iter().enumerate().filter(|it| !it.1.error().is_zero()) {
            if self.is_full() {
                break;
            }
            let near = products[position.saturating_sub(most / 2)..].iter().take(most);
            let others: Vec<_> =
                near.filter(|it| it.node != ours.node).flat_map(both_ways).collect();
            self.budget.spend(32 * others.len() as u64)?;
            let before = self.added;
            for ours in both_ways(ours) {
                for &theirs in others.iter().filter(|it| it[1].sum == ours[1].sum) {
                    self.add_common_factor(ours, theirs)?;
                }
            }
            for theirs in others {
                if self.added == before {
                    self.add_both_factors(both_ways(ours)[0], theirs)?;
                    self.add_both_factors(theirs, both_ways(ours)[0])?;
                }
            }
        }
        Ok(())
    }

    /// Compares `a * b` with `c * b`. Integers that differ do so by at least 1.
    fn add_common_factor(
        &mut self,
        [a, b, ours]: Triple,
        [c, _, theirs]: Triple,
    ) -> Result<(), Stop> {
        let [gap, b, difference] = magnitudes([&c.minus(a), b, &theirs.minus(ours)]);
        if gap.value.is_positive() && gap.is_integral(self.terms) {
            self.add_sign([&gap.clone().less(&Rat::ONE), &b, &difference.minus(&b)])?;
        }
        self.add_sign([&gap, &b, &difference])
    }

    /// If `a <= c` and `b <= d` in magnitude, then `a * b <= c * b <= c * d`.
    fn add_both_factors(&mut self, smaller: Triple, larger: Triple) -> Result<(), Stop> {
        let size = |triple: Triple, position: usize| triple[position].value.abs();
        let is_below = (0..2)
            .all(|it| size(smaller, it) <= size(larger, it) && smaller[it].sum != larger[it].sum);
        let is_strict =
            (0..2).all(|it| size(smaller, it) < size(larger, it) && !size(smaller, it).is_zero());
        if !is_below
            || size(smaller, 2) < size(larger, 2)
            || (size(smaller, 2) == size(larger, 2) && !is_strict)
        {
            return Ok(());
        }
        let ([a, b, low], [c, d, high]) = (magnitudes(smaller), magnitudes(larger));
        let factors = [self.spell(&larger[0].sum)?, self.spell(&smaller[1].sum)?];
        let between =
            Quantity::of(self.app(Op::Mul, &factors)?, &larger[0].value * &smaller[1].value);
        let between = between.times(&(sign(&larger[0].value) * sign(&smaller[1].value)));
        for relation in [Op::Ge, Op::Gt] {
            self.add_product(relation, [&c.minus(&a), &b, &between.minus(&low)])?;
            self.add_product(relation, [&c, &d.minus(&b), &high.minus(&between)])?;
        }
        Ok(())
    }
}
