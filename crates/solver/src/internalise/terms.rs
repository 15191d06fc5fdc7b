//! The internaliser's part for the e-graph: applications, objects, and the equations between them.

use super::Internaliser;
use crate::combiner::{EqualityMember, Source};
use farkas_euf::Id;
use farkas_simplify::{Formula, Kind, Node, Operand, Relation, SumId};
use farkas_term::{FunctionId, Sort};
use farkas_theory::Lit;

impl Internaliser<'_> {
    fn member(&mut self) -> &mut EqualityMember {
        self.combiner.equality.as_mut().expect("an e-graph")
    }

    fn known(&self, node: Node) -> Option<Id> {
        self.combiner.equality.as_ref()?.of_node(node)
    }

    /// The e-graph may have equations of an outer scope although the functions have gone with an inner one.
    #[inline]
    fn may_have_terms(&self) -> bool {
        !self.store().is_arithmetic() || self.combiner.equality.is_some()
    }

    /// Whether a formula is an atom of the e-graph. Of arithmetic it takes `x = y` and `x = k`, where a
    /// side is an application or an argument.
    #[inline]
    pub(super) fn is_for_egraph(&self, node: Node) -> bool {
        self.may_have_terms()
            && match self.store().kind(node) {
                Kind::Apply(..) | Kind::Same(..) => true,
                Kind::Atom(Relation::Equal, ..) if self.gates.lit(node).is_some() => {
                    self.known(node).is_some()
                }
                Kind::Atom(Relation::Equal, form, limit) => match *self.store().terms(form) {
                    [(x, _)] => self.is_foreign(x),
                    [(x, ref a), (y, ref b)] => {
                        (self.is_foreign(x) || self.is_foreign(y))
                            && limit.is_zero()
                            && *a == -b
                            && self.store().sort(x) == self.store().sort(y)
                    }
                    _ => false,
                },
                _ => false,
            }
    }

    fn is_foreign(&self, unknown: Node) -> bool {
        self.problem.simplifier.is_argument(unknown)
            || matches!(self.store().kind(unknown), Kind::Apply(..))
    }

    /// The literal of such an atom, with its sign, which a clause is going to depend on.
    pub(super) fn egraph_lit(&mut self, formula: Formula) -> Lit {
        let (atom, truth) = (self.term(formula.node()), !formula.is_negated());
        let kind = self.store().kind(formula.node());
        let member = self.member();
        member.unlinked.extend(matches!(kind, Kind::Atom(..)).then_some((atom, truth)));
        if !truth && !matches!(kind, Kind::Apply(function, _) if function != FunctionId::distinct())
        {
            member.euf.make_strict(atom);
        }
        member.euf.lit(atom) ^ !truth
    }

    /// Says that arithmetic has the unknowns of a form.
    #[inline]
    pub(crate) fn share_form(&mut self, form: SumId) {
        if self.may_have_terms() {
            self.store().terms(form).iter().for_each(|term| self.share(term.0));
        }
    }

    /// The same for one unknown. An application gets its node once the present clause is done.
    pub(crate) fn share(&mut self, unknown: Node) {
        match (self.known(unknown), self.store().kind(unknown)) {
            (Some(id), _) => self.member().euf.share(id),
            (None, Kind::Apply(..)) => self.gates.applications.push(unknown),
            (None, _) => {}
        }
    }

    /// Makes the node of an application that arithmetic has met.
    pub(super) fn add_application(&mut self, application: Node) {
        let id = self.term(application);
        self.member().euf.share(id);
    }

    /// The e-graph's node for one of the simplifier.
    fn term(&mut self, root: Node) -> Id {
        if let Some(id) = self.known(root) {
            return id;
        }
        self.combiner.wake_equality(self.sat.trail().level(), self.store());
        let mut stack = std::mem::take(&mut self.gates.terms);
        stack.push(root);
        while let Some(&node) = stack.last() {
            let height = stack.len();
            if self.known(node).is_none() {
                self.for_each_subterm(node, |it| {
                    stack.extend(self.known(it).is_none().then_some(it))
                });
                if stack.len() > height {
                    stack[height..].reverse();
                    continue;
                }
                self.add_term(node);
                // The caller finds the budget spent too.
                _ = self.budget.spend(16 * self.store().size(node) as u64);
            }
            stack.pop();
        }
        self.gates.terms = stack;
        self.known(root).expect("a node")
    }

    /// Shows `visit` what must have its node before this one can.
    fn for_each_subterm(&self, node: Node, mut visit: impl FnMut(Node)) {
        match self.store().kind(node) {
            Kind::Same(..) | Kind::Atom(..) => self.store().for_each_child(node, visit),
            Kind::Apply(_, args) => {
                let subterm = |&arg: &Operand| match arg {
                    Operand::Formula(it) => Some(it.node()).filter(|&it| self.is_for_egraph(it)),
                    Operand::Sum(sum) => self.store().as_unknown(sum),
                    Operand::Object(object) => Some(object),
                };
                args.iter().filter_map(subterm).for_each(&mut visit);
            }
            _ => {}
        }
    }

    fn add_term(&mut self, node: Node) {
        let store = self.store();
        let known =
            |internaliser: &Self, node| internaliser.known(node).expect("subterms come first");
        let id = match store.kind(node) {
            Kind::Same(a, b) => self.equation(known(self, a), known(self, b)),
            Kind::Atom(_, form, limit) => {
                let other = match *store.terms(form) {
                    [_, (y, _)] => known(self, y),
                    _ => self.member().number(limit),
                };
                self.equation(known(self, store.terms(form)[0].0), other)
            }
            Kind::Apply(function, _) if function == FunctionId::distinct() => {
                let mut args = Vec::new();
                store.for_each_child(node, |arg| args.push(known(self, arg)));
                let member = self.combiner.equality.as_mut().expect("an e-graph");
                member.euf.distinct(self.sat.trail_mut(), &args)
            }
            Kind::Apply(function, args) => {
                let typed = args.iter().zip(&store.signature().function(function).domain);
                let args: Vec<_> = typed.map(|(&arg, &sort)| self.argument(arg, sort)).collect();
                let member = self.combiner.equality.as_mut().expect("an e-graph");
                member.euf.apply(self.sat.trail_mut(), function, &args)
            }
            _ => self.member().euf.variable(store.sort(node)),
        };
        self.member().register(id, Source::Node(node));
        if store.sort(node).is_numeric() && self.combiner.has_unknown(node) {
            self.member().euf.share(id);
        }
    }

    fn equation(&mut self, a: Id, b: Id) -> Id {
        let member = self.combiner.equality.as_mut().expect("an e-graph");
        member.euf.equation(self.sat.trail_mut(), a, b, false)
    }

    /// The node of an operand, where one of some sort is expected.
    pub(crate) fn operand(&mut self, operand: Operand, sort: Sort) -> Id {
        self.combiner.wake_equality(self.sat.trail().level(), self.store());
        match operand {
            Operand::Object(object) => self.term(object),
            _ => self.argument(operand, sort),
        }
    }

    fn argument(&mut self, arg: Operand, sort: Sort) -> Id {
        match arg {
            Operand::Object(object) => self.known(object).expect("subterms come first"),
            Operand::Sum(sum) => self.numeric_argument(sum, sort),
            Operand::Formula(formula) if formula.node() == Formula::TRUE.node() => {
                Id::of_truth(formula == Formula::TRUE)
            }
            Operand::Formula(formula) => {
                let [lit, _] = [formula, !formula].map(|it| self.lit(it));
                self.member().euf.truth(lit)
            }
        }
    }

    /// Arithmetic must give the unknowns of a sum their values, and keep an integer one where it
    /// stands for a real.
    fn numeric_argument(&mut self, sum: SumId, sort: Sort) -> Id {
        let store = self.store();
        let id = match (store.as_unknown(sum), self.member().of_sum(sum)) {
            (Some(unknown), _) if store.sort(unknown) == sort => return self.term(unknown),
            (Some(unknown), _) => self.term(unknown),
            (_, Some(id)) => return id,
            _ if store.terms(sum).is_empty() => return self.member().number(store.constant(sum)),
            _ => {
                let member = self.member();
                let id = member.euf.variable(if store.is_integral(sum) {
                    Sort::Int
                } else {
                    Sort::Real
                });
                member.euf.share(id);
                member.register(id, Source::Sum(sum))
            }
        };
        for &(unknown, _) in store.terms(sum) {
            self.combiner.adopt_unknown(self.sat.trail().level(), store, unknown);
            self.share(unknown);
        }
        id
    }
}
