//! Hands formulas to the search. Their variables can no longer be eliminated, and each compound
//! unknown in them gets the formulas that define it, so that the search can take it as a variable.

use crate::build::Builder;
use crate::linear::Linear;
use crate::{Formula, Kind, Node, Relation, ScopedTable, SumId};
use farkas_num::Rat;
use farkas_theory::{Budget, Stop};

#[derive(Clone, Copy, Default)]
struct Usage {
    /// Parents among the released nodes, counted up to two.
    parents: u8,
    is_defined: bool,
}

#[derive(Default)]
pub struct Released {
    usage: ScopedTable<Usage>,
    /// The defined unknowns that stand for divisions by zero.
    pub by_zero: Vec<Node>,
    /// The atoms released since this was last emptied.
    pub atoms: Vec<Node>,
    marks: Vec<usize>,
    stack: Vec<Node>,
    /// Unknowns that occur in an atom of the search, and may lack their definition.
    wanted: Vec<Node>,
    linear: Linear,
}

impl Released {
    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.usage.get(node.index()).parents > 0
    }

    #[inline]
    pub fn is_shared(&self, node: Node) -> bool {
        self.usage.get(node.index()).parents > 1
    }

    pub fn push(&mut self) {
        self.marks.push(self.by_zero.len());
        self.usage.push();
    }

    pub fn pop(&mut self) {
        self.by_zero.truncate(self.marks.pop().expect("an open scope"));
        self.usage.pop();
    }

    /// Releases formulas, and returns the definitions that they newly need.
    pub fn release(
        &mut self,
        builder: &mut Builder,
        formulas: &[Formula],
        budget: &Budget,
    ) -> Result<Vec<Formula>, Stop> {
        self.stack.extend(formulas.iter().map(|formula| formula.node()));
        self.finish(builder, budget)
    }

    /// Releases the unknowns of a sum, and returns the definitions that they newly need.
    pub fn release_sum(
        &mut self,
        builder: &mut Builder,
        sum: SumId,
        budget: &Budget,
    ) -> Result<Vec<Formula>, Stop> {
        self.stack.extend(builder.store.terms(sum).iter().map(|term| term.0));
        self.want(builder, sum);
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
                if let Kind::Atom(_, form, _) = builder.store.kind(node) {
                    self.atoms.push(node);
                    self.want(builder, form);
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
            self.linear.add_sum(&builder.store, sum, &Rat::from(-1));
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
        match builder.store.kind(unknown) {
            Kind::Choice(..) => definitions.push(self.define_choice(builder, unknown, budget)?),
            Kind::Alias(sum) => definitions.push(self.relate(
                builder,
                unknown,
                Rat::ZERO,
                Relation::Equal,
                Some(sum),
            )),
            Kind::Floor(sum) => definitions.extend([
                self.relate(builder, unknown, Rat::ZERO, Relation::AtMost, Some(sum)),
                !self.relate(builder, unknown, Rat::ONE, Relation::AtMost, Some(sum)),
            ]),
            Kind::ByZero(..) => self.define_by_zero(builder, unknown, definitions),
            _ => unreachable!("a compound unknown"),
        }
        // The range holds whichever branch is taken, which the simplex could not see for itself.
        let Some(range) = builder.ranges.of_unknown(unknown).cloned() else { return Ok(()) };
        if let Some(lower) = range.lower {
            definitions.push(!self.relate(builder, unknown, -lower.real, Relation::Below, None));
        }
        if let Some(upper) = range.upper {
            definitions.push(self.relate(builder, unknown, -upper.real, Relation::AtMost, None));
        }
        Ok(())
    }

    /// Equates a choice with each leaf under that leaf's conditions. Inner choices that nothing
    /// else uses need no variable of their own.
    fn define_choice(
        &mut self,
        builder: &mut Builder,
        root: Node,
        budget: &Budget,
    ) -> Result<Formula, Stop> {
        enum Step {
            Branch(SumId),
            Join(Formula),
        }
        let (mut steps, mut results) = (vec![Step::Branch(builder.sum_of(root))], Vec::new());
        while let Some(step) = steps.pop() {
            match step {
                Step::Branch(sum) => {
                    budget.tick(16 + builder.store.terms(sum).len())?;
                    let inner =
                        builder.store.as_unknown(sum).filter(|&x| x == root || !self.is_shared(x));
                    match inner.map(|inner| builder.store.kind(inner)) {
                        Some(Kind::Choice(condition, a, b)) => {
                            steps.extend([Step::Join(condition), Step::Branch(a), Step::Branch(b)])
                        }
                        _ => results.push(self.relate(
                            builder,
                            root,
                            Rat::ZERO,
                            Relation::Equal,
                            Some(sum),
                        )),
                    }
                }
                Step::Join(condition) => {
                    let (a, b) = results.pop().zip(results.pop()).expect("two branches");
                    results.push(builder.ite(condition, a, b));
                }
            }
        }
        Ok(results[0])
    }

    /// Division by zero is a function: equal dividends give equal results.
    fn define_by_zero(
        &mut self,
        builder: &mut Builder,
        unknown: Node,
        definitions: &mut Vec<Formula>,
    ) {
        let Kind::ByZero(op, dividend) = builder.store.kind(unknown) else { return };
        self.want(builder, dividend);
        for other in self.by_zero.clone() {
            let Kind::ByZero(other_op, other_dividend) = builder.store.kind(other) else {
                continue;
            };
            if other_op == op {
                self.linear.clear();
                self.linear.add_sum(&builder.store, dividend, &Rat::ONE);
                self.linear.add_sum(&builder.store, other_dividend, &Rat::from(-1));
                let same_dividend = self.compare(builder, Relation::Equal);
                let other = builder.sum_of(other);
                let same_result =
                    self.relate(builder, unknown, Rat::ZERO, Relation::Equal, Some(other));
                definitions.push(builder.or(&mut [!same_dividend, same_result]));
            }
        }
        self.by_zero.push(unknown);
    }
}
