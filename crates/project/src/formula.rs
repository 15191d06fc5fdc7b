//! The formulas that Cooper's method works on: Presburger arithmetic without quantifiers, in
//! negation normal form, so that negation occurs only inside atoms. They are hash-consed in a flat
//! arena, and simplified as they are made.

use crate::form::{Constraint, Form, Relation};
use farkas_num::{Int, Rat};
use rustc_hash::{FxHashMap, FxHashSet};

/// What an atom asks of the value of its form.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// It is at most 0.
    AtMost,
    /// It is a multiple of this number, which is not negative. The only multiple of 0 is 0.
    Multiple(Int),
    /// It is not.
    NoMultiple(Int),
}

/// A test of a form whose constant is integral.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    /// What is tested.
    pub form: Form,
    /// The test.
    pub test: Test,
}

/// A formula of some [`Formulas`]. It is greater than its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Formula(usize);

/// The top of a formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// An atom, with some variable in it.
    Atom(Atom),
    /// A conjunction.
    All(Vec<Formula>),
    /// A disjunction.
    Any(Vec<Formula>),
}

/// Holds each formula once.
pub struct Formulas {
    nodes: Vec<Node>,
    known: FxHashMap<Node, Formula>,
}

impl Formula {
    /// The empty conjunction.
    pub const TRUE: Formula = Formula(0);
    /// The empty disjunction.
    pub const FALSE: Formula = Formula(1);

    pub(crate) fn constant(value: bool) -> Formula {
        if value { Formula::TRUE } else { Formula::FALSE }
    }
}

impl Default for Formulas {
    fn default() -> Formulas {
        let mut formulas = Formulas { nodes: Vec::new(), known: FxHashMap::default() };
        formulas.intern(Node::All(Vec::new()));
        formulas.intern(Node::Any(Vec::new()));
        formulas
    }
}

impl Formulas {
    /// The top of a formula.
    pub fn node(&self, formula: Formula) -> &Node {
        &self.nodes[formula.0]
    }

    /// A formula and all below it, each after its parts.
    pub fn subformulas(&self, root: Formula) -> Vec<Formula> {
        let (mut found, mut seen, mut next) = (vec![root], FxHashSet::default(), 0);
        while let Some(&formula) = found.get(next) {
            next += 1;
            if let Node::All(parts) | Node::Any(parts) = self.node(formula) {
                found.extend(parts.iter().filter(|&&part| seen.insert(part)));
            }
        }
        found.sort_unstable();
        found
    }

    /// The formula that holds at the integral points of a constraint.
    pub fn constraint(&mut self, constraint: &Constraint) -> Formula {
        let form = constraint.form.scaled(&constraint.form.constant.denom());
        match constraint.relation {
            Relation::AtMost => self.atom(form, Test::AtMost),
            Relation::Below => self.atom(form.plus(Int::ONE), Test::AtMost),
            Relation::Equal => self.atom(form, Test::Multiple(Int::ZERO)),
        }
    }

    /// A test of a form whose constant is integral.
    pub fn atom(&mut self, form: Form, test: Test) -> Formula {
        match test {
            Test::AtMost if form.terms.is_empty() => {
                Formula::constant(!form.constant.is_positive())
            }
            Test::AtMost => {
                let form = Constraint::inequality(form, false).rounded().form;
                self.intern(Node::Atom(Atom { form, test }))
            }
            Test::Multiple(modulus) => self.congruence(form, modulus, true),
            Test::NoMultiple(modulus) => self.congruence(form, modulus, false),
        }
    }

    fn congruence(&mut self, mut form: Form, modulus: Int, holds: bool) -> Formula {
        if !modulus.is_zero() {
            let terms = form.terms.iter().map(|(x, a)| (*x, a.mod_floor(&modulus)));
            form = Form::new(terms, form.constant.floor().mod_floor(&modulus));
        } else if form.terms.first().is_some_and(|term| term.1.is_negative()) {
            form = form.negated();
        }
        if form.terms.is_empty() {
            return Formula::constant(form.constant.is_zero() == holds);
        }
        let divisor = form.content().gcd(&modulus);
        let (form, modulus) = (form.divided(&divisor), modulus / divisor);
        if !form.constant.is_integer() {
            return Formula::constant(!holds);
        }
        let test = if holds { Test::Multiple(modulus) } else { Test::NoMultiple(modulus) };
        self.intern(Node::Atom(Atom { form, test }))
    }

    /// A conjunction.
    pub fn all(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let parts = self.flattened(parts, true);
        self.tightest(parts).map_or(Formula::FALSE, |parts| self.join(parts, Node::All))
    }

    /// A disjunction.
    pub fn any(&mut self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let parts = self.flattened(parts, false);
        if parts.contains(&Formula::TRUE) { Formula::TRUE } else { self.join(parts, Node::Any) }
    }

    /// The conjuncts, or the disjuncts, of some formulas, in order and once each.
    pub(crate) fn flattened(
        &self,
        formulas: impl IntoIterator<Item = Formula>,
        is_conjunction: bool,
    ) -> Vec<Formula> {
        let mut flat = Vec::new();
        for formula in formulas {
            match (self.node(formula), is_conjunction) {
                (Node::All(parts), true) | (Node::Any(parts), false) => flat.extend(parts),
                _ => flat.push(formula),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        flat
    }

    /// Drops the weaker of parallel bounds from some conjuncts. `None` if two plainly clash.
    fn tightest(&self, mut parts: Vec<Formula>) -> Option<Vec<Formula>> {
        let atom = |part: &Formula| match self.node(*part) {
            Node::Atom(atom) if !matches!(atom.test, Test::NoMultiple(_)) => Some(atom),
            _ => None,
        };
        let mut greatest = FxHashMap::<_, &Rat>::default();
        for Atom { form, test } in parts.iter().filter_map(atom) {
            let constant = greatest.entry((&form.terms, test)).or_insert(&form.constant);
            if *test != Test::AtMost && **constant != form.constant {
                return None;
            }
            *constant = (*constant).max(&form.constant);
        }
        let is_crossed = |Atom { form, test }: &Atom| {
            let opposite = form.negated();
            let limit = greatest.get(&(&opposite.terms, test));
            *test == Test::AtMost && limit.is_some_and(|limit| **limit > opposite.constant)
        };
        if parts.contains(&Formula::FALSE) || parts.iter().filter_map(atom).any(is_crossed) {
            return None;
        }
        let is_tightest =
            |Atom { form, test }: &Atom| *greatest[&(&form.terms, test)] == form.constant;
        parts.retain(|part| atom(part).is_none_or(is_tightest));
        Some(parts)
    }

    fn join(&mut self, parts: Vec<Formula>, node: fn(Vec<Formula>) -> Node) -> Formula {
        if let [only] = parts[..] { only } else { self.intern(node(parts)) }
    }

    fn intern(&mut self, node: Node) -> Formula {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Formula(self.nodes.len() - 1)
        })
    }
}
