//! Looks for a model near the present one. With one factor of each product fixed at its value, the
//! problem is linear, so that any model of it is exact. Attempts differ in the factors that they fix,
//! and every other one rounds their values.

use crate::round::{Application, Round};
use farkas_base::{Stop, hash};
use farkas_num::Rat;
use farkas_simplify::Node;
use farkas_term::Op;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

impl Round<'_> {
    pub fn repair(&mut self, products: &[Application]) -> Result<(), Stop> {
        let attempt = self.state.rounds / self.tuning.repair_interval;
        let (mut fixed, mut guesses) = (FxHashMap::<Node, Rat>::default(), Vec::new());
        for product in products {
            let mut values = [0, 1].map(|position| self.fixed_value(product, position, &fixed));
            if values == [None, None] {
                let position = usize::from(hash((attempt, product.node)).count_ones() % 2 == 1);
                for (unknown, _) in self.store().terms(product.sums[position]).to_vec() {
                    let value = self.point.value(unknown).expect("an operand has a value");
                    let is_kept = attempt % 2 == 1 && self.is_plain(value);
                    let value = if is_kept { value.clone() } else { rounded(value, attempt / 8) };
                    if let Entry::Vacant(entry) = fixed.entry(unknown) {
                        let sides = [
                            self.engine.term_of_node(self.terms, unknown, self.budget)?,
                            self.number(&value),
                        ];
                        guesses.push(self.app(Op::Eq, &sides)?);
                        entry.insert(value);
                    }
                }
                values = [0, 1].map(|position| self.fixed_value(product, position, &fixed));
            }
            if values.iter().flatten().any(|value| value.bits() > self.tuning.tangent_bits) {
                return Ok(());
            }
            self.add_fixed_factors(product, &values)?;
            if let [Some(a), Some(b)] = values {
                fixed.insert(product.node, a * b);
            }
        }
        self.has_assignment = false;
        let is_found =
            self.engine.try_under(self.terms, &guesses, self.tuning.repair_work, self.budget)?;
        self.state.repairs += u64::from(is_found);
        Ok(())
    }

    fn fixed_value(
        &self,
        product: &Application,
        position: usize,
        fixed: &FxHashMap<Node, Rat>,
    ) -> Option<Rat> {
        let (store, sum) = (self.store(), product.sums[position]);
        let add = |total: Rat, term: &(Node, Rat)| Some(total + &term.1 * fixed.get(&term.0)?);
        store.terms(sum).iter().try_fold(store.constant(sum).clone(), add)
    }

    /// Adds that `a = k` implies `a * b = k b`, for each factor that has a value.
    fn add_fixed_factors(
        &mut self,
        product: &Application,
        values: &[Option<Rat>; 2],
    ) -> Result<(), Stop> {
        let others = [0, 1].map(|position| match &values[position] {
            Some(value) => self.number(value),
            None => product.arguments[position],
        });
        let result = self.app(Op::Mul, &others)?;
        self.add_expansion(product.term, others, result)
    }
}

/// The nearest multiple of 2 to the minus `bits`.
fn rounded(value: &Rat, bits: u64) -> Rat {
    let scale = farkas_num::Int::from(2).pow(bits as u32);
    Rat::from(value.scaled(&scale).round()).divided(&scale)
}
