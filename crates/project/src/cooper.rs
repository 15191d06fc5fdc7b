//! Cooper's quantifier elimination for Presburger arithmetic (Cooper, 1972): an integer is
//! eliminated by trying finitely many terms in its place.
//!
//! ```text
//! some even x has l <= x <= u
//! exactly if (l is even and l <= u) or (l + 1 is even and l + 1 <= u)
//! ```
//!
//! Let `p` be the period of all divisibility tests on `x`. From a solution, step down by `p` while
//! the formula holds. Either that never ends, and one of `p` residues is a solution far below all
//! bounds. Or the next step makes an atom false, since the formula has no negations. Then `b x - l`
//! is less than `b p` for a bound `l <= b x`, is 0 for an equation `l = b x`, or is `b p` for a
//! disequation.
//!
//! Each bound keeps its own `b`, where the textbook scales all to their least common multiple. The
//! steps go up instead if that gives fewer cases.

use crate::form::Form;
use crate::formula::{Atom, Formula, Formulas, Node, Test};
use farkas_num::Int;
use farkas_theory::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// The cases for one variable.
struct Plan {
    variable: usize,
    /// For each `(form, n)`, the variable solves `form + i = 0` for each `i` below `n`.
    roots: Vec<(Form, Int)>,
    /// The residues to try beyond all bounds.
    residues: Int,
    is_upward: bool,
}

impl Formulas {
    /// A formula without the variables that `goes` picks, which holds exactly if `root` does for
    /// some integral values of them.
    pub fn exists(
        &mut self,
        goes: impl Fn(usize) -> bool,
        root: Formula,
        budget: &Budget,
    ) -> Result<Formula, Stop> {
        // The quantifier goes into each disjunct, which then has fewer bounds to try.
        let (mut pending, mut done) = (self.flattened([root], false), Vec::new());
        let mut seen = FxHashSet::default();
        while let Some(formula) = pending.pop() {
            if formula == Formula::TRUE {
                return Ok(formula);
            }
            let order = self.subformulas(formula);
            let Some(plan) = self.plan(&order, &goes, budget)? else {
                done.push(formula);
                continue;
            };
            let cases = self.cases(&order, &plan, budget)?;
            pending.extend(cases.into_iter().filter(|&case| seen.insert(case)));
        }
        Ok(self.any(done))
    }

    /// The plan with the fewest cases, for the last of `order`, if any variable is still to go.
    fn plan(
        &self,
        order: &[Formula],
        goes: impl Fn(usize) -> bool,
        budget: &Budget,
    ) -> Result<Option<Plan>, Stop> {
        let conjuncts = self.flattened(order.last().copied(), true);
        let mut uses = BTreeMap::<usize, Vec<(&Atom, bool)>>::new();
        for formula in order {
            let Node::Atom(atom) = self.node(*formula) else { continue };
            budget.spend(atom.form.weight())?;
            let is_conjunct = conjuncts.binary_search(formula).is_ok();
            for (variable, _) in atom.form.terms.iter().filter(|term| goes(term.0)) {
                uses.entry(*variable).or_default().push((atom, is_conjunct));
            }
        }
        let mut best: Option<(Int, Plan)> = None;
        for (variable, atoms) in uses {
            budget.spend(atoms.iter().map(|(atom, _)| atom.form.weight()).sum())?;
            for is_upward in [false, true] {
                let plan = Plan::new(variable, &atoms, is_upward);
                let count =
                    plan.roots.iter().fold(plan.residues.clone(), |sum, root| sum + &root.1);
                if best.as_ref().is_none_or(|(fewest, _)| count < *fewest) {
                    best = Some((count, plan));
                }
            }
        }
        Ok(best.map(|(_, plan)| plan))
    }

    /// The disjuncts that are left of the last of `order` when a plan is carried out.
    fn cases(
        &mut self,
        order: &[Formula],
        plan: &Plan,
        budget: &Budget,
    ) -> Result<Vec<Formula>, Stop> {
        let origin = Form::new([(plan.variable, Int::ONE)], 0);
        let near = plan.roots.iter().map(|(form, count)| (form, count, None));
        let mut cases = Vec::new();
        for (form, count, far) in near.chain([(&origin, &plan.residues, Some(plan.is_upward))]) {
            let mut offset = Int::ZERO;
            while offset < *count {
                let root = form.clone().plus(offset.clone());
                match self.substitute(order, plan.variable, &root, far, budget)? {
                    Formula::TRUE => return Ok(vec![Formula::TRUE]),
                    Formula::FALSE => {}
                    case => cases.push(case),
                }
                offset += &Int::ONE;
            }
        }
        Ok(self.flattened(cases, false))
    }

    /// Says that `root = 0` has an integral solution for a variable, at which the last of `order`
    /// holds. With `far`, that is only the residue of a value far up, or far down.
    fn substitute(
        &mut self,
        order: &[Formula],
        variable: usize,
        root: &Form,
        far: Option<bool>,
        budget: &Budget,
    ) -> Result<Formula, Stop> {
        budget.spend(root.weight())?;
        let scale = root.coefficient(variable).abs();
        let mut image = self.atom(root.clone(), Test::Multiple(scale.clone()));
        if image == Formula::FALSE {
            return Ok(image);
        }
        let (is_integral, mut images) = (image, FxHashMap::default());
        for &formula in order {
            let work = match self.node(formula) {
                Node::Atom(atom) => atom.form.weight(),
                Node::All(parts) | Node::Any(parts) => 16 * parts.len() as u64,
            };
            budget.spend(4 * work)?;
            image = match self.node(formula).clone() {
                Node::All(parts) => self.all(parts.iter().map(|part| images[part])),
                Node::Any(parts) => self.any(parts.iter().map(|part| images[part])),
                Node::Atom(atom) if atom.form.coefficient(variable).is_zero() => formula,
                Node::Atom(atom) => match far.and_then(|up| atom.in_the_limit(variable, up)) {
                    Some(value) => Formula::constant(value),
                    None => {
                        self.atom(atom.form.cancelled(variable, root), atom.test.scaled(&scale))
                    }
                },
            };
            images.insert(formula, image);
        }
        Ok(self.all([is_integral, image]))
    }
}

impl Plan {
    /// Each atom comes with whether the whole formula needs it to hold.
    fn new(variable: usize, atoms: &[(&Atom, bool)], is_upward: bool) -> Plan {
        let size = |atom: &Atom| atom.form.coefficient(variable).abs();
        let equations = atoms
            .iter()
            .filter(|(atom, is_needed)| *is_needed && atom.test == Test::Multiple(Int::ZERO));
        if let Some((atom, _)) = equations.min_by_key(|(atom, _)| size(atom)) {
            let roots = vec![(atom.form.clone(), Int::ONE)];
            return Plan { variable, roots, residues: Int::ZERO, is_upward };
        }
        let period = atoms.iter().fold(Int::ONE, |period, (atom, _)| match &atom.test {
            Test::Multiple(modulus) | Test::NoMultiple(modulus) if !modulus.is_zero() => {
                period.lcm(&(modulus / modulus.gcd(&size(atom))))
            }
            _ => period,
        });
        let mut plan = Plan { variable, roots: Vec::new(), residues: period.clone(), is_upward };
        for &(atom, is_needed) in atoms {
            let Some(holds_far_out) = atom.in_the_limit(variable, is_upward) else { continue };
            let (form, stride) = (&atom.form, size(atom) * &period);
            let grows = form.coefficient(variable).is_positive() == is_upward;
            plan.roots.push(match atom.test {
                Test::AtMost if holds_far_out => continue,
                Test::AtMost => (form.clone(), stride),
                Test::Multiple(_) => (form.clone(), Int::ONE),
                Test::NoMultiple(_) => {
                    (form.clone().plus(if grows { stride } else { -stride }), Int::ONE)
                }
            });
            if is_needed && !holds_far_out {
                plan.residues = Int::ZERO;
            }
        }
        plan
    }
}

impl Atom {
    /// The truth value as a variable of the atom goes up or down without end, if it settles.
    fn in_the_limit(&self, variable: usize, is_upward: bool) -> Option<bool> {
        match &self.test {
            Test::AtMost => Some(self.form.coefficient(variable).is_positive() != is_upward),
            Test::Multiple(modulus) => modulus.is_zero().then_some(false),
            Test::NoMultiple(modulus) => modulus.is_zero().then_some(true),
        }
    }
}

impl Test {
    /// The same test, for a positive multiple of the form.
    fn scaled(self, factor: &Int) -> Test {
        match self {
            Test::AtMost => Test::AtMost,
            Test::Multiple(modulus) => Test::Multiple(modulus * factor),
            Test::NoMultiple(modulus) => Test::NoMultiple(modulus * factor),
        }
    }
}
