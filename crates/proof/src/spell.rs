//! The term that stands for each node of the simplifier.
//!
//! A node that was made from a term, or by rewriting another node, is spelled as that one is. The
//! steps between the two are then empty, and only the definitions that the refutation uses need a
//! proof. An atom is spelled so only if a checker would read the same bound from both.

use crate::{Elaborator, Linear, Literal, Result, Spelling};
use farkas_num::{Int, Rat};
use farkas_simplify::trace::{Claim, Origin, Source, StepId};
use farkas_simplify::{Formula, Kind, Node, Operand, Relation, SumId};
use farkas_solver::{Meaning, Term};
use farkas_term::{Function, FunctionId, Op, Role, Sort, TermId};
use farkas_theory::Lit;
use rustc_hash::FxHashMap;

pub struct Names {
    spelling: Spelling,
    /// By node, its literal or term, and whether that is its origin's.
    of_node: Vec<Option<(Literal, bool)>>,
    of_var: Vec<Option<Literal>>,
    /// By position, the terms that the e-graph has made.
    made: Vec<TermId>,
    pub written_out: FxHashMap<TermId, TermId>,
}

impl Names {
    pub fn new(nodes: usize, spelling: Spelling) -> Names {
        Names {
            spelling,
            of_node: vec![None; nodes],
            of_var: Vec::new(),
            made: Vec::new(),
            written_out: FxHashMap::default(),
        }
    }

    /// The name of a node that has one.
    #[inline]
    fn of(&self, node: Node) -> Literal {
        self.of_node[node.index()].expect("children come first").0
    }
}

impl Elaborator<'_> {
    /// The literal for a formula.
    #[inline]
    pub fn formula(&mut self, formula: Formula) -> Result<Literal> {
        Ok(self.name(formula.node())? ^ formula.is_negated())
    }

    /// The literal for one of a search, whose variables have these meanings.
    #[inline]
    pub fn literal(&mut self, meanings: &[Meaning], lit: Lit) -> Result<Literal> {
        let index = lit.var().index();
        self.names.of_var.resize(meanings.len(), None);
        let literal = match (self.names.of_var[index], &meanings[index]) {
            (Some(literal), _) => literal,
            (_, Meaning::Formula(formula)) => self.formula(*formula)?,
            (_, Meaning::Atom(atom)) => {
                let form = self.combination(&atom.form, &Rat::ZERO)?;
                self.atom(form, atom.relation, &atom.limit)?
            }
            // These nest only two deep.
            (_, Meaning::Connective(op, operands)) => {
                let operands = operands
                    .iter()
                    .map(|&it| self.literal(meanings, it).and_then(|it| self.term_of(it)));
                let operands = operands.collect::<Result<Vec<_>>>()?;
                Literal::of(self.app(*op, &operands)?)
            }
            (_, Meaning::Term(position, negated)) => {
                Literal::of(self.names.made[*position as usize]) ^ *negated
            }
            (_, Meaning::Nothing) => unreachable!("a variable without a meaning"),
        };
        self.names.of_var[index] = Some(literal);
        Ok(literal ^ !lit.is_positive())
    }

    /// Builds the terms that the meanings of a refutation refer to.
    pub fn name_terms(&mut self, terms: &[Term]) -> Result<()> {
        for term in terms {
            self.budget.tick(32)?;
            let made = |position: &u32| self.names.made[*position as usize];
            let term = match term {
                Term::Formula(formula) => self.operand(Operand::Formula(*formula), Sort::Bool)?,
                Term::Node(node) => self.name(*node).and_then(|it| self.term_of(it))?,
                Term::Sum(sum) => self.operand(Operand::Sum(*sum), Sort::Int)?,
                Term::Number(number) => self.number(number, Sort::Int)?,
                Term::Apply(function, args) => {
                    self.application(*function, args.iter().map(made).collect())?
                }
                Term::Equation([a, b]) => self.equation(made(a), made(b))?,
            };
            self.names.made.push(term);
        }
        Ok(())
    }

    /// A combination of unknowns as one of terms.
    pub fn combination(&mut self, form: &[(Node, Rat)], constant: &Rat) -> Result<Linear> {
        let terms = form
            .iter()
            .map(|(node, coefficient)| Ok((self.name(*node)?.term, coefficient.clone())));
        Ok(Linear { terms: terms.collect::<Result<_>>()?, constant: constant.clone() }.normalised())
    }

    pub(crate) fn stored_sum(&mut self, sum: SumId) -> Result<Linear> {
        let store = self.simplifier.store();
        self.combination(store.terms(sum), store.constant(sum))
    }

    /// The step whose source a node is spelled as, if there is one. The node must have its name.
    pub(crate) fn represented_by(&self, node: Node) -> Option<(StepId, Source)> {
        self.names.of_node[node.index()].filter(|name| name.1)?;
        self.origin_step(node).map(|(step, source, _)| (step, source))
    }

    /// The step that has made a node, its source, and whether the node is the source's negation.
    fn origin_step(&self, node: Node) -> Option<(StepId, Source, bool)> {
        let trace = self.simplifier.trace();
        let Origin::Step(step) = self.origin(node)? else { return None };
        match trace.claim(step) {
            Claim::Equivalent(source, result) => Some((step, source, result.is_negated())),
            Claim::Equal(source, _) => Some((step, source, false)),
            _ => None,
        }
    }

    fn origin(&self, node: Node) -> Option<Origin> {
        self.simplifier.trace().origin(node).filter(|_| self.names.spelling == Spelling::Original)
    }

    /// The literal or term for a source.
    pub(crate) fn source(&mut self, source: Source) -> Result<Literal> {
        let term = match source {
            Source::Node(node) | Source::Branch(node, _) => return self.name(node),
            Source::Term(term) => self.written_out(term),
            Source::Comparison(op, a, b) => {
                self.app(op, &[self.written_out(a), self.written_out(b)])?
            }
            Source::XorPrefix(term, count) => {
                let outer = count as usize..self.terms.args(term).len();
                self.budget.tick(outer.len())?;
                outer.fold(self.written_out(term), |term, _| self.terms.args(term)[0])
            }
        };
        Ok(self.plain(Literal::of(term)))
    }

    /// The literal for a formula without its sign, or the term for an unknown.
    #[inline]
    pub(crate) fn name(&mut self, root: Node) -> Result<Literal> {
        if let Some((name, _)) = self.names.of_node[root.index()] {
            return Ok(name);
        }
        let mut stack = vec![root];
        while let Some(&node) = stack.last() {
            self.budget.tick(16 * self.simplifier.store().size(node))?;
            if self.names.of_node[node.index()].is_some() {
                stack.pop();
            } else {
                self.names.of_node[node.index()] = self.try_name(node, &mut stack)?;
            }
        }
        Ok(self.names.of(root))
    }

    /// Names a node, unless it must first ask for the names of others.
    fn try_name(&mut self, node: Node, stack: &mut Vec<Node>) -> Result<Option<(Literal, bool)>> {
        let (store, height) = (self.simplifier.store(), stack.len());
        let mut ask = |names: &Names, node: Node| {
            stack.extend(names.of_node[node.index()].is_none().then_some(node));
            stack.len() == height
        };
        if let Some((_, source, negated)) = self.origin_step(node) {
            if matches!(source, Source::Node(older) if !ask(&self.names, older)) {
                return Ok(None);
            }
            // Checkers round bounds only on terms of the sort `Int`.
            let name = self.source(source)?;
            if (self.terms.sort(name.term) == Sort::Int) == store.is_integer(node) {
                return Ok(Some((name ^ negated, true)));
            }
        }
        let spelling = if let Some(Origin::Spelling(source)) = self.origin(node) {
            Some(source)
        } else {
            None
        };
        let mut is_ready = !matches!(spelling, Some(Source::Node(other) | Source::Branch(_, other)) if !ask(&self.names, other));
        store.for_each_child(node, |child| is_ready &= ask(&self.names, child));
        is_ready.then(|| Ok((self.build(node, spelling)?, false))).transpose()
    }

    /// The name of a node from those of its children. An atom may have a spelling to try first.
    fn build(&mut self, node: Node, spelling: Option<Source>) -> Result<Literal> {
        let store = self.simplifier.store();
        let sort = if store.is_integer(node) { Sort::Int } else { Sort::Real };
        let term = match store.kind(node) {
            Kind::True => TermId::TRUE,
            Kind::Quantifier(term) => term,
            Kind::BoolVar(var) | Kind::Input(var) | Kind::Object(var) => self.terms.var_term(var),
            Kind::And(operands) => self.connective(Op::And, operands)?,
            Kind::Xor(a, b) => self.connective(Op::Xor, &[a, b])?,
            Kind::Ite(condition, a, b) => self.connective(Op::Ite, &[condition, a, b])?,
            Kind::Atom(relation, form, limit) => {
                let is_foreign = self.is_foreign_equation(relation, form, limit);
                let form = self.stored_sum(form)?;
                let spelled = spelling.map(|it| self.respelled(it, &form, relation, limit));
                let is_bare = |side: &TermId| {
                    self.terms.constant(*side).is_some() || form.coefficient(*side).is_some()
                };
                let keeps_sides =
                    |it: &Literal| !is_foreign || self.terms.args(it.term).iter().all(is_bare);
                return match spelled.transpose()?.flatten().filter(keeps_sides) {
                    Some(literal) => Ok(literal),
                    None => self.atom(form, relation, limit),
                };
            }
            Kind::TermIte(condition, a, b) => {
                let (condition, a, b) =
                    (self.formula(condition)?, self.stored_sum(a)?, self.stored_sum(b)?);
                let args = [self.term_of(condition)?, self.sum(&a, sort)?, self.sum(&b, sort)?];
                self.app(Op::Ite, &args)?
            }
            Kind::Alias(sum) => self.stored_sum(sum).and_then(|sum| self.sum(&sum, sort))?,
            Kind::Floor(sum) => self.stored_sum(sum).and_then(|sum| self.floor(&sum))?,
            Kind::Apply(function, args) => {
                let domain = &store.signature().function(function).domain;
                let args = args.iter().zip(domain).map(|(&arg, &sort)| self.operand(arg, sort));
                let args = args.collect::<Result<Vec<_>>>()?;
                self.application(function, args)?
            }
            Kind::ObjectIte(condition, a, b) => {
                let condition = self.operand(Operand::Formula(condition), Sort::Bool)?;
                self.app(Op::Ite, &[condition, self.names.of(a).term, self.names.of(b).term])?
            }
            Kind::Same(a, b) => self.equation(self.names.of(a).term, self.names.of(b).term)?,
        };
        Ok(Literal::of(term))
    }

    /// Whether the e-graph may have an atom as `x = y` or `x = k`. Its spelling must then have just
    /// those sides, for congruence does not see through `x + 1 = y + 1`.
    fn is_foreign_equation(&self, relation: Relation, form: SumId, limit: &Rat) -> bool {
        let (store, simplifier) = (self.simplifier.store(), self.simplifier);
        let is_foreign = |&(unknown, _): &(Node, Rat)| {
            simplifier.is_argument(unknown) || matches!(store.kind(unknown), Kind::Apply(..))
        };
        relation == Relation::Equal
            && store.terms(form).len() <= if limit.is_zero() { 2 } else { 1 }
            && store.terms(form).iter().any(is_foreign)
    }

    /// The term for an operand, where one of some sort is expected. Only a constant depends on that,
    /// because a sum is one node of the e-graph wherever it stands.
    fn operand(&mut self, operand: Operand, sort: Sort) -> Result<TermId> {
        match operand {
            Operand::Formula(Formula::FALSE) => Ok(TermId::FALSE),
            Operand::Formula(formula) => self.formula(formula).and_then(|it| self.term_of(it)),
            Operand::Sum(sum) => {
                let sum = self.stored_sum(sum)?;
                let own = if self.is_integral(&sum) { Sort::Int } else { Sort::Real };
                self.sum(&sum, if sum.terms.is_empty() { sort } else { own })
            }
            Operand::Object(object) => Ok(self.name(object)?.term),
        }
    }

    /// A function applied to terms. A division by zero is written with its operator.
    pub(crate) fn application(
        &mut self,
        function: FunctionId,
        mut args: Vec<TermId>,
    ) -> Result<TermId> {
        let Function { role, range, ref domain, .. } = *self.terms.signature().function(function);
        let is_parametric =
            || self.terms.signature().family(range).is_some_and(|it| !it.1.is_empty());
        match role {
            Role::ByZero(op) => {
                args.push(self.number(&Rat::ZERO, range)?);
                return self.app(op, &args);
            }
            Role::Nonlinear(op) => return self.app(op, &args),
            // In a script, `(some 1)` of `(Option Real)` would be read as an `(Option Int)`.
            Role::Constructor(_) if is_parametric() => {
                for (arg, field) in args.iter_mut().zip(domain.clone()) {
                    *arg = self.terms.coerce(*arg, field).unwrap_or(*arg);
                }
            }
            _ => {}
        }
        self.app(Op::Apply(function), &args)
    }

    fn connective(&mut self, op: Op, operands: &[Formula]) -> Result<TermId> {
        let operands =
            operands.iter().map(|it| self.term_of(self.names.of(it.node()) ^ it.is_negated()));
        let operands = operands.collect::<Result<Vec<_>>>()?;
        self.app(op, &operands)
    }

    /// The greatest integer not above a sum; as a quotient, if that can be had.
    fn floor(&mut self, sum: &Linear) -> Result<TermId> {
        if sum.terms.iter().any(|term| self.terms.sort(term.0) == Sort::Real) {
            let argument = self.sum(sum, Sort::Real)?;
            return self.app(Op::ToInt, &[argument]);
        }
        let numbers = sum.terms.iter().map(|term| &term.1).chain([&sum.constant]);
        let divisor = Rat::from(numbers.fold(Int::ONE, |lcm, number| lcm.lcm(&number.denom())));
        let args = [self.sum(&sum.times(&divisor), Sort::Int)?, self.number(&divisor, Sort::Int)?];
        self.app(Op::IntDiv, &args)
    }

    /// The canonical atom `form relation limit`.
    pub(crate) fn atom(
        &mut self,
        mut form: Linear,
        relation: Relation,
        limit: &Rat,
    ) -> Result<Literal> {
        let is_turned = form.terms.first().is_some_and(|term| term.1.is_negative());
        let limit = if is_turned { -limit } else { limit.clone() };
        if is_turned {
            form.scale(&-Rat::ONE);
        }
        let op = match (relation, is_turned) {
            (Relation::Equal, _) => Op::Eq,
            (Relation::AtMost, false) => Op::Le,
            (Relation::AtMost, true) => Op::Ge,
            (Relation::Below, false) => Op::Lt,
            (Relation::Below, true) => Op::Gt,
        };
        let sort = if self.is_integral(&form) { Sort::Int } else { Sort::Real };
        let left = match &form.terms[..] {
            [(x, a), (y, b)]
                if a.is_one() && *b == -a && self.terms.sort(*x) == self.terms.sort(*y) =>
            {
                if op == Op::Eq && limit.is_zero() {
                    return self.app(op, &[*x, *y]).map(Literal::of);
                }
                self.app(Op::Sub, &[*x, *y])?
            }
            _ => self.sum(&form, sort)?,
        };
        self.compare(op, left, &limit)
    }

    /// The literal from a source that says just what `form relation limit` does, if there is one.
    fn respelled(
        &mut self,
        source: Source,
        form: &Linear,
        relation: Relation,
        limit: &Rat,
    ) -> Result<Option<Literal>> {
        let term = self.source(source)?.term;
        let Source::Branch(_, parent) = source else {
            return self.matching(term, form, relation, limit);
        };
        let parent = self.names.of(parent).term;
        for position in (1..3)
            .filter(|_| self.terms.op(parent) == Op::Ite)
            .collect::<smallvec::SmallVec<[_; 2]>>()
        {
            let equation = self.app(Op::Eq, &[term, self.terms.args(parent)[position]])?;
            if let Some(literal) = self.matching(equation, form, relation, limit)? {
                return Ok(Some(literal));
            }
        }
        Ok(None)
    }

    /// An atom or its negation, if a checker reads `form relation limit` from it.
    fn matching(
        &mut self,
        atom: TermId,
        form: &Linear,
        relation: Relation,
        limit: &Rat,
    ) -> Result<Option<Literal>> {
        if !self.is_atom(atom) || self.is_equation(atom) != (relation == Relation::Equal) {
            return Ok(None);
        }
        let reading = self.read_atom(atom)?;
        let Linear { terms, constant } = &reading.linear;
        let Some((ours, theirs)) = terms.first().zip(form.terms.first()) else { return Ok(None) };
        let factor = &ours.1 / &theirs.1;
        let is_multiple = |(ours, theirs): (&(_, Rat), &(_, Rat))| {
            ours.0 == theirs.0 && ours.1 == &theirs.1 * &factor
        };
        if terms.len() != form.terms.len() || !terms.iter().zip(&form.terms).all(is_multiple) {
            return Ok(None);
        }
        let (op, mut own_limit) = (self.terms.op(atom), -constant / &factor);
        if op == Op::Eq {
            return Ok((own_limit == *limit).then_some(Literal::of(atom)));
        }
        // The literal that bounds the form from above, and whether it does so strictly.
        let negated = matches!(op, Op::Ge | Op::Gt) == factor.is_positive();
        let mut is_strict = matches!(op, Op::Lt | Op::Gt) != negated;
        if self.is_integral(form) {
            if !reading.is_rounded || !factor.abs().is_one() {
                return Ok(None);
            }
            own_limit -= &Rat::from(i64::from(std::mem::take(&mut is_strict)));
        }
        Ok((own_limit == *limit && is_strict == (relation == Relation::Below))
            .then_some(Literal::of(atom) ^ negated))
    }
}
