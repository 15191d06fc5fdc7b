//! Substitution: rebuilds formulas with variables replaced by their definitions, under the current ranges.
//!
//! Definitions are proposed without any check for cycles. One that turns out to mention its own
//! variable, or to be too long, is withdrawn on the spot. The equation it came from is rewritten
//! like any other formula: it becomes `true` if the definition stood, and remains if it did not.

use crate::Linear;
use crate::build::Builder;
use crate::freeze::Frozen;
use crate::trace::{Frame, Source, StepId};
use crate::{Formula, Kind, Node, Operand, ScopedTable, SumId};
use farkas_num::Rat;
use farkas_theory::{Budget, Stop};

/// What a node is replaced by.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Image {
    #[default]
    Itself,
    Formula(Formula),
    Sum(SumId),
    Object(Node),
}

impl Image {
    /// Shows `visit` the nodes of this image of `node`; its children, if that stays itself.
    #[inline]
    pub fn for_each_node(self, store: &crate::Store, node: Node, mut visit: impl FnMut(Node)) {
        match self {
            Image::Itself => store.for_each_child(node, visit),
            Image::Formula(formula) => visit(formula.node()),
            Image::Object(object) => visit(object),
            Image::Sum(sum) => store.terms(sum).iter().for_each(|term| visit(term.0)),
        }
    }
}

/// The step that says that a node may be replaced by its image.
fn conclude(builder: &mut Builder, frame: Frame, node: Node, image: Image) -> StepId {
    let is_ite = matches!(builder.store.kind(node), Kind::TermIte(..));
    match image {
        Image::Formula(formula) => builder.conclude_equivalent(frame, Source::Node(node), formula),
        Image::Sum(sum) => builder.conclude_equal(frame, Source::Node(node), is_ite, sum),
        Image::Object(object) => builder.conclude_same(frame, Source::Node(node), object),
        Image::Itself => {
            builder.trace.abandon(frame);
            StepId::NONE
        }
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Status {
    #[default]
    Proposed,
    /// Proposed, and its right-hand side is being rewritten.
    Open,
    Final,
}

/// Invariants: the final definitions have no cycle, no frozen variable gains a definition, and
/// between calls no definition is open.
#[derive(Default)]
pub struct Rewriter {
    definitions: ScopedTable<(Image, Status)>,
    /// By node, its image and the epoch in which that was computed.
    images: ScopedTable<(Image, u32)>,
    /// By variable, the step for its definition, and by node, that for its image.
    definition_steps: ScopedTable<StepId>,
    image_steps: ScopedTable<StepId>,
    /// Images from epochs before this one are out of date.
    epoch: u32,
    eliminated: usize,
    /// The variables proposed in this epoch.
    proposed: Vec<Node>,
    marks: Vec<(u32, usize)>,
    /// Nodes to rewrite, and whether their children have been asked for.
    stack: Vec<(Node, bool)>,
    linear: Linear,
    operands: Vec<Formula>,
    arguments: Vec<Operand>,
}

impl Rewriter {
    pub fn eliminated(&self) -> usize {
        self.eliminated
    }

    pub fn definition(&self, variable: Node) -> Image {
        self.definitions.get(variable.index()).0
    }

    /// Proposes a definition that follows from what a frame has cited. The equation behind it must be
    /// rewritten in the next epoch.
    pub fn propose(
        &mut self,
        builder: &mut Builder,
        frame: Frame,
        variable: Node,
        definition: Image,
    ) {
        debug_assert!(self.definition(variable) == Image::Itself && definition != Image::Itself);
        if builder.trace.is_on() {
            self.definition_steps
                .set(variable.index(), conclude(builder, frame, variable, definition));
        }
        self.definitions.set(variable.index(), (definition, Status::Proposed));
        self.proposed.push(variable);
    }

    /// Withdraws the proposals that rewriting never came to, and so never checked for cycles.
    pub fn withdraw_unused(&mut self) {
        while let Some(variable) = self.proposed.pop() {
            if self.definitions.get(variable.index()).1 != Status::Final {
                self.withdraw(variable);
            }
        }
    }

    /// Makes earlier results out of date, after new definitions or ranges.
    pub fn new_epoch(&mut self) {
        self.epoch += 1;
    }

    pub fn push(&mut self) {
        debug_assert!(self.stack.is_empty() && self.proposed.is_empty());
        self.marks.push((self.epoch, self.eliminated));
        self.definitions.push();
        self.images.push();
        self.definition_steps.push();
        self.image_steps.push();
    }

    pub fn pop(&mut self) {
        (self.epoch, self.eliminated) = self.marks.pop().expect("an open scope");
        self.definitions.pop();
        self.images.pop();
        self.definition_steps.pop();
        self.image_steps.pop();
    }

    /// Rewrites a formula, and cites the step for that.
    pub fn formula(
        &mut self,
        builder: &mut Builder,
        frozen: &Frozen,
        formula: Formula,
        budget: &Budget,
    ) -> Result<Formula, Stop> {
        budget.tick(1)?;
        self.stack.push((formula.node(), false));
        self.run(builder, frozen, budget)?;
        builder.trace.cite(self.image_steps.get(formula.node().index()));
        Ok(self.image_of(formula))
    }

    pub fn sum(
        &mut self,
        builder: &mut Builder,
        frozen: &Frozen,
        sum: SumId,
        budget: &Budget,
    ) -> Result<SumId, Stop> {
        self.keeps_form(builder, frozen, sum, budget)?;
        Ok(self.image_of_sum(builder, sum))
    }

    pub fn object(
        &mut self,
        builder: &mut Builder,
        frozen: &Frozen,
        object: Node,
        budget: &Budget,
    ) -> Result<Node, Stop> {
        self.stack.push((object, false));
        self.run(builder, frozen, budget).map(|()| self.image_of_object(object))
    }

    /// Whether rewriting leaves the unknowns of an atom as they are.
    pub fn keeps_form(
        &mut self,
        builder: &mut Builder,
        frozen: &Frozen,
        form: SumId,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        budget.tick(builder.store.terms(form).len())?;
        self.stack.extend(builder.store.terms(form).iter().map(|term| (term.0, false)));
        self.run(builder, frozen, budget)?;
        Ok(self.is_unchanged(builder, form))
    }

    /// Whether a node's image is at hand. One that the search knows already is good for ever, as
    /// none of its variables can be eliminated any more.
    #[inline]
    fn is_done(&self, builder: &Builder, frozen: &Frozen, node: Node) -> bool {
        match self.images.get(node.index()) {
            (_, stamp) if stamp > self.epoch => true,
            (Image::Itself, _) => frozen.contains(node),
            (Image::Formula(formula), _) => frozen.contains(formula.node()),
            (Image::Object(object), _) => frozen.contains(object),
            (Image::Sum(sum), _) => {
                builder.store.terms(sum).iter().all(|term| frozen.contains(term.0))
            }
        }
    }

    fn run(&mut self, builder: &mut Builder, frozen: &Frozen, budget: &Budget) -> Result<(), Stop> {
        while let Some((node, is_expanded)) = self.stack.pop() {
            if self.is_done(builder, frozen, node) {
                continue;
            }
            budget.tick(builder.store.size(node))?;
            let is_withdrawn = !is_expanded && self.must_withdraw(builder, node);
            if !is_expanded && !is_withdrawn && self.expand(builder, frozen, node) {
                continue;
            }
            let frame = builder.begin();
            if builder.trace.is_on() && !is_withdrawn {
                self.cite_children(builder, node);
            }
            let image = match self.definitions.get(node.index()) {
                _ if is_withdrawn => self.withdraw(node),
                (Image::Itself, _) => self.rebuild(builder, node),
                (definition, status) => self.settle(builder, node, definition, status),
            };
            self.images.set(node.index(), (image, self.epoch + 1));
            if builder.trace.is_on() {
                let step = conclude(builder, frame, node, image);
                self.image_steps.set(node.index(), step);
                self.definition_steps.set(node.index(), step);
            }
            builder.charge(budget)?;
        }
        Ok(())
    }

    /// Cites the steps for the images of what a node is made of, or is defined by.
    fn cite_children(&self, builder: &mut Builder, node: Node) {
        let Builder { store, trace, .. } = builder;
        let definition = self.definition(node);
        if definition != Image::Itself {
            trace.cite(self.definition_steps.get(node.index()));
        }
        definition
            .for_each_node(store, node, |child| trace.cite(self.image_steps.get(child.index())));
    }

    /// Whether a node is a variable whose definition has led back to it, or takes too much room.
    #[inline]
    fn must_withdraw(&self, builder: &Builder, node: Node) -> bool {
        match self.definitions.get(node.index()) {
            (Image::Itself, _) | (_, Status::Final) => false,
            (_, Status::Open) => true,
            // Many cycles through one wide node would each put all its children on the stack.
            (_, Status::Proposed) => {
                self.stack.len() > builder.tuning.rewrite_stack_factor * builder.store.node_count()
            }
        }
    }

    /// Says whether a node has to wait for its children. If so, it is on the stack below them.
    #[inline]
    fn expand(&mut self, builder: &Builder, frozen: &Frozen, node: Node) -> bool {
        let ((definition, status), height) = (self.definitions.get(node.index()), self.stack.len());
        definition.for_each_node(&builder.store, node, |child| {
            if !self.is_done(builder, frozen, child) {
                if self.stack.len() == height {
                    self.stack.push((node, true));
                }
                self.stack.push((child, false));
            }
        });
        if definition != Image::Itself && status == Status::Proposed {
            self.definitions.set(node.index(), (definition, Status::Open));
        }
        self.stack.len() > height
    }

    fn withdraw(&mut self, variable: Node) -> Image {
        self.definitions.set(variable.index(), Default::default());
        Image::Itself
    }

    /// The image of a defined variable, whose right-hand side has had its nodes rewritten.
    fn settle(
        &mut self,
        builder: &mut Builder,
        variable: Node,
        definition: Image,
        status: Status,
    ) -> Image {
        let image = match definition {
            Image::Sum(sum) => Image::Sum(self.image_of_sum(builder, sum)),
            Image::Formula(formula) => Image::Formula(self.image_of(formula)),
            Image::Object(object) => Image::Object(self.image_of_object(object)),
            Image::Itself => Image::Itself,
        };
        if status == Status::Open {
            if matches!(image, Image::Sum(sum) if is_too_long(builder, sum)) {
                return self.withdraw(variable);
            }
            self.eliminated += 1;
        }
        self.definitions.set(variable.index(), (image, Status::Final));
        image
    }

    #[inline]
    fn image_of(&self, formula: Formula) -> Formula {
        match self.images.get(formula.node().index()).0 {
            Image::Formula(image) => image ^ formula.is_negated(),
            _ => formula,
        }
    }

    fn image_of_object(&self, object: Node) -> Node {
        match self.images.get(object.index()).0 {
            Image::Object(image) => image,
            _ => object,
        }
    }

    fn is_unchanged(&self, builder: &Builder, sum: SumId) -> bool {
        builder
            .store
            .terms(sum)
            .iter()
            .all(|term| self.images.get(term.0.index()).0 == Image::Itself)
    }

    /// Writes the image of a sum to `linear`.
    fn substitute(&mut self, builder: &Builder, sum: SumId) {
        self.linear.clear();
        self.linear.constant = builder.store.constant(sum).clone();
        for (unknown, coefficient) in builder.store.terms(sum) {
            match self.images.get(unknown.index()).0 {
                Image::Sum(image) => builder.store.add_to(&mut self.linear, image, coefficient),
                _ => self.linear.terms.push((*unknown, coefficient.clone())),
            }
        }
    }

    fn image_of_sum(&mut self, builder: &mut Builder, sum: SumId) -> SumId {
        if self.is_unchanged(builder, sum) {
            return sum;
        }
        self.substitute(builder, sum);
        builder.sum(&mut self.linear)
    }

    /// Builds a node again from the images of its children.
    fn rebuild(&mut self, builder: &mut Builder, node: Node) -> Image {
        let formula = match builder.store.kind(node) {
            Kind::True
            | Kind::BoolVar(_)
            | Kind::Input(_)
            | Kind::Quantifier(_)
            | Kind::Object(_) => {
                return Image::Itself;
            }
            Kind::And(operands)
                if operands.iter().all(|&operand| self.image_of(operand) == operand) =>
            {
                return Image::Itself;
            }
            Kind::And(operands) => {
                let mut images = std::mem::take(&mut self.operands);
                images.clear();
                images.extend(operands.iter().map(|&operand| self.image_of(operand)));
                self.operands = images;
                builder.and(&mut self.operands)
            }
            Kind::Xor(a, b) => builder.xor(self.image_of(a), self.image_of(b)),
            Kind::Ite(condition, a, b) => {
                builder.ite(self.image_of(condition), self.image_of(a), self.image_of(b))
            }
            Kind::Atom(relation, form, limit) => {
                self.rebuild_atom(builder, Source::Node(node), relation, form, limit.clone())
            }
            Kind::Same(a, b) => builder.same(self.image_of_object(a), self.image_of_object(b)),
            Kind::Apply(..) => return self.rebuild_application(builder, node),
            Kind::ObjectIte(condition, a, b) => {
                let (a, b) = (self.image_of_object(a), self.image_of_object(b));
                let object = builder.object_ite(self.image_of(condition), a, b);
                return if object == node { Image::Itself } else { Image::Object(object) };
            }
            Kind::TermIte(..) | Kind::Alias(_) | Kind::Floor(_) => {
                let sum = self.rebuild_unknown(builder, node);
                return if builder.store.as_unknown(sum) == Some(node) {
                    Image::Itself
                } else {
                    Image::Sum(sum)
                };
            }
        };
        if formula == node.formula() { Image::Itself } else { Image::Formula(formula) }
    }

    fn rebuild_application(&mut self, builder: &mut Builder, node: Node) -> Image {
        let Kind::Apply(function, args) = builder.store.kind(node) else {
            unreachable!("an application")
        };
        let mut images = std::mem::take(&mut self.arguments);
        images.clear();
        images.extend_from_slice(args);
        for image in &mut images {
            *image = match *image {
                Operand::Formula(formula) => Operand::Formula(self.image_of(formula)),
                Operand::Sum(sum) => Operand::Sum(self.image_of_sum(builder, sum)),
                Operand::Object(object) => Operand::Object(self.image_of_object(object)),
            };
        }
        self.arguments = images;
        // A tighter range may decide a product whose operands are as they were.
        if builder.store.kind(node) == Kind::Apply(function, &self.arguments)
            && (builder.store.as_nonlinear(node).is_none() || builder.trace.has_proofs())
        {
            return Image::Itself;
        }
        match builder.apply(function, &self.arguments) {
            Operand::Formula(formula) => Image::Formula(formula),
            Operand::Sum(sum) if builder.store.as_unknown(sum) == Some(node) => Image::Itself,
            Operand::Sum(sum) => Image::Sum(sum),
            Operand::Object(object) => Image::Object(object),
        }
    }

    fn rebuild_atom(
        &mut self,
        builder: &mut Builder,
        source: Source,
        relation: crate::Relation,
        form: SumId,
        limit: Rat,
    ) -> Formula {
        if self.is_unchanged(builder, form) {
            return builder.atom(relation, form, &limit, None);
        }
        self.substitute(builder, form);
        self.linear.constant -= &limit;
        builder.compare(relation, &mut self.linear, Some(source))
    }

    fn rebuild_unknown(&mut self, builder: &mut Builder, node: Node) -> SumId {
        match builder.store.kind(node) {
            Kind::TermIte(condition, a, b) => {
                let (a, b) = (self.image_of_sum(builder, a), self.image_of_sum(builder, b));
                builder.term_ite(self.image_of(condition), a, b)
            }
            Kind::Alias(sum) => {
                let image = self.image_of_sum(builder, sum);
                builder.alias(image)
            }
            Kind::Floor(sum) => {
                self.substitute(builder, sum);
                builder.floor(&mut self.linear)
            }

            _ => unreachable!("a compound unknown"),
        }
    }
}

/// Whether a definition would fill the rows. One with a term `ite` in it gets more room, since only its
/// substitution lets the `ite` terms that build on it be factored.
fn is_too_long(builder: &Builder, definition: SumId) -> bool {
    let (terms, tuning) = (builder.store.terms(definition), &builder.tuning);
    let is_ite = |term: &(Node, Rat)| matches!(builder.store.kind(term.0), Kind::TermIte(..));
    terms.len() > tuning.substitution_limit
        && (terms.len() > tuning.ite_substitution_limit || !terms.iter().any(is_ite))
}
