//! The integer points of a polyhedron: finding one by the Omega test (Pugh, 1991), and projecting
//! them all by Cooper's method (1972). The algorithms are in `farkas-project`.

use super::{Polyhedron, within};
use crate::{BigInt, Bool, Error, Int, Limits};
use farkas_project::{Atom, Formulas, Node, Test};
use rustc_hash::FxHashMap;

impl Polyhedron {
    /// Some point whose coordinates are all integers, if there is one, by the Omega test.
    pub fn integer_point(&self, limits: Limits) -> Result<Option<Vec<BigInt>>, Error> {
        self.solve(true, limits, |value| value.numer().into())
    }

    /// The formula that some integer point has the values of these terms at these coordinates, by
    /// Cooper's method. It has no quantifier, but may have disjunctions and remainders. A coordinate
    /// that is out of range or repeated is [`Error::Invalid`].
    ///
    /// ```
    /// use farkas::{Answer, Int, Limits, Polyhedron, Relation, Solver};
    ///
    /// // n = 3i + 1 for some integer i.
    /// let mut line = Polyhedron::new(2);
    /// line.constrain([1, -3], Relation::Equal, 1)?;
    /// let n = Int::var("n");
    /// let reached = line.integer_projection([(0, &n)], Limits::default())?;
    ///
    /// let mut solver = Solver::new();
    /// solver.assert(reached.ne(n.rem_euclid(3).eq(1)))?;
    /// assert_eq!(solver.check()?, Answer::Unsat);
    /// # Ok::<(), farkas::Error>(())
    /// ```
    pub fn integer_projection(
        &self,
        kept: impl IntoIterator<Item = (usize, impl Into<Int>)>,
        limits: Limits,
    ) -> Result<Bool, Error> {
        let terms = self.by_coordinate(kept.into_iter().map(|(x, term)| (x, term.into())))?;
        within(self.dimension, limits, |budget| {
            let mut formulas = Formulas::default();
            let atoms: Vec<_> = self.constraints.iter().map(|c| formulas.constraint(c)).collect();
            let body = formulas.all(atoms);
            let root = formulas.exists(|x| !terms.contains_key(&x), body, budget)?;
            let mut images = FxHashMap::<_, Bool>::default();
            for formula in formulas.subformulas(root) {
                budget.spend(64)?;
                let image = match formulas.node(formula) {
                    Node::Atom(atom) => comparison(atom, &terms),
                    Node::All(parts) => Bool::all(parts.iter().map(|part| &images[part])),
                    Node::Any(parts) => Bool::any(parts.iter().map(|part| &images[part])),
                };
                images.insert(formula, image);
            }
            Ok(images[&root].clone())
        })
    }
}

fn comparison(Atom { form, test }: &Atom, terms: &FxHashMap<usize, Int>) -> Bool {
    let number = |value: &farkas_num::Int| Int::from(BigInt::from(value.clone()));
    let product = |(x, a): &(usize, farkas_num::Int)| match a.is_one() {
        true => terms[x].clone(),
        false => number(a) * &terms[x],
    };
    let sum = match &form.terms[..] {
        [only] => product(only),
        several => several.iter().map(product).sum(),
    };
    let bound = -form.constant.numer();
    let is_congruent = |modulus: &farkas_num::Int| match modulus.is_zero() {
        true => sum.eq(number(&bound)),
        false => sum.rem_euclid(number(modulus)).eq(number(&bound.mod_floor(modulus))),
    };
    match test {
        Test::AtMost => sum.le(number(&bound)),
        Test::Multiple(modulus) => is_congruent(modulus),
        Test::NoMultiple(modulus) => !is_congruent(modulus),
    }
}
