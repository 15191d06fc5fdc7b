//! Difference logic as a member: a node for each unknown and one for the number 0, and an edge for
//! each bound.

use super::Atom;
use crate::{Budget, Config, Stop, Tracing, Tuning};
use farkas_base::ScopedTable;
use farkas_dl::{Disjunction, DisjunctivePair, Dl, Scale, WORD_BITS};
use farkas_num::{Delta, Int, Rat};
use farkas_sat::{Sat, TraceId};
use farkas_simplify::{Kind, Node, Relation, Store};
use farkas_theory::{Lit, Trail, Var};

/// The theory, with lengths in machine words if they fit.
pub enum Lengths {
    Words(Dl<i64>),
    Big(Dl<Int>),
}

/// Evaluates an expression for whichever kind of [`Lengths`] there is.
macro_rules! each {
    ($lengths:expr, $dl:ident => $body:expr) => {
        match $lengths {
            $crate::combiner::Lengths::Words($dl) => $body,
            $crate::combiner::Lengths::Big($dl) => $body,
        }
    };
}
pub(crate) use each;

/// What a node stands for.
#[derive(Clone, Copy)]
struct Unknown {
    /// `None` is the number 0.
    node: Option<Node>,
    is_integer: bool,
    /// Whether a proof would spell it as a sum, which cannot be a task.
    is_sum: bool,
}

pub struct GraphMember {
    pub dl: Lengths,
    pub scale: Scale,
    tuning: Tuning,
    has_proofs: bool,
    /// By unknown; entry 0, which no unknown has, is for the number 0.
    nodes: ScopedTable<Option<u32>>,
    unknowns: Vec<Unknown>,
    /// By disjunction of the theory, its clause in the trace.
    pub clauses: Vec<Option<TraceId>>,
    has_new_atoms: bool,
    /// Whether some pair was no disjunction without assumptions.
    has_open_pairs: bool,
    /// The checks with assumptions to pass over before those pairs are tried again, and the next
    /// such number.
    patience: [u64; 2],
    /// `factor * (x - y)` for a positive factor.
    pub objective: Option<(u32, u32, Rat)>,
    /// The scaled values of the model, if they are not the theory's own.
    values: Option<Vec<Rat>>,
}

impl GraphMember {
    pub fn new(scale: Scale, config: &Config) -> GraphMember {
        let Config { tuning, seed, tracing, .. } = *config;
        let mut dl = match scale.bits {
            WORD_BITS => Lengths::Words(Dl::new(tuning, seed, scale.bits)),
            _ => Lengths::Big(Dl::new(tuning, seed, scale.bits)),
        };
        let has_proofs = tracing == Tracing::Proofs;
        each!(&mut dl, dl => dl.is_traced = has_proofs);
        GraphMember {
            dl,
            scale,
            tuning,
            has_proofs,
            nodes: ScopedTable::default(),
            unknowns: Vec::new(),
            clauses: Vec::new(),
            has_new_atoms: false,
            has_open_pairs: false,
            patience: [0; 2],
            objective: None,
            values: None,
        }
    }

    /// The node of an unknown, or for `None` that of the number 0.
    #[inline]
    pub fn node(&self, unknown: Option<Node>) -> Option<u32> {
        self.nodes.get(unknown.map_or(0, Node::index))
    }

    pub fn unknown(&self, node: u32) -> Option<Node> {
        self.unknowns[node as usize].node
    }

    pub fn is_integer(&self, unknown: Node) -> bool {
        self.node(Some(unknown)).is_some_and(|node| self.unknowns[node as usize].is_integer)
    }

    pub fn has_nodes(&self, form: &[(Node, Rat)]) -> bool {
        [0, 1].iter().all(|&at| self.node(form.get(at).map(|term| term.0)).is_some())
    }

    /// The nodes whose difference a form is a multiple of, by its first coefficient.
    fn difference(&mut self, store: &Store, form: &[(Node, Rat)]) -> [u32; 2] {
        self.has_new_atoms = true;
        [0, 1].map(|position| {
            let unknown = form.get(position).map(|term| term.0);
            self.node(unknown).unwrap_or_else(|| {
                let node = each!(&mut self.dl, dl => dl.new_node());
                self.nodes.set(unknown.map_or(0, Node::index), Some(node));
                self.unknowns.push(Unknown {
                    node: unknown,
                    is_integer: unknown.is_some_and(|it| store.is_integer(it)),
                    is_sum: unknown.is_some_and(|it| matches!(store.kind(it), Kind::Alias(_))),
                });
                node
            })
        })
    }

    /// The literal for `form <= limit`, or `form < limit` if `strict`.
    pub fn bound(
        &mut self,
        trail: &mut Trail,
        store: &Store,
        form: &[(Node, Rat)],
        limit: &Rat,
        strict: bool,
    ) -> Lit {
        let [x, y] = self.difference(store, form);
        let limit = limit.scaled(&self.scale.unit()).numer() - Int::from(i64::from(strict));
        each!(&mut self.dl, dl => dl.atom(trail, x, y, &limit))
    }

    /// What `x - y <= limit` in the graph's scale says about the unknowns.
    pub fn unscaled(&self, x: u32, y: u32, limit: Int) -> Atom {
        let terms = [(x, Rat::ONE), (y, -Rat::ONE)].into_iter().filter(|_| x != y);
        let form = terms.filter_map(|(node, sign)| Some((self.unknown(node)?, sign))).collect();
        let Delta { real, eps } = self.scale.unscaled(limit);
        Atom {
            form,
            relation: if eps.is_zero() { Relation::AtMost } else { Relation::Below },
            limit: real,
        }
    }

    pub fn meaning(&self, var: Var) -> Option<Atom> {
        each!(&self.dl, dl => dl.meaning(var)).map(|(x, y, limit)| self.unscaled(x, y, limit))
    }

    /// Looks for unary resources among new atoms, and under the assumptions of a check.
    pub fn prepare(
        &mut self,
        sat: &mut Sat,
        selectors: &[Lit],
        assumptions: &[Lit],
        budget: &Budget,
    ) -> Result<(), Stop> {
        if std::mem::take(&mut self.has_new_atoms) {
            let pairs = each!(&mut self.dl, dl => dl.disjunctive_pairs());
            let count = pairs.len();
            self.has_open_pairs |= self.probe(sat, pairs, selectors, false, budget)? < count;
        }
        if !self.has_open_pairs || assumptions.is_empty() {
            return Ok(());
        }
        let assumed = [selectors, assumptions].concat();
        let is_stale = each!(&self.dl, dl => dl.has_idle_resource(&sorted(&assumed)));
        if !is_stale && self.patience[0] > 0 {
            self.patience[0] -= 1;
            return Ok(());
        }
        self.patience = [2 * self.patience[1] + 1; 2];
        let pairs = each!(&self.dl, dl => dl.open_pairs(&sorted(&assumed)));
        self.probe(sat, pairs, &assumed, is_stale, budget).map(drop)
    }

    /// Gives the theory those of some pairs that are disjunctions, and returns their number.
    fn probe(
        &mut self,
        sat: &mut Sat,
        mut pairs: Vec<DisjunctivePair>,
        assumed: &[Lit],
        is_stale: bool,
        budget: &Budget,
    ) -> Result<usize, Stop> {
        if self.has_proofs {
            pairs.retain(|pair| pair.lits.iter().all(|&lit| self.has_rule_for(lit)));
        }
        let work = self.tuning.probe_work * pairs.len() as u64 + 4 * sat.trail().var_count() as u64;
        let (results, facts) =
            sat.probe_pairs(assumed, pairs.iter().map(|it| it.lits), work, budget)?;
        let mut found = Vec::new();
        for (pair, implied) in
            pairs.into_iter().zip(results).filter_map(|(pair, it)| Some((pair, it?)))
        {
            found.push(Disjunction { pair, guards: implied.guards });
            self.clauses.push(implied.clause);
        }
        let count = found.len();
        if count > 0 || is_stale {
            each!(&mut self.dl, dl => dl.recognise(found, &sorted(assumed), budget))?;
        }
        each!(&mut self.dl, dl => dl.prepare(&facts));
        Ok(count)
    }

    /// Whether the proof rule for unary resources can have a literal as an order.
    fn has_rule_for(&self, order: Lit) -> bool {
        let (x, y, limit) = each!(&self.dl, dl => dl.meaning(order.var())).expect("an atom");
        let is_strict = self.scale.unscaled(limit).eps.is_zero() != order.is_positive();
        (self.scale.resolution.is_one() || !is_strict)
            && [x, y].iter().all(|&node| !self.unknowns[node as usize].is_sum)
    }

    pub fn begin_check(&mut self, assumptions: usize, has_other_objective: bool) {
        self.values = None;
        each!(&mut self.dl, dl => dl.begin_check(assumptions, self.objective.is_some() || has_other_objective));
    }

    /// Adopts a model in which some unknowns have given values, or returns a path that rules it out.
    pub fn extend(
        &mut self,
        given: &[(Node, &Rat)],
        budget: &Budget,
    ) -> Result<Result<(), Vec<Lit>>, Stop> {
        let scaled = |&(unknown, value): &(Node, &Rat)| {
            Some((self.node(Some(unknown))?, value.scaled(&self.scale.unit())))
        };
        let zero = self.node(None).map(|node| (node, Rat::ZERO));
        let given: Vec<_> = given.iter().filter_map(scaled).chain(zero).collect();
        Ok(each!(&self.dl, dl => dl.extend(&given, budget))?
            .map(|values| self.values = Some(values)))
    }

    pub fn solution(&self) -> Vec<Rat> {
        let own = || each!(&self.dl, dl => dl.solution()).into_iter().map(Rat::from).collect();
        let values: Vec<Rat> = self.values.clone().unwrap_or_else(own);
        let zero = self.node(None).map_or(Rat::ZERO, |node| values[node as usize].clone());
        values.iter().map(|value| (value - &zero).divided(&self.scale.unit())).collect()
    }

    pub fn set_objective(&mut self, store: &Store, form: &[(Node, Rat)]) {
        let ([x, y], factor) = (self.difference(store, form), &form[0].1);
        self.objective =
            Some(if factor.is_positive() { (x, y, factor.clone()) } else { (y, x, -factor) });
    }

    pub fn improve(&mut self) -> Option<Delta> {
        let (x, y, factor) = self.objective.take().expect("an objective");
        let values = each!(&self.dl, dl => dl.maximize(x, y))?;
        let best = self.scale.unscaled(&values[x as usize] - &values[y as usize]);
        self.values = Some(values.into_iter().map(Rat::from).collect());
        Some(best.times(&factor))
    }

    pub fn push(&mut self) {
        each!(&mut self.dl, dl => dl.push());
        self.nodes.push();
    }

    pub fn pop(&mut self) {
        each!(&mut self.dl, dl => {
            dl.pop();
            self.unknowns.truncate(dl.node_count());
            self.clauses.truncate(dl.disjunctions().len());
        });
        self.nodes.pop();
        self.patience[0] = 0;
    }
}

fn sorted(lits: &[Lit]) -> Vec<Lit> {
    let mut sorted = lits.to_vec();
    sorted.sort_unstable();
    sorted
}
