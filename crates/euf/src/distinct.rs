//! A long `distinct`, without an equation for each pair of its arguments.
//!
//! Each argument gets a node for its *place*, as if a function of this `distinct` alone were applied to
//! it. Two places are congruent exactly if their arguments are equal, so the e-graph finds such a pair
//! at no further cost, and only then does the pair get its equation and lemma.

use crate::{Axiom, Euf, Head, Id};
use farkas_term::Sort;
use farkas_theory::Trail;
use smallvec::smallvec;

impl Euf {
    /// A new formula that says that no two of some different nodes are equal.
    pub fn distinct(&mut self, trail: &mut Trail, args: &[Id]) -> Id {
        let distinct = self.truth(trail.new_var().lit(true));
        for &arg in args {
            self.graph.add(Head::Place(distinct), &[arg], Sort::Bool, None, None);
        }
        distinct
    }

    /// Says that the arguments at two places differ if their `distinct` holds.
    pub(crate) fn keep_apart(&mut self, trail: &mut Trail, a: Id, b: Id) {
        let Head::Place(distinct) = self.graph.head(a) else { unreachable!("a place") };
        if self.instances.insert((a.min(b), a.max(b)), ()) {
            let equation =
                self.equation(trail, self.graph.args(a)[0], self.graph.args(b)[0], false);
            self.make_strict(equation);
            self.add_lemma(Axiom::Distinct, smallvec![!self.lit(distinct), !self.lit(equation)]);
        }
    }

    /// Says that a `distinct` holds unless two of its arguments are equal. `false` if that is not new.
    pub(crate) fn spell_out(&mut self, trail: &mut Trail, distinct: Id) -> bool {
        let is_new = self.raise(distinct, |flags| &mut flags.is_split);
        if is_new {
            let args: Vec<_> =
                self.graph.places(distinct).map(|it| self.graph.args(it)[0]).collect();
            let mut lits = self.some_pair_is_equal(trail, &args);
            lits.push(self.lit(distinct));
            self.add_lemma(Axiom::Distinct, lits);
        }
        is_new
    }
}
