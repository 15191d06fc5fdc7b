//! Which variables of the simplex must be integral.

use farkas_lra::{Simplex, Variable};

/// Invariants: `integers` rises, and lists the original variables for which `is_integer` holds. A
/// slack is an integer exactly if all variables of its form are, since coefficients are integers.
#[derive(Default)]
pub struct Sorts {
    /// The original integer variables.
    pub integers: Vec<Variable>,
    /// By variable, whether it takes only integral values. Slacks are entered when first needed.
    pub is_integer: Vec<bool>,
}

impl Sorts {
    /// Adds an original variable to the simplex.
    pub fn new_variable(&mut self, simplex: &mut Simplex, is_integer: bool) -> Variable {
        self.classify_slacks(simplex);
        let variable = simplex.new_variable();
        debug_assert_eq!(variable.index(), self.is_integer.len());
        self.integers.extend(is_integer.then_some(variable));
        self.is_integer.push(is_integer);
        variable
    }

    /// Enters the slacks that the simplex has gained.
    pub fn classify_slacks(&mut self, simplex: &Simplex) {
        for index in self.is_integer.len()..simplex.variable_count() {
            let form = simplex.form(Variable::new(index));
            self.is_integer.push(form.iter().all(|term| self.is_integer[term.0.index()]));
        }
    }

    /// Forgets the variables from number `count` on.
    pub fn truncate(&mut self, count: usize) {
        self.integers.truncate(self.integers.partition_point(|variable| variable.index() < count));
        self.is_integer.truncate(count);
    }
}
