//! Symmetry breaking over interchangeable constants (Déharbe, Fontaine, Merz and Woltzenlogel Paleo,
//! CADE 2011).
//!
//! Let the constants `c0, c1, ...` be all different, and the problem the same under any renaming of
//! them. Then each model has a twin in which a list of terms takes them as values in order: a term
//! equals `c5` only if an earlier one equals `c4`, or it or an earlier one mentions `c4` or a later
//! constant. Otherwise `c4` and `c5` could change places. This is value precedence (Law and Lee,
//! CP 2004). Asking for it spares the search up to `n!` copies of each failure.
//!
//! Those clauses are no consequences of the problem, and a further assertion may end the symmetry. So
//! they hold under a guard that is assumed in one check only, and never while a proof is traced.

mod invariance;

use crate::{Budget, Problem, Stop};
use farkas_base::hash;
use farkas_simplify::{Formula, Kind, Node, Store};
use farkas_term::{FunctionId, Role, Sort};
use invariance::Forms;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;

/// So many sets of constants are tested, the largest first.
const MOST_CANDIDATES: usize = 3;

/// Interchangeable constants, and terms that are to take them in order.
pub struct Symmetry {
    pub constants: Vec<Node>,
    /// Each with the number of leading constants that it or an earlier one may mention.
    pub terms: Vec<(Node, usize)>,
}

/// What the conjuncts plainly say: pairs of different objects, and by object a long `distinct` with it.
type Disequalities = (FxHashSet<(Node, Node)>, FxHashMap<Node, Formula>);

/// The nodes that a check depends on.
struct Graph<'a> {
    store: &'a Store,
    conjuncts: Vec<Formula>,
    /// Oldest first.
    nodes: Vec<Node>,
    /// By node, the number of its parents, and a hash of their functions that no renaming changes.
    parents: Vec<(u32, u32)>,
}

impl Symmetry {
    /// The largest symmetry that is found in a problem, with at most so many terms.
    pub fn find(
        problem: &Problem,
        most_terms: usize,
        budget: &Budget,
    ) -> Result<Option<Symmetry>, Stop> {
        let graph = Graph::new(problem, budget)?;
        let mut forms = Forms::new(graph.store, &graph.nodes, &graph.conjuncts);
        for constants in graph.candidates(budget)?.into_iter().take(MOST_CANDIDATES) {
            if forms.are_interchangeable(&constants, budget)? {
                let terms = graph.terms(&constants, most_terms);
                return Ok(Some(Symmetry { constants, terms }));
            }
        }
        Ok(None)
    }
}

impl Graph<'_> {
    fn new<'a>(problem: &'a Problem, budget: &Budget) -> Result<Graph<'a>, Stop> {
        let store = problem.simplifier.store();
        let conjuncts: Vec<_> =
            problem.formulas.iter().copied().chain(problem.assumptions()).collect();
        let (mut nodes, mut parents) = (Vec::new(), vec![(0u32, 0u32); store.node_count()]);
        conjuncts.iter().for_each(|conjunct| parents[conjunct.node().index()].0 = 1);
        for node in store.formulas().map(Formula::node) {
            budget.tick(4 * store.size(node))?;
            if parents[node.index()].0 > 0 {
                let function =
                    if let Kind::Apply(it, _) = store.kind(node) { Some(it) } else { None };
                nodes.push(node);
                store.for_each_child(node, |child| {
                    let (count, functions) = &mut parents[child.index()];
                    (*count, *functions) = (*count + 1, functions.wrapping_add(hash(function)));
                });
            }
        }
        nodes.reverse();
        Ok(Graph { store, conjuncts, nodes, parents })
    }

    /// Sets of constants that are all different and occur alike, the largest first.
    fn candidates(&self, budget: &Budget) -> Result<Vec<Vec<Node>>, Stop> {
        let (store, (differing, lists)) = (self.store, self.disequalities(budget)?);
        let mut groups = FxHashMap::<_, Vec<Node>>::default();
        for &node in &self.nodes {
            let is_constructor = match store.kind(node) {
                Kind::Object(_) => false,
                Kind::Apply(it, [])
                    if matches!(store.signature().role(it), Role::Constructor(_)) =>
                {
                    true
                }
                _ => continue,
            };
            let list = lists.get(&node);
            let key = (store.sort(node), is_constructor, list, self.parents[node.index()]);
            let group = groups.entry(key).or_default();
            let differs = |&older: &Node| differing.contains(&(older, node));
            if is_constructor || list.is_some() || group.iter().all(differs) {
                group.push(node);
            }
        }
        let mut groups: Vec<_> = groups.into_values().filter(|group| group.len() > 2).collect();
        groups.sort_unstable_by_key(|group| (Reverse(group.len()), group[0]));
        Ok(groups)
    }

    fn disequalities(&self, budget: &Budget) -> Result<Disequalities, Stop> {
        let (mut open, mut opened) = (self.conjuncts.clone(), FxHashSet::default());
        let (mut pairs, mut lists) = Disequalities::default();
        while let Some(conjunct) = open.pop() {
            budget.tick(8)?;
            match (self.store.kind(conjunct.node()), conjunct.is_negated()) {
                (Kind::And(operands), false) if opened.insert(conjunct) => open.extend(operands),
                (Kind::Same(a, b), true) => _ = pairs.insert((a, b)),
                (Kind::Apply(function, _), false) if function == FunctionId::distinct() => {
                    self.store
                        .for_each_child(conjunct.node(), |arg| _ = lists.insert(arg, conjunct));
                }
                _ => {}
            }
        }
        Ok((pairs, lists))
    }

    /// The terms to put in order. Those that mention few constants leave most to be exchanged, and
    /// those that occur often settle most.
    fn terms(&self, constants: &[Node], most: usize) -> Vec<(Node, usize)> {
        let (store, sort) = (self.store, self.store.sort(constants[0]));
        let (mut mentioned, mut is_compared) = (vec![0; self.parents.len()], FxHashSet::default());
        constants.iter().zip(1..).for_each(|(constant, count)| mentioned[constant.index()] = count);
        let is_constant: FxHashSet<_> = constants.iter().collect();
        for &node in &self.nodes {
            let mut count = mentioned[node.index()];
            store.for_each_child(node, |child| count = count.max(mentioned[child.index()]));
            mentioned[node.index()] = count;
            if let Kind::Same(a, b) = store.kind(node) {
                is_compared.extend(is_constant.contains(&a).then_some(b));
                is_compared.extend(is_constant.contains(&b).then_some(a));
            }
        }
        let is_term = |node: &Node| {
            store.sort(*node) == sort
                && !is_constant.contains(node)
                && (is_compared.contains(node) || !matches!(sort, Sort::Uninterpreted(_)))
                && !matches!(store.kind(*node), Kind::ObjectIte(..))
                && mentioned[node.index()] + 1 < constants.len()
        };
        let mut terms: Vec<_> = self.nodes.iter().copied().filter(is_term).collect();
        terms.sort_by_key(|it| (mentioned[it.index()], Reverse(self.parents[it.index()].0)));
        terms.into_iter().take(most).map(|term| (term, mentioned[term.index()])).collect()
    }
}
