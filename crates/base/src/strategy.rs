//! The methods for integer problems.

use std::str::FromStr;

/// How fractional solutions are dealt with. All methods give the same answers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// Every technique that pays, cheapest first.
    #[default]
    Auto,
    /// Textbook branch and bound, within the small-model bound.
    Branch,
    /// Gomory cuts, in turn with branching.
    Gomory,
    /// Splits from the Hermite normal form of the tight constraints, in turn with branching.
    CutsFromProofs,
    /// The Omega test, which eliminates variables. It has no proof steps, so proofs come from `Auto`.
    Omega,
}

impl FromStr for Strategy {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Strategy, Self::Err> {
        match name {
            "auto" => Ok(Strategy::Auto),
            "branch" => Ok(Strategy::Branch),
            "gomory" => Ok(Strategy::Gomory),
            "cuts-from-proofs" => Ok(Strategy::CutsFromProofs),
            "omega" => Ok(Strategy::Omega),
            _ => Err("expected auto, branch, gomory, cuts-from-proofs or omega"),
        }
    }
}
