//! Brings differences over the reals to the integers. With `n` variables, a cycle has at most `n`
//! strict edges, so `x < k` may be read as `x <= k - 1/N` for any `N > n` once all limits are
//! integral.

use farkas_num::{Delta, Int, Rat};

/// Sums of so many bits leave a word the room that the graph needs.
pub const WORD_BITS: u32 = 58;

/// Limits are multiplied by `denominator * resolution`.
#[derive(Clone, PartialEq)]
pub struct Scale {
    /// A multiple of the denominators of all limits.
    pub denominator: Int,
    /// The steps between one integral limit and the next; 1 for integers.
    pub resolution: Int,
    /// Enough for any sum of scaled limits that the graph can form; at least [`WORD_BITS`].
    pub bits: u32,
}

impl Scale {
    /// The scale for at most `size` variables and atoms, with numerators of so many bits.
    pub fn new(size: u64, denominator: Int, limit_bits: u64, has_reals: bool) -> Scale {
        // Sizes are rounded up coarsely, so that a growing problem keeps its scale for long.
        let size_bits = (size.max(1).ilog2() + 2).next_multiple_of(4);
        let resolution = Int::from(2).pow(if has_reals { size_bits } else { 0 });
        let bits = (limit_bits + (&denominator * &resolution).bits()) as u32 + size_bits + 2;
        let bits = if bits <= WORD_BITS { WORD_BITS } else { (2 * bits).next_power_of_two() };
        Scale { denominator, resolution, bits }
    }

    /// The upper limit that a scaled one stands for. Each strict edge behind it has taken one step of
    /// the resolution.
    pub fn unscaled(&self, limit: Int) -> Delta {
        let steps = Rat::new(limit, self.resolution.clone());
        Delta::new(
            Rat::new(steps.ceil(), self.denominator.clone()),
            -i64::from(!steps.is_integer()),
        )
    }

    /// What the number 1 becomes.
    pub fn unit(&self) -> Int {
        &self.denominator * &self.resolution
    }
}
