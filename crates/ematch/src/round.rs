//! One round: from an assignment to the lemmas that it calls for.

use crate::build::Builder;
use crate::prenex::is_universal;
use crate::preview::Preview;
use crate::select::{Binding, Candidate, kind_of};
use crate::universal::Universal;
use crate::{Instance, Instantiator, Origin, Quantifier};
use farkas_base::{Budget, Stop};
use farkas_simplify::{Formula, Kind};
use farkas_solver::Engine;
use farkas_term::{Op, Role, Sort, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a universal formula implies.
pub enum Consequence {
    /// Its body, with these values for its variables.
    Instance(Vec<TermId>),
    /// This formula.
    Formula(TermId),
}

/// A match, with the terms for its binding.
type Spelled = (Candidate, Vec<Option<TermId>>);

struct Round<'a> {
    state: &'a mut Instantiator,
    engine: &'a mut Engine,
    builder: Builder<'a>,
    /// The relevant quantifiers that need one lemma and lack it, and the ground terms without a node.
    bare: Vec<usize>,
    missing: Vec<TermId>,
    /// Whether the search has gained something.
    has_added: bool,
}

impl Instantiator {
    /// After the main search has found an assignment, adds lemmas. Says whether the search should go on;
    /// if not, it still has that assignment.
    pub fn round(
        &mut self,
        engine: &mut Engine,
        terms: &mut Terms,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        self.rounds += 1;
        self.active.clear();
        let mut round = Round::new(self, engine, Builder { terms, budget });
        round.find_relevant()?;
        // Previews are of little use without their ground terms.
        let is_ready = round.missing.is_empty() || !round.state.is_choosy;
        let candidates = if is_ready { round.find_matches()? } else { Vec::new() };
        round.add_lemmas(candidates)?;
        Ok(round.has_added)
    }

    /// Adds a lemma for one of the [universals](Instantiator::universals), by its position, and says
    /// whether that is new.
    pub fn conclude(
        &mut self,
        engine: &mut Engine,
        terms: &mut Terms,
        position: usize,
        consequence: &Consequence,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let number = self.active[position];
        let (origin, mut round) =
            (self.quantifiers[number].origin, Round::new(self, engine, Builder { terms, budget }));
        let body = match consequence {
            Consequence::Instance(values) => round.body_at(number, values)?,
            Consequence::Formula(formula) => *formula,
        };
        round.add(
            number,
            body,
            Origin { generation: origin.generation + 1, ..origin },
            Binding::new(),
            0,
        )
    }

    /// After a round that has added nothing, a term for each relevant class, those of early generations
    /// first, and at most so many of a sort.
    pub fn witnesses(
        &self,
        engine: &mut Engine,
        terms: &mut Terms,
        most: usize,
        budget: &Budget,
    ) -> Result<Vec<TermId>, Stop> {
        let Some(graph) = engine.euf().map(|it| &it.graph) else { return Ok(Vec::new()) };
        budget.spend(8 * graph.node_count() as u64)?;
        let mut nodes: Vec<_> = graph
            .ids()
            .filter(|&it| graph.sort(it) != Sort::Bool && self.relevancy.contains(it))
            .collect();
        nodes.sort_by_key(|it| self.births.get(it.index()).generation);
        let (mut classes, mut counts) = (FxHashSet::default(), FxHashMap::<_, usize>::default());
        nodes.retain(|&node| {
            let count = counts.entry(graph.sort(node)).or_default();
            let is_kept = *count < most && classes.insert(graph.root(node));
            *count += usize::from(is_kept);
            is_kept
        });
        nodes.into_iter().map(|node| engine.term_of(terms, node, budget)).collect()
    }
}

impl<'a> Round<'a> {
    fn new(state: &'a mut Instantiator, engine: &'a mut Engine, builder: Builder<'a>) -> Round<'a> {
        Round { state, engine, builder, bare: Vec::new(), missing: Vec::new(), has_added: false }
    }
    /// The lemmas of a relevant quantifier are relevant, and may have quantifiers in turn.
    fn find_relevant(&mut self) -> Result<(), Stop> {
        let budget = self.builder.budget;
        self.state.relevancy.begin(self.engine, budget)?;
        let mut next = 0;
        loop {
            while let Some(&formula) = self.state.relevancy.quantifiers.get(next) {
                self.activate(formula)?;
                self.state.relevancy.spread(self.engine, budget)?;
                next += 1;
            }
            self.state.relevancy.follow_axioms(self.engine, budget)?;
            if self.has_trigger_on_reads() {
                self.state.relevancy.follow_stores(self.engine, budget)?;
            }
            if next == self.state.relevancy.quantifiers.len() {
                return Ok(());
            }
        }
    }

    fn has_trigger_on_reads(&self) -> bool {
        let universals =
            self.state.active.iter().flat_map(|&it| &self.state.quantifiers[it].universal);
        let mut steps = universals.flat_map(|it| &it.triggers).flat_map(|it| &it.programs[0].steps);
        steps.any(|step| self.builder.terms.signature().role(step.function) == Role::Select)
    }

    fn activate(&mut self, formula: Formula) -> Result<(), Stop> {
        let number = match self.state.numbers.get(formula) {
            Some(number) => number,
            None => self.register(formula)?,
        };
        let Instantiator {
            quantifiers,
            instances,
            relevancy,
            grounds,
            rounds,
            is_choosy,
            index,
            ..
        } = &mut *self.state;
        let quantifier = &mut quantifiers[number];
        let was_absent = std::mem::replace(&mut quantifier.round, *rounds) + 1 < *rounds;
        quantifier.instances.iter().for_each(|&it| relevancy.add_formula(instances[it].formula));
        let Some(universal) =
            quantifier.universal.as_mut().filter(|it| !it.prenex.variables.is_empty())
        else {
            self.bare.extend(quantifier.instances.is_empty().then_some(number));
            return Ok(());
        };
        let mut node_of = |term| -> Result<_, Stop> {
            let node = match grounds.get(term) {
                None => self.engine.find_node(self.builder.terms, term, self.builder.budget)?,
                known => return Ok(known),
            };
            node.map_or_else(|| self.missing.push(term), |node| _ = grounds.insert(term, node));
            Ok(node)
        };
        for trigger in &mut universal.triggers {
            trigger.backlog = if was_absent { Some(0) } else { trigger.backlog };
            for &term in &trigger.grounds {
                node_of(term)?.into_iter().for_each(|node| relevancy.add_id(node));
            }
        }
        let is_busy = || universal.triggers.iter().any(|it| it.programs[0].is_possible(index));
        if *is_choosy && is_busy() {
            let preview = universal
                .preview
                .take()
                .map_or_else(|| Preview::new(&self.builder, &universal.prenex), Ok)?;
            universal
                .preview
                .insert(preview)
                .grounds()
                .try_for_each(|term| node_of(term).map(drop))?;
        }
        self.state.active.push(number);
        Ok(())
    }

    fn register(&mut self, formula: Formula) -> Result<usize, Stop> {
        let Kind::Quantifier(term) = self.engine.problem.simplifier.store().kind(formula.node())
        else {
            unreachable!("a quantifier")
        };
        let (truth, number) = (!formula.is_negated(), self.state.quantifiers.len());
        let universal = is_universal(self.builder.terms, term, truth)
            .then(|| Universal::new(&mut self.builder, term, truth, &self.state.tuning));
        let (universal, origin) =
            (universal.transpose()?, self.state.formula_births.get(formula.node().index()));
        self.state.quantifiers.push(Quantifier {
            term,
            truth,
            universal,
            instances: Vec::new(),
            recent: 0,
            origin,
            round: 0,
        });
        self.state.numbers.insert(formula, number);
        Ok(number)
    }

    fn find_matches(&mut self) -> Result<Vec<Spelled>, Stop> {
        let (state, Builder { terms, budget }) = (&mut *self.state, &mut self.builder);
        let may_go_on =
            state.recent < state.tuning.most_instances && budget.spent() < state.last_work;
        let Some(euf) = self.engine.euf().filter(|_| may_go_on) else {
            return Ok(Vec::new());
        };
        state.index.update(&euf.graph, &state.relevancy, &state.births, budget)?;
        let chosen = state.select(&euf.graph, budget)?;
        self.has_added |= chosen.is_none();
        let spelled = chosen.into_iter().flatten().map(|candidate| {
            let found = candidate
                .binding
                .iter()
                .map(|it| it.map(|it| self.engine.term_of(terms, it, budget)).transpose());
            let found = found.collect::<Result<_, _>>()?;
            Ok((candidate, found))
        });
        spelled.collect()
    }

    fn add_lemmas(&mut self, candidates: Vec<Spelled>) -> Result<(), Stop> {
        self.has_added |=
            self.engine.add_array_lemmas(&self.state.relevancy, self.builder.budget)?;
        for term in std::mem::take(&mut self.missing) {
            let node = self.engine.make_node(self.builder.terms, term, self.builder.budget)?;
            self.has_added |= self.state.grounds.insert(term, node);
        }
        for number in std::mem::take(&mut self.bare) {
            let body = match &mut self.state.quantifiers[number].universal {
                Some(universal) => universal.instance(&mut self.builder, &[])?,
                None => {
                    let variables =
                        self.builder.terms.bound(self.state.quantifiers[number].term).to_vec();
                    let constants = self.builder.fresh(&variables);
                    self.body_at(number, &constants)?
                }
            };
            self.add(number, body, self.state.quantifiers[number].origin, Binding::new(), 0)?;
        }
        let mut base_cases = Vec::new();
        for (Candidate { quantifier, trigger, binding, generation, newest, .. }, found) in
            candidates
        {
            let universal =
                self.state.quantifiers[quantifier].universal.as_mut().expect("triggers");
            let body = match universal.values(&mut self.builder, trigger, &found)? {
                Some(values) => {
                    if let Some(template) = &universal.base_case {
                        base_cases.push(self.builder.instance(template, &values)?);
                    }
                    universal.instance(&mut self.builder, &values)?
                }
                None => TermId::TRUE,
            };
            let kind = kind_of(trigger, &universal.triggers[trigger]);
            let origin = Origin { generation, ..self.state.births.get(newest.index()) };
            self.add(quantifier, body, origin, binding, kind)?;
        }
        if !base_cases.is_empty() {
            let Builder { terms, budget } = &self.builder;
            self.engine.try_under(terms, &base_cases, self.state.tuning.base_case_work, budget)?;
        }
        Ok(())
    }

    /// What a quantifier says of some values of its variables.
    fn body_at(&mut self, number: usize, values: &[TermId]) -> Result<TermId, Stop> {
        let Quantifier { term, truth, .. } = self.state.quantifiers[number];
        let term = self.builder.hygienic(term)?;
        let body = self.builder.substitute(
            self.builder.terms.body(term),
            self.builder.terms.bound(term).to_vec().as_slice(),
            values,
        )?;
        self.builder.signed(body, truth)
    }

    /// Adds the lemma that a quantifier implies a formula. What is new in it gets a generation.
    fn add(
        &mut self,
        number: usize,
        body: TermId,
        origin: Origin,
        binding: Binding,
        kind: usize,
    ) -> Result<bool, Stop> {
        let counts = |engine: &Engine| {
            (
                engine.euf().map_or(0, |it| it.graph.node_count()),
                engine.problem.simplifier.store().node_count(),
            )
        };
        let (state, before) = (&mut *self.state, counts(self.engine));
        let quantifier = &mut state.quantifiers[number];
        let unless = self.builder.signed(quantifier.term, !quantifier.truth)?;
        let lemma = self.builder.app(Op::Or, &[unless, body])?;
        let (formula, is_new) =
            self.engine.add_lemma(self.builder.terms, lemma, self.builder.budget)?;
        let after = counts(self.engine);
        let birth = Origin { instance: Some(state.instances.len() as u32), ..origin };
        (before.0..after.0).for_each(|node| state.births.set(node, birth));
        (before.1..after.1).for_each(|node| state.formula_births.set(node, birth));
        quantifier.instances.push(state.instances.len());
        state.instances.push(Instance { quantifier: number, formula, origin, binding, kind });
        (quantifier.recent, state.recent, state.total) =
            (quantifier.recent + 1, state.recent + 1, state.total + 1);
        if state.tuning.profiles_quantifiers {
            state.count_last(self.builder.terms);
        }
        self.has_added = true;
        Ok(is_new)
    }
}
