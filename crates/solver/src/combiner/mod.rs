//! The combiner: the one theory that the CDCL core sees, made of the members that a problem needs.
//!
//! Each atom belongs to one member: the simplex with its integer layer, the graph of differences,
//! finite domains, or the e-graph. All members read the same trail, and the top bits of a reason say whose it is. A
//! member without atoms is never called. Where members share a variable, the simplex has the last
//! word on the model; `shared.rs` says how.

mod equality;
mod finite;
mod graph;
mod shared;
mod simplex;

use crate::gates::LEMMA;
use crate::{Budget, Config, Plan, Problem, Stop, Tracing, Tuning};
pub use equality::{EqualityMember, Source};
use farkas_base::ScopedTable;
use farkas_dl::Scale;
use farkas_num::{Delta, Rat};
use farkas_sat::Sat;
use farkas_simplify::{Formula, Kind, Node, Relation, Store, SumId};
use farkas_theory::{Advice, Final, Halt, Lit, Polarity, TOKEN_BITS, Theory, Trail, Var};
use finite::FiniteMember;
pub use finite::{Cover, Window};
pub(crate) use graph::each;
pub use graph::{GraphMember, Lengths};
pub use shared::Solution;
use simplex::SimplexMember;

const SIMPLEX: u32 = 0;
const GRAPH: u32 = 1;
const FINITE: u32 = 2;
const EQUALITY: u32 = 3;

/// What a variable of a theory says: `form relation limit`.
#[derive(Clone, Debug)]
pub struct Atom {
    /// Coprime integer coefficients, in any order and with any signs.
    pub form: Vec<(Node, Rat)>,
    /// The relation.
    pub relation: Relation,
    /// The limit.
    pub limit: Rat,
}

/// Invariant: a member that is awake has been told of every open decision level.
pub struct Combiner {
    pub simplex: SimplexMember,
    is_simplex_awake: bool,
    /// Whether a search is under way. Only the simplex can then take a new unknown.
    pub is_searching: bool,
    pub graph: Option<Box<GraphMember>>,
    pub finite: Option<Box<FiniteMember>>,
    pub equality: Option<Box<EqualityMember>>,
    tuning: Tuning,
    pub tracing: Tracing,
    /// By literal of another member, whether it implies a copy in the simplex.
    is_mirrored: ScopedTable<bool>,
    /// How often the members have disagreed in this check, and in all.
    disagreements: [u32; 2],

    /// In how many more checks they may disagree before the graph counts as a burden.
    spare_disputes: u32,
}

impl Combiner {
    pub fn new(config: &Config, plan: Plan) -> Combiner {
        Combiner {
            simplex: SimplexMember::new(config),
            is_simplex_awake: false,
            is_searching: false,
            graph: plan.graph.map(|scale| GraphMember::new(scale, config).into()),
            finite: plan.finite.map(|cover| FiniteMember::new(cover, config.tuning).into()),
            is_mirrored: ScopedTable::default(),
            disagreements: [0; 2],
            equality: None,
            tuning: config.tuning,
            tracing: config.tracing,
            spare_disputes: config.tuning.most_disputed_checks,
        }
    }

    pub fn scale(&self) -> Option<&Scale> {
        self.graph.as_ref().map(|graph| &graph.scale)
    }

    /// The simplex, for adding to it at a decision level.
    #[inline]
    fn wake_simplex(&mut self, level: usize) -> &mut SimplexMember {
        if !std::mem::replace(&mut self.is_simplex_awake, true) {
            (0..level).for_each(|_| self.simplex.lia.new_level());
        }
        &mut self.simplex
    }

    /// The literal for `form <= limit`, or `form < limit` if `strict`.
    #[inline]
    pub fn bound(
        &mut self,
        sat: &mut Sat,
        problem: &Problem,
        form: SumId,
        limit: &Rat,
        strict: bool,
    ) -> Lit {
        let (store, level) = (problem.simplifier.store(), sat.trail().level());
        if let Some(graph) = &mut self.graph
            && problem.routing.is_for_graph(store, form)
            && (!self.is_searching
                || (graph.has_nodes(store.terms(form)) && problem.routing.has_room_for(limit)))
        {
            return graph.bound(sat.trail_mut(), store, store.terms(form), limit, strict);
        }
        if let Some(finite) =
            self.finite.as_mut().filter(|it| !self.is_searching && it.covers(form))
        {
            let lit = finite.bound(sat.trail_mut(), &problem.simplifier, form, limit, strict);
            self.flush(sat);
            return lit;
        }
        self.wake_simplex(level).bound(sat.trail_mut(), store, form, limit, strict)
    }

    /// Says that a clause depends on a literal of a member. If the member has passed over that
    /// literal on the trail, the search goes back to before it.
    #[inline]
    pub fn require(&mut self, sat: &mut Sat, lit: Lit) {
        let lra = &mut self.simplex.lia.lra;
        let was_ignored = if let Some(polarity) = lra.polarity(lit) {
            if lra.require(lit, Polarity::Problem) == Polarity::Search {
                sat.reconsider(lit.var());
            }
            polarity == Polarity::None
        } else if let Some(graph) = &mut self.graph {
            each!(&mut graph.dl, dl => !dl.is_required(lit) && { dl.require(lit); true })
        } else {
            self.finite.iter_mut().for_each(|finite| finite.require(lit));
            return self.flush(sat);
        };
        if was_ignored && sat.trail().is_true(lit) {
            sat.backtrack(self, sat.trail().level_of(lit.var()).saturating_sub(1));
        }
    }

    /// Whether equations over a form have a better way than through two bounds.
    #[inline]
    pub fn has_value_literals(&self, form: SumId) -> bool {
        self.finite.as_ref().is_some_and(|finite| finite.covers(form))
    }

    /// Lists clauses that together say an equation or its negation, if there is such a way.
    #[inline]
    pub fn equality_cases(
        &mut self,
        sat: &mut Sat,
        problem: &Problem,
        equality: Formula,
        cases: &mut Vec<[Option<Lit>; 2]>,
    ) -> bool {
        let (Some(finite), simplifier) = (&mut self.finite, &problem.simplifier) else {
            return false;
        };
        let Kind::Atom(_, form, limit) = simplifier.store().kind(equality.node()) else {
            return false;
        };
        let is_listed = !self.is_searching
            && finite.covers(form)
            && finite.equality(
                sat.trail_mut(),
                simplifier,
                (form, limit),
                !equality.is_negated(),
                cases,
            );
        self.flush(sat);
        is_listed
    }

    /// Gives the search the clauses that finite domains have made.
    fn flush(&mut self, sat: &mut Sat) {
        let Some(finite) = &mut self.finite else { return };
        let mut clauses = std::mem::take(&mut finite.clauses);
        clauses.drain(|clause| sat.insert_clause(self, clause, LEMMA));
        self.finite.as_mut().expect("finite domains").clauses = clauses;
    }

    /// Adds the atom `unknown <= limit`, for an integer, at level 0. A graph must have room for the
    /// limit, as it has for any between two bounds that it implies.
    pub fn suggest(&mut self, sat: &mut Sat, store: &Store, unknown: Node, limit: Rat) {
        let atom = Atom { form: vec![(unknown, Rat::ONE)], relation: Relation::AtMost, limit };
        let lit = match self.graph.as_mut().filter(|graph| graph.node(Some(unknown)).is_some()) {
            Some(graph) => graph.bound(sat.trail_mut(), store, &atom.form, &atom.limit, false),
            None => self.wake_simplex(0).atom(sat.trail_mut(), &atom, &|_| true),
        };
        [lit, !lit].into_iter().for_each(|lit| self.require(sat, lit));
    }

    /// What a variable says, if it is a member's.
    pub fn meaning(&self, var: Var) -> Option<Atom> {
        let of_graph = || self.graph.as_ref()?.meaning(var);
        self.simplex.meaning(var).or_else(of_graph).or_else(|| self.finite.as_ref()?.meaning(var))
    }

    /// From now on enforces bounds that no clause depends on, where that is likely to help.
    pub fn enforce_all(&mut self) {
        self.simplex.lia.lra.enforce_all();
    }

    /// At level 0, does the work on new atoms that cannot be resumed after a stop.
    pub fn prepare(
        &mut self,
        sat: &mut Sat,
        selectors: &[Lit],
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Result<(), Stop> {
        sat.reset(self);
        if self.graph.is_some() {
            sat.trace_roots(self);
        }
        self.graph
            .as_mut()
            .map_or(Ok(()), |graph| graph.prepare(sat, selectors, assumptions, budget))
    }

    /// Says that only propagation is to follow, with no local search.
    pub fn begin_settling(&mut self) {
        if let Some(graph) = &mut self.graph {
            each!(&mut graph.dl, dl => dl.begin_check(usize::MAX, false));
        }
    }

    /// Says that a search under so many assumptions is to follow. `false` if it would mean nothing.
    pub fn begin_check(&mut self, assumptions: usize) -> bool {
        (self.disagreements[0], self.is_searching) = (0, true);
        if self.is_simplex_awake {
            self.simplex.begin_check();
        }
        if let Some(graph) = &mut self.graph {
            graph.begin_check(assumptions, self.simplex.objective.is_some());
        }
        self.finite.as_ref().is_none_or(|finite| !finite.has_failed)
    }

    /// Whether the absence of a model proves anything.
    pub fn is_exact(&self) -> bool {
        self.finite.as_ref().is_none_or(|finite| finite.is_exact)
    }

    /// After the integer layer has strayed beyond the small-model bound, sees to it that the search
    /// will end, perhaps by one more assumption. `false` if that has been done already.
    pub fn ensure_termination(&mut self, sat: &mut Sat, assumed: &mut Vec<Lit>) -> bool {
        sat.reset(self);
        if sat.trace().is_some() {
            return self.simplex.lia.fall_back_on_auto();
        }
        let is_first = !std::mem::replace(&mut self.simplex.is_confined, true);
        assumed.extend(is_first.then(|| self.simplex.lia.confine_to_small_models(sat.trail_mut())));
        is_first
    }

    /// Takes over the objective of a query, at level 0.
    pub fn set_objective(&mut self, problem: &Problem) {
        let store = problem.simplifier.store();
        self.simplex.objective = None;
        self.graph.iter_mut().for_each(|graph| graph.objective = None);
        let Some(sum) = problem.objective.filter(|&sum| !store.terms(sum).is_empty()) else {
            return;
        };
        let is_for_graph = self.equality.is_none() && problem.routing.is_for_graph(store, sum);
        if let Some(graph) = self.graph.as_mut().filter(|_| is_for_graph) {
            graph.set_objective(store, store.terms(sum));
            if self.simplex.unknowns().all(|(unknown, _)| graph.node(Some(unknown)).is_none()) {
                return;
            }
            graph.objective = None;
        }
        self.wake_simplex(0).set_objective(store, sum);
    }

    /// After a model has been found, improves it. Returns the value of the objective without its
    /// constant, or `None` if that has no limit.
    pub fn improve(&mut self, trail: &Trail, budget: &Budget) -> Result<Option<Delta>, Stop> {
        match &mut self.graph {
            Some(graph) if graph.objective.is_some() => Ok(graph.improve()),
            _ => self.simplex.improve(trail, budget),
        }
    }

    /// Opens a scope, at level 0.
    pub fn push(&mut self) {
        debug_assert!(self.finite.is_none());
        self.simplex.push();
        self.graph.iter_mut().for_each(|graph| graph.push());
        self.equality.iter_mut().for_each(|equality| equality.push());
        self.is_mirrored.push();
    }

    /// Closes a scope, at level 0.
    pub fn pop(&mut self) {
        self.simplex.pop();
        self.graph.iter_mut().for_each(|graph| graph.pop());
        self.equality.take_if(|equality| !equality.pop());
        self.is_mirrored.pop();
        self.is_simplex_awake = self.simplex.lia.lra.simplex.variable_count() > 0;
    }

    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        let is_alone = self.graph.is_none() && self.finite.is_none();
        let mut counts = if is_alone || self.is_simplex_awake {
            self.simplex.lia.statistics()
        } else {
            Vec::new()
        };
        counts.extend(self.graph.iter().flat_map(|graph| each!(&graph.dl, dl => dl.statistics())));
        counts.extend(
            self.finite.as_ref().map(|finite| ("finite-variables", finite.variable_count())),
        );
        counts.extend(
            (!is_alone && self.is_simplex_awake)
                .then(|| ("disagreements", self.disagreements[1].into())),
        );
        counts.extend(self.equality.iter().flat_map(|equality| equality.euf.statistics()));
        counts
    }
}

impl Theory for Combiner {
    /// The simplex is the dearest, so it waits until the others have nothing to add.
    #[inline]
    fn propagate(&mut self, trail: &mut Trail, budget: &Budget) -> Result<(), Halt> {
        let before = trail.lits().len();
        if let Some(equality) = &mut self.equality {
            trail.set_owner(EQUALITY);
            equality.euf.propagate(trail, budget)?;
        }
        if let Some(graph) = &mut self.graph {
            trail.set_owner(GRAPH);
            each!(&mut graph.dl, dl => dl.propagate(trail, budget))?;
        }
        if let Some(finite) = &mut self.finite {
            trail.set_owner(FINITE);
            finite.theory.propagate(trail, budget)?;
        }
        if self.is_simplex_awake && trail.lits().len() == before {
            trail.set_owner(SIMPLEX);
            self.simplex.lia.propagate(trail, budget)?;
        }
        Ok(())
    }

    #[inline]
    fn explain(&mut self, lit: Lit, token: u32, causes: &mut Vec<Lit>) {
        let own = token & ((1 << TOKEN_BITS) - 1);
        match (token >> TOKEN_BITS, &mut self.graph, &mut self.finite) {
            (GRAPH, Some(graph), _) => each!(&mut graph.dl, dl => dl.explain(lit, own, causes)),
            (FINITE, _, Some(finite)) => finite.theory.explain(lit, own, causes),
            (EQUALITY, ..) => {
                self.equality.as_mut().expect("an e-graph").euf.explain(lit, own, causes)
            }
            _ => self.simplex.lia.explain(lit, own, causes),
        }
    }

    fn final_check(&mut self, trail: &mut Trail, budget: &Budget) -> Result<Final, Halt> {
        if let Some(equality) = &mut self.equality
            && equality.euf.final_check(trail, budget)? == Final::Continue
        {
            return Ok(Final::Continue);
        }
        // Propagation has decided the graph and finite domains. The graph only notes its schedule.
        if let Some(graph) = &mut self.graph {
            each!(&mut graph.dl, dl => dl.final_check(trail, budget))?;
        }
        trail.set_owner(SIMPLEX);
        if self.is_simplex_awake {
            self.simplex.lia.final_check(trail, budget)
        } else {
            Ok(Final::Accept)
        }
    }

    #[inline]
    fn advise(&mut self, var: Var) -> Advice {
        if let Some(advice @ Advice::Skip) = self.equality.as_mut().map(|it| it.euf.advise(var)) {
            return advice;
        }
        let of_graph = self.graph.as_mut().map(|graph| each!(&mut graph.dl, dl => dl.advise(var)));
        match of_graph {
            None | Some(Advice::None) => self.simplex.lia.advise(var),
            Some(advice) => advice,
        }
    }

    #[inline]
    fn wants_pause(&mut self) -> bool {
        self.equality.as_mut().is_some_and(|equality| equality.euf.wants_pause())
    }

    #[inline]
    fn new_level(&mut self) {
        self.equality.iter_mut().for_each(|equality| equality.euf.new_level());
        self.graph.iter_mut().for_each(|graph| each!(&mut graph.dl, dl => dl.new_level()));
        self.finite.iter_mut().for_each(|finite| finite.theory.new_level());
        if self.is_simplex_awake {
            self.simplex.lia.new_level();
        }
    }

    #[inline]
    fn backtrack(&mut self, trail: &Trail) {
        self.equality.iter_mut().for_each(|equality| equality.euf.backtrack(trail));
        self.graph.iter_mut().for_each(|graph| each!(&mut graph.dl, dl => dl.backtrack(trail)));
        self.finite.iter_mut().for_each(|finite| finite.theory.backtrack(trail));
        if self.is_simplex_awake {
            self.simplex.lia.backtrack(trail);
        }
    }
}
