//! Freezes the formulas that go to the search: their variables can no longer be eliminated. Each
//! compound unknown in them, and each `ite` of objects, gets the formulas that define it, so that the
//! search can take it as a variable. This is also known as purification.

use crate::Linear;
use crate::build::Builder;
use crate::trace::{Premise, Source, StepId};
use crate::{Formula, Kind, Node, Operand, Relation, ScopedTable, SumId};
use farkas_num::Rat;
use farkas_term::Sort;
use farkas_theory::{Budget, Stop};

#[derive(Clone, Copy, Default)]
struct Usage {
    /// Parents among the frozen nodes, counted up to two.
    parents: u8,
    is_defined: bool,
    is_argument: bool,
}

/// Invariant: the children of a frozen node are frozen, and each compound unknown or object in a
/// frozen atom is defined.
#[derive(Default)]
pub struct Frozen {
    usage: ScopedTable<Usage>,
    /// The arithmetic atoms and the applications over numbers, frozen since this was last emptied.
    pub atoms: Vec<Node>,
    stack: Vec<Node>,
    /// Unknowns, objects and predicates that occur in an atom of the search, and may lack their definition.
    wanted: Vec<Node>,
    linear: Linear,
}

impl Frozen {
    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.usage.get(node.index()).parents > 0
    }

    #[inline]
    pub fn is_shared(&self, node: Node) -> bool {
        self.usage.get(node.index()).parents > 1
    }

    #[inline]
    pub fn is_argument(&self, unknown: Node) -> bool {
        self.usage.get(unknown.index()).is_argument
    }

    pub fn push(&mut self) {
        debug_assert!(self.stack.is_empty() && self.wanted.is_empty());

        self.usage.push();
    }

    pub fn pop(&mut self) {
        self.usage.pop();
        while self.atoms.pop_if(|atom| self.usage.get(atom.index()).parents == 0).is_some() {}
    }

    /// Freezes formulas, and returns the definitions that they newly need.
    pub fn freeze(
        &mut self,
        builder: &mut Builder,
        formulas: &[Formula],
        budget: &Budget,
    ) -> Result<Vec<Formula>, Stop> {
        self.stack.extend(formulas.iter().map(|formula| formula.node()));
        self.finish(builder, budget)
    }

    /// Freezes the unknowns of a sum, and returns the definitions that they newly need.
    pub fn freeze_sum(
        &mut self,
        builder: &mut Builder,
        sum: SumId,
        budget: &Budget,
    ) -> Result<Vec<Formula>, Stop> {
        self.stack.extend(builder.store.terms(sum).iter().map(|term| term.0));
        self.want(builder, sum);
        self.finish(builder, budget)
    }

    /// The same for an object.
    pub fn freeze_object(
        &mut self,
        builder: &mut Builder,
        object: Node,
        budget: &Budget,
    ) -> Result<Vec<Formula>, Stop> {
        self.stack.push(object);
        self.wanted.push(object);
        self.finish(builder, budget)
    }

    fn finish(&mut self, builder: &mut Builder, budget: &Budget) -> Result<Vec<Formula>, Stop> {
        while let Some(node) = self.stack.pop() {
            let usage = self.usage.get(node.index());
            if usage.parents < 2 {
                self.usage.set(node.index(), Usage { parents: usage.parents + 1, ..usage });
            }
            if usage.parents == 0 {
                builder.store.for_each_child(node, |child| self.stack.push(child));
                builder.store.note_frozen(node);
                match builder.store.kind(node) {
                    Kind::Atom(_, form, _) => {
                        self.atoms.push(node);
                        self.want(builder, form);
                    }
                    Kind::Same(a, b) => self.wanted.extend([a, b]),
                    Kind::Apply(..) if builder.store.sort(node) == Sort::Bool => {
                        self.wanted.push(node)
                    }
                    _ => {}
                }
            }
            budget.spend(1)?;
        }
        let mut definitions = Vec::new();
        while let Some(unknown) = self.wanted.pop() {
            let usage = self.usage.get(unknown.index());
            if !usage.is_defined {
                self.usage.set(unknown.index(), Usage { is_defined: true, ..usage });
                self.define(builder, unknown, &mut definitions, budget)?;
                builder.charge(budget)?;
            }
        }
        Ok(definitions)
    }

    fn want(&mut self, builder: &Builder, sum: SumId) {
        let unknowns = builder.store.terms(sum).iter().map(|term| term.0);
        self.wanted.extend(
            unknowns.filter(|&unknown| !matches!(builder.store.kind(unknown), Kind::Input(_))),
        );
    }

    /// The formula `unknown + offset relation sum`.
    fn relate(
        &mut self,
        builder: &mut Builder,
        unknown: Node,
        offset: Rat,
        relation: Relation,
        sum: Option<SumId>,
    ) -> Formula {
        self.linear.clear();
        self.linear.constant = offset;
        if let Some(sum) = sum {
            self.want(builder, sum);
            builder.store.add_to(&mut self.linear, sum, &Rat::from(-1));
        }
        self.linear.terms.push((unknown, Rat::ONE));
        self.compare(builder, relation)
    }

    /// The atom `linear relation 0`.
    fn compare(&mut self, builder: &mut Builder, relation: Relation) -> Formula {
        let atom = builder.compare_plainly(relation, &mut self.linear);
        self.atoms.push(atom.node());
        atom
    }

    fn define(
        &mut self,
        builder: &mut Builder,
        unknown: Node,
        definitions: &mut Vec<Formula>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let valid = |builder: &mut Builder, formula| {
            let frame = builder.begin();
            builder.trace.hint(Premise::Node(unknown));
            builder.conclude_fact(frame, formula)
        };
        match builder.store.kind(unknown) {
            Kind::TermIte(..) => definitions.push(self.define_ite(builder, unknown, budget)?),
            Kind::Alias(sum) => {
                let equation = self.relate(builder, unknown, Rat::ZERO, Relation::Equal, Some(sum));
                definitions.push(valid(builder, equation));
            }
            Kind::Floor(sum) => {
                let at_most = self.relate(builder, unknown, Rat::ZERO, Relation::AtMost, Some(sum));
                let close = !self.relate(builder, unknown, Rat::ONE, Relation::AtMost, Some(sum));
                definitions.extend([at_most, close].map(|formula| valid(builder, formula)));
            }
            Kind::Object(_) => {}
            Kind::Apply(_, args) => self.want_arguments(builder, unknown, args),
            Kind::ObjectIte(..) => {
                definitions.push(self.define_object_ite(builder, unknown, budget)?)
            }
            _ => unreachable!("a compound unknown"),
        }
        // The range holds whichever branch is taken, which the simplex could not see for itself.
        let Some(range) = builder.ranges.of_unknown(unknown).cloned() else { return Ok(()) };
        for (is_upper, relation) in [(false, Relation::Below), (true, Relation::AtMost)] {
            let (Some(end), frame) = (range.end(is_upper), builder.begin()) else { continue };
            builder.trace.cite(builder.range_step(unknown, is_upper));
            let bound = self.relate(builder, unknown, -&end.real, relation, None) ^ !is_upper;
            definitions.push(builder.conclude_fact(frame, bound));
        }
        Ok(())
    }

    /// Equates a term `ite` with each leaf under that leaf's conditions. Inner ones that nothing else
    /// uses need no variable of their own.
    fn define_ite(
        &mut self,
        builder: &mut Builder,
        root: Node,
        budget: &Budget,
    ) -> Result<Formula, Stop> {
        enum Task {
            /// A branch of a term `ite`.
            Branch(Node, SumId),
            /// The same, once its own branches are done.
            Join(Node, Node, Formula),
        }
        let (mut tasks, mut results) = (vec![Task::Branch(root, builder.sum_of(root))], Vec::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Branch(parent, sum) => {
                    budget.tick(16 + builder.store.terms(sum).len())?;
                    let inner =
                        builder.store.as_unknown(sum).filter(|&x| x == root || !self.is_shared(x));
                    if let Some(inner) = inner
                        && let Kind::TermIte(condition, a, b) = builder.store.kind(inner)
                    {
                        tasks.push(Task::Join(parent, inner, condition));
                        tasks.extend([a, b].map(|branch| Task::Branch(inner, branch)));
                        continue;
                    }
                    let equation =
                        self.relate(builder, root, Rat::ZERO, Relation::Equal, Some(sum));
                    if builder.trace.has_proofs() {
                        builder.equation(root, sum, Some(parent));
                    }
                    results.push((equation, StepId::NONE));
                }
                Task::Join(parent, inner, condition) => {
                    let (a, b) = results.pop().zip(results.pop()).expect("two branches");
                    // The formula for an inner one says that the root equals it.
                    let meaning = (builder.trace.has_proofs() && inner != root).then(|| {
                        let value = builder.sum_of(inner);
                        Source::Node(builder.equation(root, value, Some(parent)).node())
                    });
                    let frame = builder.begin();
                    builder.trace.hint(Premise::Node(inner));
                    [a.1, b.1].into_iter().for_each(|step| builder.trace.cite(step));
                    let formula = builder.ite(condition, a.0, b.0);
                    if inner == root {
                        return Ok(builder.conclude_fact(frame, formula));
                    }
                    let step =
                        meaning.map(|source| builder.conclude_equivalent(frame, source, formula));
                    results.push((formula, step.unwrap_or_default()));
                }
            }
        }
        unreachable!("the root is joined last")
    }

    /// The same for an `ite` of objects. For a proof each inner one keeps its variable.
    fn define_object_ite(
        &mut self,
        builder: &mut Builder,
        root: Node,
        budget: &Budget,
    ) -> Result<Formula, Stop> {
        let frame = builder.begin();
        builder.trace.hint(Premise::Node(root));
        // Each branch, and whether its own branches are done.
        let (mut tasks, mut results) = (vec![(root, false)], Vec::new());
        while let Some((branch, is_joined)) = tasks.pop() {
            budget.tick(16)?;
            let is_inner =
                branch == root || !(self.is_shared(branch) || builder.trace.has_proofs());
            match builder.store.kind(branch) {
                Kind::ObjectIte(condition, ..) if is_joined => {
                    let (a, b) = results.pop().zip(results.pop()).expect("two branches");
                    results.push(builder.ite(condition, a, b));
                }
                Kind::ObjectIte(_, a, b) if is_inner => {
                    tasks.extend([(branch, true), (a, false), (b, false)]);
                }
                _ => {
                    self.wanted.push(branch);
                    results.push(builder.same(root, branch));
                }
            }
        }
        Ok(builder.conclude_fact(frame, results[0]))
    }

    /// An application needs no definition, but its arguments may.
    fn want_arguments(&mut self, builder: &Builder, application: Node, args: &[Operand]) {
        let mut has_numbers = builder.store.sort(application).is_numeric();
        for &arg in args {
            match arg {
                Operand::Formula(_) => {}
                Operand::Object(object) => self.wanted.push(object),
                Operand::Sum(sum) => {
                    has_numbers = true;
                    self.want(builder, sum);
                    if let Some(unknown) = builder.store.as_unknown(sum) {
                        let usage = self.usage.get(unknown.index());
                        self.usage.set(unknown.index(), Usage { is_argument: true, ..usage });
                    }
                }
            }
        }
        self.atoms.extend(has_numbers.then_some(application));
    }
}
