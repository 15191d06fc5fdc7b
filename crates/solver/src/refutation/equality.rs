//! The e-graph's part in a refutation: the terms that it has made, and the reasons for its lemmas.

use super::build::Builder;
use super::{Meaning, Rule, Term};
use crate::combiner::{EqualityMember, Source};
use farkas_euf::{Head, Id};
use farkas_simplify::Formula;
use farkas_theory::{Lit, Var};

impl<'a> Builder<'a> {
    fn equality(&self) -> Option<&'a EqualityMember> {
        self.search.combiner.equality.as_deref()
    }

    /// The equation or predicate of the e-graph that a variable has been made for.
    fn atom(&self, var: Var) -> Option<Id> {
        let graph = &self.equality()?.euf.graph;
        graph.nodes_of(var).find(|&node| graph.head(node) != Head::Leaf)
    }

    /// The rule for a lemma, if it has an atom of the e-graph.
    pub fn equality_rule(&self, lits: &[Lit]) -> Option<Rule> {
        let member = self.equality()?;
        lits.iter().find_map(|lit| self.atom(lit.var()))?;
        if lits.iter().any(|lit| member.euf.graph.nodes_of(lit.var()).next().is_none()) {
            return Some(Rule::Lemma);
        }
        let mut sorted = lits.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        let known = member.axioms.as_ref().and_then(|axioms| axioms.get(&sorted));
        Some(known.map_or(Rule::Congruence, |entry| Rule::Axiom(entry.0)))
    }

    /// The meaning of a variable that the e-graph has made.
    pub fn equality_meaning(&mut self, var: Var) -> Option<Meaning> {
        let (root, member) = (self.atom(var)?, self.equality()?);
        let mut stack = vec![root];
        while let Some(&node) = stack.last() {
            let height = stack.len();
            if !self.made.contains_key(&node) {
                if let Source::Search = member.source(node) {
                    let args = member.euf.graph.args(node).iter();
                    stack.extend(args.filter(|arg| !self.made.contains_key(arg)));
                }
                if stack.len() > height {
                    continue;
                }
                self.refutation.terms.push(self.term(member, node));
                self.made.insert(node, self.refutation.terms.len() as u32 - 1);
            }
            stack.pop();
        }
        Some(Meaning::Term(self.made[&root], !member.euf.lit(root).is_positive()))
    }

    /// The term for a node whose arguments have theirs.
    fn term(&self, member: &EqualityMember, node: Id) -> Term {
        let graph = &member.euf.graph;
        let args = || graph.args(node).iter().map(|arg| self.made[arg]).collect();
        match (member.source(node), graph.head(node), graph.lit(node)) {
            (Source::Node(node), ..) => Term::Node(*node),
            (Source::Sum(sum), ..) => Term::Sum(*sum),
            (Source::Number(number), ..) => Term::Number(number.clone()),
            (_, Head::Apply(function), _) => Term::Apply(function, args()),
            (_, Head::Equal, _) => Term::Equation(graph.sides(node).map(|side| self.made[&side])),
            (_, Head::Place(_), _) => unreachable!("a trace for proofs has `distinct` in pairs"),
            (_, Head::Leaf, None) => Term::Formula(Formula::TRUE ^ (node == Id::FALSE)),
            (_, Head::Leaf, Some(lit)) => match self.refutation.meanings[lit.var().index()] {
                Meaning::Formula(formula) => Term::Formula(formula ^ !lit.is_positive()),
                _ => unreachable!("an argument that is a formula of the simplifier"),
            },
        }
    }
}
